/* All that the predictive method keeps. */
#ifndef SOFO_LIB_PREDICTOR_H
#define SOFO_LIB_PREDICTOR_H

#include "stages/effects/fit.h"
#include "stages/predictive/aim.h"
#include "stages/predictive/blind.h"
#include "stages/predictive/fallback.h"
#include "stages/predictive/interlock.h"
#include "stages/predictive/outcome.h"
#include "stages/predictive/window.h"

typedef struct sofo_predictor {
    const sofo_ratios *ratios; /* the host's settings for the agents */
    sofo_scales scales;
    sofo_actuators agents;
    sofo_caps caps;
    sofo_observers meters;
    sofo_backoff backoff;
    sofo_outcome outcome;
    sofo_evidence evidence;

    /* Scratch. */
    sofo_aim aim;
    sofo_blind blind;
    sofo_interlock interlock;
    sofo_window window;
    sofo_program program;
    sofo_workspace work;
    sofo_fit fit;
    double *shift;
} sofo_predictor;

#endif
