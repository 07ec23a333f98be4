/* Each lag predicts the changes of a reading from the moves. The one that clearly fits best wins.
 */
#include "lags.h"

#include "base/vector.h"
#include "stages/predictive/estimates/ranges.h"

#define MEMORY 0.97
/*
 * A lag wins once its misfit, plus one miss, is under this share of the present lag's, and of that
 * of expecting nothing. Every step counts alike, so no single load step can pass for an echo.
 */
#define CLEARLY 0.5
#define DOUBT 1.0
#define MOST_MISFIT (8.0 / (1.0 - MEMORY))

enum { NONE = SOFO_N_LAGS, N_GUESSES };

static double *row_of(const sofo_lags *lags, const sofo_context *context, size_t age)
{
    const size_t newest = (size_t)(context->step % SOFO_N_LAGS);
    const size_t row = newest >= age ? newest - age : newest + SOFO_N_LAGS - age;
    return lags->moves + row * context->n_outputs;
}

void sofo_lags_pass(const sofo_lags *lags, const sofo_context *context, double *moves,
                    double *pending)
{
    const size_t m = context->n_outputs;
    for (size_t j = 0; (j = sofo_next_nonzero(context, m, lags->lag, j)) < m; ++j) {
        for (size_t age = 1; (double)age <= lags->lag[j]; ++age) {
            pending[j] += moves[j];
            moves[j] = row_of(lags, context, age)[j];
        }
    }
}

void sofo_lags_record(sofo_lags *lags, const sofo_context *context, const double *moves)
{
    sofo_copy(context->n_outputs, moves, row_of(lags, context, 0));
}

void sofo_lags_learn(sofo_lags *lags, const sofo_context *context, size_t output, double change,
                     double last_error, double least_move)
{
    double *const unseen = lags->unseen + output * N_GUESSES;
    double *const misfit = lags->misfit + output * N_GUESSES;
    const double *const oldest = lags->moves + (SOFO_N_LAGS - 1) * context->n_outputs;
    const double *row = row_of(lags, context, 0);
    double largest = 0.0;
    for (size_t lag = 0; lag < SOFO_N_LAGS; ++lag) {
        unseen[lag] = sofo_tame(unseen[lag] + row[output]);
        largest = sofo_max(largest, fabs(unseen[lag]));
        row = row == lags->moves ? oldest : row - context->n_outputs;
    }
    if (isnan(change) || largest <= least_move) {
        return;
    }
    const double inverse = 1.0 / sofo_max(sofo_max(largest, fabs(change)), DBL_MIN);
    size_t best = 0;
    for (size_t guess = 0; guess < N_GUESSES; ++guess) {
        /* An error that repeats is a ramp of the disturbance, and no fault of the present lag. */
        const double miss = change - unseen[guess];
        const double ramp = (double)guess == lags->lag[output] ? last_error : 0.0;
        const double error = sofo_min(fabs(miss), fabs(miss - ramp)) * inverse;
        misfit[guess] = sofo_flush(MEMORY * misfit[guess] + error * error);
        unseen[guess] = 0.0;
        best = misfit[guess] < misfit[best] ? guess : best;
    }
    const double rival = sofo_min(misfit[(size_t)lags->lag[output]], misfit[NONE]);
    if (misfit[best] + DOUBT < CLEARLY * rival) {
        lags->lag[output] = (double)best;
    }
}

void sofo_lags_visit(const sofo_lags *lags, size_t m, const sofo_visitor *visitor)
{
    const double vast = SOFO_VAST;
    sofo_visit(visitor, "lags.lag", lags->lag, m, 0.0, SOFO_N_LAGS - 1, 0.0);
    sofo_visit(visitor, "lags.moves", lags->moves, SOFO_N_LAGS * m, -vast, vast, 0.0);
    sofo_visit(visitor, "lags.unseen", lags->unseen, N_GUESSES * m, -vast, vast, 0.0);
    sofo_visit(visitor, "lags.misfit", lags->misfit, N_GUESSES * m, 0.0, MOST_MISFIT, 0.0);
}
