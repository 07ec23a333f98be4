#include "allocation.h"

#include "base/refusal.h"

#include <string.h>

/*
 * Arrays start on a cache line, so that no vector load straddles two. A 32-bit processor seldom has
 * vectors of doubles, or memory to spare.
 */
enum { LINE = SIZE_MAX > UINT32_MAX ? 64 : sizeof(double) };

static size_t whole_lines(size_t bytes)
{
    return (bytes + LINE - 1) / LINE * LINE;
}

sofo_status sofo_allocate_with(const sofo_allocator *allocator, void *head, size_t head_size,
                               const sofo_array *arrays, size_t n_arrays, void **block)
{
    size_t total = head_size + LINE;
    for (size_t k = 0; k < n_arrays; ++k) {
        const size_t bytes = arrays[k].bytes;
        if (bytes > PTRDIFF_MAX || whole_lines(bytes) > PTRDIFF_MAX - total) {
            return SOFO_ERROR_SIZE;
        }
        total += whole_lines(bytes);
    }
    char *const start = allocator->allocate(allocator->user, total);
    if (start == NULL) {
        return SOFO_ERROR_MEMORY;
    }
    /* This also maps every page now, and not in a step. */
    memset(start, 0, total);

    char *cursor = start + head_size;
    cursor += (LINE - (uintptr_t)cursor % LINE) % LINE;
    for (size_t k = 0; k < n_arrays; ++k) {
        memcpy(arrays[k].pointer, &cursor, sizeof cursor);
        cursor += whole_lines(arrays[k].bytes);
    }
    memcpy(start, head, head_size);
    *block = start;
    return SOFO_OK;
}

sofo_status sofo_allocate(sofo_context *context, void *head, size_t head_size,
                          const sofo_array *arrays, size_t n_arrays, void **block)
{
    const sofo_status status =
        sofo_allocate_with(&context->allocator, head, head_size, arrays, n_arrays, block);
    if (status == SOFO_OK) {
        return SOFO_OK;
    }
    return SOFO_FAIL(context, status, "%s",
                     status == SOFO_ERROR_SIZE ? "the size in bytes overflows" : "out of memory");
}

void sofo_release(const sofo_allocator *allocator, void *block)
{
    if (block != NULL) {
        allocator->release(allocator->user, block);
    }
}
