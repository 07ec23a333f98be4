/* The model of one agent: x = share * clip(u, floor, ceiling) - offset, after its lag. */
#ifndef SOFO_LIB_ACTUATOR_H
#define SOFO_LIB_ACTUATOR_H

#include "stages/predictive/constants.h"
#include "stages/ratios.h"

enum { SOFO_REFUSES_NOTHING, SOFO_REFUSES_UP, SOFO_REFUSES_DOWN };

typedef struct sofo_actuator {
    double x; /* as the last step took it */

    double in_flight; /* what a learnt lag kept out of that */

    /* The last reading, the setpoint that it was due to answer, and the one that it fitted. */
    double read_x;
    double due;
    double asked;

    double share;
    double offset;  /* what it always gives less */
    double gap;     /* what a floor or a ceiling takes from the model's x */
    double top;     /* the share to which it has lately jumped up, or 0 */
    double top_age; /* in steps */
    double room;    /* by how much it may be asked for more than it gives */
    double waited;  /* readings since it fell short */

    /* Where it last came to rest, and by how much x had changed on the way there. */
    double rest_u;
    double rest_x;
    double rest_change;

    /* Of the ratio x / u, each sample weighted by the square of its setpoint. */
    double energy;
    double mean;
    double jump;     /* its last change */
    double square;   /* the mean square of those */
    double reversal; /* the mean of minus the product of two in a row */
    double events;   /* how many of them were lately not 0 */
    double drift;    /* the recent mean of the errors, in deviations */

    /* The range of the setpoints that it may be answering. */
    double low;
    double high;

    uint8_t timing;       /* MOST_LAG, plus the steps by which it is later than the stated delay */
    uint8_t rival_timing; /* the one that fitted the last reading */
    uint8_t timed;        /* Its last change came just then, and whole. */
    uint8_t random;       /* Its share is drawn anew at each step. */
    uint8_t proved;       /* It has given just what the model says. */
    uint8_t held;         /* Its gap is more than noise, and may end at any step. */
    uint8_t followed;     /* It is off the model, but went along with the last change of u. */
    uint8_t refuses;      /* the direction in which it gave nothing when last asked */
    uint8_t suspect;      /* Its last reading was wild. */
    uint8_t unread;
} sofo_actuator;

/* What a step tells of one agent. */
typedef struct sofo_answer {
    double x;
    double due;     /* the setpoint that x should answer */
    double asked;   /* the one that fits it best, among those that it may */
    double largest; /* the size of the largest that any lag could bring */
    double deadband;
    double headroom; /* the stated one, or what stands in for it */
    bool is_cap;     /* A headroom was stated. */
    bool is_first;   /* No change of the setpoint has come before it. */
    bool complies;   /* It was stated to. */
} sofo_answer;

/* Beyond the stated delay. */
static inline size_t sofo_actuator_lag(const sofo_actuator *self)
{
    return self->timing > MOST_LAG ? (size_t)(self->timing - MOST_LAG) : 0;
}

/* What it gives for a setpoint while no floor or ceiling holds it. */
static inline double sofo_actuator_free(const sofo_actuator *self, double u)
{
    const double full = self->share * u;
    return full - sofo_up_to(copysign(self->offset, full), full);
}

static inline bool sofo_actuator_falls_short(const sofo_actuator *self)
{
    return self->gap * (self->share * self->asked) > 0.0;
}

/* What it gave on average when it was last read. */
static inline double sofo_actuator_level(const sofo_actuator *self)
{
    return sofo_actuator_free(self, self->asked) - self->gap;
}

static inline double sofo_actuator_expected(const sofo_actuator *self, double u)
{
    const double unheld = sofo_actuator_free(self, u);
    if (!sofo_actuator_falls_short(self)) {
        return unheld - self->gap;
    }
    const double ceiling = sofo_actuator_level(self);
    return self->gap > 0.0 ? sofo_min(unheld, ceiling) : sofo_max(unheld, ceiling);
}

/* Of its share. Two independent draws differ by twice that, in the mean square. */
static inline double sofo_actuator_variance(const sofo_actuator *self)
{
    return self->random ? 0.5 * self->square : 0.0;
}

void sofo_actuator_learn(sofo_actuator *self, sofo_answer *answer, const sofo_ratios *settings);

#endif
