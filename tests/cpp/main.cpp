#include "cases.hpp"

int main()
{
    Suite *suite = suite_create("C++");
    suite_add_tcase(suite, handle_tests());
    suite_add_tcase(suite, parity_tests());
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? 0 : 1;
}
