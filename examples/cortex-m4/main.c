/* Firmware that holds a feeder's voltages with no heap and no stdio, and reports what it costs. */
#include "board.h"
#include "plant.h"

#include <sofo/sofo.h>

#include <stdalign.h>
#include <stdbool.h>

enum { STEPS = 1000, ARENA_BYTES = 35 * 1024 };
#define V_MIN 0.95
#define V_MAX 1.05
#define RISK 0.01

typedef struct arena {
    alignas(double) unsigned char bytes[ARENA_BYTES];
    size_t used;
} arena;

typedef struct tally {
    uint32_t instructions, most_instructions, steps_outside;
    double energy;
} tally;

static void *take(void *user, size_t size)
{
    arena *const memory = user;
    if (size > ARENA_BYTES - memory->used) {
        return NULL;
    }
    void *const block = memory->bytes + memory->used;
    memory->used += (size + alignof(double) - 1) / alignof(double) * alignof(double);
    return block;
}

/* The controller lives as long as the firmware, and no part of it changes its kind or size. */
static void keep(void *user, void *block)
{
    (void)user;
    (void)block;
}

static bool configure(sofo_controller *c)
{
    static const double weights[INPUTS] = {4, 1, 4, 1, 4, 1, 4, 1, 4, 1, 4, 1};
    static const double targets[INPUTS] = {1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0};
    static const uint8_t compliant[INPUTS] = {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1};
    static const double available[AGENTS] = {1, 1, 1, 1, 1, 1};
    static const double ratings[AGENTS] = {1.1, 1.1, 1.1, 1.1, 1.1, 1.1};
    static const double lower[AGENTS] = {V_MIN, V_MIN, V_MIN, V_MIN, V_MIN, V_MIN};
    static const double upper[AGENTS] = {V_MAX, V_MAX, V_MAX, V_MAX, V_MAX, V_MAX};
    double sensitivity[AGENTS * INPUTS];
    for (size_t k = 0; k < AGENTS * INPUTS; ++k) {
        sensitivity[k] = plant_sensitivity(k / INPUTS, k % INPUTS);
    }
    return !(sofo_set_method(c, SOFO_METHOD_PREDICTIVE) || sofo_set_step_size_auto(c) ||
             sofo_set_sensitivity_dense(c, sensitivity) ||
             sofo_set_input_quadratic(c, weights, targets) ||
             sofo_set_projection_inverters(c, NULL, available, NULL, NULL, ratings) ||
             sofo_set_compliant_inputs(c, compliant) || sofo_set_limits(c, lower, upper) ||
             sofo_set_limit_risk(c, RISK) || sofo_set_setpoint(c, targets));
}

static void count(tally *total, uint32_t instructions, const double *x, const double *y)
{
    total->instructions += instructions;
    if (instructions > total->most_instructions) {
        total->most_instructions = instructions;
    }
    bool outside = false;
    for (size_t k = 0; k < AGENTS; ++k) {
        outside = outside || y[k] < V_MIN || y[k] > V_MAX;
        total->energy += x[2 * k];
    }
    total->steps_outside += outside;
}

static bool run(sofo_controller *c, tally *total)
{
    double u[INPUTS], x[INPUTS], y[AGENTS];
    for (unsigned step = 0; step < STEPS; ++step) {
        if (sofo_get_setpoint(c, u) != SOFO_OK) {
            return false;
        }
        plant_answer(step, u, x, y);
        board_start_counting();
        if (sofo_step_measured(c, x, y) != SOFO_OK) {
            return false;
        }
        count(total, board_instructions(), x, y);
    }
    return true;
}

static void report(const char *name, size_t value)
{
    char line[] = "4294967295\n";
    char *first = line + sizeof line - 2;
    do {
        *--first = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    board_print(name);
    board_print(": ");
    board_print(first);
}

int main(void)
{
    static arena memory;
    sofo_controller *c = NULL;
    tally total = {0};
    if (sofo_create_with_allocator(INPUTS, AGENTS, take, keep, &memory, &c) != SOFO_OK ||
        !configure(c) || !run(c, &total)) {
        board_print(sofo_last_error(c));
        return 1;
    }
    report("steps", STEPS);
    report("steps outside the limits", total.steps_outside);
    report("percent of the available energy", (size_t)(100.0 * total.energy / (STEPS * AGENTS)));
    report("instructions a step, mean", total.instructions / STEPS);
    report("instructions a step, most", total.most_instructions);
    report("bytes of flash", board_flash());
    report("bytes of the arena in use", memory.used);
    report("bytes of static RAM", board_static_ram());
    report("bytes of stack", board_stack());
    return total.steps_outside > 2 * RISK * STEPS;
}
