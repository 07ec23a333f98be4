#include "window.h"

#include "parts/sets/projection.h"

/* Its least try costs more than a stated headroom. */
static bool takes_turns(const sofo_outlook *outlook, const sofo_levels *levels, size_t i)
{
    return outlook->agents->next[i].refuses != SOFO_REFUSES_NOTHING &&
           (!sofo_is_capped(outlook->view, i) ||
            (levels != NULL && levels->least[i] > outlook->view->headroom[i]));
}

static void pass_turn(sofo_caps *caps, size_t n, const sofo_outlook *outlook,
                      const sofo_levels *levels)
{
    size_t at = sofo_smaller((size_t)caps->turn.input, n - 1);
    const double wait =
        (double)(outlook->view->delay + sofo_actuator_lag(&outlook->agents->next[at]));
    const double length =
        CLEARLY * RECENT + 2.0 * wait + (levels != NULL ? levels->dwell[at] : 0.0);
    const bool stays = takes_turns(outlook, levels, at) &&
                       (caps->turn.steps < length || outlook->agents->next[at].unread);
    for (size_t tried = 0; !stays && tried < n; ++tried) {
        at = at + 1 < n ? at + 1 : 0;
        if (takes_turns(outlook, levels, at)) {
            break;
        }
    }
    caps->next_turn =
        (sofo_turn){(double)at, stays ? sofo_min(caps->turn.steps + 1.0, SOFO_VAST) : 1.0};
}

/*
 * While an agent has never shown that its shortfall is a ceiling, that is tried now and then: by
 * asking for less, which costs a ceiling nothing, or for more where it gives nothing.
 */
static bool is_on_trial(const sofo_outlook *outlook, size_t i, bool is_refused, double waited)
{
    const sofo_actuator *const agent = &outlook->agents->next[i];
    if (waited < 2.0) {
        return false;
    }
    const uint64_t steps = 1 + 3 * outlook->view->delay + sofo_actuator_lag(agent);
    const uint64_t round = (uint64_t)sofo_min(waited, UINT32_MAX) / steps;
    const bool is_due = round % (uint64_t)(2.0 * RECENT) == 2 ||
                        (!is_refused && round > 2 && (round & (round - 1)) == 0);
    return is_due && !agent->followed && (!agent->random || is_refused) &&
           (sofo_is_capped(outlook->view, i) ? !agent->proved : !is_refused);
}

/* By how much it may be asked for more than it gives. */
static double room_of(const sofo_outlook *outlook, size_t i, bool is_refused, bool on_trial)
{
    const sofo_actuator *const agent = &outlook->agents->next[i];
    const double headroom = sofo_headroom_of(outlook->view, outlook->scales, i);
    if (is_refused) {
        return on_trial ? sofo_max(2.0 * headroom, NOTHING * outlook->scales->extent[i]) : headroom;
    }
    if (agent->room == 0.0) {
        return sofo_is_capped(outlook->view, i) ? headroom : INFINITY;
    }
    if (agent->random && agent->waited > 0.0) {
        const double spread =
            sqrt(sofo_actuator_variance(agent)) / sofo_max(fabs(agent->share), NOTHING);
        return headroom + spread * fabs(sofo_actuator_level(agent));
    }
    const double gap = fabs(sofo_actuator_free(agent, agent->asked) - agent->read_x);
    return on_trial ? sofo_min(CLEARLY * gap, agent->room) : agent->room;
}

/* The largest size of a setpoint in this direction. */
static double cap_of(const sofo_outlook *outlook, const sofo_levels *levels, size_t i,
                     bool is_refused)
{
    const sofo_actuator *const agent = &outlook->agents->next[i];
    const bool is_steady_cap = sofo_is_capped(outlook->view, i) && !agent->random;
    double level = is_steady_cap || agent->followed ? agent->x : sofo_actuator_level(agent);
    if (!sofo_is_capped(outlook->view, i) && !agent->random && fabs(agent->rest_x) > fabs(level)) {
        level = agent->rest_x; /* so that it comes to rest, and shows whether it scales */
    }
    const double given =
        is_refused ? sofo_up_to(level, agent->refuses == SOFO_REFUSES_UP ? INFINITY : -INFINITY)
                   : level;
    const double share = sofo_max(fabs(agent->share), NOTHING);
    const double needed = (fabs(given) + agent->offset) / share;
    const bool on_trial = is_on_trial(outlook, i, is_refused, agent->waited);
    const double cap = needed + room_of(outlook, i, is_refused, on_trial) / share;
    if (levels == NULL) {
        return cap;
    }
    /* The next level must stay within reach, or the input would stick. */
    const double deadband = fabs(outlook->view->deadband[i]);
    const double covering = sofo_level_above(levels, i, sofo_max(needed - deadband, 0.0));
    return sofo_max(cap, on_trial && !is_refused
                             ? covering
                             : sofo_level_after(levels, i, is_refused ? 0.0 : covering));
}

