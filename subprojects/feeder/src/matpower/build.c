/* Gives the matrices the meaning that MATPOWER's runpf gives them. */
#include <math.h>
#include <stdlib.h>

#include "matpower/build.h"

enum { LOAD_BUS = 1, VOLTAGE_CONTROLLED_BUS, SLACK_BUS, ISOLATED_BUS };

static const double LARGEST_BUS_NUMBER = 2147483647;

typedef struct bus_key {
    double number;
    size_t row;   /* in the matrix */
    size_t index; /* in the network, or FEEDER_NO_BUS if isolated */
} bus_key;

typedef struct builder {
    const matpower_case *source;
    feeder_case *grid;
    bus_key *keys; /* sorted by number */
    feeder_report report;
} builder;

static const double *row_of(const matlab_variable *matrix, size_t row)
{
    return matrix->value.cells + row * matrix->value.columns;
}

static int by_number(const void *left, const void *right)
{
    const double a = ((const bus_key *)left)->number;
    const double b = ((const bus_key *)right)->number;
    return (a > b) - (a < b);
}

static bool add_bus(builder *b, size_t row)
{
    const double *in = row_of(&b->source->bus, row);
    const size_t line = matpower_line(&b->source->bus, row);
    const double number = in[BUS_NUMBER];
    const double type = in[BUS_TYPE];
    if (number < 0 || number > LARGEST_BUS_NUMBER || number != floor(number)) {
        return FEEDER_FAIL(&b->report, line, "%.10g is not a bus number", number);
    }
    if (type < LOAD_BUS || type > ISOLATED_BUS || type != floor(type)) {
        return FEEDER_FAIL(&b->report, line, "bus %.0f has type %g, not 1, 2, 3 or 4", number,
                           type);
    }
    b->keys[row] = (bus_key){number, row, type == ISOLATED_BUS ? FEEDER_NO_BUS : b->grid->n_buses};
    if (type != ISOLATED_BUS) {
        const double base = b->source->base_mva;
        b->grid->buses[b->grid->n_buses++] = (feeder_bus){.number = (long)number,
                                                          .load_p = in[BUS_PD] / base,
                                                          .load_q = in[BUS_QD] / base,
                                                          .shunt_g = in[BUS_GS] / base,
                                                          .shunt_b = in[BUS_BS] / base,
                                                          .slack_va_deg = in[BUS_VA]};
    }
    return true;
}

static bool add_buses(builder *b)
{
    const matlab_variable *bus = &b->source->bus;
    for (size_t row = 0; row < bus->value.rows; row++) {
        if (!add_bus(b, row)) {
            return false;
        }
    }
    qsort(b->keys, bus->value.rows, sizeof *b->keys, by_number);
    for (size_t i = 1; i < bus->value.rows; i++) {
        if (b->keys[i].number == b->keys[i - 1].number) {
            return FEEDER_FAIL(&b->report, matpower_line(bus, b->keys[i].row),
                               "bus %.0f is also defined on line %zu", b->keys[i].number,
                               matpower_line(bus, b->keys[i - 1].row));
        }
    }
    if (b->grid->n_buses < bus->value.rows) {
        feeder_note(&b->report, "isolated buses (type 4) are left out, with their branches: %zu",
                    bus->value.rows - b->grid->n_buses);
    }
    return true;
}

static const bus_key *find_key(const builder *b, double number, size_t line)
{
    const bus_key wanted = {.number = number};
    const bus_key *key =
        bsearch(&wanted, b->keys, b->source->bus.value.rows, sizeof wanted, by_number);
    if (key == NULL) {
        feeder_set_error(&b->report, line, "there is no bus %.10g", number);
    }
    return key;
}

