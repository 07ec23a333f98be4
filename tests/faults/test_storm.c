/*
 * A million steps in which anything may go wrong. A shadow controller gets only the steps that
 * commit: the two must stay equal, so the others have changed nothing, seen or unseen.
 * The environment variable SOFO_STORM_SEED picks another storm.
 */
#include "checked_loop.h"

#include <float.h>
#include <stdio.h>

enum { STEPS_PER_DESIGN = 1000000 / THINNING / FULL_DESIGNS, SPELL = 500 };

typedef enum fault_kind { NONE, LOSE_SOME, SILENT, UNBOUNDED, WILD, HOLD, FAIL, KINDS } fault_kind;

typedef struct fault {
    fault_kind kind;
    size_t index; /* which value; for LOSE_SOME, a mask of them */
    double value;
    size_t spared_calls; /* A step may call a callback more than once. */
} fault;

/* What goes wrong in one step, and what came of it. */
typedef struct weather {
    fault faults[LOOP_MESSAGES];
    sofo_status due; /* the status that the first fatal fault calls for */
    bool wild;
    size_t readings;
} weather;

static sofo_status status_due(loop_message message, fault_kind kind)
{
    static const sofo_status failures[LOOP_MESSAGES] = {
        SOFO_ERROR_MEASUREMENT,     SOFO_ERROR_MEASUREMENT, SOFO_ERROR_INPUT_GRADIENT,
        SOFO_ERROR_OUTPUT_GRADIENT, SOFO_ERROR_SENSITIVITY, SOFO_ERROR_COMPLIANCE,
        SOFO_ERROR_PROJECTION,
    };
    if (kind == HOLD || kind == FAIL) {
        return kind == HOLD ? SOFO_HELD_BY_CALLBACK : failures[message];
    }
    if (message <= LOOP_Y) {
        return kind == UNBOUNDED ? SOFO_ERROR_READING : SOFO_OK;
    }
    return kind == NONE || kind == WILD ? SOFO_OK : SOFO_ERROR_CALLBACK_OUTPUT;
}

static int32_t deliver_badly(void *user, loop_message message, size_t n, const double *right,
                             double *out)
{
    weather *const now = user;
    fault *const planned = &now->faults[message];
    const fault_kind kind = planned->spared_calls-- == 0 ? planned->kind : NONE;
    for (size_t i = 0; kind != SILENT && i < n; ++i) {
        const bool lost = kind == LOSE_SOME && (planned->index >> i & 1U) != 0;
        const bool hit = (kind == UNBOUNDED || kind == WILD) && i == planned->index % n;
        out[i] = lost ? NAN : hit ? planned->value : right[i];
        now->readings += message <= LOOP_Y && !lost;
    }
    if (now->due == SOFO_OK || kind == HOLD || kind == FAIL) {
        now->due = status_due(message, kind);
    }
    now->wild |= kind == WILD;
    return kind == HOLD ? 7 : kind == FAIL ? -7 : 0;
}

static fault draw_fault(rng *random, loop_message message)
{
    static const double sizes[] = {5e-324, 1e-200, 10,    1e3,   1e9,
                                   1e30,   1e100,  1e160, 1e300, DBL_MAX};
    const double sign = random_index(random, 2) == 0 ? 1.0 : -1.0;
    fault drawn = {.kind = (fault_kind)(1 + random_index(random, KINDS - 1))};
    drawn.index = random_index(random, 64);
    drawn.value = sign * sizes[random_index(random, LENGTH(sizes))];
    /* These two describe the problem: no controller can tell a wrong answer that is finite. */
    if (message == LOOP_SENSITIVITY || message == LOOP_PROJECTION) {
        drawn.kind = drawn.kind == WILD ? SILENT : drawn.kind;
        drawn.spared_calls = random_index(random, 4);
    }
    if (message > LOOP_Y && drawn.kind == LOSE_SOME) {
        drawn.index |= 1;
    }
    drawn.value = drawn.kind == UNBOUNDED ? sign * INFINITY : drawn.value;
    return drawn;
}

