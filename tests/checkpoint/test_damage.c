/* The checkpoint's bytes, and the refusal of those that are damaged or do not fit. */
#include "checked_loop.h"
#include "forgery.h"

static loop *target;
static snapshot untouched; /* the target's state */
static snapshot saved;     /* another state, which would fit it */

static void set_up_design(int index)
{
    target = open_loop(full_design(index));
    RUN(target, 300);
    saved = take_snapshot(target->controller);
    RUN(target, 50);
    untouched = take_snapshot(target->controller);
}

static void set_up(void)
{
    set_up_design(0);
}

static void set_up_predictive(void)
{
    set_up_design(COMMON_DESIGNS);
}

static void tear_down(void)
{
    free_snapshot(saved);
    free_snapshot(untouched);
    close_loop(target);
}

/* Loads from a block of the exact size, so that a sanitizer sees any read beyond it. */
static void assert_refused(size_t size, bool sealed, sofo_status status, const char *text)
{
    uint8_t *const bytes = new_zeros(size > 0 ? size : 1, 1);
    memcpy(bytes, saved.bytes, size < saved.size ? size : saved.size);
    if (sealed) {
        seal(bytes, size);
    }
    ASSERT_STATUS(target->controller, sofo_checkpoint_load(target->controller, bytes, size), status,
                  text);
    ASSERT_STATE(target->controller, untouched);
    free(bytes);
}

START_TEST(the_bytes_are_as_documented)
{
    double u[LOOP_INPUTS];
    ASSERT_OK(target->controller, sofo_get_setpoint(target->controller, u));
    const uint8_t *const setpoint = find_section(untouched.bytes, "setpoint");
    ck_assert_mem_eq(untouched.bytes, "SOFOCKPT", 8);
    ck_assert_uint_eq(read_integer(untouched.bytes + AT_FORMAT, 4), 1);
    ck_assert_uint_eq(read_integer(untouched.bytes + AT_INPUTS, 8), LOOP_INPUTS);
    ck_assert_uint_eq(read_integer(untouched.bytes + AT_OUTPUTS, 8), LOOP_OUTPUTS);
    ck_assert_uint_eq(read_integer(untouched.bytes + AT_STEP, 8), 350);
    ck_assert_uint_eq(read_integer(setpoint - 8, 8), sizeof u);
    for (size_t i = 0; i < LOOP_INPUTS; ++i) {
        ck_assert_double_eq(read_double(setpoint + 8 * i), u[i]);
    }
}
END_TEST

START_TEST(the_checksum_is_the_standard_crc)
{
    const size_t covered = saved.size - CHECKSUM_BYTES;
    ck_assert_uint_eq(reference_crc((const uint8_t *)"123456789", 9), 0xCBF43926U);
    ck_assert_uint_eq(read_integer(saved.bytes + covered, 4), reference_crc(saved.bytes, covered));
}
END_TEST

START_TEST(saving_writes_its_size_and_no_more)
{
    sofo_controller *const controller = target->controller;
    uint8_t *const room = new_zeros(untouched.size + 1, 1);
    ck_assert_uint_eq(saved.size, untouched.size);
    memset(room, 0xAA, untouched.size + 1);
    ASSERT_STATUS(controller, sofo_checkpoint_save(controller, room, untouched.size - 1),
                  SOFO_ERROR_ARGUMENT, "the buffer has");
    ck_assert_uint_eq(room[0], 0xAA);
    ASSERT_OK(controller, sofo_checkpoint_save(controller, room, untouched.size + 1));
    ck_assert_mem_eq(room, untouched.bytes, untouched.size);
    ck_assert_uint_eq(room[untouched.size], 0xAA);
    free(room);
}
END_TEST

START_TEST(a_change_to_any_byte_is_refused)
{
    static const uint8_t flips[] = {1, 2, 4, 8, 16, 32, 64, 128, 255};
    for (size_t at = 0; at < saved.size; ++at) {
        for (size_t k = 0; k < LENGTH(flips); ++k) {
            saved.bytes[at] ^= flips[k];
            assert_refused(saved.size, false, SOFO_ERROR_CHECKPOINT_DAMAGED, "damaged");
            saved.bytes[at] ^= flips[k];
        }
    }
    ASSERT_OK(target->controller,
              sofo_checkpoint_load(target->controller, saved.bytes, saved.size));
}
END_TEST

