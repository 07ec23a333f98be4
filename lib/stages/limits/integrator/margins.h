/* Limits at a risk: the margins that tighten them. */
#ifndef SOFO_LIB_MARGINS_H
#define SOFO_LIB_MARGINS_H

#include "stages/limits/integrator/fields.h"

/* Writes the next reserves and margins, from the next jitter. */
void sofo_margins_update(sofo_integrator *limits, const sofo_context *context, double risk,
                         const double *y);

#endif
