/* Islands, loops and the tree of a radial network. */
#include <stdlib.h>

#include "network/network.h"

static size_t find_set(size_t *sets, size_t member)
{
    while (sets[member] != member) {
        sets[member] = sets[sets[member]];
        member = sets[member];
    }
    return member;
}

static bool check_fed(const feeder_case *grid, size_t *sets, const feeder_report *report)
{
    size_t n_unfed = 0;
    long first = 0;
    for (size_t i = grid->n_buses; i-- > 0;) {
        if (find_set(sets, i) != find_set(sets, grid->n_buses)) {
            n_unfed++;
            first = grid->buses[i].number;
        }
    }
    return n_unfed == 0 ||
           FEEDER_FAIL(report, 0,
                       "bus %ld is on an island: no branches in service join it to a slack bus "
                       "(%zu of %zu buses are cut off)",
                       first, n_unfed, grid->n_buses);
}

/* Union-find over the buses, with all slacks in one extra set. */
static bool check_topology(const feeder_case *grid, bool radial, const feeder_report *report)
{
    const size_t n = grid->n_buses;
    size_t *sets = calloc(n + 1, sizeof *sets);
    if (sets == NULL) {
        return feeder_no_memory(report);
    }
    for (size_t i = 0; i <= n; i++) {
        sets[i] = i == n || grid->buses[i].is_slack ? n : i;
    }
    bool ok = true;
    for (size_t k = 0; ok && k < grid->n_branches; k++) {
        const feeder_branch *branch = &grid->branches[k];
        if (branch->from >= n || branch->to >= n) {
            ok = FEEDER_FAIL(report, 0, "branch %zu ends at a bus that does not exist", k + 1);
        } else if (branch->in_service) {
            const size_t from = find_set(sets, branch->from);
            const size_t to = find_set(sets, branch->to);
            sets[to] = from;
            ok = !radial || from != to ||
                 FEEDER_FAIL(report, 0,
                             "the network is not radial: the branch from bus %ld to bus %ld closes "
                             "a loop or joins two slack buses",
                             grid->buses[branch->from].number, grid->buses[branch->to].number);
        }
    }
    ok = ok && check_fed(grid, sets, report);
    free(sets);
    return ok;
}

bool feeder_check_connected(const feeder_case *grid, const feeder_report *report)
{
    return check_topology(grid, false, report);
}

/* The XOR of a bus's branch indices is, once it is a leaf, the branch to its parent. */
typedef struct incidence {
    size_t degree, branches;
} incidence;

bool feeder_case_tree(const feeder_case *grid, size_t *parent, double *r, double *x,
                      feeder_error *error)
{
    const feeder_report report = {.error = error};
    if (!check_topology(grid, true, &report)) {
        return false;
    }
    incidence *at = calloc(grid->n_buses + 1, sizeof *at);
    if (at == NULL) {
        return feeder_no_memory(&report);
    }
    for (size_t k = 0; k < grid->n_branches; k++) {
        const size_t ends[] = {grid->branches[k].from, grid->branches[k].to};
        for (size_t e = 0; e < 2 && grid->branches[k].in_service; e++) {
            at[ends[e]].degree++;
            at[ends[e]].branches ^= k;
        }
    }
    for (size_t i = 0; i < grid->n_buses; i++) {
        if (grid->buses[i].is_slack) {
            parent[i] = FEEDER_NO_BUS;
            r[i] = x[i] = 0;
        }
        for (size_t leaf = i; !grid->buses[leaf].is_slack && at[leaf].degree == 1;
             leaf = parent[leaf]) {
            const feeder_branch *branch = &grid->branches[at[leaf].branches];
            parent[leaf] = branch->from == leaf ? branch->to : branch->from;
            r[leaf] = branch->r;
            x[leaf] = branch->x;
            at[leaf].degree = 0;
            at[parent[leaf]].degree--;
            at[parent[leaf]].branches ^= at[leaf].branches;
        }
    }
    free(at);
    return true;
}
