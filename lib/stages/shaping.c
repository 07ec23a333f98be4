#include "shaping.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "parts/sets/projection.h"
#include "stages/setpoint.h"

#define LONGEST_LAG 1e9

typedef struct shaping_state {
    double *iterate;
    double *filtered;
    double pace;
} shaping_state;

typedef struct sofo_shaping {
    bool limits_rate;
    double *max_change;
    double lag;
    bool dithers;
    double *amplitudes;
    uint64_t seed;

    shaping_state now;
    shaping_state next;
    double *point; /* work */
} sofo_shaping;

/* The descent runs apart from the setpoint only behind a filter or a dither. */
static bool runs_apart(const sofo_shaping *shaping)
{
    return shaping->lag > 0.0 || shaping->dithers;
}

static void show(const void *self, sofo_view *view)
{
    const sofo_shaping *const shaping = self;
    if (runs_apart(shaping)) {
        view->iterate = shaping->now.iterate;
        view->filter = shaping->lag;
    }
    if (shaping->limits_rate) {
        view->pace = shaping->now.pace;
        view->max_change = shaping->max_change;
    }
    if (shaping->dithers) {
        view->dither = shaping->amplitudes;
    }
}

static double lag(const void *self)
{
    return ((const sofo_shaping *)self)->lag;
}

static sofo_status project(const sofo_shaping *shaping, sofo_problem *problem, double *projected)
{
    const double *const point = shaping->point;
    SOFO_TRY(sofo_check_overflow(&problem->context, "the shaping of input",
                                 problem->context.n_inputs, point));
    return sofo_project(problem, point, projected);
}

/* Shortens each agent's move as a whole, so that it stays inside a convex set that it began in. */
static sofo_status limit_rate(const sofo_shaping *shaping, sofo_problem *problem,
                              const double *from, double *to, double *pace)
{
    const size_t size = sofo_agent_size(problem);
    double wanted = 0.0; /* the agents' moves, in rate limits */
    double allowed = 0.0;
    for (size_t first = 0; first < problem->context.n_inputs; first += size) {
        double length = 0.0;
        for (size_t i = first; i < first + size; ++i) {
            length =
                sofo_max(sofo_min(fabs(to[i] - from[i]), DBL_MAX) / shaping->max_change[i], length);
        }
        const double share = 1.0 / sofo_max(length, 1.0);
        for (size_t i = first; i < first + size; ++i) {
            shaping->point[i] = length > 1.0 ? from[i] + (share * to[i] - share * from[i]) : to[i];
        }
        wanted += length;
        allowed += sofo_min(length, 1.0);
    }
    *pace = wanted > allowed ? allowed / wanted : 1.0;
    /* The set may have moved away from where the agent stood. */
    return wanted > allowed ? project(shaping, problem, to) : SOFO_OK;
}

/* SplitMix64's output function. */
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

static void add_dither(const sofo_shaping *shaping, const sofo_context *context, double *point)
{
    const uint64_t golden = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t counter = scramble(scramble(shaping->seed + golden) + context->step * golden);
    for (size_t i = 0; i < context->n_inputs; ++i) {
        counter += golden;
        point[i] += shaping->amplitudes[i] * ((double)(scramble(counter) >> 11) * 0x1p-52 - 1.0);
    }
}

static sofo_status filter_and_dither(const sofo_shaping *shaping, sofo_problem *problem,
                                     const sofo_view *view, double *next)
{
    sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    const uint8_t *const missing = view->missing.x;
    const bool holds = !view->predicts; /* That method steers an input that is not read. */
    const double kept = shaping->lag / (1.0 + shaping->lag);
    sofo_copy(n, next, shaping->next.iterate);
    for (size_t i = 0; i < n; ++i) {
        const double filtered = shaping->now.filtered[i];
        shaping->point[i] =
            holds && missing[i] ? filtered : sofo_flush(kept * filtered + (1.0 - kept) * next[i]);
    }
    SOFO_TRY(sofo_check_overflow(context, "the filter of input", n, shaping->point));
    sofo_copy(n, shaping->point, shaping->next.filtered);
    if (shaping->dithers) {
        add_dither(shaping, context, shaping->point);
    }
    for (size_t i = 0; view->missing.n_x > 0 && i < n; ++i) {
        if (holds && missing[i]) {
            shaping->point[i] = view->setpoint[i];
        }
    }
    return project(shaping, problem, next);
}

