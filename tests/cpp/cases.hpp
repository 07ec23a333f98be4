#ifndef TESTS_CPP_CASES_HPP
#define TESTS_CPP_CASES_HPP

#include <sofo/sofo.hpp>

#include <check.h>

TCase *handle_tests();
TCase *parity_tests();

/** Asserts that `action` throws a sofo::Error with this status, and with `text` in its message. */
template <class Action> void assert_throws(sofo_status status, const char *text, Action action)
{
    try {
        action();
    } catch (const sofo::Error &error) {
        ck_assert_int_eq(error.status(), status);
        ck_assert_msg(std::string(error.what()).find(text) != std::string::npos,
                      "'%s' is not in '%s'", text, error.what());
        return;
    }
    ck_abort_msg("nothing was thrown, in place of '%s'", text);
}

#endif
