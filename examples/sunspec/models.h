/* Where the SunSpec models keep what this host needs, and how registers stand for numbers. */
#ifndef MODELS_H
#define MODELS_H

#include <stddef.h>
#include <stdint.h>

/* What a model is good for. */
enum role { INVERTER, RATING, CONTROLS, METER, N_ROLES };

enum quantity {
    WATTS,
    VOLTS_A, /* From a phase to neutral */
    VOLTS_B,
    VOLTS_C,
    VOLTS_MEAN,
    CAP, /* In percent of the rating */
    CAP_ENABLED,
    CAP_WINDOW, /* A new cap takes effect at a random time within so many seconds. */
    REVERT_SECONDS,
    REVERT_CAP,
    REVERT_CAP_ENABLED,
    N_QUANTITIES
};

enum type { INT16, UINT16, ENUM16, UINT32 };

/* Offsets count from the model's ID. */
struct point {
    const char *name; /* NULL if the model has no such point */
    enum type type;
    int offset;
    int scale_offset; /* Of its scale factor; 0 if it has none */
};

struct model {
    uint16_t id;
    enum role role;
    const struct point *points; /* One for each quantity */
};

/* Among those of one role, the better model comes first. */
extern const struct model models[];
extern const size_t n_models;

/* One request's worth of a model, so that values and their scale factors belong together. */
struct block {
    const struct model *model;
    int start;
    uint16_t registers[125];
};

/* The number of registers, from the ID on, that hold all of the model's points. */
int model_size(const struct model *model);

/* NaN if the device has not implemented the point or its scale factor. */
double block_value(const struct block *block, enum quantity quantity);

/* The value of one count of the point's register, or NaN. */
double block_resolution(const struct block *block, enum quantity quantity);

/* Writes the registers for `value`, at least 0 and rounded down, and returns their number. */
int block_encode(const struct block *block, enum quantity quantity, double value,
                 uint16_t registers[2]);

#endif
