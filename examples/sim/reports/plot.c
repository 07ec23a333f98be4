#include "reports/plot.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "base/gnuplot.h"
#include "base/text.h"
#include "control/control.h"

#define BLUE "'#1f6fb2'"
#define GREY "'#c8c8c8'"

void plot_add(plot_series *series, const sim_plant *plant)
{
    const sim_scenario *scenario = plant->scenario;
    plot_bin *bin = &series->bins[(uint64_t)plant->step * PLOT_BINS / scenario->n_steps];
    double lowest = 0;
    double highest = 0;
    plant_voltage_range(plant, &lowest, &highest);
    bin->v_min = bin->n_steps > 0 ? fmin(bin->v_min, lowest) : lowest;
    bin->v_max = fmax(bin->v_max, highest);
    bin->n_steps++;
    for (size_t i = 0; i < scenario->n_units; i++) {
        bin->available += scenario->available[plant->step];
        bin->p += plant->delivered[2 * i];
        bin->q += plant->delivered[2 * i + 1];
    }
}

static void write_series(FILE *script, const char *name, const plot_series *series, double kw)
{
    fprintf(script, "%s << END\n", name);
    for (size_t i = 0; i < PLOT_BINS; i++) {
        const plot_bin *bin = &series->bins[i];
        if (bin->n_steps > 0) {
            const double scale = kw / bin->n_steps;
            fprintf(script, "%.4f %.5f %.5f %.6g %.6g %.6g\n", 24.0 * (double)i / PLOT_BINS,
                    bin->v_min, bin->v_max, scale * bin->available, scale * bin->p, scale * bin->q);
        }
    }
    fputs("END\n", script);
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static void write_title(FILE *script, const sim_scenario *scenario)
{
    const sim_options *options = scenario->options;
    char line[160];
    snprintf(line, sizeof line, "%s on %s, compliance %s", control_title(options->controller),
             base_name(scenario->case_name), options->compliance.name);
    fputs("set multiplot layout 2,1 title ", script);
    gnuplot_quote(script, line);
    snprintf(line, sizeof line, "loads: %s; sun: %s%s%s", base_name(scenario->loads.name),
             base_name(scenario->pv.name), scenario->pv.columns ? ", " : "",
             scenario->pv.columns ? scenario->pv.columns[0] : "");
    fputs(".\"\\n\".", script);
    gnuplot_quote(script, line);
    fputs(".\"\\n \" noenhanced\n", script);
}

static void write_panels(FILE *script, const sim_options *options, bool compares)
{
    const char *name = control_title(options->controller);
    fputs("set xrange [0:24]\nset xtics 3\nset grid lt 1 lc '#e8e8e8'\nset lmargin 11\n"
          "set key above left horizontal Left reverse samplen 2\n"
          "set offsets 0, 0, graph 0.04, graph 0.04\nset autoscale yfix\n"
          "set ylabel 'Voltage, lowest to highest bus (pu)'\nplot ",
          script);
    if (compares) {
        fputs("$free using 1:2:3 with filledcurves lc " GREY " title 'uncontrolled', ", script);
    }
    fprintf(script,
            "$run using 1:2:3 with filledcurves fs transparent solid 0.7 lc " BLUE " title '%s', "
            "%.6f lc '#c0392b' dt 2 lw 1.5 title 'band', %.6f lc '#c0392b' dt 2 lw 1.5 notitle\n",
            name, options->band[0], options->band[1]);
    fputs("set xlabel 'Hour of the day'\nset ylabel 'All PV units (kW, kvar)'\n"
          "plot $run using 1:4 with filledcurves y=0 lc '#f8dc96' title 'available', ",
          script);
    if (compares) {
        fputs("$free using 1:5 with lines lc '#808080' title 'P, uncontrolled', ", script);
    }
    fprintf(script,
            "$run using 1:5 with lines lw 1.5 lc " BLUE " title 'P, %s', "
            "$run using 1:6 with lines lw 1.5 lc '#2e8b57' title 'Q, %s'\nunset multiplot\n",
            name, name);
}

bool plot_draw(const output_file *file, const sim_scenario *scenario, const plot_series *run,
               const plot_series *uncontrolled, feeder_error *error)
{
    FILE *script = tmpfile();
    if (!script) {
        return FAIL(error, "cannot make a temporary file for the plot: %s", strerror(errno));
    }
    fprintf(script, "set encoding utf8\nset terminal %s size 960,720 noenhanced\n",
            gnuplot_terminal(file->path));
    write_series(script, "$run", run, scenario->kw_per_unit);
    if (uncontrolled) {
        write_series(script, "$free", uncontrolled, scenario->kw_per_unit);
    }
    write_title(script, scenario);
    write_panels(script, scenario->options, uncontrolled != NULL);
    const bool done = gnuplot_run(script, file, error);
    fclose(script);
    return done;
}
