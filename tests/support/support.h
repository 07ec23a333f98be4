/* What the Check suites share: main(), assertions, random numbers and a counting allocator. */
#ifndef SOFO_TESTS_SUPPORT_H
#define SOFO_TESTS_SUPPORT_H

#include <check.h>
#include <sofo/sofo.h>

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* An array in place: sofo_set_setpoint(controller, VALUES(1, 2)). */
#define VALUES(...) ((const double[]){__VA_ARGS__})

/* Each test program defines this; main() runs it. */
Suite *make_suite(void);

/* Adds a case whose timeout leaves room for sanitizers and emulators. */
TCase *add_case(Suite *suite, const char *name);

/*
 * Assertions. Check's own make a system call each time that they pass; these do not, so they suit
 * long loops.
 */
#define ASSERT(condition, ...) ((condition) ? (void)0 : (void)(ck_abort_msg(__VA_ARGS__)))

/* `call` returns SOFO_OK; if not, the failure shows sofo_last_error(). */
#define ASSERT_OK(controller, call)                                                                \
    assert_status(__FILE__, __LINE__, #call, controller, call, SOFO_OK, "")

/* `call` returns `status`, and sofo_last_error() contains `text`. */
#define ASSERT_STATUS(controller, call, status, text)                                              \
    assert_status(__FILE__, __LINE__, #call, controller, call, status, text)

/* As ASSERT_STATUS, and `call` leaves all state as it was. */
#define ASSERT_REFUSED(controller, call, status, text)                                             \
    do {                                                                                           \
        const snapshot before_call = take_snapshot(controller);                                    \
        ASSERT_STATUS(controller, call, status, text);                                             \
        ASSERT_STATE(controller, before_call);                                                     \
        free_snapshot(before_call);                                                                \
    } while (0)

/* Each of `n` values is within tolerance * max(1, |expected|) of the expected one. NaN fails. */
#define ASSERT_CLOSE(n, actual, expected, tolerance)                                               \
    assert_close(__FILE__, __LINE__, #actual, n, actual, expected, tolerance)

#define ASSERT_NEAR(actual, expected, tolerance)                                                   \
    assert_close(__FILE__, __LINE__, #actual, 1, VALUES(actual), VALUES(expected), tolerance)

#define ASSERT_SAME_BITS(n, actual, expected)                                                      \
    assert_same_bits(__FILE__, __LINE__, #actual, n, actual, expected)

/* The whole setpoint is these values, to rounding. */
#define ASSERT_SETPOINT(controller, ...)                                                           \
    do {                                                                                           \
        const double wanted_setpoint[] = {__VA_ARGS__};                                            \
        double setpoint[LENGTH(wanted_setpoint)];                                                  \
        ASSERT_OK(controller, sofo_get_setpoint(controller, setpoint));                            \
        ASSERT_CLOSE(LENGTH(setpoint), setpoint, wanted_setpoint, 1e-14);                          \
    } while (0)

/* The controller's state is, bit for bit, the snapshot's. */
#define ASSERT_STATE(controller, expected) assert_state(__FILE__, __LINE__, controller, expected)

#define ASSERT_SAME_STATE(controller, other)                                                       \
    assert_same_state(__FILE__, __LINE__, controller, other)

/* All state of a controller, as its checkpoint. */
typedef struct snapshot {
    uint8_t *bytes;
    size_t size;
} snapshot;

snapshot take_snapshot(const sofo_controller *controller);
void free_snapshot(snapshot taken);

void assert_status(const char *file, int line, const char *call, const sofo_controller *controller,
                   sofo_status actual, sofo_status expected, const char *text);
void assert_close(const char *file, int line, const char *name, size_t n, const double *actual,
                  const double *expected, double tolerance);
void assert_same_bits(const char *file, int line, const char *name, size_t n, const double *actual,
                      const double *expected);
void assert_state(const char *file, int line, const sofo_controller *controller, snapshot expected);
void assert_same_state(const char *file, int line, const sofo_controller *controller,
                       const sofo_controller *other);

/* A generator that gives the same numbers everywhere: `rng random = {seed};`. */
typedef struct rng {
    uint64_t state;
} rng;

uint64_t random_bits(rng *random);
/* One of 0 to n - 1. */
size_t random_index(rng *random, size_t n);
double random_uniform(rng *random, double lower, double upper);
double random_normal(rng *random);
void random_fill(rng *random, size_t n, double lower, double upper, double *values);

/* These fail the test where they would return NULL. */
sofo_controller *new_controller(size_t n_inputs, size_t n_outputs);
void *new_zeros(size_t count, size_t element_size);
double *new_filled(size_t n, double value);

void fill(size_t n, double value, double *values);

typedef struct allocation_count {
    size_t allocated;
    size_t released;
} allocation_count;

/* A controller that counts its blocks in `count`, which must outlive it. */
sofo_controller *new_counted_controller(size_t n_inputs, size_t n_outputs, allocation_count *count);

#endif
