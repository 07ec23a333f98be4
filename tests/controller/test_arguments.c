/* Bad arguments are named, and change neither the state nor a setting. */
#include "calls.h"

#define BAD(call, text) ASSERT_REFUSED(c, call, SOFO_ERROR_ARGUMENT, text)
#define INDICES(...) ((const size_t[]){__VA_ARGS__})
#define ROOT SOFO_NO_PARENT

/* Bad values come last in their arrays, after good ones that must not be kept either. */
static const double ones[] = {1, 1, 1, 1};

static void refuse_plain_settings(sofo_controller *c)
{
    BAD(sofo_set_step_size(c, 0.0), "step size is 0");
    BAD(sofo_set_step_size(c, -1.0), "above 0");
    BAD(sofo_set_step_size(c, NAN), "NaN");
    BAD(sofo_set_step_size(c, INFINITY), "infinite");
    BAD(sofo_set_regularization(c, -1e-9), "at least 0");
    BAD(sofo_set_regularization(c, NAN), "regularization is NaN");
    BAD(sofo_set_regularization(c, INFINITY), "infinite");
    BAD(sofo_set_setpoint(c, NULL), "u is NULL");
    BAD(sofo_set_setpoint(c, VALUES(1, 1, 1, NAN)), "u[3] is NaN");
    BAD(sofo_set_setpoint(c, VALUES(1, 1, -INFINITY, 1)), "u[2] is infinite");
    ASSERT_REFUSED(c, sofo_set_delay(c, SIZE_MAX), SOFO_ERROR_SIZE, "overflows");
    ASSERT_REFUSED(c, sofo_set_delay(c, SIZE_MAX / 4 + 2), SOFO_ERROR_SIZE, "overflows");
}

static void refuse_null_arrays(sofo_controller *c)
{
    double room[RIG_INPUTS];
    BAD(sofo_step_measured(c, NULL, ones), "x is NULL");
    BAD(sofo_step_measured(c, ones, NULL), "y is NULL");
    BAD(sofo_step_coordinator(c, NULL, ones, room), "u is NULL");
    BAD(sofo_step_coordinator(c, ones, NULL, room), "y is NULL");
    BAD(sofo_step_coordinator(c, ones, ones, NULL), "signal is NULL");
    BAD(sofo_step_coordinator(c, VALUES(1, 1, 1, NAN), ones, room), "u[3]");
    BAD(sofo_step_local(c, NULL, ones), "x is NULL");
    BAD(sofo_step_local(c, ones, NULL), "signal is NULL");
    BAD(sofo_get_setpoint(c, NULL), "u is NULL");
    BAD(sofo_get_step_sizes(c, NULL), "alpha is NULL");
    BAD(sofo_get_step_count(c, NULL), "count is NULL");
    BAD(sofo_get_settled(c, NULL), "settled is NULL");
    BAD(sofo_get_sensitivity_dense(c, NULL), "c is NULL");
    BAD(sofo_checkpoint_size(c, NULL), "size is NULL");
    BAD(sofo_checkpoint_save(c, NULL, 1 << 20), "buffer is NULL");
    BAD(sofo_checkpoint_save(c, room, sizeof room), "buffer has 32");
    BAD(sofo_checkpoint_load(c, NULL, 1 << 20), "buffer is NULL");
}

static void refuse_compliance_and_costs(sofo_controller *c)
{
    BAD(sofo_set_method(c, -1), "method -1");
    BAD(sofo_set_method(c, SOFO_METHOD_PREDICTIVE + 1), "method 4");
    BAD(sofo_set_deadband(c, VALUES(1, 1, 1, -1)), "deadband[3]");
    BAD(sofo_set_deadband(c, VALUES(1, 1, 1, NAN)), "deadband[3]");
    BAD(sofo_set_ratio_range(c, 1.5, 2.0), "lowest ratio");
    BAD(sofo_set_ratio_range(c, -2e6, 1.0), "lowest ratio");
    BAD(sofo_set_ratio_range(c, 0.9, 0.95), "highest ratio");
    BAD(sofo_set_ratio_range(c, 0.9, INFINITY), "highest ratio");
    BAD(sofo_set_ratio_range(c, 0.9, NAN), "highest ratio");
    BAD(sofo_set_compliance_memory(c, 0.5), "memory");
    BAD(sofo_set_compliance_memory(c, NAN), "memory");
    BAD(sofo_set_input_quadratic(c, VALUES(1, 1, 1, -1), ones), "weights[3]");
    BAD(sofo_set_input_quadratic(c, VALUES(1, 1, 1, INFINITY), NULL), "weights[3]");
    BAD(sofo_set_input_quadratic(c, ones, VALUES(1, 1, 1, NAN)), "targets[3]");
    BAD(sofo_set_output_quadratic(c, VALUES(1, 1, NAN), ones), "weights[2]");
    BAD(sofo_set_output_quadratic(c, ones, VALUES(1, 1, INFINITY)), "targets[2]");
    BAD(sofo_set_curvature(c, VALUES(1, 1, 1, -1), ones), "of_inputs[3]");
    BAD(sofo_set_curvature(c, ones, VALUES(1, 1, NAN)), "of_outputs[2]");
}

