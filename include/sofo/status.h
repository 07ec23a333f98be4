/** @file
 * Status codes and the version.
 */
#ifndef SOFO_STATUS_H
#define SOFO_STATUS_H

#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(SOFO_BUILDING_DLL)
#define SOFO_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define SOFO_API __attribute__((visibility("default")))
#else
#define SOFO_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** 0 is success, above 0 a step that held its setpoint, below 0 an error that changed nothing. */
typedef int32_t sofo_status;

/** Done. After a step: the setpoint is finite and inside the set. */
#define SOFO_OK 0
/** A callback returned a value above 0. */
#define SOFO_HELD_BY_CALLBACK 1
/** Every reading was NaN. */
#define SOFO_HELD_NO_READING 2
/** An argument is NULL or out of range. */
#define SOFO_ERROR_ARGUMENT (-1)
/** A size is too large to be addressed. */
#define SOFO_ERROR_SIZE (-2)
/** The allocator returned NULL. */
#define SOFO_ERROR_MEMORY (-3)
/** Something that the call needs was never set. */
#define SOFO_ERROR_NOT_CONFIGURED (-4)
/** Two settings, or a setting and this call, do not work together. */
#define SOFO_ERROR_CONFLICT (-5)
/** The call came from a callback and would corrupt the running step. */
#define SOFO_ERROR_BUSY (-6)
/** A reading is infinite. */
#define SOFO_ERROR_READING (-7)
/** The step's own arithmetic overflowed. */
#define SOFO_ERROR_OVERFLOW (-8)
/** The measurement callback returned a value below 0. */
#define SOFO_ERROR_MEASUREMENT (-9)
/** The input gradient callback returned a value below 0. */
#define SOFO_ERROR_INPUT_GRADIENT (-10)
/** The output gradient callback returned a value below 0. */
#define SOFO_ERROR_OUTPUT_GRADIENT (-11)
/** The sensitivity callback returned a value below 0. */
#define SOFO_ERROR_SENSITIVITY (-12)
/** The compliance callback returned a value below 0. */
#define SOFO_ERROR_COMPLIANCE (-13)
/** The projection callback returned a value below 0. */
#define SOFO_ERROR_PROJECTION (-14)
/** A callback returned 0 but left a value unwritten, NaN or infinite. */
#define SOFO_ERROR_CALLBACK_OUTPUT (-15)
/** The bytes are not a whole, intact checkpoint. */
#define SOFO_ERROR_CHECKPOINT_DAMAGED (-16)
/** The checkpoint has a format that only a later release knows. */
#define SOFO_ERROR_CHECKPOINT_VERSION (-17)
/** The checkpoint is from a controller with other sizes or other stages. */
#define SOFO_ERROR_CHECKPOINT_MISMATCH (-18)

/** The name of a status, such as "SOFO_OK". The text is static. @since 1.0 */
SOFO_API const char *sofo_status_name(sofo_status status);

/** The version of the loaded library, as "MAJOR.MINOR.PATCH". The text is static. @since 1.0 */
SOFO_API const char *sofo_version(void);

#ifdef __cplusplus
}
#endif

#endif
