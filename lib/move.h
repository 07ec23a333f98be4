/* The move against the gradient. */
#ifndef SOFO_LIB_MOVE_H
#define SOFO_LIB_MOVE_H

#include "handle.h"

/* point = from - alpha * (gradient + eta * from), except for the inputs that are held. */
sofo_status sofo_move(sofo_controller *controller, const double *from, const double *gradient,
                      double *point);

#endif
