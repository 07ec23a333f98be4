#include <stdlib.h>
#include <string.h>

#include <sofo/sofo.h>

#include "base/output.h"
#include "base/text.h"
#include "commands/commands.h"
#include "options/flags.h"
#include "options/parse.h"

#define EXIT_USAGE 2

typedef struct named_command {
    const char *name;
    sim_command command;
    bool (*execute)(const sim_options *options, feeder_error *error);
} named_command;

static const named_command *find_command(const char *name)
{
    static const named_command commands[] = {
        {"inspect", INSPECT, command_inspect},
        {"powerflow", POWERFLOW, command_powerflow},
        {"run", RUN, command_run},
        {"table", TABLE, command_table},
    };
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        if (strcmp(commands[i].name, name) == 0) {
            return &commands[i];
        }
    }
    return NULL;
}

static bool has_argument(int argc, char **argv, const char *wanted)
{
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], wanted) == 0) {
            return true;
        }
    }
    return false;
}

static int dispatch(int argc, char **argv, feeder_error *error)
{
    const named_command *chosen = argc > 1 ? find_command(argv[1]) : NULL;
    if (has_argument(argc, argv, "--help") || has_argument(argc, argv, "-h")) {
        help_print(chosen ? chosen->name : NULL, chosen ? chosen->command : RUN);
        return EXIT_SUCCESS;
    }
    if (has_argument(argc, argv, "--version")) {
        printf("sofo-sim %s\n", sofo_version());
        return EXIT_SUCCESS;
    }
    if (!chosen) {
        set_error(error, "expected the command run, table, powerflow or inspect");
        if (argc > 1) {
            set_error(error, "unknown command '%.200s': %s", argv[1], error->message);
        }
        return EXIT_USAGE;
    }
    sim_options options;
    if (!options_parse(chosen->command, argc - 2, argv + 2, &options, error)) {
        return EXIT_USAGE;
    }
    return chosen->execute(&options, error) ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    feeder_error error = {""};
    output_handle_signals();
    int status = dispatch(argc, argv, &error);
    if (status == EXIT_SUCCESS && !output_flush_stdout(&error)) {
        status = EXIT_FAILURE;
    }
    if (status != EXIT_SUCCESS) {
        notify("error: %s%s", error.message, status == EXIT_USAGE ? "\nsee sofo-sim --help" : "");
    }
    return status;
}
