/* The projection onto inverters, against the variational inequality and against brute force. */
#include "plant.h"

#include <float.h>

/* An odd size, so that vector loops have a remainder. */
enum { FLEET = 11 };

/* Index 0 is P and index 1 is Q. */
typedef struct inverter {
    double lower[2];
    double upper[2];
    double rating;
} inverter;

static bool contains(const inverter *set, const double *z, double slack)
{
    return z[0] >= set->lower[0] && z[0] <= set->upper[0] && z[1] >= set->lower[1] &&
           z[1] <= set->upper[1] && hypot(z[0], z[1]) <= set->rating * (1.0 + slack);
}

/* Lists the points where a linear function of this slope can peak on a bounded set. */
static size_t list_extreme_points(const inverter *set, const double *slope, double (*points)[2])
{
    size_t count = 0;
    for (int k = 0; k < 4; ++k) {
        points[count][0] = k & 1 ? set->upper[0] : set->lower[0];
        points[count++][1] = k & 2 ? set->upper[1] : set->lower[1];
    }
    for (int k = 0; k < 8; ++k) {
        const int axis = k & 1;
        const double edge = k & 2 ? set->upper[axis] : set->lower[axis];
        points[count][axis] = edge;
        points[count++][1 - axis] =
            (k & 4 ? 1.0 : -1.0) * sqrt((set->rating - edge) * (set->rating + edge));
    }
    const double length = hypot(slope[0], slope[1]);
    points[count][0] = set->rating * (slope[0] / length);
    points[count++][1] = set->rating * (slope[1] / length);
    return count;
}

/*
 * u is the projection if and only if (point - u) . (z - u) <= 0 for every z in the set. By
 * convexity, the part of the set near u is enough, and that part is bounded.
 */
static void check_inequality(const inverter *set, const double *point, const double *u, double unit)
{
    const double size = fmax(unit, fmax(fabs(u[0]), fabs(u[1])));
    const double far = fmax(size, fmax(fabs(point[0]), fabs(point[1])));
    const double slope[2] = {point[0] / far - u[0] / far, point[1] / far - u[1] / far};
    inverter near = {.rating = set->rating};
    for (int axis = 0; axis < 2; ++axis) {
        near.lower[axis] = fmax(set->lower[axis], u[axis] - size);
        near.upper[axis] = fmin(set->upper[axis], u[axis] + size);
    }
    double points[13][2];
    for (size_t k = list_extreme_points(&near, slope, points); k-- > 0;) {
        const double *const z = points[k];
        const double gain = slope[0] * ((z[0] - u[0]) / size) + slope[1] * ((z[1] - u[1]) / size);
        ASSERT(!contains(&near, z, 1e-15) || gain <= 1e-12,
               "(%.17g, %.17g) went to (%.17g, %.17g), but (%.17g, %.17g) lies towards it",
               point[0], point[1], u[0], u[1], z[0], z[1]);
    }
}

static void check_projection(const inverter *set, const double *point, const double *u, double unit)
{
    ASSERT(contains(set, u, 4.0 * DBL_EPSILON),
           "(%.17g, %.17g) went to (%.17g, %.17g), outside [%g, %g] x [%g, %g] with rating %g",
           point[0], point[1], u[0], u[1], set->lower[0], set->upper[0], set->lower[1],
           set->upper[1], set->rating);
    if (contains(set, point, -4.0 * DBL_EPSILON)) {
        ASSERT_CLOSE(2, u, point, 0.0);
    }
    check_inequality(set, point, u, unit);
}

/* Whole numbers make ties common: single points, tangents, corners on the circle, zero ratings. */
static double draw_number(rng *random, bool whole, double largest)
{
    const double value = random_uniform(random, -largest, largest);
    return whole ? round(value) : value;
}

static inverter draw_inverter(rng *random, bool whole, double unit)
{
    for (;;) {
        inverter set;
        double nearest[2];
        for (int axis = 0; axis < 2; ++axis) {
            const double a = unit * draw_number(random, whole, 6.0);
            const double b = unit * draw_number(random, whole, 6.0);
            set.lower[axis] = random_index(random, 6) == 0 ? -INFINITY : fmin(a, b);
            set.upper[axis] = random_index(random, 6) == 0 ? INFINITY : fmax(a, b);
            nearest[axis] = fmin(fmax(0.0, set.lower[axis]), set.upper[axis]);
        }
        set.rating = unit * fabs(draw_number(random, whole, 7.0));
        set.rating = random_index(random, 20) == 0 ? INFINITY : set.rating;
        if (contains(&set, nearest, 0.0)) {
            return set;
        }
    }
}

static void set_fleet(sofo_controller *c, const inverter *fleet)
{
    double p_min[FLEET], p_max[FLEET], q_min[FLEET], q_max[FLEET], rating[FLEET];
    for (size_t k = 0; k < FLEET; ++k) {
        p_min[k] = fleet[k].lower[0];
        p_max[k] = fleet[k].upper[0];
        q_min[k] = fleet[k].lower[1];
        q_max[k] = fleet[k].upper[1];
        rating[k] = fleet[k].rating;
    }
    ASSERT_OK(c, sofo_set_projection_inverters(c, p_min, p_max, q_min, q_max, rating));
}

/* Units are powers of 2, which keep ties exact. Each coordinate has one of the two reaches. */
static const struct {
    double unit;
    double reaches[2];
} scales[] = {
    {1.0, {10.0, 10.0}},   {1.0, {10.0, 1e-9}},      {1.0, {1e-60, 1e-30}},
    {1.0, {10.0, 1e9}},    {1.0, {1e300, 1e160}},    {0x1p-200, {10.0, 1e200}},
    {0x1p20, {10.0, 1.0}}, {0x1p400, {10.0, 1e100}},
};

