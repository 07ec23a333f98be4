#include "options.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "Usage: sunspec-host [OPTION...] INVERTER...\n"
    "Caps the power of SunSpec inverters, so that a site keeps its limits.\n"
    "An address is IPV4[:PORT][/UNIT]. The port is 502 and the unit 1, unless given.\n"
    "\n"
    "  --max-export WATTS      the most that the site may export; needs a meter\n"
    "  --max-voltage VOLTS     the most that any device may read from a phase to neutral\n"
    "  --meter ADDRESS         the meter at the grid connection\n"
    "  --meter-positive WORD   import or export: what that meter counts as positive\n"
    "  --voltage-rise VOLTS    what the inverters' full power adds (4% of --max-voltage)\n"
    "  --risk SHARE            keep a margin, so that only this share of steps is over (none)\n"
    "  --period SECONDS        the time between steps (2)\n"
    "  --delay STEPS           how many more steps the inverters take to begin to answer (0)\n"
    "  --timeout SECONDS       the time that each device gets in a step (half the period)\n"
    "  --revert SECONDS        how long a cap outlasts this host, or a limit's reading (60)\n"
    "  --fallback PERCENT      the cap after that (--max-export over the ratings, or 100)\n"
    "  --checkpoint FILE       where to keep what has been learnt, and resume from\n"
    "  --dry-run               write nothing, and print the caps that a start would set\n"
    "  --lockstep              take a step for each line of input, not by the clock\n"
    "  --help                  print this\n";

static _Noreturn void refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputs("\nSee sunspec-host --help.\n", stderr);
    exit(2);
}

/* If `*text` starts with `mark`, takes the digits after it. Without digits, that gives -1. */
static long take_number(const char **text, char mark, long otherwise)
{
    if (**text != mark) {
        return otherwise;
    }
    if (!isdigit((unsigned char)*++*text)) {
        return -1;
    }
    char *end = NULL;
    const long number = strtol(*text, &end, 10);
    *text = end;
    return number;
}

/* Names are not looked up, since a name server can stall beyond any deadline. */
static struct address parse_address(const char *text)
{
    struct address address = {0};
    const int length = (int)strcspn(text, ":/");
    const char *rest = text + length;
    const long port = take_number(&rest, ':', MODBUS_TCP_DEFAULT_PORT);
    const long unit = take_number(&rest, '/', 1);
    struct in_addr binary;
    if (snprintf(address.host, sizeof address.host, "%.*s", length, text) >= INET_ADDRSTRLEN ||
        inet_pton(AF_INET, address.host, &binary) != 1 || *rest != '\0') {
        refuse("'%s' is not an address of the form IPV4[:PORT][/UNIT].", text);
    }
    if (port < 1 || port > 65535) {
        refuse("'%s': a port is from 1 to 65535.", text);
    }
    if (unit < 0 || (unit > 247 && unit != MODBUS_TCP_SLAVE)) {
        refuse("'%s': a unit is from 0 to 247, or 255.", text);
    }
    address.port = (int)port;
    address.unit = (int)unit;
    return address;
}

static void add_device(struct options *options, const char *text)
{
    options->labels[options->n_devices] = text;
    options->addresses[options->n_devices++] = parse_address(text);
}

static void add_inverter(struct options *options, const char *text)
{
    if (options->n_inverters == MAX_INVERTERS) {
        refuse("There is room for %d inverters.", MAX_INVERTERS);
    }
    add_device(options, text);
    const struct address *added = &options->addresses[options->n_inverters++];
    for (const struct address *other = options->addresses; other < added; other++) {
        if (strcmp(other->host, added->host) == 0 && other->port == added->port &&
            other->unit == added->unit) {
            refuse("The inverter %s is given twice.", text);
        }
    }
}

