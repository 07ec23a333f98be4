/* Four robots form a square, although their drives are unreliable.
 *
 * Each robot is told where to stand relative to its berth. Its drive covers only a part of that
 * way, a different part at every step, and one drive is wired backwards. The controller is told
 * none of this. It sees where the robots went, and the gap from each robot to the next.
 */
#include <sofo/sofo.h>

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROBOTS = 4, AXES = 2, N = ROBOTS * AXES, STEPS = 1000 };

/* In metres, east and north. The berths lie in a row; the gaps lead round a square. */
static const double berths[N] = {0, 0, 1, 0, 2, 0, 3, 0};
static const double square[N] = {2, 0, 0, 2, -2, 0, 0, -2};
static const double strengths[ROBOTS] = {0.95, 0.5, -0.8, 0.7};

/* The same axis of the next robot. */
static int next(int i)
{
    return (i + AXES) % N;
}

/* A drive's slip, within 10% either way, from a linear congruential generator. */
static double slip(uint32_t *random)
{
    *random = *random * 1664525U + 1013904223U;
    return 0.9 + 0.2 * *random / UINT32_MAX;
}

static void drive(uint32_t *random, const double *orders, double *moved, double *gaps)
{
    for (int i = 0; i < N; i++) {
        moved[i] = strengths[i / AXES] * slip(random) * orders[i];
    }
    for (int i = 0; i < N; i++) {
        gaps[i] = (berths[next(i)] + moved[next(i)]) - (berths[i] + moved[i]);
    }
}

/* The RMS distance from a gap to its side of the square. */
static double misfit(const double *gaps)
{
    double squares = 0.0;
    for (int i = 0; i < N; i++) {
        squares += (gaps[i] - square[i]) * (gaps[i] - square[i]);
    }
    return sqrt(squares / ROBOTS);
}

static bool configure(sofo_controller *controller)
{
    /* A gap grows as the next robot moves, and shrinks as this one follows. */
    double sensitivity[N * N] = {0};
    for (int i = 0; i < N; i++) {
        sensitivity[i * N + next(i)] = 1.0;
        sensitivity[i * N + i] = -1.0;
    }
    /* The square may stand anywhere: regularization picks the place with the smallest orders. */
    return sofo_set_sensitivity_dense(controller, sensitivity) == SOFO_OK &&
           sofo_set_output_quadratic(controller, NULL, square) == SOFO_OK &&
           sofo_set_regularization(controller, 1e-3) == SOFO_OK &&
           sofo_set_step_size(controller, 0.02) == SOFO_OK;
}

int main(void)
{
    sofo_controller *controller = NULL;
    if (sofo_create(N, N, &controller) != SOFO_OK) {
        return EXIT_FAILURE;
    }
    uint32_t random = 1;
    double orders[N] = {0};
    double moved[N];
    double gaps[N];
    double worst = 0.0;

    bool running = configure(controller);
    for (int step = 0; running && step < STEPS; step++) {
        drive(&random, orders, moved, gaps);
        running = sofo_step_measured(controller, moved, gaps) == SOFO_OK &&
                  sofo_get_setpoint(controller, orders) == SOFO_OK;
        if (step <= 100 && step % 20 == 0) {
            printf("step %3d: %.2f m off the square\n", step, misfit(gaps));
        }
        if (step >= STEPS / 2) {
            worst = fmax(worst, misfit(gaps));
        }
    }
    if (running) {
        printf("from step %d on: at most %.2f m off\n", STEPS / 2, worst);
    } else {
        fprintf(stderr, "%s\n", sofo_last_error(controller));
    }
    sofo_destroy(controller);

    /* The slip alone can put a robot a tenth of its way off, whatever it is told. */
    return running && worst < 0.3 ? EXIT_SUCCESS : EXIT_FAILURE;
}
