/*
 * Which BLAS runs, and when. This program's cblas_dgemv stands in front of the real one and counts
 * the shared library's calls.
 */
#define _GNU_SOURCE

#include "plant.h"

#include <dlfcn.h>
#include <stdio.h>

typedef void dgemv_fn(int order, int transpose, int m, int n, double alpha, const double *a,
                      int lda, const double *x, int incx, double beta, double *y, int incy);

static size_t calls;

__attribute__((visibility("default"))) dgemv_fn cblas_dgemv;

void cblas_dgemv(int order, int transpose, int m, int n, double alpha, const double *a, int lda,
                 const double *x, int incx, double beta, double *y, int incy)
{
    void *const symbol = dlsym(RTLD_NEXT, "cblas_dgemv");
    dgemv_fn *real;
    memcpy(&real, &symbol, sizeof real);
    calls += 1;
    real(order, transpose, m, n, alpha, a, lda, x, incx, beta, y, incy);
}

/* A file's name proves nothing: Debian lets OpenBLAS stand in for libblas.so.3. */
static const char *name_of_loaded_blas(void)
{
    void *const symbol = dlsym(RTLD_NEXT, "cblas_dgemv");
    if (symbol == NULL) {
        return "none";
    }
    Dl_info place;
    ck_assert(dladdr(symbol, &place) != 0);
    printf("cblas_dgemv comes from %s\n", place.dli_fname);
    void *const library = dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    ck_assert_ptr_nonnull(library);
    const bool is_openblas = dlsym(library, "openblas_get_config") != NULL;
    dlclose(library);
    return is_openblas ? "openblas" : "reference";
}

START_TEST(the_blas_that_runs_is_the_one_that_the_build_chose)
{
    const char *const loaded = name_of_loaded_blas();
    ck_assert_str_eq(loaded, BLAS_NAME);
}
END_TEST

/* `backends` may be NULL, for the default. */
static size_t calls_in_a_step(size_t n, size_t m, const uint32_t *backends)
{
    double *const ones = new_filled(m * n, 1.0);
    double *const product = new_filled(n, 0.0);
    sofo_controller *const c = new_controller(n, m);
    if (backends != NULL) {
        ASSERT_OK(c, sofo_set_backends(c, *backends));
    }
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, ones));
    calls = 0;
    controller_pull_back(c, n, m, ones, product);
    ASSERT_NEAR(product[n - 1], (double)m, 0.0);
    sofo_destroy(c);
    free(ones);
    free(product);
    return calls;
}

START_TEST(only_a_large_matrix_goes_to_blas_and_only_if_allowed)
{
    const size_t if_built = strcmp(BLAS_NAME, "none") != 0;
    ck_assert_uint_eq(calls_in_a_step(1000, 500, NULL), if_built);
    ck_assert_uint_eq(calls_in_a_step(1000, 500, &(uint32_t){SOFO_BACKEND_BLAS}), if_built);
    ck_assert_uint_eq(calls_in_a_step(1000, 500, &(uint32_t){SOFO_BACKEND_AVX2}), 0);
    ck_assert_uint_eq(calls_in_a_step(1000, 500, &(uint32_t){0}), 0);
    ck_assert_uint_eq(calls_in_a_step(12, 6, NULL), 0);
    ck_assert_uint_eq(calls_in_a_step(10000, 0, NULL), 0);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("blas");
    TCase *const tests = add_case(suite, "blas");
    tcase_add_test(tests, the_blas_that_runs_is_the_one_that_the_build_chose);
    tcase_add_test(tests, only_a_large_matrix_goes_to_blas_and_only_if_allowed);
    return suite;
}
