/* Whether the agents can still do anything for the outputs that are beyond their limits. */
#ifndef SOFO_LIB_REACH_H
#define SOFO_LIB_REACH_H

#include "parts/problem.h"
#include "stages/limits/integrator/fields.h"
#include "stages/view.h"

/* At the end of a window, gives or clears each output's next strike. */
sofo_status sofo_reach_judge(const sofo_integrator *limits, sofo_problem *problem,
                             const sofo_view *view);

#endif
