/** @file
 * All that steps change, as versioned, portable and checksummed bytes.
 *
 * A checkpoint holds state, not settings. Load it into a controller that was set up as the saved
 * one was, and the steps go on bit for bit. Every later release opens it.
 */
#ifndef SOFO_CHECKPOINT_H
#define SOFO_CHECKPOINT_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Writes the size in bytes of a checkpoint. Steps do not change it. @since 1.0 */
SOFO_API sofo_status sofo_checkpoint_size(const sofo_controller *controller, size_t *size);

/** Writes sofo_checkpoint_size() bytes to `buffer`, which has room for `size`. @since 1.0 */
SOFO_API sofo_status sofo_checkpoint_save(const sofo_controller *controller, void *buffer,
                                          size_t size);

/** Resumes from a checkpoint of exactly `size` bytes. @since 1.0 */
SOFO_API sofo_status sofo_checkpoint_load(sofo_controller *controller, const void *buffer,
                                          size_t size);

/**
 * Forgets all that steps have learnt, and counts them from 0 again. The settings stay, and so does
 * the setpoint, so that the plant does not jump. @since 1.0
 */
SOFO_API sofo_status sofo_reset(sofo_controller *controller);

#ifdef __cplusplus
}
#endif

#endif
