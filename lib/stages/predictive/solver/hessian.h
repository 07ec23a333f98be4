/* The dual's curvature in the chosen rows: G alpha J G', where J is the projection's Jacobian. */
#ifndef SOFO_LIB_HESSIAN_H
#define SOFO_LIB_HESSIAN_H

#include "stages/predictive/solver/workspace.h"

/* `cautious` takes J = I, an upper bound that no projection can spoil. */
sofo_status sofo_hessian_build(sofo_workspace *work, bool cautious);

#endif
