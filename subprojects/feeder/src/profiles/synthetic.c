/* Plausible days for a run without files. They are made up, and fitted to no measurement. */
#include <math.h>
#include <stdio.h>

#include "feeder/limits.h"
#include "network/network.h"
#include "profiles/series.h"

enum { MINUTES = 24 * 60 };

/* SplitMix64, to a double in [0, 1). */
static double uniform(uint64_t *state)
{
    uint64_t z = *state += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

static double between(uint64_t *state, double low, double high)
{
    return low + (high - low) * uniform(state);
}

static double bump(double hour, double centre, double width)
{
    const double distance = remainder(hour - centre, 24) / width;
    return exp(-distance * distance / 2);
}

static feeder_profile *allocate_day(size_t n_columns, const char *stem, const feeder_report *report)
{
    feeder_profile *profile = feeder_profile_allocate(MINUTES, n_columns, report);
    for (size_t i = 0; profile != NULL && i < MINUTES; i++) {
        profile->times[i] = 60 * (double)i;
    }
    for (size_t j = 0; profile != NULL && j < n_columns; j++) {
        char name[64];
        const int length = snprintf(name, sizeof name, "synthetic %s %zu", stem, j + 1);
        if (!feeder_profile_name_column(profile, j, (feeder_span){name, (size_t)length}, report)) {
            feeder_profile_destroy(profile);
            profile = NULL;
        }
    }
    return profile;
}

/* A base load, a morning and an evening peak, and appliances that come and go. */
static void fill_load(double *column, size_t stride, uint64_t *state)
{
    const double size_kw = between(state, 20, 60);
    const double morning = between(state, 6.5, 8.5);
    const double evening = between(state, 18, 20.5);
    const double daytime = between(state, 0.05, 0.25);
    double appliances = 0;
    for (size_t i = 0; i < MINUTES; i++) {
        const double hour = (double)i / 60;
        const double habit = 0.25 + 0.35 * bump(hour, morning, 1.1) + daytime * bump(hour, 13, 3) +
                             0.7 * bump(hour, evening, 1.9);
        appliances = 0.9 * appliances + between(state, -0.08, 0.08);
        column[i * stride] = size_kw * habit * exp(appliances);
    }
}

feeder_profile *feeder_profile_synthetic_load(size_t n_columns, uint64_t seed, feeder_error *error)
{
    const feeder_report report = {.name = "synthetic load", .error = error};
    if (n_columns == 0 || n_columns > FEEDER_MAX_COLUMNS) {
        feeder_set_error(&report, 0, "a profile has 1 to %zu columns", FEEDER_MAX_COLUMNS);
        return NULL;
    }
    feeder_profile *profile = allocate_day(n_columns, "load", &report);
    for (size_t j = 0; profile != NULL && j < n_columns; j++) {
        fill_load(profile->values + j, n_columns, &seed);
    }
    return profile;
}

/* Sun from 06:00 to 19:00. Clouds arrive at random, mostly after noon, and pass in minutes. */
feeder_profile *feeder_profile_synthetic_pv(uint64_t seed, feeder_error *error)
{
    const feeder_report report = {.name = "synthetic PV", .error = error};
    feeder_profile *profile = allocate_day(1, "PV", &report);
    double cloud = 0;
    double shade = 0;
    for (size_t i = 0; profile != NULL && i < MINUTES; i++) {
        const double hour = (double)i / 60;
        const double height = hour > 6 && hour < 19 ? sin(FEEDER_PI * (hour - 6) / 13) : 0;
        if (uniform(&seed) < (cloud > 0 ? 0.15 : 0.003 + 0.04 * bump(hour, 15, 1.5))) {
            cloud = cloud > 0 ? 0 : between(&seed, 0.2, 0.7);
        }
        shade += 0.5 * (cloud - shade);
        profile->values[i] = pow(height, 1.3) * (1 - shade);
    }
    return profile;
}