static void refuse_sets(sofo_controller *c)
{
    BAD(sofo_set_projection_box(c, VALUES(1, 1, 1, 2), ones), "lower[3] = 2");
    BAD(sofo_set_projection_box(c, ones, VALUES(1, 1, 1, NAN)), "upper[3]");
    BAD(sofo_set_projection_box(c, VALUES(0, 0, 0, INFINITY), NULL), "lower[3]");
    BAD(sofo_set_projection_box(c, NULL, VALUES(1, 1, 1, -INFINITY)), "upper[3]");
    BAD(sofo_set_projection_ball(c, ones, -1.0), "radius");
    BAD(sofo_set_projection_ball(c, ones, NAN), "radius");
    BAD(sofo_set_projection_ball(c, VALUES(1, 1, 1, INFINITY), 1.0), "center[3]");
    BAD(sofo_set_projection_inverters(c, VALUES(0.5, 2), ones, NULL, NULL, NULL), "p_min[1]");
    BAD(sofo_set_projection_inverters(c, NULL, VALUES(0.5, NAN), NULL, NULL, NULL), "p_max[1]");
    BAD(sofo_set_projection_inverters(c, NULL, NULL, VALUES(0.3, 2), ones, NULL), "q_min[1]");
    BAD(sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, VALUES(2, -1)), "rating[1]");
    BAD(sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, VALUES(2, NAN)), "rating[1]");
    BAD(sofo_set_projection_inverters(c, ones, ones, ones, ones, VALUES(2, 1.4)), "inverter 1");
}

static void refuse_matrices(sofo_controller *c)
{
    const size_t starts[] = {0, 1, 1, 3};
    const size_t columns[] = {3, 0, 2};
    BAD(sofo_set_sensitivity_dense(c, NULL), "c is NULL");
    BAD(sofo_set_sensitivity_dense(c, (const double[12]){[11] = NAN}), "row 2, column 3");
    BAD(sofo_set_sensitivity_dense(c, (const double[12]){[6] = INFINITY}), "row 1, column 2");
    BAD(sofo_set_sensitivity_sparse(c, NULL, columns, ones), "row_starts is NULL");
    BAD(sofo_set_sensitivity_sparse(c, starts, NULL, ones), "columns is NULL");
    BAD(sofo_set_sensitivity_sparse(c, starts, columns, NULL), "values is NULL");
    BAD(sofo_set_sensitivity_sparse(c, INDICES(1, 1, 1, 3), columns, ones), "row_starts[0]");
    BAD(sofo_set_sensitivity_sparse(c, INDICES(0, 2, 1, 3), columns, ones), "row 1");
    BAD(sofo_set_sensitivity_sparse(c, INDICES(0, 1, 1, SIZE_MAX), columns, ones), "row 2");
    BAD(sofo_set_sensitivity_sparse(c, starts, INDICES(3, 0, 4), ones), "columns[2] is 4");
    BAD(sofo_set_sensitivity_sparse(c, starts, INDICES(3, 2, 2), ones), "columns[2]");
    BAD(sofo_set_sensitivity_sparse(c, starts, INDICES(3, 2, 1), ones), "columns[2]");
    BAD(sofo_set_sensitivity_sparse(c, starts, columns, VALUES(1, 1, NAN)), "values[2]");
}

