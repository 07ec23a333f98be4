/* What is derived from the problem's curvature, and kept until the problem changes. */
#ifndef SOFO_LIB_TUNING_H
#define SOFO_LIB_TUNING_H

#include "stages/stage.h"

/* Nothing here is state: it is all a function of the settings and of C. */
struct sofo_tuning {
    double *of_inputs; /* the costs' curvature, stated or built in */
    double *of_outputs;
    double *diagonal; /* of the Hessian in x, H = diag(of_inputs) + C' diag(of_outputs) C */
    double *bound;    /* a diagonal that lies above H + eta */
    double *alphas;
    bool known;         /* If not, the diagonal and the bound are 0. */
    double fixed_alpha; /* 0 while steps are automatic */
    double speed;       /* the most of an error that one step removes: alpha times the curvature */
    double lag; /* the steps between a move and the reading that shows it, beyond the first */
};

/* Turns the stage on, unless it is. It then stays on. */
sofo_status sofo_tuning_require(sofo_stages *stages);

/* `alpha` is the fixed step size, or 0 for automatic ones. */
sofo_status sofo_tuning_derive(sofo_stages *stages, double alpha, sofo_demand demand);

/* The Hessian's diagonal, were the output cost's curvature `of_outputs`. */
sofo_status sofo_tuning_diagonal(const sofo_tuning *tuning, sofo_problem *problem,
                                 const double *of_outputs, double *diagonal);

/* The automatic step sizes at these moments, good until the tuning's next call. */
const double *sofo_tuning_step_sizes(const sofo_stages *stages, sofo_moments moments);

#endif