static sofo_status apply(void *self, sofo_problem *problem, const sofo_view *view, double *next)
{
    sofo_shaping *const shaping = self;
    shaping->next.pace = 1.0;
    /* The descent obeys the rate limit too, or it would run away from the setpoint. */
    if (shaping->limits_rate && !view->predicts) {
        SOFO_TRY(limit_rate(shaping, problem, view->iterate, next, &shaping->next.pace));
    }
    if (!runs_apart(shaping)) {
        return SOFO_OK;
    }
    SOFO_TRY(filter_and_dither(shaping, problem, view, next));
    double unused;
    return shaping->limits_rate ? limit_rate(shaping, problem, view->setpoint, next, &unused)
                                : SOFO_OK;
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    (void)problem;
    (void)view;
    sofo_shaping *const shaping = self;
    const shaping_state older = shaping->now;
    shaping->now = shaping->next;
    shaping->next = older;
}

/* Puts the descent and the filter at the setpoint. */
static void rebase(void *self, const sofo_context *context, const double *setpoint)
{
    const sofo_shaping *const shaping = self;
    sofo_copy(context->n_inputs, setpoint, shaping->now.iterate);
    sofo_copy(context->n_inputs, setpoint, shaping->now.filtered);
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    sofo_shaping *const shaping = self;
    const size_t n = problem->context.n_inputs;
    if (runs_apart(shaping)) {
        sofo_visit(visitor, "shaping.iterate", shaping->now.iterate, n, -DBL_MAX, DBL_MAX, NAN);
        sofo_visit(visitor, "shaping.filtered", shaping->now.filtered, n, -DBL_MAX, DBL_MAX, NAN);
    }
    if (shaping->limits_rate) {
        sofo_visit(visitor, "shaping.pace", &shaping->now.pace, 1, 0.0, 1.0, 1.0);
    }
}

static const sofo_shaping_type shaping_type = {
    .stage = {.commit = commit,
              .sections = sections,
              .rebase = rebase,
              .lag = lag,
              .follows_agents = true},
    .show = show,
    .apply = apply,
};

/* Readies the stage for a change of its settings. */
static sofo_status prepare(sofo_stages *stages, sofo_shaping **shaping)
{
    sofo_context *const context = &stages->problem.context;
    if (sofo_stage_data(stages, SOFO_SLOT_SHAPING) == NULL) {
        const size_t n = context->n_inputs;
        sofo_shaping head = {.now.pace = 1.0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.max_change, n),   SOFO_ARRAY(head.amplitudes, n),
            SOFO_ARRAY(head.now.iterate, n),  SOFO_ARRAY(head.now.filtered, n),
            SOFO_ARRAY(head.next.iterate, n), SOFO_ARRAY(head.next.filtered, n),
            SOFO_ARRAY(head.point, n),
        };
        void *block;
        SOFO_ALLOCATE(context, head, arrays, &block);
        sofo_stage_install(stages, SOFO_SLOT_SHAPING, &shaping_type.stage, block);
    }
    *shaping = sofo_stage_data(stages, SOFO_SLOT_SHAPING);
    if (!runs_apart(*shaping)) {
        rebase(*shaping, context, sofo_setpoint_now(stages));
    }
    return SOFO_OK;
}

sofo_status sofo_set_rate_limit(sofo_controller *controller, const double *max_change)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    SOFO_TRY(sofo_check_values(context, "max_change", n, max_change, DBL_MIN, INFINITY));
    sofo_shaping *shaping;
    SOFO_TRY(prepare(stages, &shaping));
    shaping->limits_rate = max_change != NULL;
    sofo_copy(n, max_change, shaping->max_change);
    return SOFO_OK;
}

sofo_status sofo_set_filter(sofo_controller *controller, double steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_value(context, "the filter's lag", steps, 0.0, LONGEST_LAG));
    sofo_shaping *shaping;
    SOFO_TRY(prepare(stages, &shaping));
    shaping->lag = steps;
    stages->problem.outdated = true;
    return SOFO_OK;
}

sofo_status sofo_set_dither(sofo_controller *controller, const double *amplitudes, uint64_t seed)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    SOFO_TRY(sofo_check_values(context, "amplitudes", n, amplitudes, 0.0, DBL_MAX));
    sofo_shaping *shaping;
    SOFO_TRY(prepare(stages, &shaping));
    shaping->dithers = amplitudes != NULL;
    shaping->seed = seed;
    sofo_copy(n, amplitudes, shaping->amplitudes);
    return SOFO_OK;
}
