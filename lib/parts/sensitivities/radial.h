/* The radial form of C. */
#ifndef SOFO_LIB_RADIAL_H
#define SOFO_LIB_RADIAL_H

#include "parts/sensitivities/tree.h"

extern const sofo_part_type sofo_radial_type;

#endif
