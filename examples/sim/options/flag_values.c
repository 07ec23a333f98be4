/* The kinds of value that a flag takes. */
#include <string.h>

#include "base/gnuplot.h"
#include "base/scan.h"
#include "base/text.h"
#include "options/flags.h"

static void *field(const sim_flag *flag, sim_options *options)
{
    return (char *)options + flag->offset;
}

static bool is_numbers(const char *value, size_t count, double *numbers)
{
    return scan_numbers(&value, count, numbers) && !*value;
}

bool read_switch(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    *(bool *)field(flag, options) = true;
    return !*value || FAIL(error, "expected no value");
}

bool read_text(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    *(const char **)field(flag, options) = value;
    return *value || FAIL(error, "expected %s", flag->value);
}

bool read_number(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    double *number = field(flag, options);
    return (is_numbers(value, 1, number) && *number >= flag->min && *number <= flag->max) ||
           FAIL(error, "expected a number from %g to %g", flag->min, flag->max);
}

bool read_whole(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    uint64_t *number = field(flag, options);
    return (scan_whole(&value, number) && !*value && (double)*number >= flag->min &&
            (double)*number <= flag->max) ||
           FAIL(error, "expected a whole number from %g to %g", flag->min, flag->max);
}

/* Store the position of `value` among the choices that the help shows. */
bool read_choice(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    const char *choice = flag->value;
    for (int position = 0; *choice; position++) {
        const size_t length = strcspn(choice, "|");
        if (strlen(value) == length && strncmp(choice, value, length) == 0) {
            *(int *)field(flag, options) = position;
            return true;
        }
        choice += length;
        scan_literal(&choice, "|");
    }
    return FAIL(error, "expected one of %s", flag->value);
}

bool read_law(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    return law_parse(value, field(flag, options), error);
}

bool read_curve(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    return curve_parse(value, field(flag, options), error);
}

bool read_step_size(const sim_flag *flag, const char *value, sim_options *options,
                    feeder_error *error)
{
    double *alpha = field(flag, options);
    *alpha = STEP_SIZE_AUTO;
    return strcmp(value, "auto") == 0 || (is_numbers(value, 1, alpha) && *alpha > 0) ||
           FAIL(error, "expected auto or a number above 0");
}

bool read_weights(const sim_flag *flag, const char *value, sim_options *options,
                  feeder_error *error)
{
    double *weights = field(flag, options);
    bool valid = is_numbers(value, N_WEIGHTS, weights);
    for (size_t i = 0; valid && i < N_WEIGHTS; i++) {
        valid = weights[i] >= 0 && weights[i] <= 1e12;
    }
    return valid || FAIL(error, "expected three weights from 0 to 1e12, such as 8,1,4");
}

bool read_band(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    double *band = field(flag, options);
    options->has_voltage_limit = true;
    return (is_numbers(value, 2, band) && band[0] >= 0 && band[0] < band[1] && band[1] <= 2) ||
           FAIL(error, "expected LO,HI in per unit with 0 <= LO < HI <= 2, such as 0.95,1.05");
}

bool read_time(const sim_flag *flag, const char *value, sim_options *options, feeder_error *error)
{
    uint64_t hour = 0;
    uint64_t minute = 0;
    if (!scan_whole(&value, &hour) || !scan_literal(&value, ":") || !scan_whole(&value, &minute) ||
        *value || hour > 23 || minute > 59) {
        return FAIL(error, "expected a time of day from 00:00 to 23:59");
    }
    *(double *)field(flag, options) = (double)(hour * 3600 + minute * 60);
    return true;
}

bool read_plot_path(const sim_flag *flag, const char *value, sim_options *options,
                    feeder_error *error)
{
    *(const char **)field(flag, options) = value;
    return gnuplot_terminal(value) || FAIL(error, "expected a name that ends in .svg or .png");
}
