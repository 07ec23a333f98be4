/*
 * open_fixture FILE: checks that the stored checkpoint of format 1 opens whole. It needs no Check,
 * so that it runs wherever the library does. The file is that of the loop with the common stages
 * after 2000 steps, the last without x[2] and y[0]. It must never be written again.
 */
#include "forgery.h"
#include "loop.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = LOOP_INPUTS, M = LOOP_OUTPUTS, ROOM = 4096 };

#define REQUIRE(condition) require(condition, #condition)

static void require(bool holds, const char *condition)
{
    if (!holds) {
        (void)fprintf(stderr, "this does not hold: %s\n", condition);
        exit(EXIT_FAILURE);
    }
}

static bool is_stored(uint8_t *bytes, const char *name, size_t n, const double *values)
{
    const uint8_t *const stored = find_section(bytes, name);
    bool same = stored != NULL;
    for (size_t i = 0; same && i < n; ++i) {
        same = read_double(stored + 8 * i) == values[i];
    }
    return same;
}

static void check_values(const sofo_controller *controller, uint8_t *bytes)
{
    double u[N], mean[N], spread[N], multipliers[M], margins[M], c[M * N];
    REQUIRE(sofo_get_setpoint(controller, u) == SOFO_OK);
    REQUIRE(sofo_get_compliance(controller, mean, spread) == SOFO_OK);
    REQUIRE(sofo_get_limit_report(controller, NULL, multipliers, margins) == SOFO_OK);
    REQUIRE(sofo_get_sensitivity_dense(controller, c) == SOFO_OK);
    REQUIRE(is_stored(bytes, "setpoint", N, u));
    REQUIRE(is_stored(bytes, "ratios.mean", N, mean));
    REQUIRE(spread[0] == sqrt(read_double(find_section(bytes, "ratios.variance"))));
    REQUIRE(is_stored(bytes, "limits.multiplier", M, multipliers));
    REQUIRE(is_stored(bytes, "limits.margin", M, margins));
    REQUIRE(is_stored(bytes, "learning.c", M * N, c));
}

static void check_reports(const sofo_controller *controller)
{
    uint64_t steps = 0;
    int32_t settled = 0, states[M];
    uint8_t missing_x[N], missing_y[M];
    REQUIRE(sofo_get_step_count(controller, &steps) == SOFO_OK && steps == 2000);
    REQUIRE(sofo_get_settled(controller, &settled) == SOFO_OK && settled == 1);
    REQUIRE(sofo_get_limit_report(controller, states, NULL, NULL) == SOFO_OK);
    REQUIRE(states[0] == SOFO_LIMIT_FREE && states[2] == SOFO_LIMIT_BINDING);
    REQUIRE(sofo_get_missing(controller, missing_x, missing_y) == SOFO_OK);
    REQUIRE(memcmp(missing_x, "\0\0\1\0\0\0", N) == 0 && memcmp(missing_y, "\1\0\0", M) == 0);
}

/* The loop was at rest, and stays near there. Later releases may tune, so no bits are pinned. */
static void check_going_on(loop *self)
{
    double stored[N];
    REQUIRE(sofo_get_setpoint(self->controller, stored) == SOFO_OK);
    for (size_t row = 0; row < LOOP_DELAY_STEPS; ++row) {
        memcpy(self->plant.on_the_way[row], stored, sizeof stored);
    }
    for (int step = 0; step < 1000; ++step) {
        double u[N];
        REQUIRE(loop_step(self) == SOFO_OK && loop_is_feasible(self));
        REQUIRE(sofo_get_setpoint(self->controller, u) == SOFO_OK);
        for (size_t i = 0; i < N; ++i) {
            REQUIRE(fabs(u[i] - stored[i]) < 0.2);
        }
    }
}

int main(int argc, char **argv)
{
    static uint8_t bytes[ROOM], again[ROOM];
    FILE *const file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    REQUIRE(file != NULL);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    REQUIRE(fclose(file) == 0);
    REQUIRE(size > CHECKSUM_BYTES && reference_crc(bytes, size - CHECKSUM_BYTES) == 0x1883A029U);

    loop self;
    sofo_controller *controller = NULL;
    REQUIRE(sofo_create(N, M, &controller) == SOFO_OK);
    REQUIRE(loop_start(&self, (loop_design){.stages = LOOP_COMMON_STAGES}, controller) == SOFO_OK);
    require(sofo_checkpoint_load(controller, bytes, size) == SOFO_OK, sofo_last_error(controller));
    REQUIRE(sofo_checkpoint_save(controller, again, size) == SOFO_OK);
    REQUIRE(memcmp(again, bytes, size) == 0);
    check_values(controller, bytes);
    check_reports(controller);
    check_going_on(&self);
    sofo_destroy(controller);
    return EXIT_SUCCESS;
}
