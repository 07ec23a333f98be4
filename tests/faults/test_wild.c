/* Wild but finite readings fade. A twin loop has the same noise, and no wild reading. */
#include "checked_loop.h"

#include <stdio.h>

enum { N = LOOP_INPUTS, M = LOOP_OUTPUTS, BLOCK = 100, BLOCKS = 48 };
enum { SETPOINT, MULTIPLIERS, MARGINS, MEANS, SPREADS, LEARNT_C, ASPECTS };

static const struct {
    const char *name;
    size_t size;
    double tolerance;
} aspects[ASPECTS] = {
    [SETPOINT] = {"setpoint", N, 0.02},     /* of a rating of 1.1 */
    [MULTIPLIERS] = {"multipliers", M, 2},  /* of 35 */
    [MARGINS] = {"margins", M, 0.003},      /* of 0.008 to 0.016 */
    [MEANS] = {"means", N, 0.02},           /* of 0.85 */
    [SPREADS] = {"spreads", N, 0.02},       /* of 0.09 */
    [LEARNT_C] = {"learnt C", M *N, 0.003}, /* of 0.06 */
};

typedef struct view {
    double values[ASPECTS][M * N];
} view;

static void look(const loop *self, view *seen)
{
    const sofo_controller *const controller = self->controller;
    ASSERT_OK(controller, sofo_get_setpoint(controller, seen->values[SETPOINT]));
    ASSERT_OK(controller, sofo_get_limit_report(controller, NULL, seen->values[MULTIPLIERS],
                                                seen->values[MARGINS]));
    ASSERT_OK(controller,
              sofo_get_compliance(controller, seen->values[MEANS], seen->values[SPREADS]));
    ASSERT_OK(controller, sofo_get_sensitivity_dense(controller, seen->values[LEARNT_C]));
    /* A margin is learnt, and acts, only while its limit binds. */
    for (size_t j = 0; j < M; ++j) {
        seen->values[MARGINS][j] *= seen->values[MULTIPLIERS][j] != 0.0;
    }
}

/* The mean over a block of steps, since each violation gives the margins a kick of its own. */
static view watch(loop *self)
{
    view mean = {0};
    for (size_t step = 0; step < BLOCK; ++step) {
        view seen;
        look(self, &seen);
        for (size_t a = 0; a < ASPECTS; ++a) {
            for (size_t i = 0; i < aspects[a].size; ++i) {
                mean.values[a][i] += seen.values[a][i] / BLOCK;
            }
        }
        RUN(self, 1);
    }
    return mean;
}

typedef struct spike {
    loop_message message;
    size_t index;
    double value;
    size_t steps;
} spike;

static int32_t deliver_spike(void *user, loop_message message, size_t n, const double *right,
                             double *out)
{
    const spike *const wild = user;
    memcpy(out, right, n * sizeof *out);
    if (message == wild->message) {
        out[wild->index] = wild->value;
    }
    return 0;
}

/* Raises `slowest` to the steps after which each aspect stays within its tolerance of the twin. */
static void time_recovery(const loop *start, const view *twin, spike wild, size_t *slowest)
{
    loop *const self = open_loop(start->design);
    resume(self, start);
    self->courier = deliver_spike;
    self->courier_user = &wild;
    RUN(self, wild.steps);
    self->courier = NULL;
    for (size_t block = 0; block < BLOCKS; ++block) {
        const view seen = watch(self);
        const size_t end = (block + 1) * BLOCK;
        for (size_t a = 0; a < ASPECTS; ++a) {
            for (size_t i = 0; i < aspects[a].size; ++i) {
                if (!(fabs(seen.values[a][i] - twin[block].values[a][i]) <= aspects[a].tolerance)) {
                    slowest[a] = slowest[a] > end ? slowest[a] : end;
                }
            }
        }
    }
    close_loop(self);
}

static void time_recoveries(const loop *start, loop_message message, size_t steps, size_t *slowest)
{
    static const double values[] = {1e3, -1e3, 1e9, 1e30, 1e300, -1e300};
    view views[BLOCKS];
    loop *const twin = open_loop(start->design);
    resume(twin, start);
    RUN(twin, steps);
    for (size_t block = 0; block < BLOCKS; ++block) {
        views[block] = watch(twin);
    }
    for (size_t k = 0; k < LENGTH(values); ++k) {
        const size_t index = (4 + k) % (message == LOOP_X ? N : M);
        time_recovery(start, views, (spike){message, index, values[k], steps}, slowest);
    }
    close_loop(twin);
}

static const struct {
    const char *name;
    loop_message message;
    bool at_start;
    size_t steps;
    size_t patience;
} cases[] = {
    {"one x", LOOP_X, false, 1, 2000},
    {"one y", LOOP_Y, false, 1, 2000},
    {"one x at the start", LOOP_X, true, 1, 2000},
    {"one y at the start", LOOP_Y, true, 1, 2000},
    {"x stuck", LOOP_X, false, 200, 4700},
    {"y stuck", LOOP_Y, false, 200, 3500},
    {"y stuck from the start", LOOP_Y, true, 200, 4600},
};

enum { DESIGNS = 2 * LOOP_HOST_METHOD + 3 };

/* Each method with and without the stages that soften a jump, and then the uncommon stages. */
static loop_design design(int k)
{
    const unsigned softening = LOOP_RATE_LIMIT | LOOP_FILTER | LOOP_DELAY;
    const unsigned uncommon[] = {LOOP_LEVELS | LOOP_DWELL, LOOP_CAPS | LOOP_PRICES,
                                 LOOP_MAGNITUDES | LOOP_OUTPUT_DELAYS | LOOP_WORK_LIMIT};
    if (k < 2 * LOOP_HOST_METHOD) {
        const unsigned stages = LOOP_COMMON_STAGES & ~(k % 2 == 0 ? 0 : softening);
        return (loop_design){.stages = stages, .method = k / 2};
    }
    const unsigned stages = LOOP_AUTO_STEP | LOOP_LIMITS | uncommon[k - 2 * LOOP_HOST_METHOD];
    return (loop_design){.stages = stages, .method = SOFO_METHOD_PREDICTIVE};
}

START_TEST(wild_readings_fade)
{
    static const size_t early_steps[] = {0, 1, 5};
    size_t slowest[ASPECTS] = {0};
    for (int k = 0; k < DESIGNS; k += THINNING) {
        for (size_t when = 0; when < (cases[_i].at_start ? LENGTH(early_steps) : 1); ++when) {
            loop *const start = open_loop(design(k));
            RUN(start, cases[_i].at_start ? early_steps[when] : 3000);
            time_recoveries(start, cases[_i].message, cases[_i].steps, slowest);
            close_loop(start);
        }
    }
    printf("%-22s", cases[_i].name);
    for (size_t a = 0; a < ASPECTS; ++a) {
        printf("  %s %4zu", aspects[a].name, slowest[a]);
    }
    printf("\n");
    (void)fflush(stdout);
    for (size_t a = 0; a < ASPECTS; ++a) {
        ASSERT(slowest[a] <= cases[_i].patience, "%s: too slow", aspects[a].name);
    }
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("wild");
    tcase_add_loop_test(add_case(suite, "wild"), wild_readings_fade, 0, LENGTH(cases));
    return suite;
}
