/* What steps change, in named sections, for checkpoints and for the reset. */
#ifndef SOFO_LIB_STATE_H
#define SOFO_LIB_STATE_H

#include "base/context.h"

/* An array of numbers, or else of bytes. The name is part of the checkpoint format. */
typedef struct sofo_section {
    const char *name; /* at most 23 of a to z, '.' and '_' */
    double *values;
    uint8_t *flags;
    size_t count;
    double lower; /* A checkpoint with a value outside [lower, upper] is damaged. */
    double upper;
    double initial; /* NaN where sofo_reset() restarts the stage in another way */
    size_t stride;  /* the bytes from one value to the next */
} sofo_section;

double sofo_section_get(const sofo_section *section, size_t i);
void sofo_section_set(const sofo_section *section, size_t i, double value);

/* Is shown one section after another. No list is kept, so there can be any number of them. */
typedef struct sofo_visitor {
    void (*visit)(void *user, const sofo_section *section);
    void *user;
} sofo_visitor;

void sofo_visit(const sofo_visitor *visitor, const char *name, double *values, size_t count,
                double lower, double upper, double initial);

/* Flags are 0 or 1, and start as 0. */
void sofo_visit_flags(const sofo_visitor *visitor, const char *name, uint8_t *flags, size_t count);

/* A member of a struct, a double or a byte. Over an array of those structs it is a section. */
typedef struct sofo_member {
    const char *name;
    uint16_t offset;
    bool is_byte;
    double lower;
    double upper;
    double initial;
} sofo_member;

/* NOLINTBEGIN(bugprone-macro-parentheses): the prefix is a literal, joined to the name. */
#define SOFO_MEMBER(type, prefix, member, lower, upper, initial)                                   \
    {                                                                                              \
        prefix #member, offsetof(type, member), sizeof(((type *)NULL)->member) == 1, lower, upper, \
            initial                                                                                \
    }

/* NOLINTEND(bugprone-macro-parentheses) */

void sofo_visit_members(const sofo_visitor *visitor, const sofo_member *members, size_t n_members,
                        void *structs, size_t size, size_t count);

/* The sections of a checkpoint that has passed every check. */
typedef struct sofo_stored {
    const uint8_t *first;
    const uint8_t *end;
} sofo_stored;

/* The bytes of a section's values, or NULL if there is none of that name. */
const uint8_t *sofo_stored_section(const sofo_stored *stored, const char *name);

/* One number among those bytes. */
double sofo_stored_value(const uint8_t *values, size_t i);

/* Sets every section that has an initial value to it. */
extern const sofo_visitor sofo_clearing;

#endif
