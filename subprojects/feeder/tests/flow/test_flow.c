#include <complex.h>
#include <math.h>

#include "support.h"

enum { N = 33, FIRST_TIE = 32 };

static const double DEGREE = 3.14159265358979323846 / 180;

static feeder_case *grid;
static feeder_flow *flow;
static double p[N], q[N], vm[N], va[N];

static void set_up(void)
{
    grid = feeder_case_baran_wu(&error);
    flow = NULL;
    ASSERT_DONE(grid != NULL);
    feeder_case_injections(grid, p, q);
}

static void tear_down(void)
{
    feeder_flow_destroy(flow);
    feeder_case_destroy(grid);
}

static void solve(void)
{
    flow = flow != NULL ? flow : feeder_flow_create(grid, &error);
    ASSERT_DONE(flow != NULL);
    feeder_flow_set_tolerance(flow, 1e-13);
    ASSERT_DONE(feeder_flow_solve(flow, p, q, &error));
    feeder_flow_magnitudes(flow, vm);
    feeder_flow_angles(flow, va);
}

static double draw(uint64_t *state, double low, double high)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*state >> 11) * 0x1p-53;
}

/* Meshed, with a parallel branch, two slacks, and every kind of element. */
static void randomize(uint64_t seed)
{
    grid->branches[FIRST_TIE] = grid->branches[4];
    for (size_t k = 0; k < grid->n_branches; k++) {
        feeder_branch *branch = &grid->branches[k];
        branch->in_service = k <= FIRST_TIE || draw(&seed, 0, 1) < 0.5;
        branch->b = draw(&seed, 0, 0.002);
        branch->tap = draw(&seed, 0.98, 1.02);
        branch->shift_deg = draw(&seed, -2, 2);
    }
    for (size_t i = 0; i < N; i++) {
        grid->buses[i].shunt_g = draw(&seed, 0, 0.002);
        grid->buses[i].shunt_b = draw(&seed, -0.01, 0.01);
        p[i] += draw(&seed, 0, 0.02);
    }
    grid->buses[21] =
        (feeder_bus){.number = 22, .is_slack = true, .slack_vm = 1.03, .slack_va_deg = -1};
}

/* Follows the power through each transformer and line; no admittance matrix is formed. */
START_TEST(power_balances_at_every_bus)
{
    randomize((uint64_t)_i);
    solve();
    double complex v[N];
    double complex out[N];
    for (size_t i = 0; i < N; i++) {
        v[i] = vm[i] * cexp(I * va[i] * DEGREE);
        out[i] = vm[i] * vm[i] * (grid->buses[i].shunt_g - I * grid->buses[i].shunt_b);
    }
    for (const feeder_branch *b = grid->branches; b < grid->branches + grid->n_branches; b++) {
        if (b->in_service) {
            const double complex inner = v[b->from] / b->tap * cexp(-I * b->shift_deg * DEGREE);
            const double complex series = (inner - v[b->to]) / (b->r + I * b->x);
            out[b->from] += inner * conj(series + I * b->b / 2 * inner);
            out[b->to] += v[b->to] * conj(-series + I * b->b / 2 * v[b->to]);
        }
    }
    for (size_t i = 1; i < N; i++) {
        ck_assert(i == 21 || cabs(out[i] - p[i] - I * q[i]) < 1e-10);
    }
    ck_assert(cabs(v[0] - 1) < 1e-14 && cabs(v[21] - 1.03 * cexp(-I * DEGREE)) < 1e-14);
}
END_TEST

