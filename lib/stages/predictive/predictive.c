/*
 * A step estimates (what the agents will do, where the outputs stand, how far both may stray),
 * states a program from that, and solves it. doc/method.md has the formulas.
 */
#include "predictive.h"

#include "base/refusal.h"
#include "stages/effects/fit.h"
#include "stages/predictive/aim.h"
#include "stages/predictive/hedge.h"
#include "stages/predictive/leeway.h"
#include "stages/predictive/outcome.h"
#include "stages/predictive/stakes.h"

typedef struct predictor {
    sofo_scales scales;
    sofo_habits habits;
    sofo_forecast forecast;
    sofo_margins margins;
    sofo_outcome outcome;
    sofo_evidence evidence;

    /* Scratch. */
    sofo_aim aim;
    sofo_hedge hedge;
    sofo_window window;
    sofo_program program;
    sofo_workspace work;
    sofo_fit fit;
    double *shift;
} predictor;

static sofo_status estimate(predictor *self, sofo_stages *stages, const sofo_outlook *outlook)
{
    sofo_problem *const problem = &stages->problem;
    const sofo_view *const view = outlook->view;
    const size_t n = problem->context.n_inputs;
    SOFO_TRY(sofo_scales_survey(&self->scales, problem, view, &self->program));
    sofo_habits_observe(&self->habits, &problem->context, view,
                        sofo_stage_data(stages, SOFO_SLOT_RATIOS), self->scales.extent,
                        self->scales.left);
    sofo_leeway_trim(problem, outlook, sofo_levels_of(stages), self->habits.offset);
    sofo_copy(n, self->habits.x, self->shift);
    sofo_add(&problem->context, n, self->habits.offset, self->shift);

    sofo_news news = {.change = self->habits.change,
                      .span = self->program.span,
                      .bounds = outlook->bounds,
                      .delays = outlook->delays};
    SOFO_TRY(sofo_scales_of_moves(&self->scales, problem, &self->program, &news.norms, &news.sway));
    return sofo_forecast_update(&self->forecast, problem, view, &news);
}

static sofo_status state_program(predictor *self, sofo_problem *problem,
                                 const sofo_outlook *outlook, const sofo_duals *duals)
{
    sofo_program *const program = &self->program;
    const double *bend;
    SOFO_TRY(sofo_margins_draw(&self->margins, problem, outlook, program));
    SOFO_TRY(sofo_margins_bend(&self->margins, problem, outlook, program, duals, &bend));
    SOFO_TRY(sofo_aim_take(&self->aim, problem, outlook, bend, program));
    sofo_stakes_weigh(&problem->context, outlook, program);
    program->worth = sofo_outcome_steady_worth(&self->outcome, program->worth);
    return SOFO_OK;
}

static sofo_status round_to_levels(sofo_stages *stages, const sofo_outlook *outlook,
                                   sofo_workspace *work, sofo_budget *budget)
{
    if (sofo_levels_of(stages) == NULL) {
        return SOFO_OK;
    }
    double *const discs =
        outlook->magnitudes != NULL ? outlook->magnitudes->trial_multipliers : NULL;
    return sofo_levels_choose(stages, outlook->view, work, discs, budget);
}

static sofo_status solve(predictor *self, sofo_stages *stages, const sofo_outlook *outlook,
                         sofo_duals *duals, sofo_budget *budget)
{
    sofo_problem *const problem = &stages->problem;
    sofo_workspace *const work = &self->work;
    sofo_leeway_open(&self->window, problem, outlook, sofo_levels_of(stages));
    sofo_solver_open(work, problem, &self->program, duals);
    SOFO_TRY(sofo_solve_and_weigh(work, budget));
    const bool final =
        !budget->ran_out &&
        !sofo_leeway_holds_back(problem, outlook, self->program.point, work->z, work->u);
    SOFO_TRY(round_to_levels(stages, outlook, work, budget));
    sofo_outcome_record(&self->outcome, work, outlook, &self->margins, final);
    return SOFO_OK;
}

/* The reports and the next step's multipliers stay those of the plan. */
static sofo_status hedge(predictor *self, sofo_stages *stages, const sofo_outlook *outlook,
                         sofo_budget *budget, double *next)
{
    sofo_problem *const problem = &stages->problem;
    sofo_workspace *const work = &self->work;
    bool leans;
    SOFO_TRY(sofo_hedge_open(&self->hedge, outlook, work, &leans));
    if (!leans) {
        return SOFO_OK;
    }
    sofo_leeway_open(&self->window, problem, outlook, sofo_levels_of(stages));
    sofo_hedge_confine(&self->hedge, outlook, problem);
    SOFO_TRY(sofo_solve(work, budget));
    SOFO_TRY(round_to_levels(stages, outlook, work, budget));
    sofo_copy(problem->context.n_inputs, sofo_hedge_choose(&self->hedge, outlook, work), next);
    return SOFO_OK;
}

