#include "shaping.h"

#include "allocation.h"
#include "parts/projection.h"
#include "refusal.h"
#include "tuning.h"
#include "vector.h"

#define LONGEST_LAG 1e9

typedef struct shaping_state {
    double *iterate;
    double *filtered;
    double pace;
} shaping_state;

typedef struct sofo_shaping {
    bool limits_rate;
    double *max_change;
    double lag;
    bool dithers;
    double *amplitudes;
    uint64_t seed;

    shaping_state now;
    shaping_state next;
    double *point; /* work */
} sofo_shaping;

/* The descent runs apart from the setpoint only behind a filter or a dither. */
static bool runs_apart(const sofo_shaping *shaping)
{
    return shaping != NULL && (shaping->lag > 0.0 || shaping->dithers);
}

const double *sofo_shaping_iterate(const sofo_controller *controller)
{
    return runs_apart(controller->shaping) ? controller->shaping->now.iterate
                                           : controller->setpoint;
}

double sofo_shaping_lag(const sofo_controller *controller)
{
    return controller->shaping != NULL ? controller->shaping->lag : 0.0;
}

double sofo_shaping_pace(const sofo_controller *controller)
{
    const sofo_shaping *const shaping = controller->shaping;
    return shaping != NULL && shaping->limits_rate ? shaping->now.pace : 1.0;
}

static sofo_status project(sofo_controller *controller, double *projected)
{
    const double *const point = controller->shaping->point;
    SOFO_TRY(sofo_check_overflow(controller, "the shaping of input", controller->n_inputs, point));
    return sofo_part_apply(controller, &controller->projection, point, projected);
}

/* Shortens each agent's move as a whole, so that it stays inside a convex set that it began in. */
static sofo_status limit_rate(sofo_controller *controller, const double *from, double *to,
                              double *pace)
{
    const sofo_shaping *const shaping = controller->shaping;
    const size_t size = sofo_agent_size(controller);
    double wanted = 0.0; /* the agents' moves, in rate limits */
    double allowed = 0.0;
    for (size_t first = 0; first < controller->n_inputs; first += size) {
        double length = 0.0;
        for (size_t i = first; i < first + size; ++i) {
            length =
                sofo_max(sofo_min(fabs(to[i] - from[i]), DBL_MAX) / shaping->max_change[i], length);
        }
        const double share = 1.0 / sofo_max(length, 1.0);
        for (size_t i = first; i < first + size; ++i) {
            shaping->point[i] = length > 1.0 ? from[i] + (share * to[i] - share * from[i]) : to[i];
        }
        wanted += length;
        allowed += sofo_min(length, 1.0);
    }
    *pace = wanted > allowed ? allowed / wanted : 1.0;
    /* The set may have moved away from where the agent stood. */
    return wanted > allowed ? project(controller, to) : SOFO_OK;
}

/* SplitMix64's output function. */
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

static void add_dither(const sofo_controller *controller, double *point)
{
    const sofo_shaping *const shaping = controller->shaping;
    const uint64_t golden = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t counter = scramble(scramble(shaping->seed + golden) + controller->step * golden);
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        counter += golden;
        point[i] += shaping->amplitudes[i] * ((double)(scramble(counter) >> 11) * 0x1p-52 - 1.0);
    }
}

static sofo_status filter_and_dither(sofo_controller *controller, double *next)
{
    const sofo_shaping *const shaping = controller->shaping;
    const size_t n = controller->n_inputs;
    const uint8_t *const held = controller->missing.x;
    const double kept = shaping->lag / (1.0 + shaping->lag);
    sofo_copy(n, next, shaping->next.iterate);
    for (size_t i = 0; i < n; ++i) {
        const double filtered = shaping->now.filtered[i];
        shaping->point[i] =
            held[i] ? filtered : sofo_flush(kept * filtered + (1.0 - kept) * next[i]);
    }
    SOFO_TRY(sofo_check_overflow(controller, "the filter of input", n, shaping->point));
    sofo_copy(n, shaping->point, shaping->next.filtered);
    if (shaping->dithers) {
        add_dither(controller, shaping->point);
    }
    for (size_t i = 0; controller->missing.n_x > 0 && i < n; ++i) {
        if (held[i]) {
            shaping->point[i] = controller->setpoint[i];
        }
    }
    return project(controller, next);
}

