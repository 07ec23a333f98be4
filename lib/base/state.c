#include "state.h"

#include "base/vector.h"

double sofo_section_get(const sofo_section *section, size_t i)
{
    return section->flags != NULL ? section->flags[i * section->stride]
                                  : section->values[i * (section->stride / sizeof(double))];
}

void sofo_section_set(const sofo_section *section, size_t i, double value)
{
    if (section->flags != NULL) {
        section->flags[i * section->stride] = (uint8_t)value;
    } else {
        section->values[i * (section->stride / sizeof(double))] = value;
    }
}

void sofo_visit(const sofo_visitor *visitor, const char *name, double *values, size_t count,
                double lower, double upper, double initial)
{
    visitor->visit(visitor->user, &(sofo_section){name, values, NULL, count, lower, upper, initial,
                                                  sizeof *values});
}

void sofo_visit_flags(const sofo_visitor *visitor, const char *name, uint8_t *flags, size_t count)
{
    visitor->visit(visitor->user, &(sofo_section){name, NULL, flags, count, 0.0, 1.0, 0.0, 1});
}

void sofo_visit_members(const sofo_visitor *visitor, const sofo_member *members, size_t n_members,
                        void *structs, size_t size, size_t count)
{
    for (const sofo_member *member = members; member < members + n_members; ++member) {
        void *const first = (uint8_t *)structs + member->offset;
        visitor->visit(visitor->user,
                       &(sofo_section){member->name, member->is_byte ? NULL : first,
                                       member->is_byte ? first : NULL, count, member->lower,
                                       member->upper, member->initial, size});
    }
}

static void clear(void *user, const sofo_section *section)
{
    (void)user;
    for (size_t i = 0; !isnan(section->initial) && i < section->count; ++i) {
        sofo_section_set(section, i, section->initial);
    }
}

const sofo_visitor sofo_clearing = {.visit = clear};