START_TEST(any_other_length_is_refused_even_with_a_right_checksum)
{
    for (size_t size = 0; size < saved.size + 64; ++size) {
        if (size != saved.size) {
            assert_refused(size, false, SOFO_ERROR_CHECKPOINT_DAMAGED, "damaged");
        }
        if (size != saved.size && size >= CHECKSUM_BYTES) {
            assert_refused(size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "damaged");
        }
    }
}
END_TEST

START_TEST(a_value_that_no_step_gives_is_refused)
{
    static const struct {
        const char *section;
        double value;
    } forgeries[] = {
        {"setpoint", NAN},          {"readings.y", INFINITY},     {"ratios.variance", -1},
        {"ratios.mean", 1e300},     {"delay.setpoints", NAN},     {"limits.multiplier", -INFINITY},
        {"limits.margin", -1},      {"learning.c", NAN},          {"learning.covariance", 1e300},
        {"settling.steps", -1e-30}, {"missing.x", 1.0 + 0x1p-51},
    };
    for (size_t k = 0; k < LENGTH(forgeries); ++k) {
        uint8_t *const at = find_section(saved.bytes, forgeries[k].section);
        ck_assert_ptr_nonnull(at);
        const uint64_t genuine = read_integer(at, 8);
        uint8_t forged[8];
        write_double(forged, forgeries[k].value);
        /* A flag takes only the lowest byte, which is 2. */
        memcpy(at, forged, strcmp(forgeries[k].section, "missing.x") == 0 ? 1 : 8);
        assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, forgeries[k].section);
        write_integer(at, 8, genuine);
    }
}
END_TEST

START_TEST(a_broken_section_header_is_refused)
{
    uint8_t *const name = saved.bytes + AT_SECTIONS;
    write_integer(name + NAME_BYTES, 8, UINT64_MAX);
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "runs past");
    name[0] = '\033';
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "header");
    memset(name, 'a', NAME_BYTES);
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "header");
}
END_TEST

START_TEST(bytes_hidden_after_a_name_are_refused)
{
    saved.bytes[AT_SECTIONS + NAME_BYTES - 1] = 'a';
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "header");
}
END_TEST

START_TEST(only_a_later_format_gets_the_version_code)
{
    write_integer(saved.bytes + AT_FORMAT, 4, 3);
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_VERSION, "format 3");
    write_integer(saved.bytes + AT_FORMAT, 4, 2);
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "format");
    write_integer(saved.bytes + AT_FORMAT, 4, 0);
    assert_refused(saved.size, true, SOFO_ERROR_CHECKPOINT_DAMAGED, "format");
}
END_TEST

static void assert_mismatch(sofo_controller *other, const char *text)
{
    const snapshot its = take_snapshot(other);
    ASSERT_REFUSED(other, sofo_checkpoint_load(other, saved.bytes, saved.size),
                   SOFO_ERROR_CHECKPOINT_MISMATCH, text);
    ASSERT_REFUSED(target->controller,
                   sofo_checkpoint_load(target->controller, its.bytes, its.size),
                   SOFO_ERROR_CHECKPOINT_MISMATCH, text);
    free_snapshot(its);
}

START_TEST(other_sizes_are_a_mismatch)
{
    sofo_controller *const other = new_controller(LOOP_INPUTS + _i, LOOP_OUTPUTS + 1 - _i);
    assert_mismatch(other, "inputs");
    sofo_destroy(other);
}
END_TEST

START_TEST(other_stages_are_a_mismatch_that_names_the_stage)
{
    static const struct {
        unsigned off;
        const char *name;
    } cases[] = {
        {LOOP_DELAY, "delay"},        {LOOP_LIMITS, "limits"},
        {LOOP_LEARNING, "learning"},  {LOOP_FILTER | LOOP_DITHER, "shaping"},
        {LOOP_RATE_LIMIT, "shaping"}, {LOOP_SETTLING, "settling"},
    };
    for (size_t k = 0; k < LENGTH(cases); ++k) {
        loop *const other = open_loop((loop_design){.stages = LOOP_COMMON_STAGES & ~cases[k].off});
        assert_mismatch(other->controller, cases[k].name);
        close_loop(other);
    }
}
END_TEST

