/* Every allocation fails in turn, and sizes that overflow never reach the allocator. */
#include "checked_loop.h"

enum { N = LOOP_INPUTS, M = LOOP_OUTPUTS };

typedef struct heap {
    size_t requests;
    size_t failing; /* the number of the request that fails, from 1; 0 for none */
    size_t last_size;
    size_t blocks;
} heap;

static void *allocate(void *user, size_t size)
{
    heap *const from = user;
    from->last_size = size;
    if (++from->requests == from->failing) {
        return NULL;
    }
    from->blocks += 1;
    return memset(new_zeros(size, 1), 0xFF, size); /* NaN, for whoever counts on zeros */
}

static void release(void *user, void *block)
{
    ASSERT(block != NULL, "NULL was released");
    ((heap *)user)->blocks -= 1;
    free(block);
}

static sofo_controller *create_on(heap *memory)
{
    sofo_controller *controller = NULL;
    ASSERT_OK(NULL, sofo_create_with_allocator(N, M, allocate, release, memory, &controller));
    return controller;
}

static void destroy_on(const heap *memory, sofo_controller *controller)
{
    sofo_destroy(controller);
    ASSERT(memory->blocks == 0, "%zu blocks leak", memory->blocks);
}

/* clang-format off */
typedef enum setter {
    INPUT_QUADRATIC, OUTPUT_QUADRATIC, CURVATURE, DENSE, SPARSE, RADIAL, HOST_C, LEARNING, BOX,
    BALL, INVERTERS, DENOISED, AUTO_STEP, DELAY, LIMITS, RATE_LIMIT, FILTER, DITHER, SETTLING,
    PREDICTIVE, STOCHASTIC, PRICES, HEADROOM, MAGNITUDES, LEVELS, DWELL, OUTPUT_DELAYS, SETTERS
} setter;
/* clang-format on */

static sofo_status set_host_sensitivity(loop *self)
{
    self->design.sensitivity = LOOP_HOST_C;
    return loop_install_sensitivity(self);
}

/* Calls one of the setters that allocate, with values that the loop does not use. */
static sofo_status call(setter which, loop *self)
{
    static const double some[M * N] = {0.03, 0.02, 0.03, 0.02, 0.03, 0.02, 0.01};
    static const size_t row_starts[M + 1] = {0, 1, 2, 3};
    static const size_t nodes[] = {0, 1, 3};
    static const size_t parents[] = {SOFO_NO_PARENT, 0, 0, 2};
    sofo_controller *const controller = self->controller;
    switch (which) {
    case INPUT_QUADRATIC:
        return sofo_set_input_quadratic(controller, NULL, some);
    case OUTPUT_QUADRATIC:
        return sofo_set_output_quadratic(controller, some, NULL);
    case CURVATURE:
        return sofo_set_curvature(controller, NULL, some);
    case DENSE:
        return sofo_set_sensitivity_dense(controller, some);
    case SPARSE:
        return sofo_set_sensitivity_sparse(controller, row_starts, nodes, some);
    case RADIAL:
        return sofo_set_sensitivity_radial(controller, 4, parents, some, some, nodes, nodes);
    case HOST_C:
        return set_host_sensitivity(self);
    case LEARNING:
        return sofo_set_learning(controller, VALUES(2, 2, 2, 2, 2, 2), 50);
    case BOX:
        return sofo_set_projection_box(controller, NULL, some);
    case BALL:
        return sofo_set_projection_ball(controller, some, 0.5);
    case INVERTERS:
        return sofo_set_projection_inverters(controller, NULL, some, NULL, NULL, NULL);
    case DENOISED:
        return sofo_set_method(controller, SOFO_METHOD_DENOISED);
    case AUTO_STEP:
        return sofo_set_step_size_auto(controller);
    case DELAY:
        return sofo_set_delay(controller, 5);
    case LIMITS:
        return sofo_set_limits(controller, NULL, VALUES(1.01, 1.01, 1.01));
    case RATE_LIMIT:
        return sofo_set_rate_limit(controller, some);
    case FILTER:
        return sofo_set_filter(controller, 4);
    case DITHER:
        return sofo_set_dither(controller, some, 1);
    case SETTLING:
        return sofo_set_settling(controller, some, 3);
    case PREDICTIVE:
        return sofo_set_method(controller, SOFO_METHOD_PREDICTIVE);
    case STOCHASTIC:
        return sofo_set_method(controller, SOFO_METHOD_STOCHASTIC);
    case PRICES:
        return sofo_set_input_prices(controller, some);
    case HEADROOM:
        return sofo_set_headroom(controller, some);
    case MAGNITUDES:
        return sofo_set_magnitude_limits(controller, 1, row_starts, row_starts + 2, VALUES(1.46));
    case LEVELS:
        return sofo_set_levels(controller, some, some);
    case DWELL:
        return sofo_set_dwell(controller, (const size_t[N]){2, 2, 4});
    default:
        return sofo_set_output_delays(controller, nodes);
    }
}

