/* What is derived from the problem's curvature, and kept until the problem changes. */
#ifndef SOFO_LIB_TUNING_H
#define SOFO_LIB_TUNING_H

#include "handle.h"

/* Nothing here is state: it is all a function of the settings and of C. */
typedef struct sofo_tuning {
    bool current;
    bool inputs_stated;
    bool outputs_stated;
    double *stated_inputs; /* by sofo_set_curvature() */
    double *stated_outputs;

    double *of_inputs; /* the costs' curvature, stated or built in */
    double *of_outputs;
    double *diagonal; /* of the Hessian in x, H = diag(of_inputs) + C' diag(of_outputs) C */
    double *alphas;
    double speed; /* the most of an error that one step removes: alpha times the curvature */

    /* Work arrays. */
    double *alphas_now;
    double *expected_x;
    double *expected_y;
    double *spare_inputs;
    double *more_inputs;
    double *spare_outputs;
    double *more_outputs;
} sofo_tuning;

/* Allocates controller->tuning, unless it is there. */
sofo_status sofo_tuning_require(sofo_controller *controller);

static inline void sofo_tuning_outdate(sofo_controller *controller)
{
    if (controller->tuning != NULL) {
        controller->tuning->current = false;
    }
}

sofo_status sofo_tuning_derive(sofo_controller *controller);

static inline sofo_status sofo_tuning_refresh(sofo_controller *controller)
{
    const bool outdated = controller->tuning != NULL && !controller->tuning->current;
    return outdated ? sofo_tuning_derive(controller) : SOFO_OK;
}

/* The Hessian's diagonal without the outputs that `left_out` flags. NULL leaves none out. */
sofo_status sofo_tuning_diagonal(sofo_controller *controller, const uint8_t *left_out,
                                 double *diagonal);

/* The steps that pass between a move and the reading that shows it, beyond the first. */
double sofo_tuning_lag(const sofo_controller *controller);

#endif
