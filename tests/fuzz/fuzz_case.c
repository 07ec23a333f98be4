/* Any bytes give a message that names the file, or a network that the solver can be handed. */
#include <feeder/feeder.h>
#include <math.h>
#include <string.h>

#include "fuzz.h"

static void solve(const feeder_case *grid, feeder_flow *flow, double *p, double *q)
{
    feeder_error error = {""};
    feeder_case_injections(grid, p, q);
    if (!feeder_flow_solve(flow, p, q, &error)) {
        REQUIRE(error.message[0] != '\0');
    }
    const size_t last = grid->n_buses - 1;
    feeder_flow_sensitivity(flow, FEEDER_AT_LAST_SOLUTION, 1, &last, 1, &last, p, q, NULL);
    feeder_flow_set_branch(flow, 0, false, NULL);
    feeder_flow_magnitudes(flow, p);
    for (size_t i = 0; i < grid->n_buses; i++) {
        REQUIRE(!isnan(p[i]));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    feeder_error error = {""};
    feeder_case *grid = feeder_case_parse(data, size, "case.m", &error);
    if (grid == NULL) {
        REQUIRE(strncmp(error.message, "case.m:", 7) == 0 && strchr(error.message, '\n') == NULL);
        return 0;
    }
    const size_t n = grid->n_buses;
    REQUIRE(n > 0);
    double *p = calloc(2 * n, sizeof *p);
    size_t *parent = calloc(n, sizeof *parent);
    REQUIRE(p != NULL && parent != NULL);
    if (feeder_case_tree(grid, parent, p, p + n, NULL)) {
        for (size_t i = 0; i < n; i++) {
            REQUIRE(grid->buses[i].is_slack ? parent[i] == FEEDER_NO_BUS
                                            : parent[i] < n && parent[i] != i);
        }
    }
    feeder_flow *flow = feeder_flow_create(grid, NULL);
    if (flow != NULL) {
        solve(grid, flow, p, p + n);
    }
    feeder_flow_destroy(flow);
    free(parent);
    free(p);
    feeder_case_destroy(grid);
    return 0;
}
