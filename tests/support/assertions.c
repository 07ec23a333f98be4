#include "support.h"

TCase *add_case(Suite *suite, const char *name)
{
    TCase *const tests = tcase_create(name);
    tcase_set_timeout(tests, 120);
    suite_add_tcase(suite, tests);
    return tests;
}

void assert_status(const char *file, int line, const char *call, const sofo_controller *controller,
                   sofo_status actual, sofo_status expected, const char *text)
{
    const char *const message = sofo_last_error(controller);
    ASSERT(actual == expected, "%s:%d: %s gave %s, not %s: \"%s\"", file, line, call,
           sofo_status_name(actual), sofo_status_name(expected), message);
    ASSERT(strstr(message, text) != NULL, "%s:%d: %s said \"%s\", which lacks \"%s\"", file, line,
           call, message, text);
}

void assert_close(const char *file, int line, const char *name, size_t n, const double *actual,
                  const double *expected, double tolerance)
{
    for (size_t i = 0; i < n; ++i) {
        const double error = fabs(actual[i] - expected[i]) / fmax(1.0, fabs(expected[i]));
        ASSERT(actual[i] == expected[i] || error <= tolerance,
               "%s:%d: %s[%zu] is %.17g, not within %g of %.17g", file, line, name, i, actual[i],
               tolerance, expected[i]);
    }
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

void assert_same_bits(const char *file, int line, const char *name, size_t n, const double *actual,
                      const double *expected)
{
    for (size_t i = 0; i < n; ++i) {
        ASSERT(bits_of(actual[i]) == bits_of(expected[i]), "%s:%d: %s[%zu] is %.17g, not %.17g",
               file, line, name, i, actual[i], expected[i]);
    }
}

snapshot take_snapshot(const sofo_controller *controller)
{
    snapshot taken = {NULL, 0};
    ASSERT_OK(controller, sofo_checkpoint_size(controller, &taken.size));
    taken.bytes = new_zeros(taken.size, 1);
    ASSERT_OK(controller, sofo_checkpoint_save(controller, taken.bytes, taken.size));
    return taken;
}

void free_snapshot(snapshot taken)
{
    free(taken.bytes);
}

void assert_state(const char *file, int line, const sofo_controller *controller, snapshot expected)
{
    const snapshot actual = take_snapshot(controller);
    ASSERT(actual.size == expected.size, "%s:%d: the state has %zu bytes, not %zu", file, line,
           actual.size, expected.size);
    for (size_t k = 0; k < actual.size; ++k) {
        ASSERT(actual.bytes[k] == expected.bytes[k],
               "%s:%d: the state differs at byte %zu of its checkpoint", file, line, k);
    }
    free_snapshot(actual);
}

void assert_same_state(const char *file, int line, const sofo_controller *controller,
                       const sofo_controller *other)
{
    const snapshot expected = take_snapshot(other);
    assert_state(file, line, controller, expected);
    free_snapshot(expected);
}
