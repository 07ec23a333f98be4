#include "trace.h"

#include <string.h>

#ifdef ON_BOARD
#include "board.h"
#else
#include <stdio.h>
#endif

void print(const char *text)
{
#ifdef ON_BOARD
    board_print(text);
#else
    (void)fputs(text, stdout);
#endif
}

void print_bytes(const char *label, const void *bytes, size_t size)
{
    enum { CHUNK = 128 };
    const uint8_t *const values = bytes;
    print(label);
    print(" ");
    for (size_t done = 0; done < size; done += CHUNK) {
        char text[2 * CHUNK + 1] = "";
        for (size_t k = 0; k < CHUNK && done + k < size; ++k) {
            text[2 * k] = "0123456789abcdef"[values[done + k] / 16];
            text[2 * k + 1] = "0123456789abcdef"[values[done + k] % 16];
        }
        print(text);
    }
    print("\n");
}

static _Alignas(16) double arena[4096];

static void *take(void *user, size_t size)
{
    size_t *const used = user;
    const size_t count = (size + 15) / 16 * 2;
    if (count > sizeof arena / sizeof *arena - *used) {
        return NULL;
    }
    *used += count;
    return arena + *used - count;
}

static void keep(void *user, void *block)
{
    (void)user;
    (void)block;
}

sofo_controller *new_controller(size_t n_inputs, size_t n_outputs)
{
    static size_t used;
    used = 0;
    memset(arena, 0xA5, sizeof arena);
    sofo_controller *controller = NULL;
    (void)sofo_create_with_allocator(n_inputs, n_outputs, take, keep, &used, &controller);
    return controller;
}

int main(void)
{
    return !(trace_messages() && trace_loops());
}
