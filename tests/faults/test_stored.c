/*
 * The stored checkpoints of the predictive method, one for each format: the loop of
 * loop_stored_design() after 2000 steps. That of a released format must never be written again.
 */
#include "checked_loop.h"
#include "forgery.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { ROOM = 16384, FORMATS = 2, N = LOOP_INPUTS, M = LOOP_OUTPUTS };

typedef struct checkpoint {
    uint8_t bytes[ROOM];
    size_t size;
} checkpoint;

static checkpoint stored, saved, again;

static void read_stored(int format)
{
    FILE *const file = fopen(format == 1 ? FIXTURES "/checkpoint-v1-predictive.bin"
                                         : FIXTURES "/checkpoint-v2.bin",
                             "rb");
    ck_assert_ptr_nonnull(file);
    stored.size = fread(stored.bytes, 1, ROOM, file);
    ck_assert_int_eq(fclose(file), 0);
    ck_assert_uint_gt(stored.size, AT_SECTIONS);
    ck_assert_uint_eq(read_integer(stored.bytes + AT_FORMAT, 4), (uint64_t)format);
    ck_assert(format != 1 ||
              reference_crc(stored.bytes, stored.size - CHECKSUM_BYTES) == 0x0CEB64CBU);
}

static sofo_status load(const loop *self, const checkpoint *from)
{
    return sofo_checkpoint_load(self->controller, from->bytes, from->size);
}

static void save(const loop *self, checkpoint *to)
{
    ASSERT_OK(self->controller, sofo_checkpoint_size(self->controller, &to->size));
    ASSERT_OK(self->controller, sofo_checkpoint_save(self->controller, to->bytes, ROOM));
}

static void assert_same(const checkpoint *one, const checkpoint *other)
{
    ck_assert_uint_eq(one->size, other->size);
    ck_assert(memcmp(one->bytes, other->bytes, one->size) == 0);
}

static loop *open_stored(int format)
{
    read_stored(format);
    loop *const self = open_loop(loop_stored_design());
    ASSERT_OK(self->controller, load(self, &stored));
    save(self, &saved);
    return self;
}

static size_t length_of(const uint8_t *header)
{
    return (size_t)read_integer(header + NAME_BYTES, 8);
}

/* NULL after the last. */
static uint8_t *next_section(checkpoint *self, uint8_t *header)
{
    uint8_t *const next = header + SECTION_HEADER_BYTES + length_of(header);
    return next < self->bytes + self->size - CHECKSUM_BYTES ? next : NULL;
}

START_TEST(it_opens_and_goes_on)
{
    loop *const self = open_stored(_i);
    uint64_t steps = 0;
    RUN(self, 100);
    ck_assert(loop_is_feasible(self));
    ck_assert_int_eq(sofo_get_step_count(self->controller, &steps), SOFO_OK);
    ck_assert_uint_eq(steps, 2100);
    close_loop(self);
}
END_TEST

START_TEST(the_newest_format_is_saved_as_it_was)
{
    close_loop(open_stored(FORMATS));
    assert_same(&saved, &stored);
}
END_TEST

static void assert_kept(const char *former, const char *present)
{
    const uint8_t *const from = find_section(stored.bytes, former);
    const uint8_t *const to = find_section(saved.bytes, present);
    ck_assert_msg(from != NULL && to != NULL, "%s or %s is missing", former, present);
    const size_t length = length_of(from - SECTION_HEADER_BYTES);
    ck_assert_uint_eq(length_of(to - SECTION_HEADER_BYTES), length);
    ck_assert_msg(memcmp(from, to, length) == 0, "%s is not %s", present, former);
}

START_TEST(a_migration_keeps_what_was_learnt)
{
    static const char *const renamed[][2] = {
        {"habits.x", "agents.x"},
        {"forecast.estimate", "meters.estimate"},
        {"forecast.typical", "meters.typical"},
        {"forecast.trust", "meters.trust"},
        {"errors.blocks", "quantiles.blocks"},
        {"errors.product", "quantiles.product"},
        {"errors.variance_up", "quantiles.var_up"},
        {"errors.drift_down", "quantiles.drift_down"},
        {"errors.chance_up", "quantiles.chance_up"},
        {"errors.peak_down", "quantiles.peak_down"},
    };
    close_loop(open_stored(1));
    ck_assert_uint_eq(read_integer(saved.bytes + AT_FORMAT, 4), FORMATS);
    for (size_t k = 0; k < sizeof renamed / sizeof *renamed; ++k) {
        assert_kept(renamed[k][0], renamed[k][1]);
    }
    for (size_t i = 0; i < N; ++i) {
        const double room = read_double(find_section(stored.bytes, "caps.room") + 8 * i);
        ck_assert_double_eq(read_double(find_section(saved.bytes, "agents.room") + 8 * i),
                            fmin(room, 1e60));
    }
    const uint8_t *const first = find_section(stored.bytes, "habits.mean");
    const uint8_t *const last = find_section(stored.bytes, "errors.peak_down");
    for (uint8_t *at = stored.bytes + AT_SECTIONS; at != NULL; at = next_section(&stored, at)) {
        if (at + SECTION_HEADER_BYTES < first || at > last) {
            assert_kept((const char *)at, (const char *)at);
        }
    }
}
END_TEST

