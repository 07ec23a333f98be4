/* closed_loop STEPS SAVE [LOAD]: runs two inverters with every stage on until STEPS steps are
 * done, from the checkpoint LOAD if given, and then saves one. It prints each step's outputs and
 * setpoint exactly. The plant has no state, and the same bits on every platform. */
#include <math.h>
#include <sofo/sofo.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 4, M = 2, MAX_CHECKPOINT = 16384 };

static const double sensitivity[M * N] = {0.03, 0.02, 0.03, 0.02, 0.03, 0.02, 0.08, 0.05};

static double uniform(uint64_t counter)
{
    uint64_t bits = (counter + 1) * UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 31)) * UINT64_C(0xd6e8feb86659fd93);
    return (double)(bits >> 11) * 0x1p-53;
}

static int32_t measure(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)user;
    y[0] = y[1] = 1;
    for (size_t i = 0; i < N; i++) {
        x[i] = i % 2 == 0 ? u[i] * (0.8 + 0.2 * uniform(step * N + i)) : u[i];
        y[0] += sensitivity[i] * x[i];
        y[1] += sensitivity[N + i] * x[i];
    }
    printf("%a %a %a %a %a %a\n", y[0], y[1], u[0], u[1], u[2], u[3]);
    if (step % 17 == 5) {
        y[0] = x[2] = NAN;
    }
    return 0;
}

static int configure(sofo_controller *c)
{
    const double weights[N] = {4, 1, 4, 1}, targets[N] = {1, 0, 1, 0}, ones[N] = {1, 1, 1, 1};
    const double ratings[] = {1.1, 1.1}, limits[M] = {1.05, 1.05};
    const double rates[N] = {0.2, 0.2, 0.2, 0.2}, dither[N] = {0, 0.01, 0, 0.01};
    const uint8_t compliant[N] = {0, 1, 0, 1};
    return sofo_set_measurement(c, measure, NULL) ||
           sofo_set_input_quadratic(c, weights, targets) ||
           sofo_set_projection_inverters(c, NULL, ones, NULL, NULL, ratings) ||
           sofo_set_sensitivity_dense(c, sensitivity) || sofo_set_learning(c, ones, 300) ||
           sofo_set_limits(c, NULL, limits) || sofo_set_limit_risk(c, 0.05) ||
           sofo_set_compliant_inputs(c, compliant) || sofo_set_step_size_auto(c) ||
           sofo_set_delay(c, 1) || sofo_set_rate_limit(c, rates) || sofo_set_filter(c, 1) ||
           sofo_set_dither(c, dither, 7) || sofo_set_settling(c, rates, 20);
}

static int load(sofo_controller *controller, const char *path)
{
    unsigned char bytes[MAX_CHECKPOINT];
    FILE *file = fopen(path, "rb");
    if (!file) {
        return 1;
    }
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    return fclose(file) || sofo_checkpoint_load(controller, bytes, size);
}

static int save(const sofo_controller *controller, const char *path)
{
    unsigned char bytes[MAX_CHECKPOINT];
    size_t size = 0;
    if (sofo_checkpoint_size(controller, &size) ||
        sofo_checkpoint_save(controller, bytes, sizeof bytes)) {
        return 1;
    }
    FILE *file = fopen(path, "wb");
    if (!file) {
        return 1;
    }
    const size_t written = fwrite(bytes, 1, size, file);
    return fclose(file) || written != size;
}

static int run(sofo_controller *controller, uint64_t steps)
{
    uint64_t done = 0;
    int failed = sofo_get_step_count(controller, &done);
    for (; !failed && done < steps; done++) {
        failed = sofo_step(controller);
    }
    return failed;
}

int main(int argc, char **argv)
{
    sofo_controller *controller = NULL;
    if (argc < 3 || sofo_create(N, M, &controller)) {
        return 2;
    }
    const int failed = configure(controller) || (argc > 3 && load(controller, argv[3])) ||
                       run(controller, strtoull(argv[1], NULL, 10)) || save(controller, argv[2]);
    if (failed) {
        fprintf(stderr, "failed: %s\n", sofo_last_error(controller));
    }
    sofo_destroy(controller);
    return failed;
}
