/* The measurements made in C. Each prints members of one JSON object. */
#ifndef BENCH_ROWS_H
#define BENCH_ROWS_H

#include <stddef.h>

/* Prints `"<name><size>": value,` and leaves a size of 0 out. */
void report(const char *name, size_t size, double value);

void measure_steps(void);
void measure_overhead(void);
void measure_latency(void);
void measure_predictive(void);
void measure_predictive_fleets(void);
void print_predictive_problems(void);

#endif