START_TEST(nothing_is_left_of_the_state_before)
{
    loop *const self = open_stored(_i);
    RUN(self, 50);
    ASSERT_OK(self->controller, load(self, &stored));
    save(self, &again);
    assert_same(&again, &saved);
    close_loop(self);
}
END_TEST

START_TEST(a_fallback_needs_no_section)
{
    loop *const self = open_stored(_i);
    int32_t states[M];
    ASSERT_OK(self->controller, sofo_set_fallback(self->controller, (const double[N]){0}, 1));
    ASSERT_OK(self->controller, load(self, &stored));
    ASSERT_OK(self->controller,
              sofo_get_meter_report(self->controller, states, NULL, NULL, NULL, NULL, NULL));
    for (size_t j = 0; j < M; ++j) {
        ck_assert_int_eq(states[j], SOFO_METER_LIVE);
    }
    save(self, &again);
    assert_same(&again, &saved);
    close_loop(self);
}
END_TEST

START_TEST(damage_in_any_section_changes_nothing)
{
    loop *const self = open_stored(_i);
    RUN(self, 5);
    save(self, &saved);
    for (uint8_t *at = stored.bytes + AT_SECTIONS; at != NULL; at = next_section(&stored, at)) {
        const size_t end = (size_t)(at - stored.bytes) + SECTION_HEADER_BYTES + length_of(at);
        const size_t width = length_of(at) < 8 ? 1 : 8;
        again = stored;
        memset(again.bytes + end - width, 0xFF, width);
        seal(again.bytes, again.size);
        ck_assert_msg(load(self, &again) == SOFO_ERROR_CHECKPOINT_DAMAGED, "%s", (const char *)at);
        save(self, &again);
        assert_same(&again, &saved);
    }
    close_loop(self);
}
END_TEST

/* Puts an end of some range into a section, and takes it back if it is refused. */
static bool forge(const loop *self, uint8_t *header, rng *random)
{
    static const double edges[] = {0.0,  5e-324, 1e-300, 1e-60, 0.05,  0.5,   1.0,   2.0,
                                   4.0,  12.0,   16.0,   512.0, 2e6,   6e13,  1e15,  1e30,
                                   1e60, 2e60,   4e60,   2e66,  1e100, 2e120, 1e121, DBL_MAX};
    static uint8_t before[ROOM];
    uint8_t *const values = header + SECTION_HEADER_BYTES;
    const size_t length = length_of(header);
    const double edge = edges[random_index(random, sizeof edges / sizeof *edges)];
    memcpy(before, values, length);
    for (size_t k = 0; length < 8 && k < length; ++k) {
        values[k] = (uint8_t)random_index(random, (size_t)fmin(edge, 24.0) + 1);
    }
    const double sign = random_index(random, 3) == 0 ? -1.0 : 1.0;
    for (size_t k = 0; k < length / 8; ++k) {
        if (random_index(random, 2) == 0) {
            write_double(values + 8 * k, sign * edge);
        }
    }
    seal(stored.bytes, stored.size);
    const bool loads = load(self, &stored) == SOFO_OK;
    if (!loads) {
        memcpy(values, before, length);
    }
    return loads;
}

START_TEST(a_forged_state_steps_to_one_that_loads)
{
    const int format = 1 + _i % FORMATS;
    const size_t rarity = (size_t)2 << (_i / FORMATS % 4);
    rng random = {(uint64_t)_i + 1};
    size_t forged = 0;
    for (int trial = 0; trial < 150 / THINNING; ++trial) {
        loop *const self = open_stored(format);
        const uint8_t *const first = find_section(stored.bytes, "delay.setpoints");
        for (uint8_t *at = stored.bytes + AT_SECTIONS; at != NULL; at = next_section(&stored, at)) {
            forged += at > first && random_index(&random, rarity) == 0 && forge(self, at, &random);
        }
        if (trial % 2 == 1) {
            lose_readings(self, &random);
        }
        for (int step = 0; step < 16; ++step) {
            save(self, &saved);
            ASSERT_OK(self->controller, load(self, &saved));
            ck_assert(loop_step(self) != SOFO_OK || loop_is_feasible(self));
        }
        close_loop(self);
    }
    ck_assert_uint_gt(forged, 0);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("stored");
    TCase *const tests = add_case(suite, "stored");
    tcase_add_loop_test(tests, it_opens_and_goes_on, 1, FORMATS + 1);
    tcase_add_test(tests, the_newest_format_is_saved_as_it_was);
    tcase_add_test(tests, a_migration_keeps_what_was_learnt);
    tcase_add_loop_test(tests, nothing_is_left_of_the_state_before, 1, FORMATS + 1);
    tcase_add_loop_test(tests, a_fallback_needs_no_section, 1, FORMATS + 1);
    tcase_add_loop_test(tests, damage_in_any_section_changes_nothing, 1, FORMATS + 1);
    tcase_add_loop_test(tests, a_forged_state_steps_to_one_that_loads, 0, 4 * FORMATS);
    return suite;
}
