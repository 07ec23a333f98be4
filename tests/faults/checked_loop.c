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

static loop_design common_design(int index)
{
    const int method = index % LOOP_METHODS;
    const int set = index / LOOP_METHODS;
    const bool learns = (method + set) % 2 == 0;
    return (loop_design){
        .stages = learns ? LOOP_COMMON_STAGES : LOOP_COMMON_STAGES & ~LOOP_LEARNING,
        .method = method,
        .set = (loop_set)set,
        .sensitivity = learns ? LOOP_DENSE : (loop_form)(1 + (method + set / 2) % 3),
        .host_costs = (method / 2 + set) % 2 == 1,
    };
}

loop_design full_design(int index)
{
    enum {
        PREDICTIVE = SOFO_METHOD_PREDICTIVE,
        GIVEN_C = LOOP_EVERY_STAGE & ~LOOP_LEARNING,
        BARE = LOOP_AUTO_STEP | LOOP_LIMITS,
    };
    static const loop_design others[FULL_DESIGNS - COMMON_DESIGNS] = {
        {GIVEN_C, PREDICTIVE, LOOP_INVERTERS, LOOP_DENSE, false},
        {GIVEN_C & ~LOOP_CAPS, PREDICTIVE, LOOP_BOX, LOOP_HOST_C, true},
        {GIVEN_C, PREDICTIVE, LOOP_HOST_SET, LOOP_SPARSE, true},
        {BARE, PREDICTIVE, LOOP_INVERTERS, LOOP_RADIAL, false},
        {BARE | LOOP_LEVELS | LOOP_PRICES, PREDICTIVE, LOOP_BOX, LOOP_DENSE, false},
        {BARE | LOOP_CAPS | LOOP_MAGNITUDES, PREDICTIVE, LOOP_BALL, LOOP_SPARSE, false},
        {GIVEN_C, SOFO_METHOD_STOCHASTIC, LOOP_INVERTERS, LOOP_RADIAL, false},
        {LOOP_EVERY_STAGE, SOFO_METHOD_DENOISED, LOOP_HOST_SET, LOOP_DENSE, true},
    };
    return index < COMMON_DESIGNS ? common_design(index)
                                  : loop_without_conflicts(others[index - COMMON_DESIGNS]);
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
