#include <sofo/status.h>

#define NAME(status)                                                                               \
    case status:                                                                                   \
        return #status

const char *sofo_status_name(sofo_status status)
{
    switch (status) {
        NAME(SOFO_OK);
        NAME(SOFO_HELD_BY_CALLBACK);
        NAME(SOFO_HELD_NO_READING);
        NAME(SOFO_ERROR_ARGUMENT);
        NAME(SOFO_ERROR_SIZE);
        NAME(SOFO_ERROR_MEMORY);
        NAME(SOFO_ERROR_NOT_CONFIGURED);
        NAME(SOFO_ERROR_CONFLICT);
        NAME(SOFO_ERROR_BUSY);
        NAME(SOFO_ERROR_READING);
        NAME(SOFO_ERROR_OVERFLOW);
        NAME(SOFO_ERROR_MEASUREMENT);
        NAME(SOFO_ERROR_INPUT_GRADIENT);
        NAME(SOFO_ERROR_OUTPUT_GRADIENT);
        NAME(SOFO_ERROR_SENSITIVITY);
        NAME(SOFO_ERROR_COMPLIANCE);
        NAME(SOFO_ERROR_PROJECTION);
        NAME(SOFO_ERROR_CALLBACK_OUTPUT);
        NAME(SOFO_ERROR_CHECKPOINT_DAMAGED);
        NAME(SOFO_ERROR_CHECKPOINT_VERSION);
        NAME(SOFO_ERROR_CHECKPOINT_MISMATCH);
    default:
        return "unknown status";
    }
}

const char *sofo_version(void)
{
    return SOFO_VERSION;
}
