/*
 * The stored checkpoint of the predictive method: the loop in a box with every stage but learning,
 * after 2000 steps. It must never be written again.
 */
#include "checked_loop.h"
#include "forgery.h"

#include <stdio.h>

enum { ROOM = 16384 };

static size_t read_stored(uint8_t *bytes)
{
    FILE *const file = fopen(FIXTURES "/checkpoint-v1-predictive.bin", "rb");
    ck_assert_ptr_nonnull(file);
    const size_t size = fread(bytes, 1, ROOM, file);
    ck_assert_int_eq(fclose(file), 0);
    ck_assert_uint_gt(size, CHECKSUM_BYTES);
    ck_assert_uint_eq(reference_crc(bytes, size - CHECKSUM_BYTES), 0x0CEB64CBU);
    return size;
}

START_TEST(a_predictive_checkpoint_opens_whole_and_goes_on)
{
    static uint8_t bytes[ROOM], again[ROOM];
    const size_t size = read_stored(bytes);
    const loop_design design = {
        .stages = LOOP_EVERY_STAGE & ~(unsigned)LOOP_LEARNING,
        .method = SOFO_METHOD_PREDICTIVE,
        .set = LOOP_BOX,
    };
    loop self;
    sofo_controller *controller = NULL;
    ck_assert_int_eq(sofo_create(LOOP_INPUTS, LOOP_OUTPUTS, &controller), SOFO_OK);
    ck_assert_int_eq(loop_start(&self, loop_without_conflicts(design), controller), SOFO_OK);
    ck_assert_int_eq(sofo_checkpoint_load(controller, bytes, size), SOFO_OK);
    ck_assert_int_eq(sofo_checkpoint_save(controller, again, size), SOFO_OK);
    ck_assert_mem_eq(again, bytes, size);

    uint64_t steps = 0;
    ck_assert_int_eq(loop_run(&self, 100), SOFO_OK);
    ck_assert(loop_is_feasible(&self));
    ck_assert_int_eq(sofo_get_step_count(controller, &steps), SOFO_OK);
    ck_assert_uint_eq(steps, 2100);
    sofo_destroy(controller);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("stored");
    tcase_add_test(add_case(suite, "stored"), a_predictive_checkpoint_opens_whole_and_goes_on);
    return suite;
}