static void draw(sofo_caps *caps, const sofo_outlook *outlook, const sofo_levels *levels, size_t i)
{
    const sofo_actuators *const agents = outlook->agents;
    const sofo_actuator *const agent = &agents->next[i];
    double *const upper = &caps->window.upper[i];
    double *const lower = &caps->window.lower[i];
    *upper = cap_of(outlook, levels, i, agent->refuses == SOFO_REFUSES_UP);
    *lower = -cap_of(outlook, levels, i, agent->refuses == SOFO_REFUSES_DOWN);

    const double gap = agents->reserve[i];
    double kept = gap;
    if (agent->refuses != SOFO_REFUSES_NOTHING && !takes_turns(outlook, levels, i)) {
        /* Nothing may lean on what it has refused, so that is asked only from rest. */
        double *const edge = agent->refuses == SOFO_REFUSES_UP ? upper : lower;
        if (agent->x * *edge < 0.0 &&
            fabs(agent->x) > fabs(outlook->view->deadband[i]) + LEAST_MOVE * fabs(*edge)) {
            *edge = 0.0;
        } else {
            const double middle =
                outlook->scales->extent[i] > 0.0 ? outlook->scales->extent[i] : INFINITY;
            kept = sofo_actuator_free(agent, sofo_clamp(*edge, -middle, middle)) - agent->x;
        }
    } else if (gap * agent->share * agent->asked > 0.0) {
        /*
         * The setpoint will come down to its cap, and then only this much stays missing. It goes up
         * to it after a trial, and where a cap has just met its ceiling.
         */
        const double edge = agent->asked > 0.0 ? *upper : *lower;
        const double at_cap = gap + agents->share[i] * (sofo_tame(edge) - agent->asked);
        const bool is_new =
            agent->waited == 1.0 && agent->proved && sofo_is_capped(outlook->view, i);
        const double most =
            is_on_trial(outlook, i, false, agent->waited - 1.0) ? gap / CLEARLY : gap;
        kept = sofo_up_to(is_new ? at_cap : most, at_cap);
    }
    agents->shortfall[i] += kept - gap;
    agents->reserve[i] = kept;
}

void sofo_caps_draw(sofo_caps *caps, const sofo_context *context, const sofo_outlook *outlook,
                    const sofo_levels *levels)
{
    const size_t n = context->n_inputs;
    caps->next_turn = caps->turn;
    caps->any_waits = false;
    if (!outlook->agents->any_capped) {
        return;
    }
    pass_turn(caps, n, outlook, levels);
    for (size_t i = 0; i < n; ++i) {
        draw(caps, outlook, levels, i);
        caps->waits[i] = takes_turns(outlook, levels, i) && (double)i != caps->next_turn.input;
        caps->any_waits |= caps->waits[i];
    }
}

void sofo_window_open(const sofo_window *window, sofo_problem *problem, const sofo_caps *caps,
                      const sofo_outlook *outlook, const sofo_levels *levels)
{
    const sofo_view *const view = outlook->view;
    const bool is_capped = outlook->agents->any_capped && outlook->fallback == NULL;
    problem->window = is_capped || levels != NULL || view->max_change != NULL ? window : NULL;
    for (size_t i = 0; problem->window != NULL && i < problem->context.n_inputs; ++i) {
        const double u = view->iterate[i];
        const double change = view->max_change != NULL ? view->max_change[i] : INFINITY;
        double lower = u - change;
        double upper = u + change;
        if (levels != NULL) {
            lower = sofo_min(lower, -sofo_level_after(levels, i, -u));
            upper = sofo_max(upper, sofo_level_after(levels, i, u));
        }
        window->lower[i] = is_capped ? caps->window.lower[i] : -INFINITY;
        window->upper[i] = is_capped ? caps->window.upper[i] : INFINITY;
        sofo_window_narrow(window, i, lower, upper);
    }
}

void sofo_window_require(const sofo_window *window, sofo_problem *problem)
{
    if (problem->window == NULL) {
        sofo_fill(problem->context.n_inputs, -INFINITY, window->lower);
        sofo_fill(problem->context.n_inputs, INFINITY, window->upper);
        problem->window = window;
    }
}

bool sofo_window_holds_back(const sofo_problem *problem, const sofo_outlook *outlook,
                            const double *point, const double *pushed, const double *u)
{
    const sofo_window *const window = problem->window;
    const sofo_view *const view = outlook->view;
    for (size_t i = 0; window != NULL && i < problem->context.n_inputs; ++i) {
        const double move = u[i] - view->iterate[i];
        const double edge = move > 0.0 ? window->upper[i] : window->lower[i];
        if (move * (pushed[i] - point[i]) > 0.0 && fabs(edge - u[i]) <= LEAST_MOVE * fabs(move) &&
            !(outlook->agents->reserve[i] * move > 0.0)) {
            return true;
        }
    }
    return false;
}
