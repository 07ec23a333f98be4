/* Limits at a risk: the margins that tighten them. */
#ifndef SOFO_LIB_MARGINS_H
#define SOFO_LIB_MARGINS_H

#include "handle.h"

/* Writes the next reserves and margins, from the next jitter. */
void sofo_margins_update(sofo_controller *controller);

#endif
