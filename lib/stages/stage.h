/* The list of the stages, and the table of functions that each one has. */
#ifndef SOFO_LIB_STAGE_H
#define SOFO_LIB_STAGE_H

#include "base/state.h"
#include "parts/problem.h"
#include "stages/view.h"

/*
 * Commits, restarts and a checkpoint's sections go in this order. To reorder stages that have
 * sections changes the checkpoint format.
 */
typedef enum sofo_slot {
    SOFO_SLOT_SETPOINT,
    SOFO_SLOT_READINGS,
    SOFO_SLOT_RATIOS, /* commits before the delay overwrites the answered setpoint */
    SOFO_SLOT_DELAY,
    SOFO_SLOT_STEP_SIZE,
    SOFO_SLOT_TUNING,
    SOFO_SLOT_METHOD,
    SOFO_SLOT_BOUNDS,
    SOFO_SLOT_MULTIPLIERS,
    SOFO_SLOT_LEARNING,
    SOFO_SLOT_SHAPING,
    SOFO_SLOT_SETTLING,
    SOFO_SLOT_CAPS,
    SOFO_SLOT_MAGNITUDES,
    SOFO_SLOT_LEVELS,
    SOFO_SLOT_OUTPUT_DELAYS,
    SOFO_SLOT_FALLBACK,
    SOFO_N_SLOTS
} sofo_slot;

/*
 * Any member may be left out. A stage with more to offer makes this the first member of a larger
 * table. Only a stage's setter names its table, so a linker can drop what a host never sets.
 *
 * A step is a transaction because it writes only to scratch and to the stages' "next" copies.
 * State changes in the commit alone, which cannot fail.
 */
typedef struct sofo_stage_type {
    void (*commit)(void *self, sofo_problem *problem, const sofo_view *view);
    /* Shows the visitor all that commits change. */
    void (*sections)(void *self, const sofo_problem *problem, const sofo_visitor *visitor);
    /* If format 1 had other sections: shows those. One without an array is checked, not loaded. */
    void (*former_sections)(void *self, const sofo_problem *problem, const sofo_visitor *visitor);
    /* Then fills today's sections, which are as after a reset, from those. It cannot fail. */
    void (*migrate)(void *self, const sofo_problem *problem, const sofo_stored *stored);
    /* In a reset: restores what the sections' initial values do not. */
    void (*restart)(void *self, const sofo_problem *problem);
    /* The host has placed the setpoint, or a reset has left it where it was. */
    void (*rebase)(void *self, const sofo_context *context, const double *setpoint);
    /* A reset or a checkpoint has overwritten the sections. */
    void (*reload)(void *self, const sofo_context *context);
    /* The problem has changed, and the tuning is current again. */
    sofo_status (*derive)(void *self, sofo_problem *problem, const sofo_tuning *tuning);
    /* The steps that this stage puts between a move and the reading that shows it. */
    double (*lag)(const void *self);
    /* If the stage cannot do without the costs' curvature, how a refusal begins: "... needs". */
    const char *needs_curvature;
    bool follows_agents; /* A coordinator, which moves no agent itself, does not commit it. */
    bool embedded;       /* Its data lies in the controller's block, and not in one of its own. */
} sofo_stage_type;

typedef struct sofo_stage {
    const sofo_stage_type *type; /* NULL while the stage is off */
    void *data;                  /* one allocation, or NULL */
} sofo_stage;

typedef struct sofo_stages {
    sofo_problem problem;
    sofo_stage slots[SOFO_N_SLOTS];
} sofo_stages;

static inline sofo_stages *sofo_stages_of(const sofo_controller *controller)
{
    return (sofo_stages *)controller;
}

/* NULL while the stage is off. */
static inline void *sofo_stage_data(const sofo_stages *stages, sofo_slot slot)
{
    return stages->slots[slot].data;
}

/* Frees what the slot held and puts a stage there, which takes `data` over. */
void sofo_stage_install(sofo_stages *stages, sofo_slot slot, const sofo_stage_type *type,
                        void *data);

void sofo_stage_remove(sofo_stages *stages, sofo_slot slot);

void sofo_stages_commit(sofo_stages *stages, const sofo_view *view, bool agents_moved);
void sofo_stages_visit(const sofo_stages *stages, const sofo_visitor *visitor);
void sofo_stages_rebase(sofo_stages *stages, const double *setpoint);
void sofo_stages_reload(sofo_stages *stages);
void sofo_stages_restart(sofo_stages *stages, const double *setpoint);
void sofo_stages_release(sofo_stages *stages);
sofo_status sofo_stages_derive(sofo_stages *stages, const sofo_tuning *tuning);

/* What the stages that are on ask of the tuning. */
typedef struct sofo_demand {
    bool derives;
    const char *needs_curvature;
    double lag;
} sofo_demand;

sofo_demand sofo_stages_demand(const sofo_stages *stages);

#endif
