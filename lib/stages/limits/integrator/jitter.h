/* How much each limited output moves from step to step, and which readings to believe. */
#ifndef SOFO_LIB_JITTER_H
#define SOFO_LIB_JITTER_H

#include "stages/limits/integrator/fields.h"
#include "stages/view.h"

/* Writes the next accepted readings and jitter. */
void sofo_jitter_update(const sofo_integrator *limits, const sofo_context *context,
                        const sofo_view *view);

#endif
