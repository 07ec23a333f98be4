/*
 * A step estimates (what the agents will do, where the outputs stand, how far both may stray),
 * states a program from that, and solves it. doc/method.md has the formulas.
 */
#include "predictive.h"

#include "base/refusal.h"
#include "stages/predictive/migration.h"
#include "stages/predictive/penalties.h"
#include "stages/predictive/predictor.h"

static sofo_status estimate(sofo_predictor *self, sofo_stages *stages, const sofo_outlook *outlook)
{
    sofo_problem *const problem = &stages->problem;
    const sofo_view *const view = outlook->view;
    SOFO_TRY(sofo_scales_survey(&self->scales, problem, view, &self->program));
    sofo_actuators_update(&self->agents, problem, view, self->ratios, &self->scales);
    sofo_caps_draw(&self->caps, &problem->context, outlook, sofo_levels_of(stages));
    sofo_copy(problem->context.n_inputs, self->agents.x, self->shift);
    sofo_add(&problem->context, problem->context.n_inputs, self->agents.shortfall, self->shift);

    sofo_news news = {.view = view,
                      .agents = &self->agents,
                      .span = self->program.span,
                      .rows = self->scales.rows,
                      .bounds = outlook->bounds,
                      .delays = outlook->delays};
    SOFO_TRY(
        sofo_scales_of_moves(&self->scales, problem, &self->program, &news.norms, &news.authority));
    return sofo_observers_update(&self->meters, problem, &news);
}

