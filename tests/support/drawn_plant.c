#include "drawn_plant.h"

#define LOWEST 0.95
#define HIGHEST 1.05

static double effect(const drawn_plant *plant, size_t j, const double *x)
{
    double sum = 0.0;
    for (size_t i = 0; i < plant->n; ++i) {
        sum += plant->c[j * plant->n + i] * x[i];
    }
    return sum;
}

/* An entry is the resistance, or the reactance, that the paths to an agent and a meter share. */
static void draw_tree(drawn_plant *plant)
{
    size_t parents[DRAWN_OUTPUTS] = {0};
    double paths[DRAWN_OUTPUTS][2] = {{0.5, 0.5}};
    for (size_t j = 1; j < plant->m; ++j) {
        parents[j] = j - 1 - random_index(&plant->random, j < 4 ? j : 4);
        const double r = random_uniform(&plant->random, 0.2, 1.0);
        paths[j][0] = paths[parents[j]][0] + r;
        paths[j][1] = paths[parents[j]][1] + r * random_uniform(&plant->random, 0.3, 1.5);
    }
    size_t node = 0;
    for (size_t i = 0; i < plant->n; ++i) {
        node = i % 2 ? node : random_index(&plant->random, plant->m);
        for (size_t j = 0; j < plant->m; ++j) {
            size_t ends[2] = {node, j};
            while (ends[0] != ends[1]) {
                size_t *const deeper = &ends[ends[1] > ends[0]];
                *deeper = parents[*deeper];
            }
            plant->c[j * plant->n + i] = paths[ends[0]][i % 2];
        }
    }
}

void plant_draw(drawn_plant *plant)
{
    rng *const random = &plant->random;
    draw_tree(plant);
    if (plant->mixed_signs) {
        random_fill(random, plant->n * plant->m, -1.0, 1.0, plant->c);
    }
    for (size_t i = 0; i < plant->n; ++i) {
        const bool reactive = i % 2;
        const double rating =
            reactive ? plant->scales[i - 1] : plant->input_unit * random_uniform(random, 0.3, 1.5);
        plant->scales[i] = rating;
        plant->targets[i] = reactive ? 0.0 : rating * random_uniform(random, 0.8, 1.0);
        plant->lower[i] = reactive ? -0.44 * rating : 0.0;
        plant->upper[i] = reactive ? 0.44 * rating : plant->targets[i];
    }
    double largest = 0.0;
    for (size_t j = 0; j < plant->m; ++j) {
        largest = fmax(largest, fabs(effect(plant, j, plant->targets)));
    }
    for (size_t k = 0; k < plant->n * plant->m; ++k) {
        plant->c[k] *= (plant->peak - 1.0) * plant->output_unit / largest;
    }
    fill(plant->m, plant->output_unit, plant->offset);
}

sofo_controller *plant_attach(drawn_plant *plant, int32_t method, const double *start)
{
    double lowest[DRAWN_OUTPUTS];
    double highest[DRAWN_OUTPUTS];
    fill(plant->m, LOWEST * plant->output_unit, lowest);
    fill(plant->m, HIGHEST * plant->output_unit, highest);
    sofo_controller *const c = plant->controller = new_controller(plant->n, plant->m);
    ASSERT_OK(c, sofo_set_method(c, method));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    ASSERT_OK(c, sofo_set_delay(c, plant->delay));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, plant->targets));
    ASSERT_OK(c, sofo_set_projection_box(c, plant->lower, plant->upper));
    ASSERT_OK(c, sofo_set_limits(c, lowest, highest));
    ASSERT_OK(c, sofo_set_setpoint(c, start));
    ASSERT_OK(c, sofo_get_setpoint(c, plant->u));
    for (size_t k = 0; k <= DRAWN_DELAY; ++k) {
        memcpy(plant->sent[k], plant->u, sizeof plant->u);
    }
    return c;
}

double plant_dither(drawn_plant *plant)
{
    double amplitudes[DRAWN_INPUTS];
    double most = 0.0;
    for (size_t j = 0; j < plant->m; ++j) {
        double sum = 0.0;
        for (size_t i = 0; i < plant->n; ++i) {
            amplitudes[i] = 0.01 * plant->scales[i];
            sum += fabs(plant->c[j * plant->n + i]) * amplitudes[i];
        }
        most = fmax(most, sum);
    }
    ASSERT_OK(plant->controller,
              sofo_set_dither(plant->controller, amplitudes, random_bits(&plant->random)));
    return most;
}

void plant_read(drawn_plant *plant)
{
    rng *const random = &plant->random;
    memmove(plant->sent[1], plant->sent[0], DRAWN_DELAY * sizeof *plant->sent);
    memcpy(plant->sent[0], plant->u, sizeof plant->u);
    /* The targets raise an output by peak - 1, and n loads add up as the root of n. */
    const double stir = plant->wander / (plant->peak - 1.0) * sqrt((double)plant->n / 4.0);
    for (size_t i = 0; i < plant->n; ++i) {
        const double share = 1.0 - plant->shortfall * random_uniform(random, 0.0, 1.0);
        plant->x[i] = share * plant->sent[plant->delay][i];
        if (stir > 0.0) {
            plant->loads[i] +=
                stir * plant->scales[i] * random_normal(random) - 0.1 * plant->loads[i];
        }
    }
    for (size_t j = 0; j < plant->m; ++j) {
        const double noise = plant->noise > 0.0 ? plant->noise * random_normal(random) : 0.0;
        plant->y[j] = plant->offset[j] + effect(plant, j, plant->x) -
                      effect(plant, j, plant->loads) + plant->output_unit * noise;
    }
}

void plant_step(drawn_plant *plant)
{
    ASSERT_OK(plant->controller, sofo_step_measured(plant->controller, plant->x, plant->y));
    ASSERT_OK(plant->controller, sofo_get_setpoint(plant->controller, plant->u));
}

double plant_violation(const drawn_plant *plant, const double *u)
{
    double worst = 0.0;
    for (size_t j = 0; j < plant->m; ++j) {
        const double y = plant->offset[j] + (1.0 - 0.5 * plant->shortfall) * effect(plant, j, u);
        worst =
            fmax(worst, fmax(y - HIGHEST * plant->output_unit, LOWEST * plant->output_unit - y));
    }
    return worst;
}

double plant_cost(const drawn_plant *plant)
{
    double cost = 0.0;
    for (size_t i = 0; i < plant->n; ++i) {
        cost += (plant->x[i] - plant->targets[i]) * (plant->x[i] - plant->targets[i]);
    }
    return cost;
}