static void assert_step_alike(loop *first, loop *second)
{
    RUN(first, 20);
    RUN(second, 20);
    ASSERT_SAME_STATE(first->controller, second->controller);
}

/* Fails the setter's `nth` allocation. Says whether it has one. */
static bool fail_in_setter(loop_design design, setter which, size_t nth)
{
    heap memory = {0};
    loop starved;
    loop *const twin = open_loop(design);
    sofo_controller *const controller = create_on(&memory);
    ASSERT_OK(controller, loop_start(&starved, design, controller));
    assert_step_alike(&starved, twin);

    memory.failing = memory.requests + nth;
    const sofo_status status = call(which, &starved);
    const bool failed = memory.requests >= memory.failing;
    memory.failing = 0;
    if (failed) {
        ASSERT_STATUS(controller, status, SOFO_ERROR_MEMORY, "out of memory");
        ASSERT_SAME_STATE(controller, twin->controller);
        assert_step_alike(&starved, twin); /* Only steps show that the settings are unchanged. */
        ASSERT_OK(controller, call(which, &starved));
        ASSERT_OK(twin->controller, call(which, twin));
        const sofo_status stepped = loop_run(twin, 20); /* The setting may not suit the design. */
        ASSERT(stepped == SOFO_OK || stepped == SOFO_ERROR_CONFLICT, "%s",
               sofo_last_error(twin->controller));
        ck_assert_int_eq(loop_run(&starved, 20), stepped);
        ASSERT_SAME_STATE(controller, twin->controller);
    } else {
        ASSERT(status == SOFO_OK || status == SOFO_ERROR_CONFLICT, "%s",
               sofo_last_error(controller));
    }
    destroy_on(&memory, controller);
    close_loop(twin);
    return failed;
}

START_TEST(a_setter_without_memory_changes_nothing)
{
    size_t failures = 0;
    for (int k = 0; k < 2 * FULL_DESIGNS; ++k) {
        loop_design design = full_design(k / 2);
        design.stages *= k % 2;
        for (size_t nth = 1; fail_in_setter(design, (setter)_i, nth); ++nth) {
            failures += 1;
        }
    }
    ck_assert_msg(failures > 0, "setter %d never allocated", _i);
}
END_TEST

START_TEST(learning_from_nothing_survives_each_of_its_allocations_failing)
{
    heap memory = {.failing = 2 + (size_t)_i};
    sofo_controller *const controller = create_on(&memory);
    const double *const scales = VALUES(1, 1, 1, 1, 1, 1);
    double c[M * N];
    ASSERT_REFUSED(controller, sofo_set_learning(controller, scales, 50), SOFO_ERROR_MEMORY,
                   "out of memory");
    ASSERT_STATUS(controller, sofo_get_sensitivity_dense(controller, c), SOFO_ERROR_NOT_CONFIGURED,
                  "dense");
    ASSERT_OK(controller, sofo_set_learning(controller, scales, 50));
    ASSERT_OK(controller, sofo_get_sensitivity_dense(controller, c));
    ASSERT_SAME_BITS(M * N, c, (const double[M * N]){0});
    destroy_on(&memory, controller);
}
END_TEST

