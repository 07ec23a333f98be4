/* Problems beyond the toy: one without full rank, and one with full-matrix affine compliance. */
#include "suites.h"

#include "loop.h"
#include "random.h"

enum { STEPS = 60000 };

typedef void (*plant_fn)(uint64_t *random, const double *u, double *x, double *y);

/* Runs the loop, and returns the MSE from `optimum` over the second half. */
static double settle(sofo_controller *controller, plant_fn plant, const double optimum[2])
{
    uint64_t random = 1;
    double mse = 0.0;
    for (int step = 0; step < STEPS; step++) {
        double u[2];
        double x[2];
        double y[2];
        require(sofo_get_setpoint(controller, u), controller);
        plant(&random, u, x, y);
        require(sofo_step_measured(controller, x, y), controller);
        if (step >= STEPS / 2) {
            mse += (pow(u[0] - optimum[0], 2) + pow(u[1] - optimum[1], 2)) * 2 / STEPS;
        }
    }
    return mse;
}

/* One output, y = c'x + w, and one phi for both inputs. C has rank 1, and the cost is flat along
 * (0.8, -0.6): A5 fails, and mu is 0. */
static const double flat_c[] = {0.6, 0.8};
static const double flat_w = -0.5;

static void flat_plant(uint64_t *random, const double *u, double *x, double *y)
{
    const double phi = draw_uniform(random);
    x[0] = phi * u[0];
    x[1] = phi * u[1];
    y[0] = flat_c[0] * x[0] + flat_c[1] * x[1] + flat_w;
}

START_TEST(regularization_gives_a_flat_cost_one_optimizer)
{
    const double eta = 0.2;
    const double alpha = 0.002;
    const double radius = 2.0;
    /* Along c, of length 1, the sampled gradient is 2 phi^2 t + 2 phi w + eta t. */
    const double t = -flat_w / (2.0 / 3.0 + eta);
    const double optimum[] = {t * flat_c[0], t * flat_c[1]};
    const double sigma = sqrt(16 * t * t / 45 + (flat_w * flat_w + 2 * t * flat_w) / 3);
    double bound = NAN;
    ASSERT_DONE(
        sofo_theory_mse_limit(0.0, 2 / sqrt(5), eta, sigma, 0.0, radius, 0.0, alpha, &bound, NULL));

    sofo_controller *controller = new_controller(2, 1);
    ASSERT_OK(controller, sofo_set_sensitivity_dense(controller, flat_c));
    ASSERT_OK(controller, sofo_set_output_quadratic(controller, NULL, NULL));
    ASSERT_OK(controller, sofo_set_projection_ball(controller, NULL, radius));
    ASSERT_OK(controller, sofo_set_step_size(controller, alpha));
    ASSERT_OK(controller, sofo_set_setpoint(controller, (const double[]){0.8, -0.6}));

    /* Without eta the start's offset along the flat direction stays for ever. */
    ck_assert_double_gt(settle(controller, flat_plant, optimum), 1.0);
    ASSERT_OK(controller, sofo_set_regularization(controller, eta));
    const double mse = settle(controller, flat_plant, optimum);
    ck_assert_double_lt(mse, bound);
    ck_assert_double_lt(bound, 0.05);
    /* To first order in alpha, the stationary variance along c. */
    ASSERT_RELATIVE(mse, alpha * sigma * sigma / (2 * (2.0 / 3.0 + eta)), 0.4);
    sofo_destroy(controller);
}
END_TEST

/* x = (M + z N) u + (m + z n), with z uniform on [-1, 1]. Each row holds two columns of the matrix
 * and the offset. The cost is |C x + w|^2 + |x - target|^2. */
static const double steady[2][3] = {{0.8, 0.4, 0.3}, {-0.3, 0.6, -0.2}};
static const double varying[2][3] = {{0.2, -0.3, 0.1}, {0.25, 0.1, 0.4}};
static const double mixed_c[] = {1.0, 0.5, -0.4, 1.2};
static const double mixed_w[] = {-1.0, -2.0};
static const double mixed_target[] = {1.5, 0.5};

static double affine(const double row[3], const double *u)
{
    return row[0] * u[0] + row[1] * u[1] + row[2];
}

