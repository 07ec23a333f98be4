/* Every allocation: one block that holds a struct and the arrays that it points to. */
#ifndef SOFO_LIB_ALLOCATION_H
#define SOFO_LIB_ALLOCATION_H

#include "base/context.h"

typedef struct sofo_array {
    void *pointer; /* the address of the struct's field */
    size_t bytes;
} sofo_array;

#define SOFO_ARRAY(field, count)                                                                   \
    {                                                                                              \
        &(field), sofo_size_product(count, sizeof *(field))                                        \
    }
#define SOFO_LENGTH(array) (sizeof(array) / sizeof *(array))

/*
 * Points each of `arrays`, which are fields of `head`, at zeroed memory in one new block, and
 * copies `head` to the block's start.
 */
sofo_status sofo_allocate_with(const sofo_allocator *allocator, void *head, size_t head_size,
                               const sofo_array *arrays, size_t n_arrays, void **block);

/* As sofo_allocate_with(), and explains a failure. */
sofo_status sofo_allocate(sofo_context *context, void *head, size_t head_size,
                          const sofo_array *arrays, size_t n_arrays, void **block);

#define SOFO_ALLOCATE(context, head, arrays, block)                                                \
    SOFO_TRY(sofo_allocate(context, &(head), sizeof(head), arrays, SOFO_LENGTH(arrays), block))

/* Ignores NULL. */
void sofo_release(const sofo_allocator *allocator, void *block);

/* a * b, or SIZE_MAX, which no allocation accepts. */
static inline size_t sofo_size_product(size_t a, size_t b)
{
    return b != 0 && a > SIZE_MAX / b ? SIZE_MAX : a * b;
}

#endif
