/* Each lag predicts the changes of a reading from the moves. The one that clearly fits best wins.
 */
#include "lags.h"

#include "base/vector.h"
#include "stages/predictive/estimates/ranges.h"

#define MEMORY 0.97
/* One load step that happens to look like an echo can cut the misfit to 0.4, but no further. */
#define CLEARLY 0.35
/* Nor does a lag win by expecting nothing yet: it must explain some of the changes. */
#define UNEXPLAINED 0.75
/* A change counts for no more than this many of the largest move that could have caused it. */
#define MOST_MOVES 4.0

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
    for (size_t j = 0; j < context->n_outputs; ++j) {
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

void sofo_lags_learn(sofo_lags *lags, const sofo_context *context, size_t output, double change)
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
    if (isnan(change)) {
        return;
    }
    const double counted = sofo_clamp(change, -MOST_MOVES * largest, MOST_MOVES * largest);
    size_t best = 0;
    for (size_t guess = 0; guess < N_GUESSES; ++guess) {
        const double error = sofo_tame(counted - unseen[guess]);
        misfit[guess] = sofo_flush(MEMORY * misfit[guess] + (1.0 - MEMORY) * error * error);
        unseen[guess] = 0.0;
        best = misfit[guess] < misfit[best] ? guess : best;
    }
    if (misfit[best] < CLEARLY * misfit[(size_t)lags->lag[output]] &&
        misfit[best] < UNEXPLAINED * misfit[NONE]) {
        lags->lag[output] = (double)best;
    }
}

void sofo_lags_visit(const sofo_lags *lags, size_t m, const sofo_visitor *visitor)
{
    const double vast = SOFO_VAST;
    sofo_visit(visitor, "lags.lag", lags->lag, m, 0.0, SOFO_N_LAGS - 1, 0.0);
    sofo_visit(visitor, "lags.moves", lags->moves, SOFO_N_LAGS * m, -vast, vast, 0.0);
    sofo_visit(visitor, "lags.unseen", lags->unseen, N_GUESSES * m, -vast, vast, 0.0);
    sofo_visit(visitor, "lags.misfit", lags->misfit, N_GUESSES * m, 0.0, 2.0 * vast * vast, 0.0);
}
