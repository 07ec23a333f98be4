/* The backends on offer, and that AVX2 gives the portable loops' bits. */
#include "plant.h"

enum { MOST = 70 };
enum { DENSE, BALL_AND_SPARSE, RADIAL, N_PARTS };

START_TEST(the_backends_on_offer_are_the_builds_and_the_processors)
{
    uint32_t expected = strcmp(BLAS_NAME, "none") != 0 ? SOFO_BACKEND_BLAS : 0;
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
    expected |= __builtin_cpu_supports("avx2") ? SOFO_BACKEND_AVX2 : 0;
#endif
    ck_assert_uint_eq(sofo_available_backends(), expected);
}
END_TEST

/* The plant stays as it is: the bits must agree even where C is wrong. */
static void replace_parts(sofo_controller *c, const plant *model, int parts)
{
    size_t starts[MOST + 1], parents[MOST], nodes[MOST];
    double values[MOST];
    rng random = {6};
    random_fill(&random, MOST, 0.1, 1.0, values);
    starts[MOST] = MOST;
    for (size_t k = 0; k < MOST; ++k) {
        starts[k] = k;
        parents[k] = k > 0 ? random_index(&random, k) : SOFO_NO_PARENT;
        nodes[k] = random_index(&random, model->n_inputs);
    }
    if (parts == BALL_AND_SPARSE) {
        ASSERT_OK(c, sofo_set_projection_ball(c, NULL, 0.5));
        ASSERT_OK(c, sofo_set_sensitivity_sparse(c, starts, nodes, values));
    } else if (parts == RADIAL) {
        ASSERT_OK(c, sofo_set_sensitivity_radial(c, MOST, parents, values, values, nodes, nodes));
    }
}

static void compare_backends(const plant *model, int parts)
{
    const uint32_t backends[] = {0, SOFO_BACKEND_AVX2};
    sofo_controller *controllers[2];
    for (size_t k = 0; k < 2; ++k) {
        controllers[k] = new_controller(model->n_inputs, model->n_outputs);
        ASSERT_OK(controllers[k], sofo_set_backends(controllers[k], backends[k]));
        plant_configure(model, controllers[k]);
        replace_parts(controllers[k], model, parts);
        plant_run(model, controllers[k], 70);
    }
    ASSERT_SAME_STATE(controllers[1], controllers[0]);
    sofo_destroy(controllers[0]);
    sofo_destroy(controllers[1]);
}

/* Sizes cover every remainder of the vector loops. Half of the runs have every stage on. */
START_TEST(avx2_and_portable_loops_give_the_same_bits)
{
    static double matrix[MOST * MOST];
    rng random = {(uint64_t)_i};
    random_fill(&random, LENGTH(matrix), -1.0, 1.0, matrix);
    for (size_t n = 2; n <= MOST; n += _i == RADIAL || n >= 20 ? 2 : 1) {
        const unsigned possible = WITH_EVERYTHING & ~(_i == DENSE ? 0U : (unsigned)WITH_LEARNING);
        plant model = {n, 1 + random_index(&random, MOST), matrix, possible};
        compare_backends(&model, _i);
        model.features &= (unsigned)random_bits(&random);
        compare_backends(&model, _i);
    }
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("backends");
    TCase *const tests = add_case(suite, "backends");
    tcase_add_test(tests, the_backends_on_offer_are_the_builds_and_the_processors);
    if (sofo_available_backends() & SOFO_BACKEND_AVX2) {
        tcase_add_loop_test(tests, avx2_and_portable_loops_give_the_same_bits, 0, N_PARTS);
    }
    return suite;
}
