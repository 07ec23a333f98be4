/* A simulated distribution feeder: cases, profiles and power flow. */
#ifndef FEEDER_FEEDER_H
#define FEEDER_FEEDER_H

#include "feeder/case.h"
#include "feeder/day.h"
#include "feeder/error.h"
#include "feeder/flow.h"
#include "feeder/limits.h"
#include "feeder/profile.h"
#include "feeder/utf8.h"

#endif
