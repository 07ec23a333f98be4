#include "projection.h"

#include "refusal.h"
#include "tuning.h"
#include "vector.h"

void sofo_projection_replace(sofo_controller *controller, const sofo_part_type *type, void *data)
{
    if (type != controller->projection.type) {
        sofo_tuning_outdate(controller);
    }
    sofo_part_replace(controller, &controller->projection, type, data);
}

void sofo_agents_take_largest(const sofo_controller *controller, double *values)
{
    const size_t size = sofo_agent_size(controller);
    for (size_t first = 0; size > 1 && first < controller->n_inputs; first += size) {
        double largest = values[first];
        for (size_t i = first + 1; i < first + size; ++i) {
            largest = sofo_max(largest, values[i]);
        }
        for (size_t i = first; i < first + size; ++i) {
            values[i] = largest;
        }
    }
}

static sofo_status call_host(sofo_controller *controller, const sofo_part *part, const double *in,
                             double *out)
{
    static const sofo_role role = {"projection", SOFO_ERROR_PROJECTION};
    sofo_fill_nan(part->size, out);
    const int32_t result =
        part->callback.projection(part->user, controller->step, part->size, in, out);
    return sofo_callback_output(controller, &role, result, out, part->size);
}

static const sofo_part_type host_type = {.apply = call_host};

sofo_status sofo_set_projection(sofo_controller *controller, sofo_project_fn project, void *user)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_projection_replace(controller, project != NULL ? &host_type : &sofo_identity_type, NULL);
    controller->projection.callback.projection = project;
    controller->projection.user = user;
    return SOFO_OK;
}
