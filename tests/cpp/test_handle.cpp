// What the wrapper adds to the C API: ownership, sizes and exceptions.
#include "cases.hpp"

#include <algorithm>
#include <cstdlib>
#include <mutex>

using sofo::Controller;
using sofo::In;
using sofo::Out;
using Vector = std::vector<double>;

static_assert(!std::is_copy_constructible_v<Controller> && !std::is_copy_assignable_v<Controller>);
static_assert(std::is_nothrow_move_constructible_v<Controller>);
static_assert(std::is_nothrow_move_assignable_v<Controller>);
static_assert(!std::is_convertible_v<const Vector &, Out>);
static_assert(!std::is_convertible_v<std::vector<float> &, In>);
static_assert(std::is_convertible_v<Out, In> && !std::is_convertible_v<In, Out>);

namespace
{

constexpr int n_callbacks = 6;

struct Fault {
    int callback;
};

/** The number of the callback that throws, if any. */
int failing = -1;

Controller all_callbacks()
{
    const auto copy = [](int callback, In from, Out to) {
        if (failing == callback) {
            throw Fault{callback};
        }
        std::copy(from.begin(), from.end(), to.begin());
    };
    Controller controller(2, 1);
    controller.set_measurement([=](uint64_t, In u, Out x, Out y) {
        copy(0, {u[0] / 2, u[1] / 4}, x);
        y[0] = x[0] + 2 * x[1];
    });
    controller.set_input_gradient([=](uint64_t, In x, Out gradient) { copy(1, x, gradient); });
    controller.set_output_gradient([=](uint64_t, In y, Out out) { copy(2, {y[0] - 1}, out); });
    controller.set_sensitivity([=](uint64_t, In v, Out out) { copy(3, {v[0], 2 * v[0]}, out); });
    controller.set_compliance([=](uint64_t, In u, In x, In v, Out product) {
        copy(4, {v[0] * x[0] / u[0], v[1] * x[1] / u[1]}, product);
    });
    controller.set_projection([=](uint64_t, In point, Out projected) {
        copy(5, {std::max(point[0], 1.75), point[1]}, projected);
    });
    controller.set_step_size(0.25);
    controller.set_setpoint({2, 4});
    return controller;
}

// x = (1, 1) and y = 3, so the gradient is A'((2, 4) + (1, 1)) = (1.5, 1.25).
const std::array<double, 2> after_one_step = {1.75, 4 - 0.25 * 1.25};

bool took_one_step(const Controller &controller)
{
    std::array<double, 2> u{};
    controller.get_setpoint(u);
    return u == after_one_step && controller.get_step_count() == 1;
}

} // namespace

START_TEST(an_exception_comes_out_of_the_step_and_changes_nothing)
{
    failing = _i;
    Controller controller = all_callbacks();
    const auto before = controller.checkpoint_save();
    int thrower = -1;
    try {
        controller.step();
    } catch (const Fault &fault) {
        thrower = fault.callback;
    }
    ck_assert_int_eq(thrower, _i);
    ck_assert(controller.checkpoint_save() == before);

    failing = -1;
    ck_assert_int_eq(controller.step(), SOFO_OK);
    ck_assert(took_one_step(controller));
}
END_TEST

START_TEST(an_exception_stays_out_of_c_and_out_of_later_calls)
{
    failing = 0;
    Controller controller = all_callbacks();
    ck_assert_int_eq(sofo_step(controller.native()), SOFO_ERROR_MEASUREMENT);
    failing = -1;
    ck_assert_int_eq(controller.step(), SOFO_OK);
}
END_TEST

START_TEST(callbacks_follow_a_moved_controller)
{
    Controller first = all_callbacks();
    Controller second(1, 0);
    second = std::move(first);
    Controller third(std::move(second));
    third.step();
    ck_assert(took_one_step(third));
    // NOLINTNEXTLINE(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
    assert_throws(SOFO_ERROR_ARGUMENT, "moved from", [&] { second.step(); });
}
END_TEST

START_TEST(a_callback_lives_until_it_is_replaced)
{
    const auto token = std::make_shared<int>();
    {
        Controller controller(1, 0);
        const auto gradient = [token](uint64_t, In, Out) {};
        controller.set_input_gradient(gradient);
        controller.set_input_gradient(gradient);
        ck_assert_int_eq(token.use_count(), 3);
        controller.set_input_gradient(nullptr);
        ck_assert_int_eq(token.use_count(), 2);
        controller.set_projection(gradient);
    }
    ck_assert_int_eq(token.use_count(), 1);
}
END_TEST

