/* What a violation weighs, against those of other limits and against the cost. */
#ifndef SOFO_LIB_PENALTIES_H
#define SOFO_LIB_PENALTIES_H

#include "stages/predictive/outlook.h"

/* Once the program has its norms: writes the sizes, and sees that its worth covers a cure. */
void sofo_penalties_weigh(const sofo_context *context, const sofo_outlook *outlook,
                          sofo_program *program);

#endif
