/* One observer for each output: where it stands now, and would stay if the agents did. */
#ifndef SOFO_LIB_OBSERVERS_H
#define SOFO_LIB_OBSERVERS_H

#include "stages/predictive/estimates/observer.h"

/* The learnt lag of output `j`, and its stated delay. `delays` may be NULL. */
static inline double sofo_total_lag(const sofo_observer *observer, const sofo_output_delays *delays,
                                    size_t j)
{
    return (double)sofo_lag_of(observer) + (delays != NULL ? (double)delays->steps[j] : 0.0);
}

/* The standard deviation of the estimate. */
double sofo_observer_deviation(const sofo_observer *observer);

sofo_status sofo_observers_update(sofo_observers *self, sofo_problem *problem,
                                  const sofo_news *news);

/* `steers` is 1 for the outputs that have acted on the new setpoint, and else 0. */
void sofo_observers_commit(sofo_observers *self, const sofo_context *context, const sofo_view *view,
                           const uint8_t *steers);

void sofo_observers_visit(const sofo_observers *self, size_t m, const sofo_visitor *visitor);

#endif
