#include "reports/trace.h"

#include <errno.h>
#include <string.h>

#include "base/text.h"

static void write_header(FILE *stream, const sim_scenario *scenario)
{
    fputs("time_s,available_kw,v_min_pu,v_max_pu,cost", stream);
    for (size_t i = 0; i < scenario->n_units; i++) {
        const long bus = scenario->grid->buses[scenario->unit_buses[i]].number;
        fprintf(stream, ",p_set_kw_%ld,q_set_kvar_%ld,p_kw_%ld,q_kvar_%ld,v_pu_%ld", bus, bus, bus,
                bus, bus);
    }
    fputc('\n', stream);
}

bool trace_add(const output_file *file, const sim_plant *plant, feeder_error *error)
{
    const sim_scenario *scenario = plant->scenario;
    const double kw = scenario->kw_per_unit;
    if (plant->step == 0) {
        write_header(file->stream, scenario);
    }
    double lowest = 0;
    double highest = 0;
    plant_voltage_range(plant, &lowest, &highest);
    fprintf(file->stream, "%.10g,%.7g,%.6f,%.6f,%.7g", scenario_time(scenario, plant->step),
            kw * scenario->available[plant->step], lowest, highest, plant_cost(plant));
    for (size_t i = 0; i < scenario->n_units; i++) {
        fprintf(file->stream, ",%.7g,%.7g,%.7g,%.7g,%.6f", kw * plant->asked[2 * i],
                kw * plant->asked[2 * i + 1], kw * plant->delivered[2 * i],
                kw * plant->delivered[2 * i + 1], plant->voltages[scenario->unit_buses[i]]);
    }
    fputc('\n', file->stream);
    return !ferror(file->stream) || FAIL(error, "cannot write %s: %s", file->path, strerror(errno));
}
