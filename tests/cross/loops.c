/* Closed loops of two inverters. Each prints its outputs and setpoints at every step, and goes
 * through a checkpoint, which it prints too, half-way. The plant has no state. */
#include "trace.h"

#include <math.h>

enum { N = 4, M = 4, MAX_CHECKPOINT = 12288 };
#ifdef ON_BOARD
enum { STEPS = 200 }; /* Its doubles are emulated twice over. */
#else
enum { STEPS = 1200 };
#endif

/* Two voltages, and the active and reactive power at the head of the feeder. */
static const double sensitivity[M][N] = {
    {0.03, 0.02, 0.03, 0.02}, {0.03, 0.02, 0.08, 0.05}, {1, 0, 1, 0}, {0, 1, 0, 1}};
static const double ones[N] = {1, 1, 1, 1};

typedef struct loop {
    const char *name;
    bool (*fails_to_configure)(sofo_controller *c);
    bool capped; /* The units give what the sun allows, and not a share of their setpoint. */
} loop;

static double uniform(uint64_t counter)
{
    uint64_t bits = (counter + 1) * UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 31)) * UINT64_C(0xd6e8feb86659fd93);
    return (double)(bits >> 11) * 0x1p-53;
}

static double delivered(const loop *kind, uint64_t step, size_t i, double setpoint)
{
    if (!kind->capped) {
        return setpoint * (0.8 + 0.2 * uniform(step * N + i));
    }
    const double sun = 0.4 + 0.6 * uniform(step / 60 * N + i);
    return setpoint < sun ? setpoint : sun;
}

static int32_t measure(void *user, uint64_t step, const double *u, double *x, double *y)
{
    const loop *const kind = user;
    double line[M + N] = {1, 1, 0, 0};
    for (size_t i = 0; i < N; i++) {
        x[i] = i % 2 == 0 ? delivered(kind, step, i, u[i]) : u[i];
        line[M + i] = u[i];
    }
    for (size_t j = 0; j < M; j++) {
        for (size_t i = 0; i < N; i++) {
            line[j] += sensitivity[j][i] * x[i];
        }
        y[j] = line[j];
    }
    print_bytes(kind->name, line, sizeof line);
    if (step % 17 == 5) {
        y[0] = x[2] = NAN;
    }
    return 0;
}

static bool feeder(sofo_controller *c)
{
    const double weights[N] = {4, 1, 4, 1}, targets[N] = {1, 0, 1, 0};
    const double ratings[] = {1.1, 1.1}, limits[M] = {1.05, 1.05, INFINITY, INFINITY};
    const uint8_t compliant[N] = {0, 1, 0, 1};
    return sofo_set_input_quadratic(c, weights, targets) ||
           sofo_set_projection_inverters(c, NULL, ones, NULL, NULL, ratings) ||
           sofo_set_sensitivity_dense(c, (const double *)sensitivity) ||
           sofo_set_limits(c, NULL, limits) || sofo_set_compliant_inputs(c, compliant) ||
           sofo_set_step_size_auto(c);
}

static bool shaped_and_learnt(sofo_controller *c)
{
    const double rates[N] = {0.2, 0.2, 0.2, 0.2}, dither[N] = {0, 0.01, 0, 0.01};
    return sofo_set_learning(c, ones, 300) || sofo_set_limit_risk(c, 0.05) ||
           sofo_set_delay(c, 1) || sofo_set_rate_limit(c, rates) || sofo_set_filter(c, 1) ||
           sofo_set_dither(c, dither, 7) || sofo_set_settling(c, rates, 20);
}

static bool at_a_risk(sofo_controller *c)
{
    return sofo_set_method(c, SOFO_METHOD_PREDICTIVE) || sofo_set_limit_risk(c, 0.05) ||
           sofo_set_delay(c, 1);
}

static bool with_a_rated_head(sofo_controller *c)
{
    const size_t p = 2, q = 3;
    const double rating = 1.3, prices[N] = {-0.5, 0, -1, 0};
    return sofo_set_method(c, SOFO_METHOD_PREDICTIVE) || sofo_set_limit_risk(c, 0.01) ||
           sofo_set_magnitude_limits(c, 1, &p, &q, &rating) || sofo_set_input_prices(c, prices);
}

static bool with_caps(sofo_controller *c)
{
    const double headroom[N] = {0.05, 0, 0.05, 0};
    return sofo_set_method(c, SOFO_METHOD_PREDICTIVE) || sofo_set_headroom(c, headroom);
}

static bool with_levels(sofo_controller *c)
{
    const double least[N] = {0.25, 0, 0.25, 0}, increment[N] = {0.125, 0, 0.125, 0};
    const size_t dwell[N] = {5, 0, 5, 0};
    return with_caps(c) || sofo_set_levels(c, least, increment) || sofo_set_dwell(c, dwell);
}

static const loop loops[] = {
    {"stochastic", shaped_and_learnt, false},
    {"risk", at_a_risk, false},
    {"magnitude", with_a_rated_head, false},
    {"caps", with_caps, true},
    {"levels", with_levels, true},
};

static bool run(sofo_controller *c, int steps)
{
    while (steps > 0 && sofo_step(c) == SOFO_OK) {
        --steps;
    }
    return steps == 0;
}

static bool trace(loop kind, sofo_controller **c)
{
    static uint8_t checkpoint[MAX_CHECKPOINT];
    size_t size = 0;
    for (int half = 0; half < 2; ++half) {
        *c = new_controller(N, M);
        if (feeder(*c) || kind.fails_to_configure(*c) || sofo_set_measurement(*c, measure, &kind) ||
            (half > 0 && sofo_checkpoint_load(*c, checkpoint, size)) || !run(*c, STEPS / 2) ||
            sofo_checkpoint_size(*c, &size) ||
            sofo_checkpoint_save(*c, checkpoint, sizeof checkpoint)) {
            return false;
        }
        print_bytes("checkpoint", checkpoint, size);
    }
    return true;
}

bool trace_loops(void)
{
    for (size_t k = 0; k < sizeof loops / sizeof *loops; ++k) {
        sofo_controller *c = NULL;
        if (!trace(loops[k], &c)) {
            print(sofo_last_error(c));
            return false;
        }
    }
    return true;
}
