/* Counters and energy, and what only looks like them. */
#include <math.h>
#include <stdio.h>

#include "support.h"

static double kw_at(int hour)
{
    return 1 + hour % 3;
}

static double count_at(int hour)
{
    return hour <= 0 ? 0 : count_at(hour - 1) + kw_at(hour);
}

static double lifetime(int hour)
{
    return 5000 + count_at(hour);
}

static double falls_silent(int hour)
{
    return hour == 4 || hour == 5 ? 0 : lifetime(hour);
}

static double is_replaced(int hour)
{
    return hour < 12 ? lifetime(hour) : count_at(hour) - count_at(11);
}

static double flat(int hour)
{
    (void)hour;
    return 1250001;
}

static double ramp(int hour)
{
    return 1000 + hour;
}

static double evening(int hour)
{
    return hour < 17 ? 1 : 3;
}

static const struct {
    const char *name;
    double (*value)(int hour);
    feeder_readings readings;
    double at_noon;
} COLUMNS[] = {
    {"kWh", lifetime, FEEDER_READINGS_COUNTER, 1},
    {"kWh", count_at, FEEDER_READINGS_COUNTER, 1},
    {"kWh", falls_silent, FEEDER_READINGS_COUNTER, 1},
    {"kWh", is_replaced, FEEDER_READINGS_COUNTER, 1},
    {"x", lifetime, FEEDER_READINGS_COUNTER, 1},
    {"total", count_at, FEEDER_READINGS_COUNTER, 1},
    {"kWh", evening, FEEDER_READINGS_ENERGY, 1},
    {"kWh", flat, FEEDER_READINGS_ENERGY, 1250001},
    {"kW", lifetime, FEEDER_READINGS_POWER, 5024},
    {"10 kWh battery (W)", lifetime, FEEDER_READINGS_POWER, 5024},
    {"x", ramp, FEEDER_READINGS_DETECT, 1012},
    {"total", evening, FEEDER_READINGS_DETECT, 1},
    {"x", flat, FEEDER_READINGS_DETECT, 1250001},
};

static feeder_day *day_of(const char *text, feeder_readings readings)
{
    feeder_profile *profile = parse_profile(text, (feeder_profile_options){0});
    ASSERT_DONE(profile != NULL && feeder_profile_keep_loads(profile, NULL, &error));
    ck_assert_int_eq(feeder_profile_column_summary(profile, 0).readings, readings);
    feeder_day *day = feeder_day_create(profile, NULL, 0, &error);
    feeder_profile_destroy(profile);
    ASSERT_DONE(day != NULL);
    return day;
}

START_TEST(names_and_values_tell_a_counter)
{
    char text[1024];
    char *out = text + snprintf(text, 64, "time,%s\n", COLUMNS[_i].name);
    for (int hour = 0; hour < 24; hour++) {
        out += snprintf(out, 32, "%d:00,%.0f\n", hour, COLUMNS[_i].value(hour));
    }
    feeder_day *day = day_of(text, COLUMNS[_i].readings);
    ck_assert_double_eq(sample_at(day, 12 * 3600), COLUMNS[_i].at_noon);
    ck_assert(COLUMNS[_i].readings != FEEDER_READINGS_COUNTER || feeder_day_peak(day, 0) == 3);
    feeder_day_destroy(day);
}
END_TEST

/* A steady 4 kW each. */
static const struct {
    const char *text;
    feeder_readings readings;
} STEADY[] = {
    {"time,kWh\n0:00,4\n1:00,4\n2:00,4\n3:00,1\n3:15,1\n3:30,1\n3:45,1\n4:00,4\n5:00,4\n6:00,4\n",
     FEEDER_READINGS_ENERGY},
    {"time,kWh\n0:00,1\n0:15,1\n0:30,1\n2:00,1\n5:00,1\n5:15,1\n5:30,1\n", FEEDER_READINGS_ENERGY},
    {"time,kWh\n1:00,2\n1:30,2\n2:00,2\n2:30,2\n2:00,2\n2:30,2\n3:00,2\n", FEEDER_READINGS_ENERGY},
    {"time,kWh\n0:00,900\n0:30,902\n1:00,904\n1:30,906\n2:00,908\n2:30,910\n2:00,912\n2:30,914\n"
     "3:00,916\n3:30,918\n4:00,920\n7:00,932\n",
     FEEDER_READINGS_COUNTER},
};

START_TEST(gaps_and_changes_of_step_or_clock_make_no_spike)
{
    feeder_day *day = day_of(STEADY[_i].text, STEADY[_i].readings);
    for (int minute = 0; minute < 8 * 60; minute += 15) {
        ck_assert_double_eq(sample_at(day, 60 * minute), 4);
    }
    feeder_day_destroy(day);
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, names_and_values_tell_a_counter, 0, COUNT(COLUMNS));
    tcase_add_loop_test(tests, gaps_and_changes_of_step_or_clock_make_no_spike, 0, COUNT(STEADY));
    return true;
}