static void refuse_trees(sofo_controller *c)
{
    const size_t up[] = {1, 2, ROOT};
    const size_t at[] = {2, 1, 0};
    BAD(sofo_set_sensitivity_radial(c, 3, NULL, ones, ones, at, at), "parents is NULL");
    BAD(sofo_set_sensitivity_radial(c, 3, up, NULL, ones, at, at), "r is NULL");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, NULL, at, at), "x is NULL");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, ones, NULL, at), "agent_nodes is NULL");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, ones, at, NULL), "meter_nodes is NULL");
    BAD(sofo_set_sensitivity_radial(c, 0, up, ones, ones, at, at), "0 nodes");
    BAD(sofo_set_sensitivity_radial(c, 3, INDICES(ROOT, 0, 3), ones, ones, at, at), "parents[2]");
    BAD(sofo_set_sensitivity_radial(c, 3, up, VALUES(1, 1, NAN), ones, at, at), "r[2]");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, VALUES(1, 1, INFINITY), at, at), "x[2]");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, ones, INDICES(0, 3), at), "agent_nodes[1]");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, ones, INDICES(0, ROOT), at), "agent_nodes[1]");
    BAD(sofo_set_sensitivity_radial(c, 3, up, ones, ones, at, INDICES(0, 1, 3)), "meter_nodes[2]");
    BAD(sofo_set_sensitivity_radial(c, 3, INDICES(ROOT, 0, 2), ones, ones, at, at), "cycle");
    BAD(sofo_set_sensitivity_radial(c, 3, INDICES(1, 2, 0), ones, ones, at, at), "cycle");
    BAD(sofo_set_sensitivity_radial(c, 4, INDICES(ROOT, 2, 3, 2), ones, ones, at, at), "cycle");
    ASSERT_REFUSED(c, sofo_set_sensitivity_radial(c, SIZE_MAX, up, ones, ones, at, at),
                   SOFO_ERROR_SIZE, "nodes");
}

static void refuse_stages(sofo_controller *c)
{
    BAD(sofo_set_limits(c, VALUES(1, 1, 2), ones), "lower[2]");
    BAD(sofo_set_limits(c, ones, VALUES(1, 1, NAN)), "upper[2]");
    BAD(sofo_set_limits(c, VALUES(0, 0, 100), NULL), "lower[2]");
    BAD(sofo_set_limit_risk(c, -0.1), "risk");
    BAD(sofo_set_limit_risk(c, 0.5), "risk");
    BAD(sofo_set_limit_risk(c, NAN), "risk");
    BAD(sofo_set_learning(c, VALUES(1, 1, 1, 0), 100.0), "scales[3]");
    BAD(sofo_set_learning(c, ones, 1.0), "memory");
    BAD(sofo_set_rate_limit(c, VALUES(1, 1, 1, 0)), "max_change[3]");
    BAD(sofo_set_rate_limit(c, VALUES(1, 1, 1, NAN)), "max_change[3]");
    BAD(sofo_set_filter(c, -1.0), "filter");
    BAD(sofo_set_filter(c, INFINITY), "filter");
    BAD(sofo_set_dither(c, VALUES(1, 1, 1, -1), 0), "amplitudes[3]");
    BAD(sofo_set_dither(c, VALUES(1, 1, 1, INFINITY), 0), "amplitudes[3]");
    BAD(sofo_set_settling(c, VALUES(1, 1, 1, -1), 5), "tolerances[3]");
    BAD(sofo_set_settling(c, ones, 0), "steps");
}

enum { CALLBACKS, INVERTERS_AND_DENSE, BOX_AND_SPARSE, BALL_AND_RADIAL, N_HOSTS };

/* A setter works in place on a part of its own kind, so each kind has a turn. */
static void open_host(rig *host, int parts)
{
    (parts == CALLBACKS ? rig_open_with_callbacks : rig_open)(host, RIG_STAGES);
    sofo_controller *const c = host->controller;
    const size_t nodes[] = {0, 1, 2, 3};
    const double values[] = {0.5, 0.7, 0.3, 0.6};
    if (parts == BOX_AND_SPARSE) {
        ASSERT_OK(c, sofo_set_projection_box(c, NULL, values));
        ASSERT_OK(c, sofo_set_sensitivity_sparse(c, nodes, nodes, values));
    } else if (parts == BALL_AND_RADIAL) {
        ASSERT_OK(c, sofo_set_projection_ball(c, NULL, 0.3));
        ASSERT_OK(c, sofo_set_sensitivity_radial(c, 3, INDICES(ROOT, 0, 0), values, values, nodes,
                                                 nodes));
    }
    rig_run(host, 5);
}

