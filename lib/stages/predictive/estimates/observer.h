/* What the observers keep and are told, which their gate reads too. */
#ifndef SOFO_LIB_OBSERVER_H
#define SOFO_LIB_OBSERVER_H

#include "stages/limits/bounds.h"
#include "stages/output_delays.h"
#include "stages/predictive/estimates/actuators.h"
#include "stages/predictive/estimates/response.h"

typedef struct sofo_observer {
    double estimate;   /* of the output, at the time that its readings are about */
    double y;          /* that, and the moves that no reading shows yet */
    double gain;       /* It answers this many times as strongly as C says. */
    double row;        /* the length of C's row when that was learnt */
    double reading;    /* the last one that counted */
    double moved;      /* what C says that the agents have added since it changed */
    double ahead;      /* what the agents' learnt lags hold back */
    double innovation; /* the last one */
    double typical;    /* its mean size */
    double trust;      /* the Kalman gain while readings come at each step */
    double blur;       /* the variance that agents without a reading add to it */
    double resolution; /* the least change of the reading; 0 before the first */
    double age;        /* steps since that reading */
    double interval;   /* the mean of the steps from one to the next */
    double patience;   /* the longest of late */
    double attention;  /* 1 while it steers the agents, and fading after */
    uint8_t timing;    /* see sofo_response */
    uint8_t state;     /* SOFO_METER_* */
    uint8_t known;     /* It has been read. */
    uint8_t suspect;   /* The last reading made no sense. */
    uint8_t rounds;    /* It has stood still through a small move. */
    uint8_t quiet;     /* readings in a row that were the same */
    uint8_t stale;     /* The last reading had not answered. */
    uint8_t lively;    /* readings in a row that the model could not have foretold */
} sofo_observer;

typedef struct sofo_observers {
    sofo_observer *now;
    sofo_observer *next;
    sofo_response *responses; /* Only commits change them. */
    const double *noise;      /* what the inputs' deadbands add to each output */
    double *past;             /* C times the change of x: a ring of rows, indexed by the step */

    /* This step's findings, for each output. */
    double *y; /* It has taken in the moves that no reading shows yet. */
    double *gain;
    double *innovation;  /* the reading less its prediction; NaN if none counted */
    double *correction;  /* how much of that was taken in */
    double *unconfirmed; /* the part of that which only a second reading can prove */
    double *chance;      /* the part that agents without a reading are taken to have added */
    uint8_t *outran;     /* It has just moved more than C says, and may do so again. */
    uint8_t *refitted;   /* Its earlier innovations came from a wrong lag or gain. */
    uint8_t *taught;     /* Its reading tells of its response. */
    double *authority;   /* a bound on what the agents can do to it */
    uint8_t *unknown;    /* It has never been read. */
    size_t n_unknown;
    double largest_gain;
    bool any_gain; /* Some gain is not 1. */
    bool any_unconfirmed;
    bool any_blind; /* Some meter is overdue or frozen. */

    /* Scratch. */
    double *moves;
    double *ahead;
    double *surprise;
    double *blur; /* the variance that agents without a reading add */
    double *reach;
    double *inputs;
} sofo_observers;

#define SOFO_OBSERVERS_ARRAYS(self, n, m)                                                          \
    SOFO_ARRAY((self).now, m), SOFO_ARRAY((self).next, m), SOFO_ARRAY((self).responses, m),        \
        SOFO_ARRAY((self).past, sofo_size_product(MOST_LAG, m)), SOFO_ARRAY((self).y, m),          \
        SOFO_ARRAY((self).gain, m), SOFO_ARRAY((self).innovation, m),                              \
        SOFO_ARRAY((self).correction, m), SOFO_ARRAY((self).unconfirmed, m),                       \
        SOFO_ARRAY((self).authority, m), SOFO_ARRAY((self).unknown, m),                            \
        SOFO_ARRAY((self).moves, m), SOFO_ARRAY((self).ahead, m), SOFO_ARRAY((self).surprise, m),  \
        SOFO_ARRAY((self).chance, m), SOFO_ARRAY((self).refitted, m),                              \
        SOFO_ARRAY((self).outran, m), SOFO_ARRAY((self).blur, m), SOFO_ARRAY((self).taught, m),    \
        SOFO_ARRAY((self).reach, m), SOFO_ARRAY((self).inputs, n)

/* What the observers are told of a step. */
typedef struct sofo_news {
    const sofo_view *view;
    const sofo_actuators *agents;
    const double *span;               /* how far each input can move */
    const double *rows;               /* the lengths of C's rows */
    const double *norms;              /* by which outputs in different units are compared */
    double authority;                 /* what the agents can do, in those norms */
    const sofo_bounds *bounds;        /* or NULL */
    const sofo_output_delays *delays; /* or NULL */
} sofo_news;

static inline bool sofo_is_blind(const sofo_observer *observer)
{
    return observer->state == SOFO_METER_OVERDUE || observer->state == SOFO_METER_FROZEN;
}

/* In steps: its longest wait of late, and as much again as that is unusual. */
static inline double sofo_observer_overdue_after(const sofo_observer *observer)
{
    return floor(sofo_max(2.0 * observer->patience - observer->interval, observer->patience) + 0.5);
}

/* The learnt one. */
static inline size_t sofo_lag_of(const sofo_observer *observer)
{
    return observer->timing != SOFO_AS_READ ? observer->timing : 0;
}

#endif
