/* A setting that changes between steps acts as if it had been there from the start. */
#include "calls.h"

enum { CALLBACKS, BUILT_INS, N_HOSTS };

static void open_host(rig *host, int parts, unsigned features)
{
    (parts == CALLBACKS ? rig_open_with_callbacks : rig_open)(host, features);
    ASSERT_OK(host->controller,
              sofo_set_curvature(host->controller, VALUES(2, 3, 4, 5), VALUES(1, 2, 3)));
}

/* The twin has derived nothing from the old setting, such as step sizes or gains. */
static void compare_with_new_twin(const public_call *call, int parts, unsigned features)
{
    rig host;
    rig twin;
    open_host(&host, parts, features);
    open_host(&twin, parts, features);
    rig_run(&host, 10);
    const sofo_status status = call->make(twin.controller);
    ASSERT_STATUS(host.controller, call->make(host.controller), status, "");
    const snapshot state = take_snapshot(host.controller);
    ASSERT_OK(twin.controller, sofo_checkpoint_load(twin.controller, state.bytes, state.size));
    free_snapshot(state);

    plant_run(&host.model, host.controller, 30);
    plant_run(&twin.model, twin.controller, 30);
    const snapshot actual = take_snapshot(host.controller);
    const snapshot expected = take_snapshot(twin.controller);
    ASSERT(memcmp(actual.bytes, expected.bytes, expected.size) == 0,
           "the old setting outlives %s, with the features %#x", call->name, features);
    free_snapshot(actual);
    free_snapshot(expected);
    rig_close(&host);
    rig_close(&twin);
}

START_TEST(nothing_of_an_old_setting_lingers)
{
    for (size_t k = 0; k < n_public_calls; ++k) {
        if (strncmp(public_calls[k].name, "sofo_set_", strlen("sofo_set_")) != 0) {
            continue;
        }
        for (unsigned mix = 0; mix < N_MIXES_THAT_READ_C; ++mix) {
            compare_with_new_twin(&public_calls[k], _i, mix);
        }
        compare_with_new_twin(&public_calls[k], _i, RIG_STAGES);
    }
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("updates");
    TCase *const tests = add_case(suite, "updates");
    tcase_add_loop_test(tests, nothing_of_an_old_setting_lingers, 0, N_HOSTS);
    return suite;
}
