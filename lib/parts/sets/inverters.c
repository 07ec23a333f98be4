/* The built-in set of a fleet: for each pair (P, Q), a rectangle cut by a circle about 0. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "parts/sets/projection.h"

/* Squares of numbers up to this do not overflow. A larger rating is no rating. */
#define LARGEST 1e150
/* A pair's step sizes, and a point and its rating, count as no farther apart than this factor. */
#define WIDEST 1e30
/* Newton's method squares the error, so a rise of this share leaves next to nothing. */
#define LAST_RISE 1e-7
/* The slowest search gains a factor of 2.25 in each round, until only rounding is left. */
enum { MOST_ROUNDS = 50, BATCH = 16 };

typedef struct fleet {
    double *p_min;
    double *p_max;
    double *q_min;
    double *q_max;
    double *rating;
} fleet;

/* Projects onto the rectangles, which is the whole answer if no pair is left outside its circle. */
SOFO_KERNEL(clip,
            (const sofo_context *context, const fleet *data, const double *point, double *projected,
             bool *any_outside),
            (context, data, point, projected, any_outside))
{
    const fleet set = *data;
    const size_t n_agents = context->n_inputs / 2;
    uint64_t outside = 0;
#pragma omp simd reduction(| : outside)
    for (size_t k = 0; k < n_agents; ++k) {
        const double p = sofo_clamp(point[2 * k], set.p_min[k], set.p_max[k]);
        const double q = sofo_clamp(point[2 * k + 1], set.q_min[k], set.q_max[k]);
        projected[2 * k] = p;
        projected[2 * k + 1] = q;
        outside |= sofo_bits(p * p + q * q > set.rating[k] * set.rating[k] ? 1.0 : 0.0);
    }
    *any_outside = outside != 0;
}

/*
 * A pair that is still outside belongs on the arc of the circle that runs between its clipped point
 * and the rectangle's point nearest to 0, as near to a direction as the arc allows. Along the arc
 * each coordinate's square is monotonic, so clamping the squares finds it.
 */
SOFO_INLINE void pull_onto_arc(fleet set, size_t k, double to_p, double to_q, double *projected)
{
    const double p_far = projected[2 * k];
    const double q_far = projected[2 * k + 1];
    const double p_near = sofo_clamp(0.0, set.p_min[k], set.p_max[k]);
    const double q_near = sofo_clamp(0.0, set.q_min[k], set.q_max[k]);
    const double s2 = set.rating[k] * set.rating[k];

    const double size = sofo_max(fabs(to_p), fabs(to_q));
    const double inverse = 1.0 / sofo_max(size, DBL_MIN);
    const double p = to_p * inverse;
    const double q = to_q * inverse;
    const double stretch = s2 / sofo_max(p * p + q * q, 0.5);

    const double p2 = sofo_clamp(p * p * stretch, s2 - q_far * q_far, s2 - q_near * q_near);
    const double q2 = sofo_clamp(q * q * stretch, s2 - p_far * p_far, s2 - p_near * p_near);
    const double p_arc = sofo_clamp(sqrt(sofo_max(p2, 0.0)), fabs(p_near), fabs(p_far));
    const double q_arc = sofo_clamp(sqrt(sofo_max(q2, 0.0)), fabs(q_near), fabs(q_far));

    const bool outside = p_far * p_far + q_far * q_far > s2;
    projected[2 * k] = outside ? copysign(p_arc, p_far) : p_far;
    projected[2 * k + 1] = outside ? copysign(q_arc, q_far) : q_far;
}

/* In the plain metric, that direction is the point's own. */
SOFO_KERNEL(pull_onto_arcs,
            (const sofo_context *context, const fleet *data, const double *point,
             double *projected),
            (context, data, point, projected))
{
    const fleet set = *data;
    const size_t n_agents = context->n_inputs / 2;
#pragma omp simd
    for (size_t k = 0; k < n_agents; ++k) {
        pull_onto_arc(set, k, point[2 * k], point[2 * k + 1], projected);
    }
}

/*
 * With weights 1 / alphas, the circle's nearest point is u = point weight / (weight + mu), for the
 * mu that makes |u| the rating. These are some pairs, scaled to a rating and a greater weight of 1.
 */
typedef struct batch {
    double p[BATCH]; /* |point| times the weight */
    double q[BATCH];
    double p_weight[BATCH];
    double q_weight[BATCH];
    double mu[BATCH];
} batch;