START_TEST(another_delay_is_a_mismatch)
{
    loop *const other = open_loop(full_design(0));
    ASSERT_OK(other->controller, sofo_set_delay(other->controller, LOOP_DELAY_STEPS + 1));
    assert_mismatch(other->controller, "delay");
    close_loop(other);
}
END_TEST

/* The first value of each section in turn. What loads must leave a loop that keeps its promises. */
START_TEST(an_extreme_value_is_refused_or_harmless)
{
    static const double values[] = {NAN, INFINITY, -INFINITY, -1, 0.5, 1e9, 1e300, -1e300};
    sofo_controller *const controller = target->controller;
    for (size_t at = AT_SECTIONS; at < saved.size - CHECKSUM_BYTES;) {
        const char *const name = (const char *)saved.bytes + at;
        const size_t size = (size_t)read_integer(saved.bytes + at + NAME_BYTES, 8);
        uint8_t *const first = saved.bytes + at + SECTION_HEADER_BYTES;
        for (size_t k = 0; size >= 8 && k < LENGTH(values); ++k) {
            const uint64_t genuine = read_integer(first, 8);
            write_double(first, values[k]);
            seal(saved.bytes, saved.size);
            if (sofo_checkpoint_load(controller, saved.bytes, saved.size) != SOFO_OK) {
                ASSERT(strstr(sofo_last_error(controller), name) != NULL, "%s is not named", name);
            }
            for (int step = 0; step < 20 && loop_step(target) == SOFO_OK; ++step) {
                ASSERT(loop_is_feasible(target), "%g in %s leaves the set", values[k], name);
            }
            const snapshot after = take_snapshot(controller);
            ASSERT_OK(controller, sofo_checkpoint_load(controller, after.bytes, after.size));
            free_snapshot(after);
            write_integer(first, 8, genuine);
        }
        at += SECTION_HEADER_BYTES + size;
    }
}
END_TEST

START_TEST(another_method_or_other_devices_are_a_mismatch)
{
    static const unsigned off[] = {LOOP_CAPS, LOOP_LEVELS | LOOP_DWELL, 0};
    loop_design design = target->design;
    design.stages &= ~off[_i];
    design.method = off[_i] != 0 ? design.method : SOFO_METHOD_STOCHASTIC;
    loop *const other = open_loop(loop_without_conflicts(design));
    assert_mismatch(other->controller, "checkpoint");
    close_loop(other);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("damage");
    TCase *const tests = add_case(suite, "damage");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, the_bytes_are_as_documented);
    tcase_add_test(tests, the_checksum_is_the_standard_crc);
    tcase_add_test(tests, saving_writes_its_size_and_no_more);
    tcase_add_test(tests, a_change_to_any_byte_is_refused);
    tcase_add_test(tests, any_other_length_is_refused_even_with_a_right_checksum);
    tcase_add_test(tests, a_value_that_no_step_gives_is_refused);
    tcase_add_test(tests, a_broken_section_header_is_refused);
    tcase_add_test(tests, bytes_hidden_after_a_name_are_refused);
    tcase_add_test(tests, only_a_later_format_gets_the_version_code);
    tcase_add_loop_test(tests, other_sizes_are_a_mismatch, 0, 2);
    tcase_add_test(tests, other_stages_are_a_mismatch_that_names_the_stage);
    tcase_add_test(tests, another_delay_is_a_mismatch);

    TCase *const predictive = add_case(suite, "predictive");
    tcase_add_checked_fixture(predictive, set_up_predictive, tear_down);
    tcase_add_test(predictive, saving_writes_its_size_and_no_more);
    tcase_add_test(predictive, any_other_length_is_refused_even_with_a_right_checksum);
    tcase_add_test(predictive, an_extreme_value_is_refused_or_harmless);
    tcase_add_loop_test(predictive, another_method_or_other_devices_are_a_mismatch, 0, 3);
    return suite;
}