sofo_status sofo_shaping_apply(sofo_controller *controller, double *next)
{
    sofo_shaping *const shaping = controller->shaping;
    if (shaping == NULL) {
        return SOFO_OK;
    }
    shaping->next.pace = 1.0;
    /* The descent obeys the rate limit too, or it would run away from the setpoint. */
    if (shaping->limits_rate) {
        SOFO_TRY(
            limit_rate(controller, sofo_shaping_iterate(controller), next, &shaping->next.pace));
    }
    if (!runs_apart(shaping)) {
        return SOFO_OK;
    }
    SOFO_TRY(filter_and_dither(controller, next));
    double unused;
    return shaping->limits_rate ? limit_rate(controller, controller->setpoint, next, &unused)
                                : SOFO_OK;
}

void sofo_shaping_commit(sofo_controller *controller)
{
    sofo_shaping *const shaping = controller->shaping;
    if (shaping != NULL) {
        const shaping_state older = shaping->now;
        shaping->now = shaping->next;
        shaping->next = older;
    }
}

void sofo_shaping_restart(sofo_controller *controller)
{
    sofo_shaping *const shaping = controller->shaping;
    if (shaping != NULL) {
        sofo_copy(controller->n_inputs, controller->setpoint, shaping->now.iterate);
        sofo_copy(controller->n_inputs, controller->setpoint, shaping->now.filtered);
    }
}

void sofo_shaping_state(const sofo_controller *controller, sofo_state *state)
{
    sofo_shaping *const shaping = controller->shaping;
    const size_t n = controller->n_inputs;
    if (runs_apart(shaping)) {
        sofo_state_add(state, "shaping.iterate", shaping->now.iterate, n, -DBL_MAX, DBL_MAX, NAN);
        sofo_state_add(state, "shaping.filtered", shaping->now.filtered, n, -DBL_MAX, DBL_MAX, NAN);
    }
    if (shaping != NULL && shaping->limits_rate) {
        sofo_state_add(state, "shaping.pace", &shaping->now.pace, 1, 0.0, 1.0, 1.0);
    }
}

/* Readies the stage for a change of its settings. */
static sofo_status prepare(sofo_controller *controller)
{
    if (controller->shaping == NULL) {
        const size_t n = controller->n_inputs;
        sofo_shaping head = {.now.pace = 1.0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.max_change, n),   SOFO_ARRAY(head.amplitudes, n),
            SOFO_ARRAY(head.now.iterate, n),  SOFO_ARRAY(head.now.filtered, n),
            SOFO_ARRAY(head.next.iterate, n), SOFO_ARRAY(head.next.filtered, n),
            SOFO_ARRAY(head.point, n),
        };
        void *block;
        SOFO_ALLOCATE(controller, head, arrays, &block);
        controller->shaping = block;
    }
    if (!runs_apart(controller->shaping)) {
        sofo_shaping_restart(controller);
    }
    return SOFO_OK;
}

sofo_status sofo_set_rate_limit(sofo_controller *controller, const double *max_change)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    const size_t n = controller->n_inputs;
    SOFO_TRY(sofo_check_values(controller, "max_change", n, max_change, DBL_MIN, INFINITY));
    SOFO_TRY(prepare(controller));
    controller->shaping->limits_rate = max_change != NULL;
    sofo_copy(n, max_change, controller->shaping->max_change);
    return SOFO_OK;
}

sofo_status sofo_set_filter(sofo_controller *controller, double steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_TRY(sofo_check_value(controller, "the filter's lag", steps, 0.0, LONGEST_LAG));
    SOFO_TRY(prepare(controller));
    controller->shaping->lag = steps;
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}

sofo_status sofo_set_dither(sofo_controller *controller, const double *amplitudes, uint64_t seed)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    const size_t n = controller->n_inputs;
    SOFO_TRY(sofo_check_values(controller, "amplitudes", n, amplitudes, 0.0, DBL_MAX));
    SOFO_TRY(prepare(controller));
    controller->shaping->dithers = amplitudes != NULL;
    controller->shaping->seed = seed;
    sofo_copy(n, amplitudes, controller->shaping->amplitudes);
    return SOFO_OK;
}
