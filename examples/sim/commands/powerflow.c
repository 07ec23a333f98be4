#include <stdlib.h>

#include "base/text.h"
#include "commands/commands.h"
#include "plant/scenario.h"

static bool print_solution(const feeder_case *grid, feeder_flow *flow, feeder_error *error)
{
    const size_t n = grid->n_buses;
    double *p = calloc(n, 4 * sizeof *p);
    if (!p) {
        return OUT_OF_MEMORY(error);
    }
    double *q = p + n;
    double *magnitudes = q + n;
    double *angles = magnitudes + n;
    feeder_case_injections(grid, p, q);
    const bool is_solved = feeder_flow_solve(flow, p, q, error);
    if (is_solved) {
        feeder_flow_magnitudes(flow, magnitudes);
        feeder_flow_angles(flow, angles);
        puts("bus,vm_pu,va_deg");
        for (size_t i = 0; i < n; i++) {
            printf("%ld,%.9f,%.7f\n", grid->buses[i].number, magnitudes[i], angles[i]);
        }
    }
    free(p);
    return is_solved;
}

bool command_powerflow(const sim_options *options, feeder_error *error)
{
    feeder_case *grid = scenario_read_case(options, error);
    feeder_flow *flow = grid ? feeder_flow_create(grid, error) : NULL;
    const bool done = flow && print_solution(grid, flow, error);
    feeder_flow_destroy(flow);
    feeder_case_destroy(grid);
    return done;
}
