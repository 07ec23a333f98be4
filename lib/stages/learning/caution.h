/* Moves grow only as the estimate earns it. */
#ifndef SOFO_LIB_CAUTION_H
#define SOFO_LIB_CAUTION_H

#include "stages/stage.h"

void sofo_caution_show(const void *self, sofo_view *view);

sofo_status sofo_caution_restrain(void *self, sofo_stages *stages, const sofo_view *view,
                                  double *next);

#endif
