/* A dense step whose callbacks only copy, beside one bare cblas_dgemv. */
#include "fleet.h"
#include "rows.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SECONDS 1.5

typedef struct host {
    size_t n, m;
    double *y;
} host;

static int32_t measure(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)step;
    const host *const self = user;
    memcpy(x, u, self->n * sizeof *x);
    memcpy(y, self->y, self->m * sizeof *y);
    return 0;
}

static int32_t copy(void *user, uint64_t step, size_t n, const double *in, double *out)
{
    (void)user;
    (void)step;
    memcpy(out, in, n * sizeof *out);
    return 0;
}

/* On a cache line, as libsofo's own arrays are, and with no zeros for a kernel to skip. */
static double *filled(size_t count)
{
    double *const values = aligned_alloc(64, (count * sizeof *values / 64 + 1) * 64);
    must(NULL, values != NULL ? SOFO_OK : SOFO_ERROR_MEMORY);
    for (size_t k = 0; values != NULL && k < count; ++k) {
        values[k] = 1.0 / (double)(2 + k % 7);
    }
    return values;
}

static double time_steps(sofo_controller *c, uint32_t backends, size_t repeats)
{
    must(c, sofo_set_backends(c, backends));
    const double start = cpu_seconds();
    for (size_t k = 0; k < repeats; ++k) {
        must(c, sofo_step(c));
    }
    return (cpu_seconds() - start) / (double)repeats;
}

static void measure_size(size_t m, size_t n)
{
    host self = {n, m, filled(m)};
    double *const matrix = filled(m * n);
    double *const product = filled(n);
    sofo_controller *c;
    must(NULL, sofo_create(n, m, &c));
    must(c, sofo_set_measurement(c, measure, &self));
    must(c, sofo_set_input_gradient(c, copy, NULL));
    must(c, sofo_set_output_gradient(c, copy, NULL));
    must(c, sofo_set_projection(c, copy, NULL));
    must(c, sofo_set_sensitivity_dense(c, matrix));
    must(c, sofo_set_step_size(c, 0.01));

    const size_t repeats = 10 + 2000000 / (m * n + 1000);
    double bare = INFINITY;
    double step = INFINITY;
    double built_in = INFINITY;
    for (const double until = cpu_seconds() + SECONDS; cpu_seconds() < until;) {
        const double start = cpu_seconds();
        for (size_t k = 0; k < repeats; ++k) {
            cblas_dgemv(CblasRowMajor, CblasTrans, (int)m, (int)n, 1.0, matrix, (int)n, self.y, 1,
                        0.0, product, 1);
        }
        bare = fmin(bare, (cpu_seconds() - start) / (double)repeats);
        step = fmin(step, time_steps(c, sofo_available_backends(), repeats));
        built_in = fmin(built_in, time_steps(c, SOFO_BACKEND_AVX2, repeats));
    }
    report("dgemv_", m, bare);
    report("copying_", m, step);
    report("copying_built_in_", m, built_in);
    sofo_destroy(c);
    free(self.y);
    free(matrix);
    free(product);
}

void measure_overhead(void)
{
    measure_size(97, 108);
    measure_size(1000, 2000);
}