START_TEST(a_move_only_callback_holds_or_fails_by_its_result)
{
    std::mutex meter;
    Controller controller(1, 0);
    controller.set_step_size(0.5);
    controller.set_measurement(
        [lock = std::unique_lock(meter), next = 1](uint64_t, In, Out x, Out) mutable {
            x[0] = 0;
            return next--;
        });
    ck_assert_int_eq(controller.step(), SOFO_HELD_BY_CALLBACK);
    ck_assert_str_ne(controller.last_error(), "");
    ck_assert_int_eq(controller.step(), SOFO_OK);
    assert_throws(SOFO_ERROR_MEASUREMENT, "measurement", [&] { controller.step(); });
}
END_TEST

START_TEST(a_running_callback_is_not_replaced)
{
    Controller controller(1, 0);
    controller.set_step_size(0.25);
    controller.set_measurement([&, target = Vector{4}](uint64_t, In u, Out x, Out) {
        assert_throws(SOFO_ERROR_BUSY, "", [&] { controller.set_measurement(nullptr); });
        assert_throws(SOFO_ERROR_BUSY, "", [&] { controller.step(); });
        controller.set_input_quadratic({}, target);
        x[0] = u[0];
    });
    ck_assert_int_eq(controller.step(), SOFO_OK);
    ck_assert(controller.get_setpoint() == Vector{2});
}
END_TEST

START_TEST(a_wrong_size_is_named)
{
    Controller c(4, 3);
    const auto refused = [](const char *text, auto action) {
        assert_throws(SOFO_ERROR_ARGUMENT, text, action);
    };
    Vector two(2);
    refused("u has 2 values, not 4", [&] { c.get_setpoint(two); });
    refused("y has 2 values, not 3", [&] { c.step_measured({0, 0, 0, 0}, two); });
    refused("c has 2 values, not 12", [&] { c.set_sensitivity_dense(two); });
    refused("rating has 1 values, not 2", [&] { c.set_projection_inverters({}, {}, {}, {}, {1}); });
    refused("lower has 0 values, not 4", [&] { c.set_projection_box(Vector(), {}); });
    refused("row_starts has 2", [&] { c.set_sensitivity_sparse({0, 1}, {0}, {1}); });
    refused("values has 1", [&] { c.set_sensitivity_sparse({0, 1, 2, 2}, {0, 1}, {1}); });
    refused("x has 2", [&] { c.set_sensitivity_radial({0}, {1}, two, {0, 0}, {0, 0, 0}); });
    refused("", [&] { c.set_sensitivity_sparse({}, {}, {}); });
    refused("", [&] { c.set_setpoint({}); });
    refused("0 inputs", [] { Controller(0, 1); });
}
END_TEST

START_TEST(the_hosts_allocator_gets_every_block_back)
{
    int blocks = 0;
    const auto allocate = [](void *count, size_t size) {
        ++*static_cast<int *>(count);
        return std::malloc(size);
    };
    const auto release = [](void *count, void *block) {
        --*static_cast<int *>(count);
        std::free(block);
    };
    {
        const Controller controller(2, 2, allocate, release, &blocks);
        ck_assert_int_gt(blocks, 0);
    }
    ck_assert_int_eq(blocks, 0);
}
END_TEST

TCase *handle_tests()
{
    TCase *tests = tcase_create("handle");
    tcase_add_loop_test(tests, an_exception_comes_out_of_the_step_and_changes_nothing, 0,
                        n_callbacks);
    tcase_add_test(tests, an_exception_stays_out_of_c_and_out_of_later_calls);
    tcase_add_test(tests, callbacks_follow_a_moved_controller);
    tcase_add_test(tests, a_callback_lives_until_it_is_replaced);
    tcase_add_test(tests, a_move_only_callback_holds_or_fails_by_its_result);
    tcase_add_test(tests, a_running_callback_is_not_replaced);
    tcase_add_test(tests, a_wrong_size_is_named);
    tcase_add_test(tests, the_hosts_allocator_gets_every_block_back);
    return tests;
}