/* One line: |V|^4 - (1 - 2 (r P + x Q)) |V|^2 + |z|^2 |S|^2 = 0. */
START_TEST(two_buses_follow_the_closed_form_up_to_collapse)
{
    grid->n_buses = 2;
    grid->n_branches = 1;
    const double r = grid->branches[0].r;
    const double z = hypot(r, grid->branches[0].x);
    const double collapse = 1 / (2 * (r + z));
    const double shares[] = {0.1, 0.999, -1, 0.5};
    q[1] = 0;
    for (int k = 0; k < COUNT(shares); k++) {
        const double load = shares[k] * collapse;
        const double half = 0.5 - r * load;
        p[1] = -load;
        solve();
        ck_assert_double_eq_tol(vm[1], sqrt(half + sqrt(half * half - z * z * load * load)), 1e-10);
    }
    const double before = vm[1];
    p[1] = -1.001 * collapse;
    ck_assert(!feeder_flow_solve(flow, p, q, &error));
    ASSERT_CONTAINS(error.message, "does not converge");
    p[1] = NAN;
    ck_assert(!feeder_flow_solve(flow, p, q, &error));
    ASSERT_CONTAINS(error.message, "bus 2 is not finite");
    feeder_flow_magnitudes(flow, vm);
    ck_assert_double_eq(vm[1], before);
}
END_TEST

START_TEST(sensitivities_match_central_differences)
{
    const bool at_no_load = _i % 2;
    const size_t meters[] = {17, 0, 32, 5};
    const size_t sources[] = {13, 21, 32};
    const double step = 1e-5;
    double slopes[2][4][3];
    randomize((uint64_t)_i);
    solve();
    ASSERT_DONE(
        feeder_flow_sensitivity(flow, at_no_load ? FEEDER_AT_NO_LOAD : FEEDER_AT_LAST_SOLUTION, 4,
                                meters, 3, sources, &slopes[0][0][0], &slopes[1][0][0], &error));
    double after[N];
    feeder_flow_magnitudes(flow, after);
    ck_assert_mem_eq(after, vm, sizeof vm);
    for (size_t i = 0; at_no_load && i < N; i++) {
        p[i] = q[i] = 0;
    }
    for (size_t k = 0; k < 6; k++) {
        double *power = (k % 2 ? q : p) + sources[k / 2];
        *power += step;
        solve();
        memcpy(after, vm, sizeof vm);
        *power -= 2 * step;
        solve();
        *power += step;
        for (size_t m = 0; m < 4; m++) {
            ck_assert_double_eq_tol(slopes[k % 2][m][k / 2],
                                    (after[meters[m]] - vm[meters[m]]) / (2 * step), 1e-7);
        }
    }
    const size_t absent = N;
    ck_assert(
        !feeder_flow_sensitivity(flow, FEEDER_AT_NO_LOAD, 1, &absent, 1, sources, p, q, &error));
}
END_TEST

START_TEST(switching_equals_starting_afresh)
{
    solve();
    ck_assert(!feeder_flow_set_branch(flow, 16, false, &error));
    ASSERT_CONTAINS(error.message, "bus 18 is on an island");
    ck_assert(!feeder_flow_set_branch(flow, grid->n_branches, true, &error));
    ASSERT_DONE(feeder_flow_set_branch(flow, FIRST_TIE + 3, true, &error));
    ASSERT_DONE(feeder_flow_set_branch(flow, 15, false, &error));
    double switched[N];
    feeder_flow_magnitudes(flow, switched);
    ck_assert(fabs(switched[17] - vm[17]) > 1e-3);

    feeder_flow_destroy(flow);
    flow = NULL;
    grid->branches[FIRST_TIE + 3].in_service = true;
    grid->branches[15].in_service = false;
    solve();
    for (size_t i = 0; i < N; i++) {
        ck_assert_double_eq_tol(switched[i], vm[i], 1e-12);
    }
}
END_TEST

/* A series capacitor cancels a bus's own admittance, so its pivot must come from another row. */
START_TEST(a_zero_on_the_diagonal_is_pivoted_around)
{
    grid->n_buses = 4;
    grid->n_branches = 3;
    for (size_t k = 0; k < 3; k++) {
        grid->branches[k].r = 0;
        grid->branches[k].x = k == (size_t)_i ? -0.25 : 0.25;
        p[k] = q[k] = 0;
    }
    p[3] = 0;
    q[3] = -0.75; /* through 0.25 in all: V (1 - V) / 0.25 = 0.75 */
    solve();
    ck_assert_double_eq_tol(vm[3], 0.75, 1e-12);
    ck_assert_double_eq_tol(vm[1], _i == 0 ? 1.25 : 0.75, 1e-12);
}
END_TEST

