/* Any bytes give a message that names the file, or a day of finite values. */
#include <feeder/feeder.h>
#include <math.h>
#include <string.h>

#include "fuzz.h"

static void check_message(const feeder_error *error)
{
    REQUIRE(strncmp(error->message, "in.csv:", 7) == 0 && strchr(error->message, '\n') == NULL);
}

static void sample_day(const feeder_profile *profile, const char *date, size_t column)
{
    feeder_error error = {""};
    feeder_day *day = feeder_day_create(profile, date, column, &error);
    if (day == NULL) {
        check_message(&error);
        return;
    }
    double *values = calloc(feeder_day_columns(day), sizeof *values);
    REQUIRE(values != NULL);
    for (int second = 0; second <= FEEDER_SECONDS_PER_DAY; second += 5400) {
        feeder_day_sample(day, second, values);
        for (size_t j = 0; j < feeder_day_columns(day); j++) {
            REQUIRE(isfinite(values[j]) && isfinite(feeder_day_peak(day, j)));
        }
    }
    free(values);
    feeder_day_destroy(day);
}

static void read_with(const uint8_t *data, size_t size, const feeder_profile_options *options)
{
    feeder_error error = {""};
    feeder_profile *profile = feeder_profile_parse(data, size, "in.csv", options, &error);
    if (profile == NULL) {
        check_message(&error);
        return;
    }
    const size_t last = feeder_profile_columns(profile) - 1;
    size_t column = 0;
    feeder_profile_find_column(profile, feeder_profile_column_name(profile, last), &column, NULL);
    REQUIRE(column <= last);
    sample_day(profile, NULL, FEEDER_ALL_COLUMNS);
    sample_day(profile, "2024-01-31", last);
    REQUIRE(feeder_profile_summary(profile).n_days > 0);
    const feeder_column_summary summary = feeder_profile_column_summary(profile, last);
    REQUIRE(summary.n_readings == 0 || (isfinite(summary.least) && isfinite(summary.most)));
    const bool kept = options != NULL
                          ? feeder_profile_keep_sun(profile, NULL, &error)
                          : feeder_profile_keep_loads(profile, size % 5 ? NULL : "2,1", &error);
    if (kept) {
        sample_day(profile, size % 7 ? NULL : "2", FEEDER_ALL_COLUMNS);
    } else {
        check_message(&error);
    }
    feeder_profile_destroy(profile);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* The size picks the options, so that every kept input is a plain CSV file. */
    const feeder_profile_options options = {(feeder_date_order)(size % 3),
                                            (feeder_decimal)(size / 3 % 3), size % 2 ? 9000 : 0,
                                            (feeder_readings)(size / 9 % 4)};
    read_with(data, size, NULL);
    read_with(data, size, &options);
    return 0;
}
