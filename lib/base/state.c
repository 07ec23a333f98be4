#include "state.h"

#include "base/vector.h"

void sofo_visit(const sofo_visitor *visitor, const char *name, double *values, size_t count,
                double lower, double upper, double initial)
{
    visitor->visit(visitor->user,
                   &(sofo_section){name, values, NULL, count, lower, upper, initial});
}

void sofo_visit_flags(const sofo_visitor *visitor, const char *name, uint8_t *flags, size_t count)
{
    visitor->visit(visitor->user, &(sofo_section){name, NULL, flags, count, 0.0, 1.0, 0.0});
}

static void clear(void *user, const sofo_section *section)
{
    (void)user;
    if (section->flags != NULL) {
        memset(section->flags, 0, section->count);
    } else if (!isnan(section->initial)) {
        sofo_fill(section->count, section->initial, section->values);
    }
}

const sofo_visitor sofo_clearing = {.visit = clear};