static sofo_status state_program(sofo_predictor *self, sofo_problem *problem,
                                 const sofo_outlook *outlook, const sofo_duals *duals)
{
    sofo_program *const program = &self->program;
    const uint8_t *const waits = self->caps.any_waits ? self->caps.waits : NULL;
    const double *bend;
    SOFO_TRY(sofo_backoff_draw(&self->backoff, problem, outlook, program));
    SOFO_TRY(sofo_backoff_bend(&self->backoff, problem, outlook, program, duals, &bend));
    SOFO_TRY(sofo_aim_take(&self->aim, problem, outlook, bend, waits, program));
    sofo_penalties_weigh(&problem->context, outlook, program);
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

/* Makes `point` the aim, in place of the costs. */
static void aim_at(sofo_predictor *self, size_t n, const double *point)
{
    sofo_copy(n, point, self->program.point);
    self->program.n_goals = 0;
}

/*
 * No input moves towards a limit whose meter is overdue or frozen. If that leaves a limit broken,
 * the least move that mends it follows.
 */
static sofo_status solve_blind(sofo_predictor *self, sofo_stages *stages,
                               const sofo_outlook *outlook, sofo_budget *budget, bool *done)
{
    sofo_problem *const problem = &stages->problem;
    sofo_workspace *const work = &self->work;
    SOFO_TRY(sofo_blind_hold(&self->blind, &self->window, problem, outlook, &self->program,
                             self->backoff.sides));
    SOFO_TRY(sofo_solve_and_weigh(work, budget));
    *done = sofo_solver_verdict(work).penalty == 0.0;
    if (!*done) {
        aim_at(self, problem->context.n_inputs, work->u);
        sofo_window_open(&self->window, problem, &self->caps, outlook, sofo_levels_of(stages));
    }
    return SOFO_OK;
}

static sofo_status solve(sofo_predictor *self, sofo_stages *stages, const sofo_outlook *outlook,
                         sofo_duals *duals, sofo_budget *budget)
{
    sofo_problem *const problem = &stages->problem;
    sofo_workspace *const work = &self->work;
    bool done = false;
    sofo_window_open(&self->window, problem, &self->caps, outlook, sofo_levels_of(stages));
    sofo_solver_open(work, problem, &self->program, duals);
    if (outlook->fallback != NULL) {
        aim_at(self, problem->context.n_inputs, outlook->fallback);
    } else if (self->meters.any_blind) {
        SOFO_TRY(solve_blind(self, stages, outlook, budget, &done));
    }
    if (!done) {
        SOFO_TRY(sofo_solve_and_weigh(work, budget));
    }
    const bool final =
        !budget->ran_out &&
        !sofo_window_holds_back(problem, outlook, self->program.point, work->z, work->u);
    SOFO_TRY(round_to_levels(stages, outlook, work, budget));
    sofo_outcome_record(&self->outcome, work, outlook, &self->backoff, final);
    return SOFO_OK;
}

static sofo_status solve_on_the_way(sofo_predictor *self, sofo_stages *stages,
                                    const sofo_outlook *outlook, sofo_budget *budget)
{
    sofo_problem *const problem = &stages->problem;
    sofo_window_open(&self->window, problem, &self->caps, outlook, sofo_levels_of(stages));
    sofo_window_require(&self->window, problem);
    sofo_interlock_confine(&self->interlock, outlook, problem);
    SOFO_TRY(sofo_solve(&self->work, budget));
    return round_to_levels(stages, outlook, &self->work, budget);
}

/* The reports and the next step's multipliers stay those of the plan. */
static sofo_status interlock(sofo_predictor *self, sofo_stages *stages, const sofo_outlook *outlook,
                             sofo_budget *budget, double *next)
{
    const size_t n = stages->problem.context.n_inputs;
    bool leans;
    SOFO_TRY(sofo_interlock_open(&self->interlock, outlook, &self->work, &leans));
    if (!leans) {
        return SOFO_OK;
    }
    SOFO_TRY(solve_on_the_way(self, stages, outlook, budget));
    const double *chosen = sofo_interlock_choose(&self->interlock, outlook, &self->work);
    if (chosen == NULL) {
        SOFO_TRY(solve_on_the_way(self, stages, outlook, budget));
        chosen = self->work.u;
    }
    sofo_copy(n, chosen, next);
    return SOFO_OK;
}

static void heed_fallback(const sofo_stages *stages, sofo_outlook *outlook)
{
    const sofo_fallback *const fallback = sofo_fallback_of(stages);
    for (size_t j = 0; fallback != NULL && j < stages->problem.context.n_outputs; ++j) {
        if (sofo_is_lost(stages, outlook->meters->next, j)) {
            outlook->fallback = fallback->setpoint;
            outlook->lost_after = fallback->steps;
        }
    }
}

static sofo_status plan(void *data, sofo_stages *stages, const sofo_view *view, double *next)
{
    sofo_predictor *const self = data;
    sofo_problem *const problem = &stages->problem;
    sofo_outlook outlook = {
        .view = view,
        .scales = &self->scales,
        .agents = &self->agents,
        .meters = &self->meters,
        .bounds = sofo_bounds_of(stages),
        .magnitudes = sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES),
        .delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS),
    };
    sofo_duals duals =
        sofo_outcome_resume(&self->outcome, problem->context.n_outputs, outlook.magnitudes);
    SOFO_TRY(estimate(self, stages, &outlook));
    heed_fallback(stages, &outlook);
    SOFO_TRY(state_program(self, problem, &outlook, &duals));
    sofo_budget budget = {.rounds = problem->work_limit};
    SOFO_TRY(solve(self, stages, &outlook, &duals, &budget));
    sofo_copy(problem->context.n_inputs, self->work.u, next);
    const bool steers = outlook.fallback == NULL;
    if (steers && budget.rounds > 0 && (self->agents.any_capped || self->meters.any_unconfirmed)) {
        SOFO_TRY(interlock(self, stages, &outlook, &budget, next));
    }
    /* A filter or a dither stays under the caps. */
    problem->window = steers && self->agents.any_capped ? &self->caps.window : NULL;
    const sofo_ending ending = {problem->work_limit - budget.rounds, !budget.ran_out};
    sofo_outcome_record_work(&self->outcome, ending);
    return SOFO_OK;
}

static void commit(void *data, sofo_problem *problem, const sofo_view *view)
{
    sofo_predictor *const self = data;
    sofo_evidence_gather(&self->evidence, &problem->context, view, self->agents.x,
                         self->program.span);
    sofo_actuators_commit(&self->agents, &problem->context);
    sofo_observers_commit(&self->meters, &problem->context, view, self->outcome.steers);
    self->caps.turn = self->caps.next_turn;
    if (problem->risk > 0.0) {
        sofo_ledger_commit(&self->backoff.quantiles.ledger);
    }
    sofo_outcome_commit(&self->outcome);
}

