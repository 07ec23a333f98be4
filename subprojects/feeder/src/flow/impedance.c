#include "flow/impedance.h"

#include <math.h>
#include <stdlib.h>

#include "flow/factors.h"

struct feeder_impedance {
    feeder_factors *lu;
    phasor no_load[];
};

typedef struct entry {
    int row, column;
    phasor value;
} entry;

/* A slack's row is that of the identity, and its column moves to the right-hand side. */
typedef struct assembly {
    const feeder_case *grid;
    entry *entries; /* the diagonal first */
    size_t n_entries;
    phasor *right_side;
} assembly;

static phasor polar(double magnitude, double degrees)
{
    const double angle = degrees * FEEDER_RADIANS_PER_DEGREE;
    return (phasor){magnitude * cos(angle), magnitude * sin(angle)};
}

static void add_admittance(assembly *y, size_t row, size_t column, phasor value)
{
    if (y->grid->buses[row].is_slack) {
        return;
    }
    if (y->grid->buses[column].is_slack) {
        y->right_side[row] =
            phasor_subtract(y->right_side[row], phasor_multiply(value, y->right_side[column]));
    } else if (row == column) {
        y->entries[row].value = phasor_add(y->entries[row].value, value);
    } else {
        y->entries[y->n_entries++] = (entry){(int)row, (int)column, value};
    }
}

static bool add_branch(assembly *y, const feeder_branch *branch, const feeder_report *report)
{
    const phasor series = phasor_divide((phasor){1, 0}, (phasor){branch->r, branch->x});
    if (!isfinite(phasor_norm(series))) {
        return FEEDER_FAIL(report, 0,
                           "the branch from bus %ld to bus %ld has no impedance; give it a small "
                           "one, or merge the two buses",
                           y->grid->buses[branch->from].number, y->grid->buses[branch->to].number);
    }
    const phasor own = {series.re, series.im + branch->b / 2};
    const phasor mutual = phasor_scale(series, -1);
    const phasor ratio = polar(branch->tap, branch->shift_deg);
    add_admittance(y, branch->from, branch->from, phasor_scale(own, 1 / phasor_norm(ratio)));
    add_admittance(y, branch->from, branch->to, phasor_divide(mutual, phasor_conjugate(ratio)));
    add_admittance(y, branch->to, branch->from, phasor_divide(mutual, ratio));
    add_admittance(y, branch->to, branch->to, own);
    return true;
}

static bool assemble(assembly *y, const feeder_report *report)
{
    for (size_t i = 0; i < y->grid->n_buses; i++) {
        const feeder_bus *bus = &y->grid->buses[i];
        const phasor diagonal =
            bus->is_slack ? (phasor){1, 0} : (phasor){bus->shunt_g, bus->shunt_b};
        y->entries[y->n_entries++] = (entry){(int)i, (int)i, diagonal};
        y->right_side[i] = bus->is_slack ? polar(bus->slack_vm, bus->slack_va_deg) : (phasor){0, 0};
    }
    for (size_t k = 0; k < y->grid->n_branches; k++) {
        if (y->grid->branches[k].in_service && !add_branch(y, &y->grid->branches[k], report)) {
            return false;
        }
    }
    return true;
}

static int by_column_then_row(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    return a->column != b->column ? a->column - b->column : a->row - b->row;
}

/* To compressed columns. KLU takes no duplicates, so parallel branches are summed. */
static void compress(assembly *y, int *starts, int *rows, phasor *values)
{
    qsort(y->entries, y->n_entries, sizeof *y->entries, by_column_then_row);
    int count = 0;
    for (size_t k = 0; k < y->n_entries; k++) {
        const entry *next = &y->entries[k];
        count += k == 0 || by_column_then_row(next - 1, next) != 0;
        rows[count - 1] = next->row;
        values[count - 1] = phasor_add(values[count - 1], next->value);
        starts[next->column + 1] = count;
    }
}

static bool factor(feeder_impedance *z, const feeder_case *grid, const feeder_report *report)
{
    const size_t capacity = grid->n_buses + 2 * grid->n_branches;
    assembly y = {grid, calloc(capacity, sizeof(entry)), 0, z->no_load};
    int *starts = calloc(grid->n_buses + 1, sizeof *starts);
    int *rows = calloc(capacity, sizeof *rows);
    phasor *values = calloc(capacity, sizeof *values);
    const bool ok =
        y.entries && starts && rows && values ? assemble(&y, report) : feeder_no_memory(report);
    if (ok) {
        compress(&y, starts, rows, values);
        z->lu = feeder_factors_create(&(feeder_sparse){(int)grid->n_buses, starts, rows, values},
                                      report);
    }
    free(y.entries);
    free(starts);
    free(rows);
    free(values);
    return z->lu != NULL;
}

static bool solve_no_load(feeder_impedance *z, const feeder_case *grid, const feeder_report *report)
{
    feeder_impedance_apply(z, z->no_load);
    for (size_t i = 0; i < grid->n_buses; i++) {
        if (!isnormal(phasor_norm(z->no_load[i]))) {
            return FEEDER_FAIL(report, 0,
                               "bus %ld has no usable voltage even without load; check the slack's "
                               "voltage, the taps and the shunts",
                               grid->buses[i].number);
        }
    }
    return true;
}

feeder_impedance *feeder_impedance_create(const feeder_case *grid, const feeder_report *report)
{
    if (!feeder_check_connected(grid, report)) {
        return NULL;
    }
    feeder_impedance *z = calloc(1, sizeof *z + grid->n_buses * sizeof(phasor));
    if (z == NULL) {
        feeder_no_memory(report);
        return NULL;
    }
    if (!factor(z, grid, report) || !solve_no_load(z, grid, report)) {
        feeder_impedance_destroy(z);
        return NULL;
    }
    return z;
}

void feeder_impedance_destroy(feeder_impedance *z)
{
    if (z != NULL) {
        feeder_factors_destroy(z->lu);
        free(z);
    }
}

const phasor *feeder_impedance_no_load(const feeder_impedance *z)
{
    return z->no_load;
}

void feeder_impedance_apply(feeder_impedance *z, phasor *vector)
{
    feeder_factors_solve(z->lu, vector);
}
