/* Every public function, called from every kind of callback. */
#include "calls.h"

enum { STEPS = 30 };

typedef struct visit {
    const public_call *call;
    sofo_status expected;
    size_t count;
} visit;

static int32_t make_call(rig *host, size_t n, double *out)
{
    (void)n;
    (void)out;
    visit *const planned = host->context;
    const sofo_status status = planned->call->make(host->controller);
    ASSERT(status == planned->expected, "%s gave %s, not %s", planned->call->name,
           sofo_status_name(status), sofo_status_name(planned->expected));
    if (status == SOFO_ERROR_BUSY) {
        ASSERT_STATUS(host->controller, status, SOFO_ERROR_BUSY, planned->call->name);
    }
    planned->count += 1;
    return 0;
}

/* A call that is allowed acts as it would just before the step; any other does nothing. */
static void call_from(callback_kind kind, const public_call *call)
{
    const bool allowed = call->access == FROM_ANY_CALLBACK ||
                         (call->access == FROM_THE_MEASUREMENT && kind == MEASUREMENT);
    rig host;
    rig twin;
    rig_open_with_callbacks(&host, RIG_STAGES);
    rig_open_with_callbacks(&twin, RIG_STAGES);
    rig_run(&host, 3);
    rig_run(&twin, 3);
    visit planned = {call, SOFO_ERROR_BUSY, 0};
    host.hook = make_call;
    host.hooked = kind;
    host.context = &planned;
    for (int step = 0; step < STEPS; ++step) {
        if (allowed) {
            planned.expected = call->make(twin.controller);
            ASSERT(planned.expected == SOFO_OK || call->access == FROM_ANY_CALLBACK, "%s: %s",
                   call->name, sofo_last_error(twin.controller));
        }
        rig_run(&host, 1);
        rig_run(&twin, 1);
    }
    ASSERT(planned.count >= STEPS, "the callback ran %zu times", planned.count);
    ASSERT_SAME_STATE(host.controller, twin.controller);
    rig_close(&host);
    rig_close(&twin);
}

START_TEST(each_call_works_or_is_refused_as_the_headers_say)
{
    for (size_t k = 0; k < n_public_calls; ++k) {
        call_from(_i, &public_calls[k]);
    }
}
END_TEST

static void run_hooked(rig *host, callback_kind kind, int32_t (*hook)(rig *, size_t, double *))
{
    host->hook = hook;
    host->hooked = kind;
    for (int step = 0; step < STEPS; ++step) {
        snapshot before = take_snapshot(host->controller);
        host->context = &before;
        rig_run(host, 1);
        host->context = NULL;
        free_snapshot(before);
    }
}

static int32_t compare_state(rig *host, size_t n, double *out)
{
    (void)n;
    (void)out;
    ASSERT_STATE(host->controller, *(const snapshot *)host->context);
    return 0;
}

START_TEST(a_callback_sees_the_state_of_the_last_commit)
{
    rig host;
    rig_open_with_callbacks(&host, RIG_STAGES);
    run_hooked(&host, _i, compare_state);
    rig_close(&host);
}
END_TEST

static int32_t destroy(rig *host, size_t n, double *out)
{
    const size_t released = host->blocks.released;
    sofo_destroy(host->controller);
    ASSERT(host->blocks.released == released, "the running controller was freed");
    return compare_state(host, n, out);
}

START_TEST(a_callback_cannot_destroy_its_controller)
{
    rig host;
    rig_open_with_callbacks(&host, RIG_STAGES);
    run_hooked(&host, _i, destroy);
    rig_close(&host);
}
END_TEST

static int32_t run_another(rig *host, size_t n, double *out)
{
    rig other;
    rig_open_with_callbacks(&other, RIG_STAGES);
    rig_run(&other, 2);
    rig_close(&other);
    return compare_state(host, n, out);
}

