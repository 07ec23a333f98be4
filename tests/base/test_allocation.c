/* When the library may allocate, counted through the host's allocator. */
#include "calls.h"

START_TEST(no_step_allocates_whatever_stages_are_on)
{
    for (unsigned features = 0; features <= WITH_EVERYTHING; ++features) {
        rig host;
        if (_i == 0) {
            rig_open(&host, features);
        } else {
            rig_open_with_callbacks(&host, features & ~(unsigned)WITH_LEARNING);
        }
        const allocation_count before = host.blocks;
        rig_run(&host, 15);
        plant_run(&host.model, host.controller, 15);
        ASSERT(host.blocks.allocated == before.allocated && host.blocks.released == before.released,
               "a step used the allocator, with the features %#x", features);
        rig_close(&host);
    }
}
END_TEST

START_TEST(no_repeated_call_allocates)
{
    for (size_t k = 0; k < n_public_calls; ++k) {
        const public_call *const call = &public_calls[k];
        rig host;
        rig_open(&host, _i == 0 ? 0 : RIG_STAGES & ~WITH_AUTOMATIC_STEPS);
        const size_t at_first = host.blocks.allocated;
        const sofo_status status = call->make(host.controller);
        const bool sets = strncmp(call->name, "sofo_set_", strlen("sofo_set_")) == 0;
        ASSERT(sets ? status == SOFO_OK : host.blocks.allocated == at_first,
               "%s failed or allocated: \"%s\"", call->name, sofo_last_error(host.controller));

        const size_t before = host.blocks.allocated;
        plant_run(&host.model, host.controller, 2);
        ASSERT(call->make(host.controller) == status, "%s changed its answer", call->name);
        ASSERT(host.blocks.allocated == before, "%s allocated again", call->name);
        rig_close(&host);
    }
}
END_TEST

START_TEST(parts_that_replace_each_other_do_not_pile_up)
{
    rig host;
    rig_open(&host, 0);
    size_t held = 0;
    for (int round = 0; round < 3; ++round) {
        for (size_t k = 0; k < n_public_calls; ++k) {
            if (public_calls[k].access == FROM_THE_MEASUREMENT) {
                ASSERT_OK(host.controller, public_calls[k].make(host.controller));
            }
        }
        const size_t now_held = host.blocks.allocated - host.blocks.released;
        ck_assert(round == 0 || now_held == held);
        held = now_held;
    }
    rig_close(&host);
}
END_TEST

typedef struct arena {
    _Alignas(max_align_t) uint8_t bytes[1 << 16];
    size_t used;
} arena;

enum { DIRT = 0xFF, GAP = _Alignof(max_align_t) };

/* Blocks are dirty, only as aligned as malloc's, and a gap apart. */
static void *take_from_arena(void *user, size_t size)
{
    arena *const memory = user;
    const size_t start = memory->used;
    memory->used += (size + GAP - 1) / GAP * GAP + GAP;
    return memory->used <= sizeof memory->bytes ? memory->bytes + start : NULL;
}

static void leave_in_arena(void *user, void *block)
{
    const arena *const memory = user;
    const size_t offset = (size_t)((uint8_t *)block - memory->bytes);
    ASSERT(offset < memory->used, "a block was released that the arena never gave");
    ASSERT(offset == 0 || memory->bytes[offset - 1] == DIRT, "the gap before a block was written");
}

START_TEST(a_static_arena_serves_as_well_as_malloc)
{
    static arena memory;
    memset(memory.bytes, DIRT, sizeof memory.bytes);
    rig twin;
    rig_open(&twin, WITH_EVERYTHING);
    sofo_controller *controller = NULL;
    ASSERT_OK(NULL, sofo_create_with_allocator(RIG_INPUTS, RIG_OUTPUTS, take_from_arena,
                                               leave_in_arena, &memory, &controller));
    plant_configure(&twin.model, controller);
    plant_run(&twin.model, controller, 60);
    rig_run(&twin, 60);
    ASSERT_SAME_STATE(controller, twin.controller);
    sofo_destroy(controller);
    rig_close(&twin);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("allocation");
    TCase *const tests = add_case(suite, "allocation");
    tcase_add_loop_test(tests, no_step_allocates_whatever_stages_are_on, 0, 2);
    tcase_add_loop_test(tests, no_repeated_call_allocates, 0, 2);
    tcase_add_test(tests, parts_that_replace_each_other_do_not_pile_up);
    tcase_add_test(tests, a_static_arena_serves_as_well_as_malloc);
    return suite;
}