START_TEST(a_set_up_that_ran_out_of_memory_can_be_repeated)
{
    const loop_design design = full_design(_i);
    size_t nth = 2; /* The first is the controller itself. */
    for (bool failed = true; failed; ++nth) {
        heap memory = {.failing = nth};
        loop starved;
        loop *const twin = open_loop(design);
        sofo_controller *const controller = create_on(&memory);
        const sofo_status status = loop_start(&starved, design, controller);
        failed = memory.requests >= nth;
        ASSERT_STATUS(controller, status, failed ? SOFO_ERROR_MEMORY : SOFO_OK, "");
        memory.failing = 0;
        ASSERT_OK(controller, loop_start(&starved, design, controller));
        const size_t requests = memory.requests;
        assert_step_alike(&starved, twin);
        resume(&starved, twin);
        ASSERT_OK(controller, sofo_reset(controller));
        ASSERT(memory.requests == requests, "a step, a load or a reset allocated");
        destroy_on(&memory, controller);
        close_loop(twin);
    }
    ck_assert_uint_gt(nth, 8);
}
END_TEST

START_TEST(creation_without_memory_gives_no_handle)
{
    heap memory = {.failing = 1};
    sofo_controller *controller = (sofo_controller *)&memory;
    ck_assert_int_eq(sofo_create_with_allocator(N, M, allocate, release, &memory, &controller),
                     SOFO_ERROR_MEMORY);
    ck_assert_ptr_null(controller);
}
END_TEST

START_TEST(creation_refuses_sizes_that_overflow)
{
    const size_t sizes[] = {SIZE_MAX, SIZE_MAX / 2 + 1, SIZE_MAX / 8 + 2, (size_t)INT32_MAX + 1};
    const size_t n_sizes = sizeof(size_t) > 4 ? LENGTH(sizes) : LENGTH(sizes) - 1;
    heap memory = {0};
    sofo_controller *controller = NULL;
    for (size_t k = 0; k < 2 * n_sizes; ++k) {
        const size_t n = k % 2 == 0 ? sizes[k / 2] : 1;
        const size_t m = k % 2 == 0 ? 1 : sizes[k / 2];
        ck_assert_int_eq(sofo_create_with_allocator(n, m, allocate, release, &memory, &controller),
                         SOFO_ERROR_SIZE);
    }
    ck_assert_uint_eq(memory.requests, 0);
}
END_TEST

START_TEST(setters_refuse_sizes_that_overflow)
{
    /* The counts of values or of bytes wrap round to a small number, or pass PTRDIFF_MAX. */
    const size_t row = N * sizeof(double);
    const size_t sizes[] = {SIZE_MAX, SIZE_MAX / N + 1, SIZE_MAX / row + 1, PTRDIFF_MAX / row};
    const size_t nodes[] = {0, 0, 0};
    heap memory = {0};
    sofo_controller *const controller = create_on(&memory);
    for (size_t k = 0; k < LENGTH(sizes); ++k) {
        ASSERT_REFUSED(controller, sofo_set_delay(controller, sizes[k]), SOFO_ERROR_SIZE,
                       "overflows");
    }
    ASSERT_REFUSED(controller,
                   sofo_set_sensitivity_radial(controller, SIZE_MAX, nodes, VALUES(1), VALUES(1),
                                               nodes, nodes),
                   SOFO_ERROR_SIZE, "nodes");
    ck_assert_uint_eq(memory.requests, 1);

    memory.failing = 2;
    ASSERT_REFUSED(controller, sofo_set_delay(controller, PTRDIFF_MAX / row / 2), SOFO_ERROR_MEMORY,
                   "out of memory");
    ck_assert_uint_ge(memory.last_size, PTRDIFF_MAX / row / 2 * row);
    destroy_on(&memory, controller);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("memory");
    TCase *const tests = add_case(suite, "memory");
    tcase_add_loop_test(tests, a_setter_without_memory_changes_nothing, 0, SETTERS);
    tcase_add_loop_test(tests, learning_from_nothing_survives_each_of_its_allocations_failing, 0,
                        2);
    tcase_add_loop_test(tests, a_set_up_that_ran_out_of_memory_can_be_repeated, 0, FULL_DESIGNS);
    tcase_add_test(tests, creation_without_memory_gives_no_handle);
    tcase_add_test(tests, creation_refuses_sizes_that_overflow);
    tcase_add_test(tests, setters_refuse_sizes_that_overflow);
    return suite;
}