/* Each fault of the last step stays with the chance `stubbornness`, as with a stuck meter. */
static void draw_weather(rng *random, double violence, double stubbornness, weather *next)
{
    for (int message = 0; message < LOOP_MESSAGES; ++message) {
        if (random_uniform(random, 0, 1) >= stubbornness) {
            const double chance = violence * (message <= LOOP_Y ? 1.0 : 0.2);
            const bool struck = random_uniform(random, 0, 1) < chance;
            next->faults[message] = struck ? draw_fault(random, (loop_message)message) : (fault){0};
        }
    }
}

typedef struct storm {
    loop *battered;
    loop *shadow;
    loop *spare; /* loads checkpoints */
    size_t outcomes[32];
} storm;

static size_t *count_of(storm *self, sofo_status status)
{
    return &self->outcomes[SOFO_HELD_NO_READING - status];
}

static sofo_status step_in(loop *self, weather *now)
{
    self->courier = deliver_badly;
    self->courier_user = now;
    const sofo_status status = loop_step(self);
    self->courier = NULL;
    return status;
}

static void assert_status_fits(const weather *seen, sofo_status status, const char *error)
{
    const sofo_status due =
        seen->due == SOFO_OK && seen->readings == 0 ? SOFO_HELD_NO_READING : seen->due;
    const bool overflowed = status == SOFO_ERROR_OVERFLOW && seen->wild;
    /* A cost's gradient is not used, or checked, where the reading is missing. */
    const bool excused =
        due == SOFO_ERROR_CALLBACK_OUTPUT && seen->readings < LOOP_INPUTS + LOOP_OUTPUTS;
    /* A host's gradient overflows at a wild reading, as the built-in one does. */
    const bool host_overflowed = status == SOFO_ERROR_CALLBACK_OUTPUT && seen->wild;
    ASSERT(status == due || overflowed || excused || host_overflowed, "%s in place of %s: %s",
           sofo_status_name(status), sofo_status_name(due), error);
    ASSERT((status == SOFO_OK) == (error[0] == '\0'), "the message is '%s'", error);
}

static void take_step(storm *self, const weather *planned)
{
    sofo_controller *const controller = self->battered->controller;
    weather seen = *planned;
    const sofo_status status = step_in(self->battered, &seen);
    assert_status_fits(&seen, status, sofo_last_error(controller));
    *count_of(self, status) += 1;
    if (status == SOFO_OK) {
        weather again = *planned;
        again.faults[LOOP_SENSITIVITY].kind = NONE; /* The shadow may have C's rows yet to read. */
        ASSERT(loop_is_feasible(self->battered), "the setpoint is outside the set");
        ASSERT_OK(self->shadow->controller, step_in(self->shadow, &again));
    } else {
        ASSERT_SAME_STATE(controller, self->shadow->controller);
    }
    if (status == SOFO_OK && seen.wild) {
        resume(self->spare, self->battered);
    }
}

static void change_set(storm *self, loop_set set, double available)
{
    loop *const both[] = {self->battered, self->shadow};
    for (size_t k = 0; k < 2; ++k) {
        both[k]->design.set = set;
        both[k]->plant.available = available;
        ASSERT_OK(both[k]->controller, loop_install_set(both[k]));
    }
}

static void rage(storm *self, rng *random)
{
    static const double violences[] = {0.01, 0.05, 0.2, 0.6};
    static const double stubbornnesses[] = {0, 0, 0.5, 0.98};
    const loop_set usual = self->battered->design.set;
    const size_t sets = self->battered->design.stages & LOOP_LEVELS ? LOOP_BOX + 1 : LOOP_SETS;
    weather planned = {0};
    for (int spell = 0; spell < STEPS_PER_DESIGN / SPELL; ++spell) {
        const double violence = violences[random_index(random, LENGTH(violences))];
        const double stubbornness = stubbornnesses[random_index(random, LENGTH(stubbornnesses))];
        for (int step = 0; step < SPELL; ++step) {
            if (random_index(random, 50) == 0) {
                const size_t other = random_index(random, 4 * LOOP_SETS);
                change_set(self, other < sets ? (loop_set)other : usual,
                           fmax(random_uniform(random, -0.2, 1.2), 0));
            }
            draw_weather(random, violence, stubbornness, &planned);
            take_step(self, &planned);
        }
        ASSERT_SAME_STATE(self->battered->controller, self->shadow->controller);
        resume(self->spare, self->battered);
    }
    change_set(self, usual, 1.0);
}

