#include <stdlib.h>

#include "network/network.h"

feeder_case *feeder_case_allocate(size_t n_buses, size_t n_branches, const feeder_report *report)
{
    feeder_case *grid = calloc(1, sizeof *grid);
    if (grid != NULL) {
        grid->n_buses = n_buses;
        grid->n_branches = n_branches;
        grid->buses = calloc(n_buses + 1, sizeof *grid->buses);
        grid->branches = calloc(n_branches + 1, sizeof *grid->branches);
    }
    if (grid == NULL || grid->buses == NULL || grid->branches == NULL) {
        feeder_case_destroy(grid);
        feeder_no_memory(report);
        return NULL;
    }
    return grid;
}

void feeder_case_destroy(feeder_case *grid)
{
    if (grid != NULL) {
        free(grid->buses);
        free(grid->branches);
        free(grid);
    }
}

size_t feeder_case_find_bus(const feeder_case *grid, long number)
{
    for (size_t i = 0; i < grid->n_buses; i++) {
        if (grid->buses[i].number == number) {
            return i;
        }
    }
    return FEEDER_NO_BUS;
}

void feeder_case_injections(const feeder_case *grid, double *p, double *q)
{
    for (size_t i = 0; i < grid->n_buses; i++) {
        p[i] = grid->buses[i].generation_p - grid->buses[i].load_p;
        q[i] = grid->buses[i].generation_q - grid->buses[i].load_q;
    }
}