START_TEST(a_callback_may_use_another_controller)
{
    rig host;
    rig twin;
    rig_open_with_callbacks(&host, RIG_STAGES);
    rig_open_with_callbacks(&twin, RIG_STAGES);
    run_hooked(&host, _i, run_another);
    rig_run(&twin, STEPS);
    ASSERT_SAME_STATE(host.controller, twin.controller);
    rig_close(&host);
    rig_close(&twin);
}
END_TEST

static int32_t pin_the_setpoint(rig *host, size_t n, double *out)
{
    (void)n;
    (void)out;
    return sofo_set_projection_box(host->controller, VALUES(1, 2, 3, 4), VALUES(1, 2, 3, 4));
}

START_TEST(bounds_from_the_measurement_hold_in_the_same_step)
{
    rig host;
    rig_open(&host, 0);
    host.hook = pin_the_setpoint;
    rig_run(&host, 1);
    ASSERT_SETPOINT(host.controller, 1, 2, 3, 4);
    rig_close(&host);
}
END_TEST

static int32_t remove_the_sensitivity(rig *host, size_t n, double *out)
{
    (void)n;
    (void)out;
    return sofo_set_sensitivity(host->controller, NULL, NULL);
}

START_TEST(a_step_checks_its_settings_again_after_the_measurement)
{
    rig host;
    rig_open(&host, 0);
    host.hook = remove_the_sensitivity;
    ASSERT_REFUSED(host.controller, sofo_step(host.controller), SOFO_ERROR_NOT_CONFIGURED,
                   "sensitivity");
    rig_close(&host);
}
END_TEST

/* These two would change state, which a step that then fails could not take back. */
static int32_t try_to_change_state(rig *host, size_t n, double *out)
{
    sofo_controller *const c = host->controller;
    ASSERT_STATUS(c, sofo_set_limits(c, NULL, NULL), SOFO_ERROR_BUSY, "sofo_set_limits");
    ASSERT_STATUS(c, sofo_set_sensitivity_dense(c, host->model.c), SOFO_ERROR_BUSY,
                  "sofo_set_sensitivity_dense");
    return compare_state(host, n, out);
}

START_TEST(first_limits_and_a_learnt_sensitivity_are_not_live)
{
    rig host;
    rig_open(&host, WITH_LEARNING);
    run_hooked(&host, MEASUREMENT, try_to_change_state);
    rig_close(&host);
}
END_TEST

START_TEST(deriving_step_sizes_guards_its_callback_too)
{
    for (size_t k = 0; k < n_public_calls; ++k) {
        if (public_calls[k].access == FROM_ANY_CALLBACK) {
            continue;
        }
        rig host;
        rig_open_with_callbacks(&host, WITH_AUTOMATIC_STEPS);
        visit planned = {&public_calls[k], SOFO_ERROR_BUSY, 0};
        host.hook = make_call;
        host.hooked = SENSITIVITY;
        host.context = &planned;
        double alphas[RIG_INPUTS];
        ASSERT_OK(host.controller, sofo_get_step_sizes(host.controller, alphas));
        ASSERT(planned.count > 0, "the sensitivity was never read");
        rig_close(&host);
    }
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("reentrancy");
    TCase *const tests = add_case(suite, "reentrancy");
    const int kinds = N_CALLBACK_KINDS;
    tcase_add_loop_test(tests, each_call_works_or_is_refused_as_the_headers_say, 0, kinds);
    tcase_add_loop_test(tests, a_callback_sees_the_state_of_the_last_commit, 0, kinds);
    tcase_add_loop_test(tests, a_callback_cannot_destroy_its_controller, 0, kinds);
    tcase_add_loop_test(tests, a_callback_may_use_another_controller, 0, kinds);
    tcase_add_test(tests, bounds_from_the_measurement_hold_in_the_same_step);
    tcase_add_test(tests, a_step_checks_its_settings_again_after_the_measurement);
    tcase_add_test(tests, first_limits_and_a_learnt_sensitivity_are_not_live);
    tcase_add_test(tests, deriving_step_sizes_guards_its_callback_too);
    return suite;
}