/* 1 / |u| is concave in mu, so Newton's method rises to the root. Says whether to go on. */
SOFO_INLINE bool raise_multipliers(batch *pairs, size_t count)
{
    uint64_t unfinished = 0;
#pragma omp simd reduction(| : unfinished)
    for (size_t k = 0; k < count; ++k) {
        const double v = pairs->p_weight[k] + pairs->mu[k];
        const double w = pairs->q_weight[k] + pairs->mu[k];
        const double p2 = (pairs->p[k] * w) * (pairs->p[k] * w);
        const double q2 = (pairs->q[k] * v) * (pairs->q[k] * v);
        const double beyond = sofo_max(sqrt(p2 + q2) - v * w, 0.0);
        const double rise = beyond * ((p2 + q2) / sofo_max(p2 * w + q2 * v, DBL_MIN));
        pairs->mu[k] += rise;
        unfinished |= sofo_bits(rise > LAST_RISE * sofo_min(v, w) ? 1.0 : 0.0);
    }
    return unfinished != 0;
}

/* In the metric 1 / alphas, the direction is that of the circle's nearest point. */
SOFO_KERNEL(pull_onto_arcs_scaled,
            (const sofo_context *context, const fleet *data, const double *alphas,
             const double *point, double *projected),
            (context, data, alphas, point, projected))
{
    const fleet set = *data;
    const size_t n_agents = context->n_inputs / 2;
    for (size_t first = 0; first < n_agents; first += BATCH) {
        const size_t count = sofo_smaller(n_agents - first, BATCH);
        batch pairs;
#pragma omp simd
        for (size_t k = 0; k < count; ++k) {
            const size_t i = 2 * (first + k);
            const double rating = set.rating[first + k];
            const double square = projected[i] * projected[i] + projected[i + 1] * projected[i + 1];
            const double size = sofo_max(fabs(point[i]), fabs(point[i + 1]));
            const double unit = sofo_max(sofo_max(rating, size * (1.0 / WIDEST)), DBL_MIN);
            const double scale = (square > rating * rating ? 1.0 : 0.0) / unit;
            const double inverse = 1.0 / sofo_max(alphas[i], alphas[i + 1]);
            const double p_weight = sofo_max(alphas[i + 1] * inverse, 1.0 / WIDEST);
            const double q_weight = sofo_max(alphas[i] * inverse, 1.0 / WIDEST);
            const double p = fabs(point[i]) * scale * p_weight;
            const double q = fabs(point[i + 1]) * scale * q_weight;
            pairs.p[k] = p;
            pairs.q[k] = q;
            pairs.p_weight[k] = p_weight;
            pairs.q_weight[k] = q_weight;
            pairs.mu[k] = sofo_max(sofo_max(p - p_weight, q - q_weight), 0.0);
        }
        for (int round = 0; round < MOST_ROUNDS; ++round) {
            if (!raise_multipliers(&pairs, count)) {
                break;
            }
        }
#pragma omp simd
        for (size_t k = 0; k < count; ++k) {
            pull_onto_arc(set, first + k, pairs.p[k] * (pairs.q_weight[k] + pairs.mu[k]),
                          pairs.q[k] * (pairs.p_weight[k] + pairs.mu[k]), projected);
        }
    }
}

SOFO_KERNEL(compare_steps, (const sofo_context *context, const double *alphas, bool *any_differ),
            (context, alphas, any_differ))
{
    const size_t n_agents = context->n_inputs / 2;
    uint64_t differ = 0;
#pragma omp simd reduction(| : differ)
    for (size_t k = 0; k < n_agents; ++k) {
        differ |= sofo_bits(alphas[2 * k]) ^ sofo_bits(alphas[2 * k + 1]);
    }
    *any_differ = differ != 0;
}

static void project(const sofo_context *context, const fleet *set, const double *alphas,
                    const double *in, double *out)
{
    bool any_outside;
    clip(context, set, in, out, &any_outside);
    bool scaled = false;
    if (any_outside && alphas != NULL) {
        compare_steps(context, alphas, &scaled);
    }
    if (scaled) {
        pull_onto_arcs_scaled(context, set, alphas, in, out);
    } else if (any_outside) {
        pull_onto_arcs(context, set, in, out);
    }
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    project(context, part->data, NULL, in, out);
    return SOFO_OK;
}