START_TEST(reset_forgets_earlier_solves)
{
    double first[N];
    solve();
    memcpy(first, vm, sizeof vm);
    const double nominal = p[17];
    p[17] = 0.1;
    solve();
    p[17] = nominal;
    feeder_flow_reset(flow);
    solve();
    ck_assert_mem_eq(first, vm, sizeof vm);
}
END_TEST

START_TEST(broken_networks_are_named)
{
    grid->branches[17].in_service = false;
    ck_assert_ptr_null(feeder_flow_create(grid, &error));
    ASSERT_CONTAINS(error.message, "bus 19 is on an island");
    ASSERT_CONTAINS(error.message, "4 of 33");
    grid->n_buses = 2;
    grid->n_branches = 1;
    grid->branches[0].r = grid->branches[0].x = 0;
    ck_assert_ptr_null(feeder_flow_create(grid, &error));
    ASSERT_CONTAINS(error.message, "no impedance");
    grid->branches[0].x = 0.5;
    grid->buses[1].shunt_b = 2;
    ck_assert_ptr_null(feeder_flow_create(grid, &error));
    ASSERT_CONTAINS(error.message, "singular");
}
END_TEST

/* At no load and 1 pu, d|V|/dP at a bus is the resistance of its path to the slack. */
START_TEST(the_tree_sums_to_the_no_load_sensitivity)
{
    size_t parent[N];
    double r[N];
    double x[N];
    grid->branches[FIRST_TIE + 3].in_service = true;
    ck_assert(!feeder_case_tree(grid, parent, r, x, &error));
    ASSERT_CONTAINS(error.message, "not radial");
    grid->branches[10].in_service = false; /* buses 12 to 18 now hang from 33, in reverse */
    grid->buses[21] = grid->buses[0];
    ck_assert(!feeder_case_tree(grid, parent, r, x, &error));
    grid->branches[18].in_service = false;
    ASSERT_DONE(feeder_case_tree(grid, parent, r, x, &error));
    ck_assert(parent[0] == FEEDER_NO_BUS && parent[21] == FEEDER_NO_BUS && parent[19] == 20);
    solve();
    for (size_t i = 0; i < N; i++) {
        double dp = 0;
        double dq = 0;
        ASSERT_DONE(
            feeder_flow_sensitivity(flow, FEEDER_AT_NO_LOAD, 1, &i, 1, &i, &dp, &dq, &error));
        for (size_t k = i; k != FEEDER_NO_BUS; k = parent[k]) {
            dp -= r[k];
            dq -= x[k];
        }
        ck_assert(fabs(dp) < 1e-12 && fabs(dq) < 1e-12);
    }
}
END_TEST

START_TEST(the_embedded_feeder_has_its_well_known_figures)
{
    double kw = 0;
    double kvar = 0;
    for (size_t i = 0; i < N; i++) {
        kw -= p[i] * grid->base_mva * 1000;
        kvar -= q[i] * grid->base_mva * 1000;
    }
    ck_assert(fabs(kw - 3715) < 1e-9 && fabs(kvar - 2300) < 1e-9);
    solve();
    ck_assert_double_eq_tol(vm[17], 0.9131, 5e-5);
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, power_balances_at_every_bus, 0, 50);
    tcase_add_test(tests, two_buses_follow_the_closed_form_up_to_collapse);
    tcase_add_loop_test(tests, sensitivities_match_central_differences, 0, 10);
    tcase_add_test(tests, switching_equals_starting_afresh);
    tcase_add_loop_test(tests, a_zero_on_the_diagonal_is_pivoted_around, 0, 3);
    tcase_add_test(tests, reset_forgets_earlier_solves);
    tcase_add_test(tests, broken_networks_are_named);
    tcase_add_test(tests, the_tree_sums_to_the_no_load_sensitivity);
    tcase_add_test(tests, the_embedded_feeder_has_its_well_known_figures);
    return true;
}
