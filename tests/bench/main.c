/* measure [GROUP...]: prints the measurements of these groups, or of all, as one JSON object. */
#include "rows.h"

#include <sofo/sofo.h>

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    void (*measure)(void);
} groups[] = {
    {"steps", measure_steps},
    {"overhead", measure_overhead},
    {"latency", measure_latency},
    {"predictive", measure_predictive},
    {"predictive-fleets", measure_predictive_fleets},
    {"predictive-problems", print_predictive_problems},
};

void report(const char *name, size_t size, double value)
{
    printf("\"%s%.0zu\": %.6g,\n", name, size, value);
}

static bool measure(const char *name)
{
    bool known = false;
    for (size_t k = 0; k < sizeof groups / sizeof *groups; ++k) {
        if (name == NULL || strcmp(name, groups[k].name) == 0) {
            groups[k].measure();
            known = true;
        }
    }
    return known;
}

int main(int argc, char **argv)
{
    printf("{\n");
    if (argc == 1) {
        measure(NULL);
    }
    for (int k = 1; k < argc; ++k) {
        if (!measure(argv[k])) {
            (void)fprintf(stderr, "There is no group '%s'.\n", argv[k]);
            return 2;
        }
    }
    printf("\"backends\": %u\n}\n", (unsigned)sofo_available_backends());
    return 0;
}
