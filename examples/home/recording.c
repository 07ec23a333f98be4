#include "recording.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static feeder_day *take_day(feeder_profile *profile, const char *column, const char *date,
                            feeder_error *error)
{
    size_t index = 0;
    feeder_day *day = profile && feeder_profile_find_column(profile, column, &index, error)
                          ? feeder_day_create(profile, date, index, error)
                          : NULL;
    feeder_profile_destroy(profile);
    if (!day) {
        fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
    return day;
}

static feeder_day *read_day(const char *folder, const char *file, const char *column,
                            const char *date)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, file);
    feeder_error error;
    return take_day(feeder_profile_read(path, NULL, &error), column, date, &error);
}

struct recording recording_open(const char *sun_date, const char *apartment)
{
    const char *folder = getenv("SOFO_DATA_DIR");
    struct recording recording;
    if (folder && *folder) {
        recording.sun = read_day(folder, "pv/nrel-irradiance.csv", "2", sun_date);
        recording.load = read_day(folder, "loads/smartstar-apartments.csv", apartment, NULL);
        recording.full_sun = 1000;
        recording.households = 1;
        fprintf(stderr, "Sun: NREL SRRL, %s. Load: UMass Smart*, %s, %s.\n", sun_date, apartment,
                feeder_day_date(recording.load));
    } else {
        feeder_error error;
        recording.sun = take_day(feeder_profile_synthetic_pv(1, &error), NULL, NULL, &error);
        recording.load = take_day(feeder_profile_synthetic_load(1, 1, &error), NULL, NULL, &error);
        recording.full_sun = 1;
        recording.households = 25;
        fprintf(stderr, "SOFO_DATA_DIR is not set, so the sun and the load are synthetic.\n");
    }
    return recording;
}

void recording_close(struct recording *recording)
{
    feeder_day_destroy(recording->sun);
    feeder_day_destroy(recording->load);
}

double recording_sun(const struct recording *recording, double second)
{
    double value = 0;
    feeder_day_sample(recording->sun, second, &value);
    return fmin(fmax(value / recording->full_sun, 0), 1);
}

double recording_load_watts(const struct recording *recording, double second)
{
    double kilowatts = 0;
    feeder_day_sample(recording->load, second, &kilowatts);
    return 1000 * kilowatts / recording->households;
}
