/* The one door through which costs, sensitivities and sets enter the step. */
#ifndef SOFO_LIB_PART_H
#define SOFO_LIB_PART_H

#include "base/context.h"

typedef struct sofo_part sofo_part;

/* Curvature bounds multiply by C with its entries made absolute, or squared. */
typedef enum sofo_entries { SOFO_PLAIN, SOFO_ABSOLUTE, SOFO_SQUARED } sofo_entries;
typedef enum sofo_direction { SOFO_FORWARD, SOFO_TRANSPOSED } sofo_direction;

typedef struct sofo_part_type {
    /* A gradient, C'v or a projection. `in` and `out` never overlap. */
    sofo_status (*apply)(sofo_context *context, const sofo_part *part, const double *in,
                         double *out);
    /* Sensitivities: the other products with C. SOFO_ABSOLUTE may give an upper bound. */
    sofo_status (*multiply)(sofo_context *context, const sofo_part *part, sofo_direction direction,
                            sofo_entries entries, const double *in, double *out);
    /* Sets: how many neighbouring inputs the projection ties together; 0 for all of them. */
    size_t agent_size;
} sofo_part_type;

/* How errors name a callback. */
typedef struct sofo_role {
    char name[16];
    sofo_status failure;
} sofo_role;

struct sofo_part {
    const sofo_part_type *type;
    void *data;              /* one allocation, owned by the part, or NULL */
    size_t size;             /* of the vector that `apply` writes */
    const double *curvature; /* of a built-in cost */
    union {
        sofo_gradient_fn gradient;
        sofo_sensitivity_fn sensitivity;
        sofo_project_fn projection;
    } callback;
    void *user;
    const sofo_role *role; /* of a cost's callback */
};

/* Writes zeros: no cost, or no sensitivity. */
extern const sofo_part_type sofo_zero_type;
/* Copies: no set. */
extern const sofo_part_type sofo_identity_type;

static inline sofo_status sofo_part_apply(sofo_context *context, const sofo_part *part,
                                          const double *in, double *out)
{
    return part->type->apply(context, part, in, out);
}

/* The part's data if it is of this type, so that a setter can reuse it; else NULL. */
static inline void *sofo_part_data(const sofo_part *part, const sofo_part_type *type)
{
    return part->type == type ? part->data : NULL;
}

/* Frees what `slot` held and puts a part of `type` there, which takes `data` over. */
void sofo_part_replace(sofo_context *context, sofo_part *slot, const sofo_part_type *type,
                       void *data);

/* Zeroes a product with C before its rows are added. */
void sofo_clear_product(const sofo_context *context, sofo_direction direction, double *out);

/* Turns a callback's return value into a status. */
sofo_status sofo_callback_result(sofo_context *context, const sofo_role *role, int32_t result);

/* As sofo_callback_result(), and checks the `n` values that the callback wrote. */
sofo_status sofo_callback_output(sofo_context *context, const sofo_role *role, int32_t result,
                                 const double *out, size_t n);

#endif
