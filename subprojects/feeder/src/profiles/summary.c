/* What was understood, for the user to check. */
#include <math.h>

#include "profiles/choice.h"

feeder_column_summary feeder_profile_column_summary(const feeder_profile *profile, size_t column)
{
    static const char *const meanings[] = {[FEEDER_UNSAID] = "profile",
                                           [FEEDER_LABEL] = "label",
                                           [FEEDER_OTHER] = "other quantity",
                                           [FEEDER_CONSUMPTION] = "consumption",
                                           [FEEDER_PART_OF_SUN] = "other irradiance",
                                           [FEEDER_EXPORT] = "export",
                                           [FEEDER_SUNLIGHT] = "irradiance",
                                           [FEEDER_GENERATION] = "generation"};
    const feeder_column *source = &profile->columns[column];
    feeder_column_summary summary = {.meaning = meanings[source->meaning],
                                     .readings = source->readings,
                                     .in_kw = source->in_kw,
                                     .is_load = source->is_load,
                                     .is_sun = source->is_sun,
                                     .least = NAN,
                                     .most = NAN};
    for (size_t i = 0; i < profile->n_rows; i++) {
        const double value = *feeder_cell(profile, i, column);
        summary.n_readings += !isnan(value);
        summary.least = fmin(summary.least, value);
        summary.most = fmax(summary.most, value);
    }
    return summary;
}

/* The step that most rows have, if there is one, by Boyer and Moore's vote. */
static double usual_step(const feeder_profile *profile)
{
    const double *times = profile->times;
    double step = 0;
    size_t lead = 0;
    for (size_t i = 1; i < profile->n_rows; i++) {
        step = lead == 0 ? times[i] - times[i - 1] : step;
        lead = times[i] - times[i - 1] == step ? lead + 1 : lead - 1;
    }
    size_t votes = 0;
    for (size_t i = 1; i < profile->n_rows; i++) {
        votes += times[i] - times[i - 1] == step;
    }
    return 2 * votes >= profile->n_rows ? step : 0;
}

feeder_summary feeder_profile_summary(const feeder_profile *profile)
{
    feeder_summary summary = {.layout = profile->layout[0] != '\0' ? profile->layout
                                                                   : "a row for each time",
                              .clock = profile->clock,
                              .n_rows = profile->n_rows,
                              .step = usual_step(profile)};
    for (size_t i = 0; i < profile->n_rows; i++) {
        summary.n_days += i == 0 || feeder_day_of(profile, i) != feeder_day_of(profile, i - 1);
    }
    feeder_label_day(profile, feeder_day_of(profile, 0), summary.first_day);
    feeder_label_day(profile, feeder_day_of(profile, profile->n_rows - 1), summary.last_day);
    feeder_label_day(profile, feeder_default_day(profile), summary.default_day);
    return summary;
}
