/* The predictive method's sections in a checkpoint of format 1, and what becomes of them. */
#ifndef SOFO_LIB_MIGRATION_H
#define SOFO_LIB_MIGRATION_H

#include "stages/stage.h"

void sofo_predictive_former_sections(void *data, const sofo_problem *problem,
                                     const sofo_visitor *visitor);

void sofo_predictive_migrate(void *data, const sofo_problem *problem, const sofo_stored *stored);

#endif