/* Returns false if `flag` takes no number. */
static bool set_number(struct options *options, const char *flag, const char *text)
{
    const struct {
        const char *flag;
        double *value, least, most;
        bool whole;
    } numbers[] = {
        {"--max-export", &options->max_export, -1e9, 1e9, false},
        {"--max-voltage", &options->max_voltage, 50, 1e5, false},
        {"--voltage-rise", &options->voltage_rise, 0.01, 1e4, false},
        {"--risk", &options->risk, 0, 0.49, false},
        {"--period", &options->period, 0.01, 3600, false},
        {"--delay", &options->delay, 0, 1000, true},
        {"--timeout", &options->timeout, 0.001, 3600, false},
        {"--revert", &options->revert, 1, 28800, true},
        {"--fallback", &options->fallback, 0, 100, false},
    };
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) {
        if (strcmp(flag, numbers[k].flag) != 0) {
            continue;
        }
        char *end = NULL;
        const double value = strtod(text, &end);
        if (end == text || *end != '\0' ||
            !(value >= numbers[k].least && value <= numbers[k].most) ||
            (numbers[k].whole && value != floor(value))) {
            refuse("%s takes a %snumber from %g to %g, not '%s'.", flag,
                   numbers[k].whole ? "whole " : "", numbers[k].least, numbers[k].most, text);
        }
        *numbers[k].value = value;
        return true;
    }
    return false;
}

static void set_value(struct options *options, const char *flag, const char *text,
                      const char **meter)
{
    if (strcmp(flag, "--meter") == 0) {
        if (*meter) {
            refuse("There can be only one --meter.");
        }
        *meter = text;
    } else if (strcmp(flag, "--meter-positive") == 0) {
        options->export_sign = (strcmp(text, "export") == 0) - (strcmp(text, "import") == 0);
        if (options->export_sign == 0) {
            refuse("--meter-positive takes import or export, not '%s'.", text);
        }
    } else if (strcmp(flag, "--checkpoint") == 0) {
        if (*text == '\0') {
            refuse("--checkpoint takes the name of a file.");
        }
        options->checkpoint = text;
    } else if (!set_number(options, flag, text)) {
        refuse("There is no option %s.", flag);
    }
}

static void check_together(const struct options *options)
{
    const bool has_meter = options->n_devices > options->n_inverters;
    if (options->n_inverters == 0) {
        refuse("Give the address of at least one inverter.");
    }
    if (isinf(options->max_export) && isinf(options->max_voltage) && !options->dry_run) {
        refuse("Give --max-export or --max-voltage, or look first with --dry-run.");
    }
    if (isfinite(options->max_export) && !has_meter) {
        refuse("--max-export needs a --meter.");
    }
    if (has_meter && options->export_sign == 0) {
        refuse("--meter needs --meter-positive import or export, since makers differ. A dry run "
               "shows whether the export then has the right sign.");
    }
    if (options->revert < 3 * options->period) {
        refuse("--revert, %g s, must last at least 3 periods.", options->revert);
    }
}

void options_parse(struct options *options, int argc, char **argv)
{
    *options = (struct options){.max_export = INFINITY,
                                .max_voltage = INFINITY,
                                .period = 2,
                                .revert = 60,
                                .fallback = NAN};
    const char *meter = NULL;
    for (int k = 1; k < argc; k++) {
        char *word = argv[k], *equals = strchr(word, '=');
        if (word[0] != '-') {
            add_inverter(options, word);
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            fputs(help, stdout);
            exit(0);
        } else if (strcmp(word, "--dry-run") == 0) {
            options->dry_run = true;
        } else if (strcmp(word, "--lockstep") == 0) {
            options->lockstep = true;
        } else if (equals) {
            *equals = '\0';
            set_value(options, word, equals + 1, &meter);
        } else {
            set_value(options, word, ++k < argc ? argv[k] : "", &meter);
        }
    }
    if (meter) {
        add_device(options, meter);
    }
    if (options->timeout == 0) {
        options->timeout = options->period / 2;
    }
    if (options->voltage_rise == 0 && isfinite(options->max_voltage)) {
        options->voltage_rise = 0.04 * options->max_voltage;
    }
    check_together(options);
}