START_TEST(a_refused_call_changes_nothing)
{
    void (*const refusals[])(sofo_controller *) = {
        refuse_plain_settings, refuse_null_arrays, refuse_compliance_and_costs,
        refuse_sets,           refuse_matrices,    refuse_trees,
        refuse_stages,
    };
    rig host;
    rig twin;
    open_host(&host, _i);
    open_host(&twin, _i);
    for (size_t k = 0; k < LENGTH(refusals); ++k) {
        refusals[k](host.controller);
        rig_run(&host, 30);
        rig_run(&twin, 30);
        ASSERT_SAME_STATE(host.controller, twin.controller);
    }
    rig_close(&host);
    rig_close(&twin);
}
END_TEST

START_TEST(every_function_refuses_a_null_controller)
{
    for (size_t k = 0; k < n_public_calls; ++k) {
        ASSERT(public_calls[k].make(NULL) == SOFO_ERROR_ARGUMENT, "%s took NULL",
               public_calls[k].name);
    }
    ck_assert_str_eq(sofo_last_error(NULL), "the controller is NULL");
    sofo_destroy(NULL);
}
END_TEST

static void *allocate_nothing(void *user, size_t size)
{
    (void)user;
    (void)size;
    return NULL;
}

static void release_nothing(void *user, void *block)
{
    (void)user;
    ck_abort_msg("%p was never allocated", block);
}

START_TEST(a_refused_creation_leaves_null)
{
    const struct {
        size_t n_inputs;
        size_t n_outputs;
        sofo_allocate_fn allocate;
        sofo_release_fn release;
        sofo_status status;
    } cases[] = {
        {0, 1, allocate_nothing, release_nothing, SOFO_ERROR_ARGUMENT},
        {1, 1, NULL, release_nothing, SOFO_ERROR_ARGUMENT},
        {1, 1, allocate_nothing, NULL, SOFO_ERROR_ARGUMENT},
        {SIZE_MAX, 1, allocate_nothing, release_nothing, SOFO_ERROR_SIZE},
        {1, SIZE_MAX / 8 + 2, allocate_nothing, release_nothing, SOFO_ERROR_SIZE},
        {(size_t)INT32_MAX + 1, 0, allocate_nothing, release_nothing, SOFO_ERROR_SIZE},
        {1, 1, allocate_nothing, release_nothing, SOFO_ERROR_MEMORY},
    };
    sofo_controller *const stale = new_controller(1, 1);
    for (size_t k = 0; k < LENGTH(cases); ++k) {
        sofo_controller *c = stale;
        ck_assert_int_eq(sofo_create_with_allocator(cases[k].n_inputs, cases[k].n_outputs,
                                                    cases[k].allocate, cases[k].release, NULL, &c),
                         cases[k].status);
        ck_assert_ptr_null(c);
    }
    ck_assert_int_eq(sofo_create(1, 1, NULL), SOFO_ERROR_ARGUMENT);
    sofo_destroy(stale);
}
END_TEST

START_TEST(parts_that_do_not_fit_the_sizes_conflict)
{
    const sofo_status conflict = SOFO_ERROR_CONFLICT;
    const size_t at[] = {0, 0};
    sofo_controller *const c = new_controller(3, 0);
    ASSERT_REFUSED(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, NULL), conflict,
                   "pairs");
    ASSERT_REFUSED(c, sofo_set_sensitivity_radial(c, 1, INDICES(ROOT), ones, ones, at, at),
                   conflict, "pairs");
    ASSERT_REFUSED(c, sofo_set_limits(c, NULL, NULL), conflict, "no outputs");
    ASSERT_REFUSED(c, sofo_set_learning(c, ones, 100.0), conflict, "no outputs");
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("arguments");
    TCase *const tests = add_case(suite, "arguments");
    tcase_add_loop_test(tests, a_refused_call_changes_nothing, 0, N_HOSTS);
    tcase_add_test(tests, every_function_refuses_a_null_controller);
    tcase_add_test(tests, a_refused_creation_leaves_null);
    tcase_add_test(tests, parts_that_do_not_fit_the_sizes_conflict);
    return suite;
}