static void mixed_answer(double z, const double *u, double *x, double *y)
{
    for (int i = 0; i < 2; i++) {
        x[i] = affine(steady[i], u) + z * affine(varying[i], u);
    }
    for (int j = 0; j < 2; j++) {
        y[j] = mixed_c[2 * j] * x[0] + mixed_c[2 * j + 1] * x[1] + mixed_w[j];
    }
}

static void mixed_plant(uint64_t *random, const double *u, double *x, double *y)
{
    mixed_answer(2 * draw_uniform(random) - 1, u, x, y);
}

/* Recovers z from the reading by least squares, and with it A. */
static int32_t mixed_compliance(void *user, uint64_t step, size_t n, const double *u,
                                const double *x, const double *v, double *product)
{
    (void)user;
    (void)step;
    (void)n;
    double along = 0.0;
    double length = 0.0;
    for (int i = 0; i < 2; i++) {
        along += affine(varying[i], u) * (x[i] - affine(steady[i], u));
        length += pow(affine(varying[i], u), 2);
    }
    const double z = along / length;
    for (int k = 0; k < 2; k++) {
        product[k] =
            (steady[0][k] + z * varying[0][k]) * v[0] + (steady[1][k] + z * varying[1][k]) * v[1];
    }
    return 0;
}

/* The cost is quadratic in z, so two Gauss points give its mean exactly. */
static double mixed_cost(double u_1, double u_2)
{
    double cost = 0.0;
    for (int sign = -1; sign <= 1; sign += 2) {
        double x[2];
        double y[2];
        mixed_answer(sign / sqrt(3), (const double[]){u_1, u_2}, x, y);
        for (int i = 0; i < 2; i++) {
            cost += (y[i] * y[i] + pow(x[i] - mixed_target[i], 2)) / 2;
        }
    }
    return cost;
}

/* The mean is quadratic in u, so differences give its normal equations exactly. */
static void mixed_optimum(double optimum[2])
{
    const double center = mixed_cost(0, 0);
    const double g_1 = (mixed_cost(1, 0) - mixed_cost(-1, 0)) / 2;
    const double g_2 = (mixed_cost(0, 1) - mixed_cost(0, -1)) / 2;
    const double h_11 = mixed_cost(1, 0) + mixed_cost(-1, 0) - 2 * center;
    const double h_22 = mixed_cost(0, 1) + mixed_cost(0, -1) - 2 * center;
    const double h_12 = mixed_cost(1, 1) - mixed_cost(1, 0) - mixed_cost(0, 1) + center;
    const double determinant = h_11 * h_22 - h_12 * h_12;
    optimum[0] = (h_12 * g_2 - h_22 * g_1) / determinant;
    optimum[1] = (h_12 * g_1 - h_11 * g_2) / determinant;
}

START_TEST(a_full_matrix_affine_model_reaches_its_optimum)
{
    double optimum[2];
    mixed_optimum(optimum);

    sofo_controller *controller = new_controller(2, 2);
    ASSERT_OK(controller, sofo_set_sensitivity_dense(controller, mixed_c));
    ASSERT_OK(controller, sofo_set_output_quadratic(controller, NULL, NULL));
    ASSERT_OK(controller, sofo_set_input_quadratic(controller, NULL, mixed_target));
    ASSERT_OK(controller, sofo_set_step_size(controller, 0.0005));

    ASSERT_OK(controller, sofo_set_compliance(controller, mixed_compliance, NULL));
    ck_assert_double_lt(settle(controller, mixed_plant, optimum), 1e-3);
    /* The default, diagonal ratios, is the wrong model here. */
    ASSERT_OK(controller, sofo_set_compliance(controller, NULL, NULL));
    ck_assert_double_gt(settle(controller, mixed_plant, optimum), 1e-2);
    sofo_destroy(controller);
}
END_TEST

void add_assumption_tests(Suite *suite)
{
    TCase *tests = add_case(suite, "assumptions");
    tcase_add_test(tests, regularization_gives_a_flat_cost_one_optimizer);
    tcase_add_test(tests, a_full_matrix_affine_model_reaches_its_optimum);
}
