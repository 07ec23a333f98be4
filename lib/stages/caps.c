/*
 * A cap keeps |u| <= |x| + room. The room doubles while the agent follows, and is the headroom
 * again as soon as it does not. So nothing winds up, and power that returns cannot jump.
 */
#include "caps.h"

#include "base/ledger.h"
#include "base/refusal.h"

#define WIDEST 1e100
/* A reading above the cap is noise, so one as far below it is no shortfall. That fades slowly. */
#define NOISE_KEPT (255.0 / 256.0)
#define ROUNDING 1e-12

enum { ROOM, NOISE, N_FIELDS };

static const sofo_field fields[N_FIELDS] = {
    [ROOM] = {"caps.room", 0.0, WIDEST, 0.0},
    [NOISE] = {"caps.noise", 0.0, DBL_MAX, 0.0},
};

typedef struct caps {
    double *headroom;
    sofo_ledger ledger;
    sofo_window window;
} caps;

static void apply(void *data, sofo_problem *problem, sofo_view *view)
{
    const caps *const self = data;
    const size_t n = problem->context.n_inputs;
    view->headroom = self->headroom;
    if (view->predicts) { /* That method's model of the agents draws the caps. */
        return;
    }
    for (size_t i = 0; i < n; ++i) {
        const double headroom = self->headroom[i];
        double room = self->ledger.now[ROOM * n + i];
        double noise = self->ledger.now[NOISE * n + i];
        double bound = INFINITY;
        if (headroom > 0.0 && !view->missing.x[i]) {
            const double u = view->answered[i];
            const double shortfall = u < 0.0 ? view->x[i] - u : u - view->x[i];
            const double excess = -shortfall < 0.5 * headroom ? -shortfall : 0.0;
            noise = sofo_min(sofo_max(NOISE_KEPT * noise, 2.0 * excess), 0.5 * headroom);
            const double tolerance = sofo_max(fabs(view->deadband[i]), noise) + ROUNDING * fabs(u);
            const double growth = fabs(u) > tolerance ? 2.0 : 1.0;
            room = shortfall > tolerance ? headroom : growth * sofo_max(room, headroom);
            room = sofo_min(room, WIDEST);
            bound = fabs(view->x[i]) + room;
        }
        self->ledger.next[ROOM * n + i] = room;
        self->ledger.next[NOISE * n + i] = sofo_flush(noise);
        self->window.lower[i] = -bound;
        self->window.upper[i] = bound;
    }
    problem->window = &self->window;
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    (void)problem;
    if (!view->predicts) {
        sofo_ledger_commit(&((caps *)self)->ledger);
    }
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    sofo_ledger_visit(&((caps *)self)->ledger, fields, N_FIELDS, problem->context.n_inputs,
                      visitor);
}

static const sofo_caps_type caps_type = {
    .stage = {.commit = commit, .sections = sections, .follows_agents = true},
    .apply = apply,
};

sofo_status sofo_set_headroom(sofo_controller *controller, const double *headroom)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    if (headroom == NULL) {
        sofo_stage_remove(stages, SOFO_SLOT_CAPS);
        return SOFO_OK;
    }
    SOFO_TRY(sofo_check_values(context, "headroom", n, headroom, 0.0, DBL_MAX));
    void *block = sofo_stage_data(stages, SOFO_SLOT_CAPS);
    if (block == NULL) {
        caps head = {0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.headroom, n),
            SOFO_LEDGER_ARRAYS(head.ledger, N_FIELDS, n),
            SOFO_WINDOW_ARRAYS(head.window, n),
        };
        SOFO_ALLOCATE(context, head, arrays, &block);
        sofo_stage_install(stages, SOFO_SLOT_CAPS, &caps_type.stage, block);
    }
    sofo_copy(n, headroom, ((caps *)block)->headroom);
    return SOFO_OK;
}