static sofo_status plan(void *data, sofo_stages *stages, const sofo_view *view, double *next)
{
    predictor *const self = data;
    sofo_problem *const problem = &stages->problem;
    const sofo_window *const caps = problem->window;
    const sofo_outlook outlook = {
        .view = view,
        .scales = &self->scales,
        .habits = &self->habits,
        .forecast = &self->forecast,
        .bounds = sofo_bounds_of(stages),
        .magnitudes = sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES),
        .delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS),
    };
    sofo_duals duals =
        sofo_outcome_resume(&self->outcome, problem->context.n_outputs, outlook.magnitudes);
    SOFO_TRY(estimate(self, stages, &outlook));
    SOFO_TRY(state_program(self, problem, &outlook, &duals));
    sofo_budget budget = {.rounds = problem->work_limit};
    SOFO_TRY(solve(self, stages, &outlook, &duals, &budget));
    sofo_copy(problem->context.n_inputs, self->work.u, next);
    problem->window = caps;
    if (budget.rounds > 0 && sofo_any_capped(&outlook)) {
        SOFO_TRY(hedge(self, stages, &outlook, &budget, next));
        problem->window = caps;
    }
    const sofo_ending ending = {problem->work_limit - budget.rounds, !budget.ran_out};
    sofo_outcome_record_work(&self->outcome, ending);
    return SOFO_OK;
}

static void commit(void *data, sofo_problem *problem, const sofo_view *view)
{
    predictor *const self = data;
    sofo_evidence_gather(&self->evidence, &problem->context, view, self->habits.x,
                         self->program.span);
    sofo_ledger_commit(&self->habits.ledger);
    sofo_forecast_commit(&self->forecast, &problem->context, view, self->outcome.steers);
    if (problem->risk > 0.0) {
        sofo_ledger_commit(&self->margins.errors.ledger);
    }
    sofo_outcome_commit(&self->outcome);
}

static void sections(void *data, const sofo_problem *problem, const sofo_visitor *visitor)
{
    predictor *const self = data;
    const size_t m = problem->context.n_outputs;
    sofo_habits_visit(&self->habits, problem->context.n_inputs, visitor);
    sofo_forecast_visit(&self->forecast, m, visitor);
    sofo_errors_visit(&self->margins.errors, m, visitor);
    sofo_outcome_visit(&self->outcome, m, visitor);
    sofo_evidence_visit(&self->evidence, &problem->context, visitor);
}

static sofo_status derive(void *data, sofo_problem *problem, const sofo_tuning *tuning)
{
    predictor *const self = data;
    return sofo_scales_derive(&self->scales, problem, tuning, self->program.point);
}

static sofo_limit_report report(const void *data, const sofo_problem *problem, size_t output)
{
    return sofo_outcome_of_limit(&((const predictor *)data)->outcome, problem->context.n_outputs,
                                 output);
}

static const double *step_sizes(const void *data)
{
    return ((const predictor *)data)->scales.alphas;
}

/* An output that is read later than the inputs does not show the moves of the same sample. */
sofo_status sofo_predictive_effects(sofo_stages *stages, double *found)
{
    predictor *const self = sofo_stage_data(stages, SOFO_SLOT_METHOD);
    const sofo_output_delays *const delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS);
    for (size_t j = 0; j < stages->problem.context.n_outputs; ++j) {
        const bool late =
            self->forecast.lags.lag[j] > 0.0 || (delays != NULL && delays->steps[j] > 0);
        self->fit.traces.weights[j] = late ? 0.0 : 1.0;
    }
    return sofo_fit_effects(&self->fit, &stages->problem, &self->evidence, found);
}

const sofo_method_type sofo_predictive_type = {
    .stage = {.commit = commit, .sections = sections, .derive = derive},
    .plan = plan,
    .report = report,
    .step_sizes = step_sizes,
    .central = true,
};

sofo_status sofo_predictive_allocate(sofo_stages *stages, void **block)
{
    sofo_context *const context = &stages->problem.context;
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    const size_t capacity = sofo_row_capacity(n, m);
    SOFO_TRY(sofo_tuning_require(stages));
    predictor head = {.work.capacity = capacity};
    const sofo_array arrays[] = {
        SOFO_SCALES_ARRAYS(head.scales, n, m),
        SOFO_HABITS_ARRAYS(head.habits, n),
        SOFO_FORECAST_ARRAYS(head.forecast, m),
        SOFO_MARGINS_ARRAYS(head.margins, n, m),
        SOFO_OUTCOME_ARRAYS(head.outcome, m),
        SOFO_EVIDENCE_ARRAYS(head.evidence, n, m),
        SOFO_FIT_ARRAYS(head.fit, n, m),
        SOFO_AIM_ARRAYS(head.aim, n, m),
        SOFO_HEDGE_ARRAYS(head.hedge, n, m),
        SOFO_WINDOW_ARRAYS(head.window, n),
        SOFO_PROGRAM_ARRAYS(head.program, n, m),
        SOFO_WORKSPACE_ARRAYS(head.work, n, m, capacity),
        SOFO_ARRAY(head.shift, n),
    };
    SOFO_ALLOCATE(context, head, arrays, block);
    predictor *const self = *block;
    self->program.mean = self->habits.mean;
    self->program.shift = self->shift;
    sections(self, &stages->problem, &sofo_clearing);
    return SOFO_OK;
}

sofo_status sofo_set_work_limit(sofo_controller *controller, size_t rounds)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    SOFO_TRY(sofo_check_value(&problem->context, "the work limit", (double)rounds, 1.0, DBL_MAX));
    problem->work_limit = rounds;
    return SOFO_OK;
}

sofo_status sofo_get_work(const sofo_controller *controller, size_t *rounds, int32_t *finished)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    sofo_ending ending = {.finished = true};
    if (sofo_method(stages) == &sofo_predictive_type) {
        const predictor *const self = sofo_stage_data(stages, SOFO_SLOT_METHOD);
        ending = sofo_outcome_of_work(&self->outcome);
    }
    if (rounds != NULL) {
        *rounds = ending.rounds;
    }
    if (finished != NULL) {
        *finished = ending.finished;
    }
    return SOFO_OK;
}
