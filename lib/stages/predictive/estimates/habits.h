/* What each agent will make of its next setpoint: x = mean u - offset, give or take. */
#ifndef SOFO_LIB_HABITS_H
#define SOFO_LIB_HABITS_H

#include "base/ledger.h"
#include "stages/ratios.h"

enum { SOFO_N_HABIT_FIELDS = 12 };

typedef struct sofo_habits {
    sofo_ledger ledger;

    /* This step's findings, for each input. */
    const double *x;  /* the reading, or what stands in for a missing or a wild one */
    double *change;   /* of that since the last step */
    double *surprise; /* the part of it that chance added to the forecast */
    double *loss;     /* what it gives beyond the forecast, where that is not by chance */
    double *mean;
    double *variance; /* of the ratio about `mean` */
    double *scatter;  /* the part of that which is new at every step */
    double *offset;   /* what no ratio describes: a cap's shortfall, or a gap that lasts */
    uint8_t *silent;  /* It gives nothing, so a ratio cannot describe it. */
    bool any_silent;
} sofo_habits;

#define SOFO_HABITS_ARRAYS(habits, n)                                                              \
    SOFO_LEDGER_ARRAYS((habits).ledger, SOFO_N_HABIT_FIELDS, n), SOFO_ARRAY((habits).change, n),   \
        SOFO_ARRAY((habits).surprise, n), SOFO_ARRAY((habits).loss, n),                            \
        SOFO_ARRAY((habits).mean, n), SOFO_ARRAY((habits).variance, n),                            \
        SOFO_ARRAY((habits).scatter, n), SOFO_ARRAY((habits).offset, n),                           \
        SOFO_ARRAY((habits).silent, n)

/* For `extent` and `left`, see sofo_scales. */
void sofo_habits_observe(sofo_habits *habits, const sofo_context *context, const sofo_view *view,
                         const sofo_ratios *settings, const double *extent, const double *left);

void sofo_habits_visit(const sofo_habits *habits, size_t n, const sofo_visitor *visitor);

#endif
