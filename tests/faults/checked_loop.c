#include "checked_loop.h"

loop *open_loop(loop_design design)
{
    loop *const self = new_zeros(1, sizeof *self);
    sofo_controller *const controller = new_controller(LOOP_INPUTS, LOOP_OUTPUTS);
    ASSERT_OK(controller, loop_start(self, design, controller));
    return self;
}

void close_loop(loop *self)
{
    sofo_destroy(self->controller);
    free(self);
}

loop_design full_design(int index)
{
    const int method = index % LOOP_METHODS;
    const int set = index / LOOP_METHODS;
    const bool learns = (method + set) % 2 == 0;
    return (loop_design){
        .stages = learns ? LOOP_EVERY_STAGE : LOOP_EVERY_STAGE & ~LOOP_LEARNING,
        .method = method,
        .set = (loop_set)set,
        .sensitivity = learns ? LOOP_DENSE : (loop_form)(1 + index % 3),
        .host_costs = (method / 2 + set) % 2 == 1,
    };
}

static int32_t deliver_most(void *user, loop_message message, size_t n, const double *right,
                            double *out)
{
    for (size_t i = 0; i < n; ++i) {
        const bool lost = message <= LOOP_Y && random_index(user, 10) == 0;
        out[i] = lost ? NAN : right[i];
    }
    return 0;
}

void lose_readings(loop *self, rng *random)
{
    self->courier = deliver_most;
    self->courier_user = random;
}

void resume(loop *self, const loop *from)
{
    const snapshot saved = take_snapshot(from->controller);
    ASSERT_OK(self->controller, sofo_checkpoint_load(self->controller, saved.bytes, saved.size));
    free_snapshot(saved);
    self->plant = from->plant;
}
