/* Limits at a risk: the margins that tighten them, and the narrowing of wide spreads. */
#ifndef SOFO_LIB_MARGINS_H
#define SOFO_LIB_MARGINS_H

#include "handle.h"

/* Writes the next accepted readings, jitter, reserves and margins. */
void sofo_margins_update(sofo_controller *controller);

#endif