static void sections(void *data, const sofo_problem *problem, const sofo_visitor *visitor)
{
    sofo_predictor *const self = data;
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    sofo_actuators_visit(&self->agents, n, visitor);
    sofo_visit(visitor, "turn.input", &self->caps.turn.input, 1, 0.0, (double)n, 0.0);
    sofo_visit(visitor, "turn.steps", &self->caps.turn.steps, 1, 0.0, SOFO_VAST, 0.0);
    sofo_observers_visit(&self->meters, m, visitor);
    sofo_quantiles_visit(&self->backoff.quantiles, m, visitor);
    sofo_outcome_visit(&self->outcome, m, visitor);
    sofo_evidence_visit(&self->evidence, &problem->context, visitor);
}

static sofo_status derive(void *data, sofo_problem *problem, const sofo_tuning *tuning)
{
    sofo_predictor *const self = data;
    return sofo_scales_derive(&self->scales, problem, tuning, self->ratios->deadband,
                              self->program.point);
}

static sofo_limit_report report(const void *data, const sofo_problem *problem, size_t output)
{
    return sofo_outcome_of_limit(&((const sofo_predictor *)data)->outcome,
                                 problem->context.n_outputs, output);
}

static void compliance(const void *data, const sofo_problem *problem, size_t input, double *mean,
                       double *variance)
{
    const sofo_actuator *const agent = &((const sofo_predictor *)data)->agents.now[input];
    *mean = agent->share;
    *variance = sofo_actuator_variance(agent);
    (void)problem;
}

static const double *step_sizes(const void *data)
{
    return ((const sofo_predictor *)data)->scales.alphas;
}

/* An output that is read later than the inputs does not show the moves of the same sample. */
sofo_status sofo_predictive_effects(sofo_stages *stages, double *found)
{
    sofo_predictor *const self = sofo_stage_data(stages, SOFO_SLOT_METHOD);
    const sofo_output_delays *const delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS);
    for (size_t j = 0; j < stages->problem.context.n_outputs; ++j) {
        const bool late =
            self->meters.now[j].timing != 0 || (delays != NULL && delays->steps[j] > 0);
        self->fit.traces.weights[j] = late ? 0.0 : 1.0;
    }
    return sofo_fit_effects(&self->fit, &stages->problem, &self->evidence, found);
}

const sofo_method_type sofo_predictive_type = {
    .stage = {.commit = commit,
              .sections = sections,
              .former_sections = sofo_predictive_former_sections,
              .migrate = sofo_predictive_migrate,
              .derive = derive},
    .plan = plan,
    .report = report,
    .compliance = compliance,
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
    sofo_predictor head = {.ratios = sofo_stage_data(stages, SOFO_SLOT_RATIOS),
                           .work.capacity = capacity};
    const sofo_array arrays[] = {
        SOFO_SCALES_ARRAYS(head.scales, n, m),
        SOFO_ACTUATORS_ARRAYS(head.agents, n),
        SOFO_CAPS_ARRAYS(head.caps, n),
        SOFO_BLIND_ARRAYS(head.blind, n, m),
        SOFO_OBSERVERS_ARRAYS(head.meters, n, m),
        SOFO_BACKOFF_ARRAYS(head.backoff, n, m),
        SOFO_OUTCOME_ARRAYS(head.outcome, m),
        SOFO_EVIDENCE_ARRAYS(head.evidence, n, m),
        SOFO_FIT_ARRAYS(head.fit, n, m),
        SOFO_AIM_ARRAYS(head.aim, n, m),
        SOFO_INTERLOCK_ARRAYS(head.interlock, n, m),
        SOFO_WINDOW_ARRAYS(head.window, n),
        SOFO_PROGRAM_ARRAYS(head.program, n, m),
        SOFO_WORKSPACE_ARRAYS(head.work, n, m, capacity),
        SOFO_ARRAY(head.shift, n),
    };
    SOFO_ALLOCATE(context, head, arrays, block);
    sofo_predictor *const self = *block;
    self->program.mean = self->agents.share;
    self->program.shift = self->shift;
    self->meters.noise = self->scales.noise;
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
