/* A step is a transaction, whichever callback misbehaves, and however. */
#include "rig.h"

#include <stdio.h>

static const struct {
    const char *name;
    sofo_status failure;
    size_t size;
} roles[N_CALLBACK_KINDS] = {
    [MEASUREMENT] = {"measurement", SOFO_ERROR_MEASUREMENT, RIG_INPUTS + RIG_OUTPUTS},
    [INPUT_GRADIENT] = {"input gradient", SOFO_ERROR_INPUT_GRADIENT, RIG_INPUTS},
    [OUTPUT_GRADIENT] = {"output gradient", SOFO_ERROR_OUTPUT_GRADIENT, RIG_OUTPUTS},
    [SENSITIVITY] = {"sensitivity", SOFO_ERROR_SENSITIVITY, RIG_INPUTS},
    [COMPLIANCE] = {"compliance", SOFO_ERROR_COMPLIANCE, RIG_INPUTS},
    [PROJECTION] = {"projection", SOFO_ERROR_PROJECTION, RIG_INPUTS},
};

/* A callback writes `value` from index `first` up to `end`, and returns `result`. */
typedef struct fault {
    int32_t result;
    size_t first;
    size_t end;
    double value;

    size_t calls_to_spare;
    bool struck;
} fault;

static int32_t misbehave(rig *host, size_t n, double *out)
{
    fault *const planned = host->context;
    ASSERT(!planned->struck, "the step went on after the fault");
    if (planned->calls_to_spare > 0) {
        planned->calls_to_spare -= 1;
        return 0;
    }
    planned->struck = true;
    for (size_t i = planned->first; i < planned->end && i < n; ++i) {
        out[i] = planned->value;
    }
    return planned->result;
}

/* Tries one step with the fault in the callback's first call, its second, ... until it commits. */
static void step_through_faults(rig *host, fault planned, sofo_status status, const char *text)
{
    const snapshot before = take_snapshot(host->controller);
    for (size_t attempt = 0;; ++attempt) {
        planned.calls_to_spare = attempt;
        planned.struck = false;
        host->context = &planned;
        const sofo_status outcome = sofo_step(host->controller);
        host->context = NULL;
        if (!planned.struck) {
            ASSERT_OK(host->controller, outcome);
            ASSERT(attempt > 0, "the callback was never called");
            break;
        }
        ASSERT_STATUS(host->controller, outcome, status, text);
        ASSERT_STATE(host->controller, before);
    }
    ASSERT(*sofo_last_error(host->controller) == '\0', "a committed step left a message");
    free_snapshot(before);
}

/* With and without the optional stages, the run must equal one that never saw the fault. */
static void assert_survives(callback_kind kind, fault planned, sofo_status status, const char *text)
{
    const unsigned features[] = {0, RIG_STAGES};
    for (size_t k = 0; k < LENGTH(features); ++k) {
        rig host;
        rig twin;
        rig_open_with_callbacks(&host, features[k]);
        rig_open_with_callbacks(&twin, features[k]);
        host.hook = misbehave;
        host.hooked = kind;
        for (int step = 0; step < 50; ++step) {
            step_through_faults(&host, planned, status, text);
            rig_run(&twin, 1);
            ASSERT_SAME_STATE(host.controller, twin.controller);
        }
        rig_close(&host);
        rig_close(&twin);
    }
}

START_TEST(a_result_above_zero_holds_the_step)
{
    assert_survives(_i, (fault){.result = 1}, SOFO_HELD_BY_CALLBACK, roles[_i].name);
    assert_survives(_i, (fault){.result = INT32_MAX, .end = SIZE_MAX, .value = NAN},
                    SOFO_HELD_BY_CALLBACK, "2147483647");
}
END_TEST

START_TEST(a_result_below_zero_is_that_callbacks_failure)
{
    assert_survives(_i, (fault){.result = -1}, roles[_i].failure, roles[_i].name);
    assert_survives(_i, (fault){.result = INT32_MIN, .end = SIZE_MAX, .value = INFINITY},
                    roles[_i].failure, "-2147483648");
}
END_TEST

/* The rig checks that each output starts as NaN, so writing NaN is writing nothing. */
START_TEST(a_silent_callback_does_not_pass)
{
    assert_survives(_i, (fault){.end = SIZE_MAX, .value = NAN},
                    _i == MEASUREMENT ? SOFO_HELD_NO_READING : SOFO_ERROR_CALLBACK_OUTPUT,
                    roles[_i].name);
}
END_TEST

START_TEST(one_bad_value_is_named_by_its_index)
{
    const double values[] = {NAN, INFINITY, -INFINITY};
    for (size_t i = 0; i < roles[_i].size; ++i) {
        const double value = values[i % LENGTH(values)];
        char text[80];
        (void)snprintf(text, sizeof text, "%s callback left index %zu %s", roles[_i].name, i,
                       isnan(value) ? "unwritten" : "infinite");
        assert_survives(_i, (fault){.first = i, .end = i + 1, .value = value},
                        SOFO_ERROR_CALLBACK_OUTPUT, text);
    }
}
END_TEST

START_TEST(an_infinite_measurement_is_a_bad_reading)
{
    assert_survives(MEASUREMENT, (fault){.first = 1, .end = 2, .value = INFINITY},
                    SOFO_ERROR_READING, "x[1]");
    assert_survives(MEASUREMENT,
                    (fault){.first = RIG_INPUTS + 2, .end = SIZE_MAX, .value = -INFINITY},
                    SOFO_ERROR_READING, "y[2]");
}
END_TEST

START_TEST(both_ways_to_step_agree)
{
    rig called;
    rig told;
    rig_open_with_callbacks(&called, RIG_STAGES | WITH_LOST_READINGS);
    rig_open_with_callbacks(&told, RIG_STAGES | WITH_LOST_READINGS);
    rig_run(&called, 60);
    plant_run(&told.model, told.controller, 60);
    ASSERT_SAME_STATE(called.controller, told.controller);
    rig_close(&called);
    rig_close(&told);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("callbacks");
    TCase *const tests = add_case(suite, "callbacks");
    tcase_add_loop_test(tests, a_result_above_zero_holds_the_step, 0, N_CALLBACK_KINDS);
    tcase_add_loop_test(tests, a_result_below_zero_is_that_callbacks_failure, 0, N_CALLBACK_KINDS);
    tcase_add_loop_test(tests, a_silent_callback_does_not_pass, 0, N_CALLBACK_KINDS);
    tcase_add_loop_test(tests, one_bad_value_is_named_by_its_index, INPUT_GRADIENT,
                        N_CALLBACK_KINDS);
    tcase_add_test(tests, an_infinite_measurement_is_a_bad_reading);
    tcase_add_test(tests, both_ways_to_step_agree);
    return suite;
}
