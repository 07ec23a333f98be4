/* What each agent will make of its next setpoint: x = share u - shortfall, give or take. */
#ifndef SOFO_LIB_ACTUATORS_H
#define SOFO_LIB_ACTUATORS_H

#include "stages/predictive/estimates/actuator.h"
#include "stages/predictive/scales.h"

enum { SOFO_N_PAST = MOST_LAG + 2 };

typedef struct sofo_actuators {
    sofo_actuator *now;
    sofo_actuator *next;
    double *past; /* the answered setpoints: a ring of SOFO_N_PAST rows, indexed by the step */

    /* This step's findings, for each input. */
    double *x;         /* the reading, or what stands in for a missing or a wild one */
    double *answered;  /* the newest row for `past` */
    double *change;    /* of that, as far as the outputs have yet to show it */
    double *surprise;  /* what a steady agent turns out to have done while it was not read */
    double *in_flight; /* what a learnt lag keeps out of x */
    double *chance;    /* what chance added to the expected x */
    double *upset;     /* what else did, where nothing was held back for it */
    double *share;
    double *variance;  /* of the share, as margins need it */
    double *shortfall; /* share u - x, as far as it lasts */
    double *reserve;   /* the part of that which may end at any step */
    size_t n_random;   /* inputs with a variance */
    size_t longest_lag;
    bool any_unread;
    bool any_upset;
    bool any_surprise;
    bool any_capped; /* Some input has a headroom, a reserve or a refusal. */
} sofo_actuators;

#define SOFO_ACTUATORS_ARRAYS(self, n)                                                             \
    SOFO_ARRAY((self).now, n), SOFO_ARRAY((self).next, n),                                         \
        SOFO_ARRAY((self).past, sofo_size_product(SOFO_N_PAST, n)), SOFO_ARRAY((self).x, n),       \
        SOFO_ARRAY((self).change, n), SOFO_ARRAY((self).answered, n),                              \
        SOFO_ARRAY((self).in_flight, n), SOFO_ARRAY((self).surprise, n),                           \
        SOFO_ARRAY((self).chance, n), SOFO_ARRAY((self).upset, n), SOFO_ARRAY((self).share, n),    \
        SOFO_ARRAY((self).variance, n), SOFO_ARRAY((self).shortfall, n),                           \
        SOFO_ARRAY((self).reserve, n)

/* The stated headroom; an agent without one is probed with a share of its size. */
static inline double sofo_headroom_of(const sofo_view *view, const sofo_scales *scales, size_t i)
{
    const double size = scales->extent[i] > 0.0 ? scales->extent[i] : fabs(view->iterate[i]);
    return sofo_is_capped(view, i) ? view->headroom[i]
                                   : sofo_max(PROBE * size, 2.0 * fabs(view->deadband[i]));
}

void sofo_actuators_update(sofo_actuators *self, const sofo_problem *problem, const sofo_view *view,
                           const sofo_ratios *settings, const sofo_scales *scales);

void sofo_actuators_commit(sofo_actuators *self, const sofo_context *context);

void sofo_actuators_visit(const sofo_actuators *self, size_t n, const sofo_visitor *visitor);

#endif
