/* Where each output stands now, and would stay if the agents did. */
#ifndef SOFO_LIB_FORECAST_H
#define SOFO_LIB_FORECAST_H

#include "base/ledger.h"
#include "stages/limits/bounds.h"
#include "stages/output_delays.h"
#include "stages/predictive/estimates/gain.h"
#include "stages/predictive/estimates/lags.h"
#include "stages/predictive/estimates/repeats.h"

enum { SOFO_N_FORECAST_FIELDS = 8 };

typedef struct sofo_forecast {
    sofo_ledger ledger;
    sofo_gain gain;
    sofo_lags lags;
    sofo_repeats repeats;
    double *attention; /* 1 while an output steers the agents, and fading after */

    /* This step's findings. */
    sofo_gain next_gain;
    double *y;          /* it has taken in the moves that no reading shows yet */
    double *error;      /* the reading less its forecast; NaN unless it was believed */
    double *correction; /* how much of that was taken in */
    double *sway;       /* a bound on what the agents can do to it */
    uint8_t *unknown;   /* It has never been read. */
    size_t n_unknown;

    /* Scratch. */
    double *moves;
    double *arrived;
    double *reach;
} sofo_forecast;

#define SOFO_FORECAST_ARRAYS(forecast, m)                                                          \
    SOFO_LEDGER_ARRAYS((forecast).ledger, SOFO_N_FORECAST_FIELDS, m),                              \
        SOFO_LAGS_ARRAYS((forecast).lags, m), SOFO_REPEATS_ARRAYS((forecast).repeats, m),          \
        SOFO_ARRAY((forecast).attention, m), SOFO_ARRAY((forecast).y, m),                          \
        SOFO_ARRAY((forecast).error, m), SOFO_ARRAY((forecast).correction, m),                     \
        SOFO_ARRAY((forecast).unknown, m), SOFO_ARRAY((forecast).moves, m),                        \
        SOFO_ARRAY((forecast).arrived, m), SOFO_ARRAY((forecast).reach, m),                        \
        SOFO_ARRAY((forecast).sway, m)

/* What the forecast is told of a step. */
typedef struct sofo_news {
    const double *change;             /* of x */
    const double *span;               /* how far each input can move */
    const double *norms;              /* by which outputs in different units are compared */
    double sway;                      /* what the agents can do, in those norms */
    const sofo_bounds *bounds;        /* or NULL */
    const sofo_output_delays *delays; /* or NULL */
} sofo_news;

sofo_status sofo_forecast_update(sofo_forecast *forecast, sofo_problem *problem,
                                 const sofo_view *view, const sofo_news *news);

/* By how much the output has just outrun what C says of the agents' last move. */
double sofo_forecast_overshoot(const sofo_forecast *forecast, size_t m, size_t output);

/* `steers` is 1 for the outputs that have acted on the new setpoint, and else 0. */
void sofo_forecast_commit(sofo_forecast *forecast, const sofo_context *context,
                          const sofo_view *view, const uint8_t *steers);

void sofo_forecast_visit(sofo_forecast *forecast, size_t m, const sofo_visitor *visitor);

#endif
