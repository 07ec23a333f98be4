/*
 * Any bytes are refused and change nothing, or load whole and leave a loop that keeps its promises.
 * The input is a checkpoint whose last four bytes pick the loop; they then become its checksum.
 */
#include "forgery.h"
#include "fuzz.h"
#include "loop.h"

#include <string.h>

enum { ROOM = 16384, STEPS = 40 };

static loop_design pick_design(uint64_t bits)
{
    const bool host_method = (bits >> 23) % 4 == 3;
    return loop_without_conflicts((loop_design){
        .stages = bits & LOOP_EVERY_STAGE,
        .method = host_method ? LOOP_HOST_METHOD : (int32_t)((bits >> 16) % LOOP_HOST_METHOD),
        .set = (loop_set)((bits >> 18) % LOOP_SETS),
        .sensitivity = (loop_form)((bits >> 20) % LOOP_FORMS),
        .host_costs = (bits >> 22) % 2 == 1,
    });
}

static size_t save(const sofo_controller *controller, uint8_t *bytes)
{
    size_t size = 0;
    REQUIRE(sofo_checkpoint_size(controller, &size) == SOFO_OK);
    REQUIRE(sofo_checkpoint_save(controller, bytes, ROOM) == SOFO_OK);
    return size;
}

static bool has_state(const sofo_controller *controller, const uint8_t *bytes, size_t size)
{
    uint8_t now[ROOM];
    return save(controller, now) == size && memcmp(now, bytes, size) == 0;
}

static void go_on(loop *self)
{
    uint8_t state[ROOM];
    for (int step = 0; step < STEPS && loop_step(self) == SOFO_OK; ++step) {
        REQUIRE(loop_is_feasible(self));
    }
    const size_t size = save(self->controller, state);
    REQUIRE(loop_step(self) == SOFO_OK || has_state(self->controller, state, size));
    REQUIRE(sofo_checkpoint_load(self->controller, state, size) == SOFO_OK);

    /* Values can be so large that every step overflows, but a restart always helps. */
    self->plant = (loop_plant){.available = 1.0};
    REQUIRE(sofo_set_setpoint(self->controller, (const double[LOOP_INPUTS]){0}) == SOFO_OK);
    REQUIRE(sofo_reset(self->controller) == SOFO_OK);
    REQUIRE(loop_run(self, 3) == SOFO_OK);
}

static void try_loading(loop_design design, const uint8_t *bytes, size_t size)
{
    loop self;
    sofo_controller *controller = NULL;
    uint8_t before[ROOM];
    REQUIRE(sofo_create(LOOP_INPUTS, LOOP_OUTPUTS, &controller) == SOFO_OK);
    REQUIRE(loop_start(&self, design, controller) == SOFO_OK);
    REQUIRE(loop_run(&self, 2) == SOFO_OK);
    const size_t own_size = save(controller, before);

    const sofo_status status = sofo_checkpoint_load(controller, bytes, size);
    if (status == SOFO_OK) {
        const bool migrated =
            read_integer(bytes + AT_FORMAT, 4) < read_integer(before + AT_FORMAT, 4);
        REQUIRE(migrated || has_state(controller, bytes, size));
        go_on(&self);
    } else {
        REQUIRE(status == SOFO_ERROR_CHECKPOINT_DAMAGED ||
                status == SOFO_ERROR_CHECKPOINT_VERSION ||
                status == SOFO_ERROR_CHECKPOINT_MISMATCH);
        REQUIRE(strstr(sofo_last_error(controller), "checkpoint") != NULL);
        REQUIRE(has_state(controller, before, own_size));
    }
    sofo_destroy(controller);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const bool has_trailer = size >= CHECKSUM_BYTES;
    const uint64_t choice = has_trailer ? read_integer(data + size - CHECKSUM_BYTES, 4) : 0;
    uint8_t *const bytes = malloc(size > 0 ? size : 1);
    REQUIRE(bytes != NULL);
    memcpy(bytes, data, size);
    if (has_trailer && choice >> 28 != 0xF) {
        seal(bytes, size);
    }
    try_loading(pick_design(choice), bytes, size);
    free(bytes);
    return 0;
}
