#include "support.h"

sofo_controller *new_controller(size_t n_inputs, size_t n_outputs)
{
    sofo_controller *controller = NULL;
    ASSERT_OK(NULL, sofo_create(n_inputs, n_outputs, &controller));
    return controller;
}

void *new_zeros(size_t count, size_t element_size)
{
    void *const block = calloc(count > 0 ? count : 1, element_size);
    ASSERT(block != NULL, "out of memory");
    return block;
}

double *new_filled(size_t n, double value)
{
    double *const values = new_zeros(n, sizeof *values);
    fill(n, value, values);
    return values;
}

void fill(size_t n, double value, double *values)
{
    for (size_t i = 0; i < n; ++i) {
        values[i] = value;
    }
}

static void *allocate_counted(void *user, size_t size)
{
    allocation_count *const count = user;
    count->allocated += 1;
    return malloc(size);
}

static void release_counted(void *user, void *block)
{
    allocation_count *const count = user;
    ASSERT(block != NULL, "the library released NULL");
    count->released += 1;
    free(block);
}

sofo_controller *new_counted_controller(size_t n_inputs, size_t n_outputs, allocation_count *count)
{
    sofo_controller *controller = NULL;
    ASSERT_OK(NULL, sofo_create_with_allocator(n_inputs, n_outputs, allocate_counted,
                                               release_counted, count, &controller));
    return controller;
}
