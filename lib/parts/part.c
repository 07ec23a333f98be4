#include "part.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"

static sofo_status write_zeros(sofo_context *context, const sofo_part *part, const double *in,
                               double *out)
{
    (void)context;
    (void)in;
    sofo_clear(part->size, out);
    return SOFO_OK;
}

void sofo_clear_product(const sofo_context *context, sofo_direction direction, double *out)
{
    sofo_clear(direction == SOFO_FORWARD ? context->n_outputs : context->n_inputs, out);
}

static sofo_status multiply_zeros(sofo_context *context, const sofo_part *part,
                                  sofo_direction direction, sofo_entries entries, const double *in,
                                  double *out)
{
    (void)part;
    (void)entries;
    (void)in;
    sofo_clear_product(context, direction, out);
    return SOFO_OK;
}

static sofo_status write_copy(sofo_context *context, const sofo_part *part, const double *in,
                              double *out)
{
    (void)context;
    sofo_copy(part->size, in, out);
    return SOFO_OK;
}

const sofo_part_type sofo_zero_type = {.apply = write_zeros, .multiply = multiply_zeros};
const sofo_part_type sofo_identity_type = {.apply = write_copy, .agent_size = 1};

void sofo_part_replace(sofo_context *context, sofo_part *slot, const sofo_part_type *type,
                       void *data)
{
    if (slot->data != data) {
        sofo_release(&context->allocator, slot->data);
    }
    *slot = (sofo_part){.type = type, .data = data, .size = slot->size};
}

sofo_status sofo_callback_result(sofo_context *context, const sofo_role *role, int32_t result)
{
    if (result == 0) {
        return SOFO_OK;
    }
    if (result > 0) {
        return SOFO_FAIL(context, SOFO_HELD_BY_CALLBACK,
                         "the %s callback held the step: it returned %ld", role->name,
                         (long)result);
    }
    return SOFO_FAIL(context, role->failure, "the %s callback failed: it returned %ld", role->name,
                     (long)result);
}

sofo_status sofo_callback_output(sofo_context *context, const sofo_role *role, int32_t result,
                                 const double *out, size_t n)
{
    SOFO_TRY(sofo_callback_result(context, role, result));
    const size_t bad = sofo_first_not_finite(context, n, out);
    if (bad < n) {
        return SOFO_FAIL(context, SOFO_ERROR_CALLBACK_OUTPUT, "the %s callback left index %zu %s",
                         role->name, bad, isnan(out[bad]) ? "unwritten or NaN" : "infinite");
    }
    return SOFO_OK;
}
