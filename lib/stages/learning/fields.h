/* The learning stage's fields, shared by its files. */
#ifndef SOFO_LIB_LEARNING_FIELDS_H
#define SOFO_LIB_LEARNING_FIELDS_H

#include "stages/view.h"

typedef struct sofo_learning {
    double *inverse_units; /* An input's unit is 1% of its scale. */
    double forgetting;
    double *first_c;
    bool blind; /* first_c says nothing of some output */

    /* State, beside C itself. */
    double *covariance; /* in those units, in which it starts as the identity */
    double *typical_residual;
    double *last_x;
    double pace; /* the share of the last move that was let through; 0 until last_x is a reading */

    /* Work. */
    double next_pace;
    double *change;
    double *regressor;
    double *direction;
    double *residual;
} sofo_learning;

/* The gradient methods take a C that is given at its word: their small steps forgive its errors. */
static inline bool sofo_learning_is_wary(const sofo_learning *learning, const sofo_view *view)
{
    return learning->blind || view->predicts;
}

#endif
