/* Status names and the version. */
#include "support.h"

#define NAMED(status)                                                                              \
    {                                                                                              \
        status, #status                                                                            \
    }

/* From the highest code down, without a gap: the numbers are part of the ABI. */
static const struct {
    sofo_status status;
    const char *name;
} statuses[] = {
    NAMED(SOFO_HELD_NO_READING),
    NAMED(SOFO_HELD_BY_CALLBACK),
    NAMED(SOFO_OK),
    NAMED(SOFO_ERROR_ARGUMENT),
    NAMED(SOFO_ERROR_SIZE),
    NAMED(SOFO_ERROR_MEMORY),
    NAMED(SOFO_ERROR_NOT_CONFIGURED),
    NAMED(SOFO_ERROR_CONFLICT),
    NAMED(SOFO_ERROR_BUSY),
    NAMED(SOFO_ERROR_READING),
    NAMED(SOFO_ERROR_OVERFLOW),
    NAMED(SOFO_ERROR_MEASUREMENT),
    NAMED(SOFO_ERROR_INPUT_GRADIENT),
    NAMED(SOFO_ERROR_OUTPUT_GRADIENT),
    NAMED(SOFO_ERROR_SENSITIVITY),
    NAMED(SOFO_ERROR_COMPLIANCE),
    NAMED(SOFO_ERROR_PROJECTION),
    NAMED(SOFO_ERROR_CALLBACK_OUTPUT),
    NAMED(SOFO_ERROR_CHECKPOINT_DAMAGED),
    NAMED(SOFO_ERROR_CHECKPOINT_VERSION),
    NAMED(SOFO_ERROR_CHECKPOINT_MISMATCH),
};

START_TEST(each_status_keeps_its_number_and_name)
{
    for (int k = 0; k < (int)LENGTH(statuses); ++k) {
        ck_assert_int_eq(statuses[k].status, 2 - k);
        ck_assert_str_eq(sofo_status_name(statuses[k].status), statuses[k].name);
    }
}
END_TEST

START_TEST(other_numbers_are_unknown)
{
    const sofo_status others[] = {INT32_MIN, statuses[LENGTH(statuses) - 1].status - 1,
                                  statuses[0].status + 1, INT32_MAX};
    for (size_t k = 0; k < LENGTH(others); ++k) {
        ck_assert_str_eq(sofo_status_name(others[k]), "unknown status");
    }
}
END_TEST

START_TEST(the_version_is_the_projects)
{
    ck_assert_str_eq(sofo_version(), PROJECT_VERSION);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("status");
    TCase *const tests = add_case(suite, "status");
    tcase_add_test(tests, each_status_keeps_its_number_and_name);
    tcase_add_test(tests, other_numbers_are_unknown);
    tcase_add_test(tests, the_version_is_the_projects);
    return suite;
}
