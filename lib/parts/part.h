/* The one door through which costs, sensitivities and sets enter the step. */
#ifndef SOFO_LIB_PART_H
#define SOFO_LIB_PART_H

#include "base/vector.h"

typedef struct sofo_part sofo_part;

typedef enum sofo_direction { SOFO_FORWARD, SOFO_TRANSPOSED } sofo_direction;

/* Some rows of C, none of them twice. Without `indices`, the first `count`. */
typedef struct sofo_rows {
    const uint32_t *indices;
    size_t count;
} sofo_rows;

static inline size_t sofo_row_at(sofo_rows rows, size_t k)
{
    return rows.indices != NULL ? rows.indices[k] : k;
}

/* Bounds that narrow the set for one step. Where the two do not meet, the set wins. */
typedef struct sofo_window {
    double *lower;
    double *upper;
    double *room; /* scratch: two values for each input */
} sofo_window;

#define SOFO_WINDOW_ARRAYS(window, n)                                                              \
    SOFO_ARRAY((window).lower, n), SOFO_ARRAY((window).upper, n),                                  \
        SOFO_ARRAY((window).room, sofo_size_product(2, n))

typedef struct sofo_gram sofo_gram;

typedef struct sofo_part_type {
    /* A gradient, C'v or a projection. `in` and `out` never overlap. */
    sofo_status (*apply)(sofo_context *context, const sofo_part *part, const double *in,
                         double *out);
    /* Sensitivities: the other products with C. SOFO_ABSOLUTE may give an upper bound. */
    sofo_status (*multiply)(sofo_context *context, const sofo_part *part, sofo_direction direction,
                            sofo_entries entries, const double *in, double *out);
    /* Sensitivities, optional: a product with some rows alone. Forward, it writes only those. */
    sofo_status (*multiply_rows)(sofo_context *context, const sofo_part *part,
                                 sofo_direction direction, sofo_entries entries, sofo_rows rows,
                                 const double *in, double *out);
    /* Sensitivities, optional: a short cut to a Gram matrix. It says whether it could take it. */
    bool (*gram)(const sofo_context *context, const sofo_part *part, const sofo_gram *gram);
    /* Sets, optional: the projection within a window, in the metric 1 / alphas. NULL is neither. */
    void (*apply_within)(const sofo_context *context, const sofo_part *part,
                         const sofo_window *window, const double *alphas, const double *in,
                         double *out);
    /* Sets, optional: writes bounds that hold the whole set. */
    void (*enclose)(const sofo_part *part, double *lower, double *upper);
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
