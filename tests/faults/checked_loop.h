/* The closed loop, made ready for Check. */
#ifndef SOFO_TESTS_CHECKED_LOOP_H
#define SOFO_TESTS_CHECKED_LOOP_H

#include "loop.h"
#include "support.h"

loop *open_loop(loop_design design);
void close_loop(loop *self);

#define RUN(self, steps) ASSERT_OK((self)->controller, loop_run(self, steps))

enum { FULL_DESIGNS = LOOP_METHODS * LOOP_SETS };

/*
 * Each method with each set, and every stage on. Half have callbacks for costs. In half C is
 * learnt; the others share the forms of C that cannot be.
 */
loop_design full_design(int index);

/* Loses one reading in ten, drawn from `random`, which must outlive the loop's steps. */
void lose_readings(loop *self, rng *random);

/* Loads the checkpoint of `from`, and takes over its plant. */
void resume(loop *self, const loop *from);

#endif
