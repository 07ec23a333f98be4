#include "rows.h"

#include <sofo/sofo.h>

#include <stdio.h>

void report(const char *name, size_t size, double value)
{
    printf("\"%s%.0zu\": %.6g,\n", name, size, value);
}

int main(void)
{
    printf("{\n");
    measure_steps();
    measure_overhead();
    measure_latency();
    printf("\"backends\": %u\n}\n", (unsigned)sofo_available_backends());
    return 0;
}
