/* A program whose output must be the same on every platform. It needs no heap, file or stdio. */
#ifndef CROSS_TRACE_H
#define CROSS_TRACE_H

#include <sofo/sofo.h>

#include <stdbool.h>

void print(const char *text);

/* One line of hexadecimal bytes, after the label. */
void print_bytes(const char *label, const void *bytes, size_t size);

/* Each new controller takes the memory of the last. */
sofo_controller *new_controller(size_t n_inputs, size_t n_outputs);

bool trace_loops(void);
bool trace_messages(void);

#endif
