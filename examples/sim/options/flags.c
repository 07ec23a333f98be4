#include "options/flags.h"

#define FIELD(name) offsetof(sim_options, name)
#define DAY (RUN | TABLE)
#define HEADING(text, used_by)                                                                     \
    {                                                                                              \
        .help = (text), .commands = (used_by)                                                      \
    }

const sim_flag FLAGS[] = {
    HEADING("The feeder and its day", POWERFLOW | DAY),
    {"--case", "F.m", "MATPOWER case (the 33-bus Baran-Wu feeder)", POWERFLOW | DAY, read_text,
     FIELD(case_path), 0, 0},
    {"--loads", "F.csv", "load profiles, a column for each bus (synthetic)", DAY, read_text,
     FIELD(loads_path), 0, 0},
    {"--load-day", "YYYY-MM-DD", "day of the loads (the first whole day)", DAY, read_text,
     FIELD(load_day), 0, 0},
    {"--pv", "F.csv", "PV power or irradiance (synthetic)", DAY, read_text, FIELD(pv_path), 0, 0},
    {"--pv-column", "NAME|N", "its data column, counted from 1 (1)", DAY, read_text,
     FIELD(pv_column), 0, 0},
    {"--pv-day", "YYYY-MM-DD", "day of the PV (the first whole day)", DAY, read_text, FIELD(pv_day),
     0, 0},
    {"--pv-buses", "N,N,...", "buses with a PV unit (14,18,25,29,31,33)", DAY, read_text,
     FIELD(pv_buses), 0, 0},
    {"--pv-kw", "KW", "each unit's peak available power (800)", DAY, read_number, FIELD(pv_kw),
     1e-3, 1e7},
    {"--inverter-kva", "KVA", "each inverter's rating (1.1 x the peak)", DAY, read_number,
     FIELD(inverter_kva), 1e-3, 1e7},
    {"--as-metered", "none|loads|pv|both", "profiles to take as kW, unscaled (none)", DAY,
     read_choice, FIELD(as_metered), 0, 0},
    {"--period", "SECONDS", "time between steps (10)", DAY, read_number, FIELD(period), 0.01, 3600},
    {"--close-ties", "HH:MM", "put every open branch in service at this time", RUN, read_time,
     FIELD(close_ties), 0, 0},

    HEADING("Where a CSV file is ambiguous", DAY),
    {"--date-order", "auto|dmy|mdy", "whether 01/02 has its day or month first", DAY, read_choice,
     FIELD(date_order), 0, 0},
    {"--decimal", "auto|point|comma", "the decimal mark", DAY, read_choice, FIELD(decimal), 0, 0},
    {"--sample-period", "SECONDS", "time between rows that have no time (they span a day)", DAY,
     read_number, FIELD(sample_period), 1e-3, 86400},

    HEADING("How units and meters behave", RUN),
    {"--compliance", "LAW",
     "share of its P setpoint that a unit delivers (full):\n"
     "full, uniform:LO,HI, beta:A,B:LO,HI, or markov:ON,OFF\n"
     "with the mean seconds in service and dropped out",
     RUN, read_law, FIELD(compliance), 0, 0},
    {"--saturation", "SHARE", "P and Q stop at this share of the rating (1)", RUN, read_number,
     FIELD(saturation), 0, 1},
    {"--dead-zone", "SHARE", "P and Q below this share of the rating give 0 (0)", RUN, read_number,
     FIELD(dead_zone), 0, 1},
    {"--noise", "SIGMA", "meter noise: pu of voltage, share of the rating (0)", RUN, read_number,
     FIELD(noise), 0, 1},
    {"--delay", "STEPS", "age of the readings when they arrive (0)", RUN, read_whole, FIELD(delay),
     0, 1000},
    {"--loss", "SHARE", "share of the readings that never arrive (0)", RUN, read_number,
     FIELD(loss), 0, 1},

    HEADING("The controller", DAY),
    {"--controller", "none|droop|hindsight|dofo|sofo|denoised", "who sets P and Q (sofo)", RUN,
     read_choice, FIELD(controller), 0, 0},
    {"--volt-var", "V1,V2,V3,V4[:Q]",
     "droop's curve: its corners in pu, and its most Q as\na share of the rating "
     "(0.92,0.98,1.02,1.08:0.44)",
     RUN, read_curve, FIELD(curve), 0, 0},
    {"--start", "zero|free|random",
     "the first setpoints: 0, all available power, or\nany in the set (zero)", RUN, read_choice,
     FIELD(start), 0, 0},
    {"--step-size", "A|auto", "alpha, in per unit (run: auto; table: 0.05)", DAY, read_step_size,
     FIELD(step_size), 0, 0},
    {"--weights", "P,Q,Y", "cost of curtailment, of Q and of voltage (4,1,8)", DAY, read_weights,
     FIELD(weights), 0, 0},
    {"--voltage-limit", "LO,HI", "hold every bus within these pu, in place of the\nvoltage cost",
     RUN, read_band, FIELD(band), 0, 0},
    {"--risk", "R", "share of steps that a bus may be beyond the limit\n(0: hold it on the mean)",
     RUN, read_number, FIELD(risk), 0, 0.49},
    {"--model", "known|stale|learn|adapt",
     "the sensitivity C (known): from the case; the same,\n"
     "but blind to --close-ties; learnt from zero; or\n"
     "learnt from the stale one",
     RUN, read_choice, FIELD(model), 0, 0},
    {"--rate-limit", "KW", "largest move of a P or Q setpoint in a step (none)", RUN, read_number,
     FIELD(rate_limit), 1e-6, 1e7},
    {"--filter", "STEPS", "lag of a low-pass filter on the setpoints (0)", RUN, read_number,
     FIELD(filter), 0, 1e6},

    HEADING("Runs and output", DAY),
    {"--runs", "M", "runs to average over (run: 1; table: 100)", DAY, read_whole, FIELD(runs), 1,
     1e5},
    {"--seed", "S", "seed of the random draws (1)", DAY, read_whole, FIELD(seed), 0, 0x1p64},
    {"--threads", "N", "threads, which do not change the result (one a core)", DAY, read_whole,
     FIELD(threads), 1, 1024},
    {"--json", NULL, "print one JSON object in place of the summary", DAY, read_switch, FIELD(json),
     0, 0},
    {"--trace", "F.csv", "write every step of the first run", RUN, read_text, FIELD(trace_path), 0,
     0},
    {"--plot", "F.svg|F.png", "draw the first run, with gnuplot", RUN, read_plot_path,
     FIELD(plot_path), 0, 0},
    {0},
};
