/** @file
 * libsofo: stochastic online feedback optimization. This header includes all the others.
 */
#ifndef SOFO_SOFO_H
#define SOFO_SOFO_H

#include <sofo/backend.h>
#include <sofo/checkpoint.h>
#include <sofo/compliance.h>
#include <sofo/controller.h>
#include <sofo/cost.h>
#include <sofo/limits.h>
#include <sofo/local.h>
#include <sofo/monitor.h>
#include <sofo/projection.h>
#include <sofo/sensitivity.h>
#include <sofo/shaping.h>
#include <sofo/status.h>
#include <sofo/step_size.h>
#include <sofo/theory.h>

#endif
