#include "options/parse.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "options/flags.h"

#define DEFAULT_HEADROOM 0.05

static sim_options defaults(sim_command command)
{
    return (sim_options){
        .period = 10,
        .close_ties = INFINITY,
        .compliance = {.name = "full", .kind = LAW_FULL},
        .saturation = 1,
        .controller = CONTROL_SOFO,
        .start = command == TABLE ? START_RANDOM : START_AUTO,
        .curve = DEFAULT_CURVE,
        .step_size = command == TABLE ? 0.05 : STEP_SIZE_AUTO,
        .weights = {4, 1, 8},
        .headroom = HEADROOM_AUTO,
        .band = {0.95, 1.05},
        .runs = command == TABLE ? 100 : 1,
        .seed = 1,
    };
}

static const sim_flag *find_flag(const char *argument, size_t length)
{
    for (const sim_flag *flag = FLAGS; flag->help; flag++) {
        if (flag->name && strlen(flag->name) == length &&
            strncmp(flag->name, argument, length) == 0) {
            return flag;
        }
    }
    return NULL;
}

/* Read "--name", "--name=value" or "--name value" at argv[*at], and move past it. */
static bool parse_flag(sim_command command, int argc, char **argv, int *at, sim_options *options,
                       feeder_error *error)
{
    const char *argument = argv[(*at)++];
    const size_t length = strcspn(argument, "=");
    const sim_flag *flag = find_flag(argument, length);
    if (!flag && command == INSPECT && *argument != '-' && !options->file_path) {
        options->file_path = argument;
        return true;
    }
    if (!flag) {
        return FAIL(error, "%s '%s'", *argument == '-' ? "unknown flag" : "unexpected argument",
                    argument);
    }
    if (!(flag->commands & command)) {
        return FAIL(error, "%s is not a flag of this command, but of 'run'", flag->name);
    }
    const char *value = "";
    if (argument[length] == '=') {
        value = argument + length + 1;
    } else if (flag->value) {
        if (*at == argc || find_flag(argv[*at], strcspn(argv[*at], "="))) {
            return FAIL(error, "%s needs a value: %s", flag->name, flag->value);
        }
        value = argv[(*at)++];
    }
    return flag->read(flag, value, options, error) ||
           FAIL(error, "%s '%.200s': %s", flag->name, value, error->message);
}

static bool check_together(const sim_options *options, feeder_error *error)
{
    if (options->risk > 0 && !options->has_voltage_limit) {
        return FAIL(error, "--risk needs --voltage-limit");
    }
    if (!options->loads_path && (options->load_day || options->as_metered & METERED_LOADS)) {
        return FAIL(error, "%s needs --loads", options->load_day ? "--load-day" : "--as-metered");
    }
    if (!options->loads_path && options->load_columns) {
        return FAIL(error, "--load-columns needs --loads");
    }
    if (!options->pv_path && (options->pv_day || options->pv_column)) {
        return FAIL(error, "%s needs --pv", options->pv_day ? "--pv-day" : "--pv-column");
    }
    if (!options->pv_path && options->as_metered & METERED_PV) {
        return FAIL(error, "--as-metered needs --pv");
    }
    if (options->pv_kw > 0 && options->as_metered & METERED_PV) {
        return FAIL(error, "--pv-kw scales the PV, which --as-metered leaves as it is");
    }
    return true;
}

/* The first flag that only libsofo can act on, or NULL. */
static const char *flag_for_libsofo(const sim_options *options)
{
    const struct {
        const char *name;
        bool is_given;
    } flags[] = {
        {"--model", options->model != MODEL_KNOWN},
        {"--rate-limit", options->rate_limit > 0},
        {"--filter", options->filter > 0},
        {"--hide-sun", options->hides_sun},
        {"--headroom", options->headroom != HEADROOM_AUTO},
        {"--start", options->start > START_ZERO},
    };
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
        if (flags[i].is_given) {
            return flags[i].name;
        }
    }
    return NULL;
}

static bool check_controller(const sim_options *options, feeder_error *error)
{
    if (!uses_libsofo(options) && flag_for_libsofo(options)) {
        return FAIL(error, "%s and its like need --controller dofo, sofo, denoised or predictive",
                    flag_for_libsofo(options));
    }
    if (options->curve.name && options->controller != CONTROL_DROOP) {
        return FAIL(error, "--volt-var needs --controller droop");
    }
    if (options->dead_zone > 0 && options->controller == CONTROL_HINDSIGHT) {
        return FAIL(error, "--controller hindsight cannot take --dead-zone, which is not convex");
    }
    return true;
}

/* Caps suit a unit that gives all that it can, or nothing. A share of the setpoint needs ratios. */
static double automatic_headroom(const sim_options *options)
{
    const law_kind law = options->compliance.kind;
    const bool is_capped =
        law == LAW_MARKOV || (law == LAW_FULL && (options->hides_sun || options->saturation < 1));
    /* The paper's methods are left as the paper has them, wherever they can do without. */
    const bool is_wanted = options->controller == CONTROL_PREDICTIVE || options->hides_sun;
    return is_capped && is_wanted ? DEFAULT_HEADROOM + 2 * deadband_share(options) : 0;
}

bool options_parse(sim_command command, int argc, char **argv, sim_options *options,
                   feeder_error *error)
{
    *options = defaults(command);
    for (int at = 0; at < argc;) {
        if (!parse_flag(command, argc, argv, &at, options, error)) {
            return false;
        }
    }
    if (command == INSPECT && !options->file_path) {
        return FAIL(error, "inspect needs a file");
    }
    if (options->has_voltage_limit) {
        options->weights[WEIGHT_Y] = 0;
    }
    if (!check_together(options, error) || !check_controller(options, error)) {
        return false;
    }
    if (options->headroom == HEADROOM_AUTO) {
        options->headroom = automatic_headroom(options);
    }
    /* Without caps a unit is taken at its word, so a first reading must show the hidden sun. */
    if (options->start == START_AUTO) {
        options->start = options->hides_sun && options->headroom == 0 ? START_FREE : START_ZERO;
    }
    return true;
}
