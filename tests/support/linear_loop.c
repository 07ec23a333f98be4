#include "linear_loop.h"

sofo_controller *attach(loop *plant)
{
    sofo_controller *const c = plant->controller = new_controller(plant->n, plant->m);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, plant->c));
    ASSERT_OK(c, sofo_set_delay(c, plant->delay));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    return c;
}

void answer(loop *plant)
{
    memmove(plant->sent[1], plant->sent[0], LONGEST_DELAY * sizeof *plant->sent);
    memcpy(plant->sent[0], plant->u, sizeof plant->u);
    for (size_t i = 0; i < plant->n; ++i) {
        const double share = 1.0 - plant->shortfall[i] * random_uniform(&plant->random, 0.0, 1.0);
        plant->x[i] = share * plant->sent[plant->delay][i];
    }
    for (size_t j = 0; j < plant->m; ++j) {
        plant->y[j] = plant->offset[j] + plant->noise * random_normal(&plant->random);
        for (size_t i = 0; i < plant->n; ++i) {
            plant->y[j] += plant->c[j * plant->n + i] * plant->x[i];
        }
    }
}

void advance(loop *plant)
{
    ASSERT_OK(plant->controller, sofo_step_measured(plant->controller, plant->x, plant->y));
    ASSERT_OK(plant->controller, sofo_get_setpoint(plant->controller, plant->u));
}

tally run(loop *plant, size_t steps)
{
    tally sums = {0};
    fill(MOST, INFINITY, sums.least_y);
    fill(MOST, -INFINITY, sums.most_y);
    for (size_t k = 0; k < steps; ++k) {
        double multipliers[MOST] = {0};
        answer(plant);
        advance(plant);
        ASSERT_OK(plant->controller,
                  sofo_get_limit_report(plant->controller, NULL, multipliers, NULL));
        for (size_t i = 0; i < MOST; ++i) {
            sums.u[i] += plant->u[i] / (double)steps;
            sums.y[i] += plant->y[i] / (double)steps;
            sums.multipliers[i] += multipliers[i] / (double)steps;
            sums.least_y[i] = fmin(sums.least_y[i], plant->y[i]);
            sums.most_y[i] = fmax(sums.most_y[i], plant->y[i]);
        }
    }
    return sums;
}
