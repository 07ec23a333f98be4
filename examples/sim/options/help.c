#include <stdio.h>

#include "options/flags.h"

#define HELP_COLUMN 27

static const char OVERVIEW[] =
    "sofo-sim: PV inverters on a distribution feeder, steered through a day by libsofo.\n"
    "\n"
    "Usage: sofo-sim run [flags]           one scenario, beside the uncontrolled case\n"
    "       sofo-sim table [flags]         S-OFO and D-OFO under nine compliance laws\n"
    "       sofo-sim powerflow [--case F]  bus voltages at nominal load, as CSV\n"
    "       sofo-sim inspect FILE          what is understood of a profile or a case\n"
    "       sofo-sim [COMMAND] --help | --version\n"
    "\n"
    "Without files it runs an embedded feeder on synthetic profiles. Try:\n"
    "  sofo-sim run --compliance uniform:0,1 --plot day.svg\n"
    "  sofo-sim run --controller predictive --voltage-limit 0.95,1.05 --risk 0.001\n"
    "  sofo-sim run --case case69.m --loads loads.csv --pv sun.csv --json\n";

static void print_flag(const sim_flag *flag)
{
    int column = printf("  %s %s", flag->name, flag->value ? flag->value : "");
    if (column >= HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", HELP_COLUMN - column, "");
    for (const char *at = flag->help; *at; at++) {
        printf("%c%*s", *at, *at == '\n' ? HELP_COLUMN : 0, "");
    }
    putchar('\n');
}

void help_print(const char *name, unsigned commands)
{
    if (name) {
        printf("Usage: sofo-sim %s%s [flags]\n", name, commands == INSPECT ? " FILE" : "");
    } else {
        fputs(OVERVIEW, stdout);
    }
    puts("\nDefaults are in brackets.");
    for (const sim_flag *flag = FLAGS; flag->help; flag++) {
        if (!(flag->commands & commands)) {
            continue;
        }
        if (flag->name) {
            print_flag(flag);
        } else {
            printf("\n%s:\n", flag->help);
        }
    }
}