static void average_setpoint(loop *self, size_t steps, double *mean)
{
    fill(LOOP_INPUTS, 0, mean);
    for (size_t k = 0; k < steps; ++k) {
        double u[LOOP_INPUTS];
        RUN(self, 1);
        ASSERT_OK(self->controller, sofo_get_setpoint(self->controller, u));
        for (size_t i = 0; i < LOOP_INPUTS; ++i) {
            mean[i] += u[i] / (double)steps;
        }
    }
}

/* Counts the calm steps until the mean setpoint of the next 1000 is an undisturbed loop's. */
static size_t steps_to_converge(loop *self, size_t horizon)
{
    enum { WINDOW = 1000 };
    /* Each violation kicks an integrator's margin, so under a jumping sun its twins never meet. */
    const bool kicked =
        self->design.stages & LOOP_CAPS && self->design.method != SOFO_METHOD_PREDICTIVE;
    const double tolerance = kicked ? 0.06 : 0.03;
    loop *const calm = open_loop(self->design);
    uint64_t age; /* At the same age, the two have the same sun and noise. */
    ASSERT_OK(self->controller, sofo_get_step_count(self->controller, &age));
    RUN(calm, age);

    size_t steps = 0;
    for (size_t start = 0; start < horizon; start += WINDOW) {
        double expected[LOOP_INPUTS];
        double mean[LOOP_INPUTS];
        average_setpoint(calm, WINDOW, expected);
        average_setpoint(self, WINDOW, mean);
        for (size_t i = 0; i < LOOP_INPUTS; ++i) {
            steps = fabs(mean[i] - expected[i]) <= tolerance ? steps : start + WINDOW;
        }
    }
    close_loop(calm);
    return steps;
}

/* The storm has caused each status that this design's callbacks can. */
static void assert_all_struck(storm *self, loop_design design)
{
    const struct {
        sofo_status status;
        bool due;
    } outcomes[] = {
        {SOFO_HELD_BY_CALLBACK, true},
        {SOFO_ERROR_READING, true},
        {SOFO_ERROR_MEASUREMENT, true},
        {SOFO_HELD_NO_READING, true},
        {SOFO_ERROR_INPUT_GRADIENT, design.host_costs},
        {SOFO_ERROR_OUTPUT_GRADIENT, design.host_costs},
        {SOFO_ERROR_CALLBACK_OUTPUT, design.host_costs},
        {SOFO_ERROR_SENSITIVITY, design.sensitivity == LOOP_HOST_C},
        {SOFO_ERROR_COMPLIANCE, design.method == LOOP_HOST_METHOD},
        {SOFO_ERROR_PROJECTION, design.set == LOOP_HOST_SET},
    };
    for (size_t k = 0; k < LENGTH(outcomes); ++k) {
        ASSERT(!outcomes[k].due || *count_of(self, outcomes[k].status) > 0,
               "the storm never caused %s", sofo_status_name(outcomes[k].status));
    }
}

START_TEST(the_loop_keeps_its_promises_in_a_storm_and_converges_after_it)
{
    const loop_design design = full_design(_i);
    storm self = {open_loop(design), open_loop(design), open_loop(design), {0}};
    const char *const seed = getenv("SOFO_STORM_SEED");
    rng random = {(seed != NULL ? strtoull(seed, NULL, 10) : 0) * FULL_DESIGNS + (uint64_t)_i};
    rage(&self, &random);
    assert_all_struck(&self, design);
    const size_t steps = steps_to_converge(self.battered, 10000);
    printf("design %2d: %zu steps commit; converged %zu steps after the storm\n", _i,
           *count_of(&self, SOFO_OK), steps);
    (void)fflush(stdout);
    ck_assert_uint_le(steps, 4000);
    close_loop(self.spare);
    close_loop(self.shadow);
    close_loop(self.battered);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("storm");
    tcase_add_loop_test(add_case(suite, "storm"),
                        the_loop_keeps_its_promises_in_a_storm_and_converges_after_it, 0,
                        FULL_DESIGNS);
    return suite;
}