START_TEST(random_and_degenerate_fleets_meet_the_variational_inequality)
{
    const double unit = scales[_i].unit;
    rng random = {(uint64_t)_i};
    sofo_controller *const c = new_controller(2 * FLEET, 0);
    for (int round = 0; round < 2000; ++round) {
        inverter fleet[FLEET];
        double points[2 * FLEET], u[2 * FLEET];
        for (size_t k = 0; k < FLEET; ++k) {
            fleet[k] = draw_inverter(&random, round % 2 == 0, unit);
        }
        for (size_t i = 0; i < LENGTH(points); ++i) {
            const double reach = scales[_i].reaches[random_index(&random, 2)];
            points[i] = unit * draw_number(&random, round % 4 == 0, reach);
        }
        set_fleet(c, fleet);
        controller_project(c, LENGTH(points), points, u);
        for (size_t k = 0; k < FLEET; ++k) {
            check_projection(&fleet[k], points + 2 * k, u + 2 * k, unit);
        }
    }
    sofo_destroy(c);
}
END_TEST

/* Scans P, and takes the best Q of each slice. */
static double least_distance(const inverter *set, const double *point)
{
    enum { SLICES = 2000 };
    const double from = fmax(set->lower[0], -fmin(set->rating, 10.0));
    const double to = fmin(set->upper[0], fmin(set->rating, 10.0));
    double least = INFINITY;
    for (int k = 0; k <= SLICES; ++k) {
        const double p = from + (to - from) * k / SLICES;
        const double room = sqrt(fmax(set->rating * set->rating - p * p, 0.0));
        const double low = fmax(set->lower[1], -room);
        const double high = fmin(set->upper[1], room);
        if (low <= high) {
            least = fmin(least, hypot(point[0] - p, point[1] - fmin(fmax(point[1], low), high)));
        }
    }
    return least;
}

START_TEST(brute_force_finds_no_nearer_point)
{
    rng random = {99};
    sofo_controller *const c = new_controller(2 * FLEET, 0);
    for (int round = 0; round < 100; ++round) {
        inverter fleet[FLEET];
        double points[2 * FLEET], u[2 * FLEET];
        for (size_t k = 0; k < FLEET; ++k) {
            fleet[k] = draw_inverter(&random, false, 1.0);
        }
        random_fill(&random, LENGTH(points), -10.0, 10.0, points);
        set_fleet(c, fleet);
        controller_project(c, LENGTH(points), points, u);
        for (size_t i = 0; i < LENGTH(points); i += 2) {
            const double found = hypot(points[i] - u[i], points[i + 1] - u[i + 1]);
            const double least = least_distance(&fleet[i / 2], points + i);
            ASSERT(found <= least + 1e-12 && least <= found + 0.02,
                   "the projection is %.17g away, and the scan's best %.17g", found, least);
        }
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(a_pv_unit_through_its_day)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, VALUES(4), NULL, NULL, VALUES(5)));
    ASSERT_PROJECTS(c, 10, 5, 4, 3);
    ASSERT_PROJECTS(c, 4, 4, sqrt(12.5), sqrt(12.5));
    ASSERT_PROJECTS(c, 5, 1, 4, 1);
    ASSERT_PROJECTS(c, -3, -9, 0, -5);
    ASSERT_PROJECTS(c, DBL_MAX, -DBL_MAX, sqrt(12.5), -sqrt(12.5));
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, VALUES(7), NULL, NULL, NULL));
    ASSERT_PROJECTS(c, 12, 9, 4, 3);
    ASSERT_PROJECTS(c, 6, 0, 5, 0);
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, VALUES(0), NULL, NULL, NULL));
    ASSERT_PROJECTS(c, 12, 9, 0, 5);
    ASSERT_PROJECTS(c, 0, 0, 0, 0);
    sofo_destroy(c);
}
END_TEST

START_TEST(null_keeps_each_bound)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, NULL));
    ASSERT_PROJECTS(c, -1, -1e300, 0, -1e300);
    ASSERT_PROJECTS(c, 1e300, 1e300, 1e300, 1e300);
    ASSERT_OK(c, sofo_set_projection_inverters(c, VALUES(-4), NULL, NULL, NULL, NULL));
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, NULL, VALUES(3), NULL, NULL));
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, VALUES(6), NULL));
    ASSERT_PROJECTS(c, -9, 9, -4, 6);
    ASSERT_REFUSED(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, VALUES(2)),
                   SOFO_ERROR_ARGUMENT, "no feasible point");
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, VALUES(5)));
    ASSERT_PROJECTS(c, 9, -9, 4, 3);
    ASSERT_REFUSED(c, sofo_set_projection_inverters(c, VALUES(4.5), NULL, NULL, NULL, NULL),
                   SOFO_ERROR_ARGUMENT, "no feasible point");
    ASSERT_OK(c, sofo_set_projection_inverters(c, VALUES(4), NULL, NULL, NULL, NULL));
    ASSERT_PROJECTS(c, -9, 9, 4, 3);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("inverters");
    TCase *const tests = add_case(suite, "inverters");
    tcase_add_loop_test(tests, random_and_degenerate_fleets_meet_the_variational_inequality, 0,
                        LENGTH(scales));
    tcase_add_test(tests, brute_force_finds_no_nearer_point);
    tcase_add_test(tests, a_pv_unit_through_its_day);
    tcase_add_test(tests, null_keeps_each_bound);
    return suite;
}
