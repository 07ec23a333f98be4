/* The sizes that the predictive step goes by: of the set, of the steps, and of C's rows. */
#ifndef SOFO_LIB_SCALES_H
#define SOFO_LIB_SCALES_H

#include "base/allocation.h"
#include "stages/predictive/solver/program.h"
#include "stages/steps/tuning.h"

/* Nothing here is state. */
typedef struct sofo_scales {
    /* Derived with the tuning. */
    double alpha;       /* the fixed step size, or 0 */
    bool exact_goals;   /* The output cost is solved for, and not only descended. */
    bool any_flat;      /* Some agent has no curvature. */
    double *coupling;   /* the curvature that the output cost adds to each input's step */
    double *alphas;     /* at full compliance; infinite without curvature */
    double *curvatures; /* one over them */
    double *norms;      /* of C's rows in that metric */
    double *rows;       /* their plain lengths */
    double *noise;      /* what the inputs' deadbands add to each output */

    /* This step's. */
    double *extent; /* each input's largest size in the set; 0 if there is none */
    double *left;   /* what the set leaves of the answered setpoint */
    bool bounded;
} sofo_scales;

#define SOFO_SCALES_ARRAYS(scales, n, m)                                                           \
    SOFO_ARRAY((scales).coupling, n), SOFO_ARRAY((scales).alphas, n),                              \
        SOFO_ARRAY((scales).curvatures, n), SOFO_ARRAY((scales).norms, m),                         \
        SOFO_ARRAY((scales).extent, n), SOFO_ARRAY((scales).left, n),                              \
        SOFO_ARRAY((scales).rows, m), SOFO_ARRAY((scales).noise, m)

/* `room` is scratch for the inputs. */
sofo_status sofo_scales_derive(sofo_scales *scales, sofo_problem *problem,
                               const sofo_tuning *tuning, const double *deadband, double *room);

/* Writes this step's scales, and the program's middle and span. Its point is scratch. */
sofo_status sofo_scales_survey(sofo_scales *scales, sofo_problem *problem, const sofo_view *view,
                               const sofo_program *program);

/* Finds norms by which the outputs' moves compare, and what the agents can do in that measure. */
sofo_status sofo_scales_of_moves(const sofo_scales *scales, sofo_problem *problem,
                                 const sofo_program *program, const double **norms, double *reach);

/* norms = the lengths of C's rows in the metric `alphas` */
sofo_status sofo_scales_measure_rows(sofo_problem *problem, const double *alphas, double *norms);

#endif
