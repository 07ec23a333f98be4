/* Which buses have a PV unit, and which a voltage meter. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/scan.h"
#include "base/text.h"
#include "plant/scenario.h"

#define DEFAULT_BUSES "14,18,25,29,31,33"
#define N_DEFAULT_BUSES 6

static bool add_unit(sim_scenario *scenario, long number, feeder_error *error)
{
    const size_t bus = feeder_case_find_bus(scenario->grid, number);
    if (bus == FEEDER_NO_BUS) {
        return FAIL(error, "%s has no bus %ld", scenario->case_name, number);
    }
    if (scenario->grid->buses[bus].is_slack) {
        return FAIL(error, "bus %ld is a slack", number);
    }
    for (size_t i = 0; i < scenario->n_units; i++) {
        if (scenario->unit_buses[i] == bus) {
            return FAIL(error, "bus %ld is listed twice", number);
        }
    }
    scenario->unit_buses[scenario->n_units++] = bus;
    return true;
}

static bool add_listed_units(sim_scenario *scenario, const char *list, feeder_error *error)
{
    do {
        uint64_t number = 0;
        list += strspn(list, " ");
        if (!scan_whole(&list, &number) || number > LONG_MAX || (*list && *list != ',')) {
            return FAIL(error, "expected bus numbers with commas between them");
        }
        if (!add_unit(scenario, (long)number, error)) {
            return false;
        }
    } while (scan_literal(&list, ","));
    return true;
}

/* Spread the units evenly over the buses that are not slacks, in the file's order. */
static bool add_spread_units(sim_scenario *scenario, const char *reason, feeder_error *error)
{
    const feeder_case *grid = scenario->grid;
    size_t n_candidates = 0;
    for (size_t bus = 0; bus < grid->n_buses; bus++) {
        if (!grid->buses[bus].is_slack) {
            scenario->unit_buses[n_candidates++] = bus;
        }
    }
    if (n_candidates == 0) {
        return FAIL(error, "%s has only slack buses, so no place for PV", scenario->case_name);
    }
    scenario->n_units = n_candidates < N_DEFAULT_BUSES ? n_candidates : N_DEFAULT_BUSES;
    char list[N_DEFAULT_BUSES * 24] = "";
    for (size_t i = 0; i < scenario->n_units; i++) {
        const size_t bus = scenario->unit_buses[(i + 1) * n_candidates / scenario->n_units - 1];
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%ld", i ? "," : "", grid->buses[bus].number);
        scenario->unit_buses[i] = bus;
    }
    notify("%s, so the PV units are at buses %s; see --pv-buses", reason, list);
    return true;
}

static bool add_units(sim_scenario *scenario, feeder_error *error)
{
    const char *list = scenario->options->pv_buses;
    if (list) {
        return add_listed_units(scenario, list, error) ||
               FAIL(error, "--pv-buses: %s", error->message);
    }
    feeder_error reason;
    return add_listed_units(scenario, DEFAULT_BUSES, &reason) ||
           add_spread_units(scenario, reason.message, error);
}

bool scenario_add_sites(sim_scenario *scenario, feeder_error *error)
{
    const size_t n_buses = scenario->grid->n_buses;
    scenario->unit_buses = calloc(n_buses, sizeof *scenario->unit_buses);
    scenario->meter_buses = calloc(n_buses, sizeof *scenario->meter_buses);
    if (!scenario->unit_buses || !scenario->meter_buses) {
        return OUT_OF_MEMORY(error);
    }
    if (!add_units(scenario, error)) {
        return false;
    }
    const bool meters_everywhere = scenario->options->has_voltage_limit;
    scenario->n_meters = meters_everywhere ? n_buses : scenario->n_units;
    for (size_t j = 0; j < scenario->n_meters; j++) {
        scenario->meter_buses[j] = meters_everywhere ? j : scenario->unit_buses[j];
    }
    return true;
}
