/* Dense, sparse and callback sensitivities, against a plain product and against each other. */
#include "plant.h"

enum { DENSE_BUILT_IN, DENSE_WITH_BLAS, SPARSE, CALLBACK, N_FORMS };

static int32_t pull_back(void *user, uint64_t step, size_t m, const double *v, size_t n,
                         double *product)
{
    (void)step;
    (void)m;
    (void)n;
    plant_pull_back(user, v, product);
    return 0;
}

static void set_sparse(sofo_controller *c, const plant *model)
{
    const size_t n = model->n_inputs;
    const size_t m = model->n_outputs;
    size_t *const starts = new_zeros(m + 1, sizeof *starts);
    size_t *const columns = new_zeros(m * n, sizeof *columns);
    double *const values = new_filled(m * n, 0.0);
    size_t count = 0;
    for (size_t k = 0; k < m * n; ++k) {
        columns[count] = k % n;
        values[count] = model->c[k];
        count += model->c[k] != 0.0;
        starts[k / n + 1] = count;
    }
    ASSERT_OK(c, sofo_set_sensitivity_sparse(c, starts, columns, values));
    free(starts);
    free(columns);
    free(values);
}

static void set_form(sofo_controller *c, int form, plant *model)
{
    if (form == SPARSE) {
        set_sparse(c, model);
    } else if (form == CALLBACK) {
        ASSERT_OK(c, sofo_set_sensitivity(c, pull_back, model));
    } else {
        ASSERT_OK(c,
                  sofo_set_backends(c, form == DENSE_WITH_BLAS ? UINT32_MAX : SOFO_BACKEND_AVX2));
        ASSERT_OK(c, sofo_set_sensitivity_dense(c, model->c));
    }
}

static void draw_with_zeros(rng *random, size_t n, double share_of_zeros, double *values)
{
    for (size_t k = 0; k < n; ++k) {
        const bool zero = random_uniform(random, 0.0, 1.0) < share_of_zeros;
        values[k] = zero ? 0.0 : random_uniform(random, -1.0, 1.0);
    }
}

/* From the empty and the thin to well past the size at which BLAS takes over. */
static const size_t shapes[][2] = {
    {1, 0},   {5000, 0}, {1, 1},   {2, 3},   {3, 4},    {7, 5},    {8, 8},    {13, 9},
    {33, 17}, {63, 65},  {64, 64}, {65, 64}, {1, 5000}, {5000, 1}, {108, 97}, {301, 203},
};

/* One controller sees a matrix of zeros first, then fuller and emptier ones. */
START_TEST(each_form_gives_the_plain_product)
{
    const double shares_of_zeros[] = {1.0, 0.7, 0.0, 0.95};
    rng random = {3};
    for (size_t s = 0; s < LENGTH(shapes); ++s) {
        const size_t n = shapes[s][0];
        const size_t m = shapes[s][1];
        double *const matrix = new_filled(m * n, 0.0);
        double *const v = new_filled(m, 0.0);
        double *const actual = new_filled(n, 0.0);
        double *const expected = new_filled(n, 0.0);
        plant model = {n, m, matrix, 0};
        sofo_controller *const c = new_controller(n, m);
        for (size_t k = 0; k < LENGTH(shares_of_zeros) * LENGTH(shares_of_zeros); ++k) {
            if (k % LENGTH(shares_of_zeros) == 0) {
                draw_with_zeros(&random, m * n, shares_of_zeros[k / LENGTH(shares_of_zeros)],
                                matrix);
                set_form(c, _i, &model);
            }
            draw_with_zeros(&random, m, shares_of_zeros[k % LENGTH(shares_of_zeros)], v);
            controller_pull_back(c, n, m, v, actual);
            plant_pull_back(&model, v, expected);
            ASSERT_CLOSE(n, actual, expected, 1e-12);
        }
        sofo_destroy(c);
        free(matrix);
        free(v);
        free(actual);
        free(expected);
    }
}
END_TEST

static void follow_dense(int form, size_t n, size_t m, unsigned features)
{
    rng random = {features};
    double *const matrix = new_filled(m * n, 0.0);
    draw_with_zeros(&random, m * n, 0.5, matrix);
    plant model = {n, m, matrix, features};
    sofo_controller *const c = new_controller(n, m);
    plant_configure(&model, c);
    set_form(c, form, &model);
    assert_follows_dense(&model, c, 80);
    sofo_destroy(c);
    free(matrix);
}

START_TEST(each_form_gives_the_same_trajectory_with_any_stages)
{
    for (unsigned mix = 0; mix < N_MIXES_THAT_READ_C; ++mix) {
        follow_dense(_i, 9, 6, mix);
        follow_dense(_i, 12, 15, mix | WITH_LOST_READINGS);
        if (_i == DENSE_WITH_BLAS) {
            follow_dense(_i, 108, 97, mix);
        }
    }
}
END_TEST

/* Step sizes and the multipliers' gains were derived from the old C. */
START_TEST(a_new_matrix_replaces_all_that_came_from_the_old)
{
    enum { N = 6, M = 4 };
    double matrix[M * N], other[M * N], alphas[N];
    rng random = {4};
    random_fill(&random, M * N, -1.0, 1.0, matrix);
    random_fill(&random, M * N, -9.0, 9.0, other);
    plant model = {N, M, matrix, WITH_LIMITS | WITH_AUTOMATIC_STEPS | WITH_DENOISING};
    plant old = {N, M, other, 0};
    for (int old_form = 0; old_form < N_FORMS; ++old_form) {
        sofo_controller *const c = new_controller(N, M);
        plant_configure(&model, c);
        set_form(c, old_form, &old);
        ASSERT_OK(c, sofo_get_step_sizes(c, alphas));
        set_form(c, _i, &model);
        assert_follows_dense(&model, c, 40);
        sofo_destroy(c);
    }
}
END_TEST

START_TEST(only_a_dense_matrix_can_be_read_back)
{
    double matrix[] = {1, 2, 3, 4, 5, 6};
    double copy[LENGTH(matrix)];
    sofo_controller *const c = new_controller(3, 2);
    ASSERT_REFUSED(c, sofo_get_sensitivity_dense(c, copy), SOFO_ERROR_NOT_CONFIGURED, "dense");
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, matrix));
    fill(LENGTH(matrix), NAN, matrix);
    ASSERT_OK(c, sofo_get_sensitivity_dense(c, copy));
    ASSERT_SAME_BITS(LENGTH(copy), copy, VALUES(1, 2, 3, 4, 5, 6));
    ASSERT_OK(c, sofo_set_sensitivity_sparse(c, (const size_t[]){0, 0, 0}, NULL, NULL));
    ASSERT_REFUSED(c, sofo_get_sensitivity_dense(c, copy), SOFO_ERROR_NOT_CONFIGURED, "dense");
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("sensitivity");
    TCase *const tests = add_case(suite, "sensitivity");
    tcase_add_loop_test(tests, each_form_gives_the_plain_product, 0, N_FORMS);
    tcase_add_loop_test(tests, each_form_gives_the_same_trajectory_with_any_stages, 0, N_FORMS);
    tcase_add_loop_test(tests, a_new_matrix_replaces_all_that_came_from_the_old, 0, N_FORMS);
    tcase_add_test(tests, only_a_dense_matrix_can_be_read_back);
    return suite;
}