static bool add_generator(builder *b, const double *in, size_t line)
{
    const bus_key *key = find_key(b, in[GEN_BUS], line);
    if (key == NULL || in[GEN_STATUS] <= 0 || key->index == FEEDER_NO_BUS) {
        return key != NULL;
    }
    feeder_bus *bus = &b->grid->buses[key->index];
    const double type = row_of(&b->source->bus, key->row)[BUS_TYPE];
    if (type == VOLTAGE_CONTROLLED_BUS) {
        return FEEDER_FAIL(
            &b->report, line,
            "bus %ld has a voltage-controlled generator (a PV bus, type 2), which is "
            "not supported; as type 1 it would inject its Pg and Qg",
            bus->number);
    }
    if (type == LOAD_BUS) {
        bus->generation_p += in[GEN_PG] / b->source->base_mva;
        bus->generation_q += in[GEN_QG] / b->source->base_mva;
        return true;
    }
    if (in[GEN_VG] <= 0 || (bus->is_slack && bus->slack_vm != in[GEN_VG])) {
        return FEEDER_FAIL(&b->report, line,
                           "the generators at slack bus %ld need one positive voltage setpoint",
                           bus->number);
    }
    bus->is_slack = true;
    bus->slack_vm = in[GEN_VG];
    return true;
}

static bool add_generators(builder *b)
{
    const matlab_variable *gen = &b->source->gen;
    for (size_t row = 0; row < gen->value.rows; row++) {
        if (!add_generator(b, row_of(gen, row), matpower_line(gen, row))) {
            return false;
        }
    }
    size_t n_slacks = 0;
    for (size_t i = 0; i < b->source->bus.value.rows; i++) {
        if (row_of(&b->source->bus, b->keys[i].row)[BUS_TYPE] != SLACK_BUS) {
            continue;
        }
        if (b->grid->buses[b->keys[i].index].is_slack) {
            n_slacks++;
        } else {
            feeder_note(&b->report, "bus %.0f has no generator in service, so it is not a slack",
                        b->keys[i].number);
        }
    }
    return n_slacks > 0 ||
           FEEDER_FAIL(&b->report, b->source->bus.line,
                       "there is no slack bus: none of type 3 has a generator in service");
}

static bool add_branch(builder *b, const double *in, size_t line)
{
    const bus_key *from = find_key(b, in[BRANCH_FROM], line);
    const bus_key *to = from != NULL ? find_key(b, in[BRANCH_TO], line) : NULL;
    if (to == NULL || from->index == FEEDER_NO_BUS || to->index == FEEDER_NO_BUS) {
        return to != NULL;
    }
    const bool in_service = in[BRANCH_STATUS] == 1;
    const char *problem = NULL;
    if (!in_service && in[BRANCH_STATUS] != 0) {
        problem = "has a status other than 0 or 1";
    } else if (from == to) {
        problem = "joins a bus to itself";
    } else if (in[BRANCH_TAP] < 0) {
        problem = "has a negative tap ratio";
    } else if (in_service && in[BRANCH_R] == 0 && in[BRANCH_X] == 0) {
        problem = "has no impedance; give it a small one, or merge the two buses";
    }
    if (problem != NULL) {
        return FEEDER_FAIL(&b->report, line, "the branch from bus %.0f to bus %.0f %s",
                           from->number, to->number, problem);
    }
    b->grid->branches[b->grid->n_branches++] =
        (feeder_branch){.from = from->index,
                        .to = to->index,
                        .r = in[BRANCH_R],
                        .x = in[BRANCH_X],
                        .b = in[BRANCH_B],
                        .tap = in[BRANCH_TAP] == 0 ? 1 : in[BRANCH_TAP],
                        .shift_deg = in[BRANCH_SHIFT],
                        .in_service = in_service};
    return true;
}

feeder_case *matpower_build(const matpower_case *source, const feeder_report *report)
{
    feeder_case *grid =
        feeder_case_allocate(source->bus.value.rows, source->branch.value.rows, report);
    if (grid == NULL) {
        return NULL;
    }
    grid->base_mva = source->base_mva;
    grid->n_buses = grid->n_branches = 0;
    builder b = {source,
                 grid,
                 calloc(source->bus.value.rows + 1, sizeof(bus_key)),
                 {report->name, report->error, grid->notice, sizeof grid->notice}};
    bool ok = b.keys != NULL ? add_buses(&b) && add_generators(&b) : feeder_no_memory(report);
    for (size_t row = 0; ok && row < source->branch.value.rows; row++) {
        ok = add_branch(&b, row_of(&source->branch, row), matpower_line(&source->branch, row));
    }
    free(b.keys);
    if (!ok) {
        feeder_case_destroy(grid);
        return NULL;
    }
    return grid;
}
