#include "stage.h"

#include "base/allocation.h"
#include "base/kernel.h"
#include "base/refusal.h"

void sofo_stage_install(sofo_stages *stages, sofo_slot slot, const sofo_stage_type *type,
                        void *data)
{
    sofo_stage *const stage = &stages->slots[slot];
    if (stage->type != NULL && !stage->type->embedded && stage->data != data) {
        sofo_release(&stages->problem.context.allocator, stage->data);
    }
    *stage = (sofo_stage){type, data};
}

void sofo_stage_remove(sofo_stages *stages, sofo_slot slot)
{
    sofo_stage_install(stages, slot, NULL, NULL);
}

void sofo_stages_commit(sofo_stages *stages, const sofo_view *view, bool agents_moved)
{
    SOFO_UNROLL(32)
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type != NULL && stage->type->commit != NULL &&
            (agents_moved || !stage->type->follows_agents)) {
            stage->type->commit(stage->data, &stages->problem, view);
        }
    }
    stages->problem.context.step += 1;
    stages->problem.context.error[0] = '\0';
}

void sofo_stages_visit(const sofo_stages *stages, const sofo_visitor *visitor)
{
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type != NULL && stage->type->sections != NULL) {
            stage->type->sections(stage->data, &stages->problem, visitor);
        }
    }
}

void sofo_stages_rebase(sofo_stages *stages, const double *setpoint)
{
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type != NULL && stage->type->rebase != NULL) {
            stage->type->rebase(stage->data, &stages->problem.context, setpoint);
        }
    }
}

void sofo_stages_reload(sofo_stages *stages)
{
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type != NULL && stage->type->reload != NULL) {
            stage->type->reload(stage->data, &stages->problem.context);
        }
    }
    stages->problem.outdated = true;
}

void sofo_stages_restart(sofo_stages *stages, const double *setpoint)
{
    stages->problem.context.step = 0;
    sofo_stages_visit(stages, &sofo_clearing);
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type != NULL && stage->type->restart != NULL) {
            stage->type->restart(stage->data, &stages->problem);
        }
    }
    sofo_stages_rebase(stages, setpoint);
    sofo_stages_reload(stages);
}

void sofo_stages_release(sofo_stages *stages)
{
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        sofo_stage_remove(stages, (sofo_slot)k);
    }
}

sofo_status sofo_stages_derive(sofo_stages *stages, const sofo_tuning *tuning)
{
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type != NULL && stage->type->derive != NULL) {
            SOFO_TRY(stage->type->derive(stage->data, &stages->problem, tuning));
        }
    }
    return SOFO_OK;
}

sofo_demand sofo_stages_demand(const sofo_stages *stages)
{
    sofo_demand demand = {0};
    for (size_t k = 0; k < SOFO_N_SLOTS; ++k) {
        const sofo_stage *const stage = &stages->slots[k];
        if (stage->type == NULL) {
            continue;
        }
        demand.derives |= stage->type->derive != NULL;
        if (stage->type->needs_curvature != NULL) {
            demand.needs_curvature = stage->type->needs_curvature;
        }
        if (stage->type->lag != NULL) {
            demand.lag += stage->type->lag(stage->data);
        }
    }
    return demand;
}
