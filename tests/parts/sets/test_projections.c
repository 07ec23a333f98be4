/* The box and the ball against their optimality conditions, and how sets replace each other. */
#include "plant.h"

#include <float.h>

enum { MOST = 37 };

static void draw_bounds(rng *random, double *lower, double *upper)
{
    *lower = random_normal(random);
    *upper = *lower + (random_index(random, 5) == 0 ? 0.0 : fabs(random_normal(random)));
    *lower = random_index(random, 5) == 0 ? -INFINITY : *lower;
    *upper = random_index(random, 5) == 0 ? INFINITY : *upper;
}

/* KKT: a coordinate is feasible, and has moved only from beyond a bound that it now lies on. */
START_TEST(a_box_projects_to_the_bit)
{
    for (uint64_t seed = 0; seed < 500; ++seed) {
        rng random = {seed};
        const size_t n = 1 + random_index(&random, MOST);
        double lower[MOST], upper[MOST], point[MOST], u[MOST];
        for (size_t i = 0; i < n; ++i) {
            draw_bounds(&random, &lower[i], &upper[i]);
            point[i] = random_normal(&random) * (seed % 5 == 0 ? 1e300 : 2.0);
        }
        sofo_controller *const c = new_controller(n, 0);
        ASSERT_OK(c, sofo_set_projection_box(c, lower, upper));
        controller_project(c, n, point, u);
        for (size_t i = 0; i < n; ++i) {
            ASSERT(lower[i] <= u[i] && u[i] <= upper[i], "%g is outside", u[i]);
            ASSERT(point[i] == u[i] || u[i] == (point[i] > u[i] ? upper[i] : lower[i]),
                   "%g went to %g, in [%g, %g]", point[i], u[i], lower[i], upper[i]);
        }
        sofo_destroy(c);
    }
}
END_TEST

static double distance(size_t n, const double *a, const double *b)
{
    double length = 0.0;
    for (size_t i = 0; i < n; ++i) {
        length = hypot(length, a[i] - b[i]);
    }
    return length;
}

/* KKT: an outside point goes to the sphere, straight towards the center. */
static void check_ball(size_t n, const double *center, double radius, const double *point,
                       const double *u, double unit)
{
    const double far = distance(n, point, center);
    if (far <= radius) {
        ASSERT_SAME_BITS(n, u, point);
        return;
    }
    ASSERT_NEAR(distance(n, u, center) / unit, radius / unit, 1e-14);
    const double moved = distance(n, point, u);
    for (size_t i = 0; i < n; ++i) {
        ASSERT_NEAR((u[i] - center[i]) / unit, radius / unit * ((point[i] - u[i]) / moved), 1e-10);
    }
}

START_TEST(a_ball_meets_its_optimality_conditions_at_any_scale)
{
    const double units[] = {1.0, 1e-80, 1e6, 1e200};
    const double reaches[] = {0.3, 3.0, 1e100};
    for (uint64_t seed = 0; seed < 1200; ++seed) {
        rng random = {seed};
        const size_t n = 1 + random_index(&random, MOST);
        const double unit = units[seed % LENGTH(units)];
        const double reach = unit * reaches[seed % LENGTH(reaches)];
        const double radius = seed % 11 == 0 ? 0.0 : unit * random_uniform(&random, 0.0, 4.0);
        double center[MOST], point[MOST], u[MOST];
        random_fill(&random, n, -0.5 * unit, 0.5 * unit, center);
        random_fill(&random, n, -reach, reach, point);
        sofo_controller *const c = new_controller(n, 0);
        ASSERT_OK(c, sofo_set_projection_ball(c, center, radius));
        controller_project(c, n, point, u);
        check_ball(n, center, radius, point, u, unit);
        sofo_destroy(c);
    }
}
END_TEST

START_TEST(degenerate_balls)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_projection_ball(c, VALUES(1, 2), 0.0));
    ASSERT_PROJECTS(c, 1, 2, 1, 2);
    ASSERT_PROJECTS(c, -DBL_MAX, DBL_MAX, 1, 2);
    ASSERT_OK(c, sofo_set_projection_ball(c, NULL, INFINITY));
    ASSERT_PROJECTS(c, -DBL_MAX, DBL_MAX, -DBL_MAX, DBL_MAX);
    ASSERT_OK(c, sofo_set_projection_ball(c, VALUES(-DBL_MAX, 0), DBL_MAX / 2));
    ASSERT_PROJECTS(c, DBL_MAX, 0, -DBL_MAX / 2, 0);
    sofo_destroy(c);
}
END_TEST

START_TEST(null_keeps_bounds_and_centers)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_projection_box(c, NULL, VALUES(1, 2)));
    ASSERT_PROJECTS(c, -9, 9, -9, 2);
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(-3, 0), NULL));
    ASSERT_PROJECTS(c, -9, 9, -3, 2);
    ASSERT_REFUSED(c, sofo_set_projection_box(c, VALUES(0, 3), NULL), SOFO_ERROR_ARGUMENT,
                   "lower[1] = 3 and upper[1] = 2");
    ASSERT_OK(c, sofo_set_projection_box(c, NULL, VALUES(1, 5)));
    ASSERT_PROJECTS(c, -9, 9, -3, 5);

    ASSERT_OK(c, sofo_set_projection_ball(c, NULL, 5.0));
    ASSERT_PROJECTS(c, 6, -8, 3, -4);
    ASSERT_OK(c, sofo_set_projection_ball(c, VALUES(1, 1), 5.0));
    ASSERT_OK(c, sofo_set_projection_ball(c, NULL, 2.5));
    ASSERT_PROJECTS(c, 7, -7, 2.5, -1);
    sofo_destroy(c);
}
END_TEST

static int32_t onto_the_diagonal(void *user, uint64_t step, size_t n, const double *point,
                                 double *projected)
{
    (void)user;
    (void)step;
    fill(n, 0.5 * (point[0] + point[1]), projected);
    return 0;
}

START_TEST(the_last_set_wins_and_starts_afresh)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_projection(c, onto_the_diagonal, NULL));
    ASSERT_PROJECTS(c, 2, 6, 4, 4);
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(3, 3), NULL));
    ASSERT_PROJECTS(c, 2, 6, 3, 6);
    ASSERT_OK(c, sofo_set_projection(c, NULL, NULL));
    ASSERT_PROJECTS(c, 2, 6, 2, 6);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("projections");
    TCase *const tests = add_case(suite, "projections");
    tcase_add_test(tests, a_box_projects_to_the_bit);
    tcase_add_test(tests, a_ball_meets_its_optimality_conditions_at_any_scale);
    tcase_add_test(tests, degenerate_balls);
    tcase_add_test(tests, null_keeps_bounds_and_centers);
    tcase_add_test(tests, the_last_set_wins_and_starts_afresh);
    return suite;
}
