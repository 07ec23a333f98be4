/* The closed loop, made ready for Check. */
#ifndef SOFO_TESTS_CHECKED_LOOP_H
#define SOFO_TESTS_CHECKED_LOOP_H

#include "loop.h"
#include "support.h"

loop *open_loop(loop_design design);
void close_loop(loop *self);

#define RUN(self, steps) ASSERT_OK((self)->controller, loop_run(self, steps))

enum { COMMON_DESIGNS = LOOP_METHODS * LOOP_SETS, FULL_DESIGNS = COMMON_DESIGNS + 8 };

/*
 * First each method with each set, and the common stages. Half have callbacks for costs. In half C
 * is learnt; the others share the forms of C that cannot be. Then designs with the other stages,
 * of which the first has all that work together.
 */
loop_design full_design(int index);

/* Loses one reading in ten, drawn from `random`, which must outlive the loop's steps. */
void lose_readings(loop *self, rng *random);

/* Loads the checkpoint of `from`, and takes over its plant. */
void resume(loop *self, const loop *from);

#endif