static void apply_within(const sofo_context *context, const sofo_part *part,
                         const sofo_window *window, const double *alphas, const double *in,
                         double *out)
{
    const fleet set = *(const fleet *)part->data;
    if (window == NULL) {
        project(context, &set, alphas, in, out);
        return;
    }
    const size_t n = context->n_inputs / 2;
    double *const room = window->room;
    const fleet narrow = {room, room + n, room + 2 * n, room + 3 * n, set.rating};
    for (size_t k = 0; k < n; ++k) {
        const double p_min = sofo_clamp(window->lower[2 * k], set.p_min[k], set.p_max[k]);
        const double p_max = sofo_clamp(window->upper[2 * k], set.p_min[k], set.p_max[k]);
        const double q_min = sofo_clamp(window->lower[2 * k + 1], set.q_min[k], set.q_max[k]);
        const double q_max = sofo_clamp(window->upper[2 * k + 1], set.q_min[k], set.q_max[k]);
        const double p = sofo_clamp(0.0, p_min, p_max);
        const double q = sofo_clamp(0.0, q_min, q_max);
        /* A rectangle that misses the circle is stretched towards 0 until it meets it. */
        const bool misses = p * p + q * q > set.rating[k] * set.rating[k];
        const double p_near = misses ? sofo_clamp(0.0, set.p_min[k], set.p_max[k]) : p;
        const double q_near = misses ? sofo_clamp(0.0, set.q_min[k], set.q_max[k]) : q;
        narrow.p_min[k] = sofo_min(p_min, p_near);
        narrow.p_max[k] = sofo_max(p_max, p_near);
        narrow.q_min[k] = sofo_min(q_min, q_near);
        narrow.q_max[k] = sofo_max(q_max, q_near);
    }
    project(context, &narrow, alphas, in, out);
}

static void enclose(const sofo_part *part, double *lower, double *upper)
{
    const fleet set = *(const fleet *)part->data;
#pragma omp simd
    for (size_t k = 0; k < part->size / 2; ++k) {
        lower[2 * k] = sofo_max(set.p_min[k], -set.rating[k]);
        upper[2 * k] = sofo_min(set.p_max[k], set.rating[k]);
        lower[2 * k + 1] = sofo_max(set.q_min[k], -set.rating[k]);
        upper[2 * k + 1] = sofo_min(set.q_max[k], set.rating[k]);
    }
}

static const sofo_part_type fleet_type = {
    .apply = apply, .apply_within = apply_within, .enclose = enclose, .agent_size = 2};

static sofo_status check_inverter(const sofo_context *context, size_t k, double p_min, double p_max,
                                  double q_min, double q_max, double rating)
{
    SOFO_TRY(sofo_check_interval(context, "p_min", "p_max", k, p_min, p_max));
    SOFO_TRY(sofo_check_interval(context, "q_min", "q_max", k, q_min, q_max));
    if (!(rating >= 0.0)) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT, "rating[%zu] is %g, but must be at least 0",
                         k, rating);
    }
    const double p = sofo_clamp(0.0, p_min, p_max);
    const double q = sofo_clamp(0.0, q_min, q_max);
    if (rating <= LARGEST && p * p + q * q > rating * rating) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                         "inverter %zu has no feasible point: its bounds need %g, beyond its "
                         "rating of %g",
                         k, sqrt(p * p + q * q), rating);
    }
    return SOFO_OK;
}

static sofo_status install(sofo_problem *problem, fleet *set)
{
    const size_t n = problem->context.n_inputs / 2;
    const sofo_array arrays[] = {
        SOFO_ARRAY(set->p_min, n), SOFO_ARRAY(set->p_max, n),  SOFO_ARRAY(set->q_min, n),
        SOFO_ARRAY(set->q_max, n), SOFO_ARRAY(set->rating, n),
    };
    void *block;
    SOFO_ALLOCATE(&problem->context, *set, arrays, &block);
    sofo_fill(n, INFINITY, set->p_max);
    sofo_fill(n, -INFINITY, set->q_min);
    sofo_fill(n, INFINITY, set->q_max);
    sofo_fill(n, INFINITY, set->rating);
    sofo_projection_replace(problem, &fleet_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_projection_inverters(sofo_controller *controller, const double *p_min,
                                          const double *p_max, const double *q_min,
                                          const double *q_max, const double *rating)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    if (context->n_inputs % 2 != 0) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT,
                         "inverters take inputs in pairs, but there are %zu", context->n_inputs);
    }
    const size_t n = context->n_inputs / 2;
    const fleet *const kept = sofo_part_data(&problem->projection, &fleet_type);
    fleet set = kept != NULL ? *kept : (fleet){0};
    for (size_t k = 0; k < n; ++k) {
        SOFO_TRY(check_inverter(context, k, sofo_setting(p_min, set.p_min, k, 0.0),
                                sofo_setting(p_max, set.p_max, k, INFINITY),
                                sofo_setting(q_min, set.q_min, k, -INFINITY),
                                sofo_setting(q_max, set.q_max, k, INFINITY),
                                sofo_setting(rating, set.rating, k, INFINITY)));
    }
    if (kept == NULL) {
        SOFO_TRY(install(problem, &set));
    }
    sofo_copy(n, p_min, set.p_min);
    sofo_copy(n, p_max, set.p_max);
    sofo_copy(n, q_min, set.q_min);
    sofo_copy(n, q_max, set.q_max);
    for (size_t k = 0; rating != NULL && k < n; ++k) {
        set.rating[k] = rating[k] <= LARGEST ? rating[k] : INFINITY;
    }
    return SOFO_OK;
}
