/* An outside program. Its C is large enough for CBLAS. It checks one step against the closed form,
 * then prints the version and, on Linux, the files that it has loaded. */
#include <sofo/sofo.h>
#include <stdio.h>

enum { N = 256 };

static double c[N * N], x[N], y[N], u[N];

static void print_loaded_files(void)
{
    char line[512];
    FILE *maps = fopen("/proc/self/maps", "r");
    if (maps) {
        while (fgets(line, sizeof line, maps)) {
            fputs(line, stdout);
        }
        fclose(maps);
    }
}

int main(void)
{
    for (size_t j = 0; j < N; j++) {
        c[j * N + (j + 1) % N] = 3;
        y[j] = (double)j;
    }
    sofo_controller *controller = NULL;
    int failed = sofo_create(N, N, &controller) || sofo_set_sensitivity_dense(controller, c) ||
                 sofo_set_output_quadratic(controller, NULL, NULL) ||
                 sofo_set_step_size(controller, 0.5) || sofo_step_measured(controller, x, y) ||
                 sofo_get_setpoint(controller, u);
    for (size_t j = 0; j < N; j++) {
        failed = failed || u[(j + 1) % N] != -3 * y[j];
    }
    printf("%s\n", failed ? sofo_last_error(controller) : sofo_version());
    print_loaded_files();
    sofo_destroy(controller);
    return failed;
}
