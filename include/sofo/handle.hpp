/** @file
 * The border between C++ and C under sofo.hpp: ownership, sizes and exceptions.
 */
#ifndef SOFO_HANDLE_HPP
#define SOFO_HANDLE_HPP

#include <sofo/sofo.h>
#include <sofo/span.hpp>

#include <array>
#include <exception>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace sofo
{

/** A status below 0, with the library's message. */
class Error : public std::runtime_error
{
public:
    Error(sofo_status status, const std::string &what) : std::runtime_error(what), status_(status)
    {
    }
    sofo_status status() const noexcept { return status_; }

private:
    sofo_status status_;
};

namespace detail
{

/** The pointer for C, once the size is known to be right. No array stays NULL. */
template <class T> T *sized(Span<T> values, std::size_t size, const char *name)
{
    if (values.given() && values.size() != size) {
        throw Error(SOFO_ERROR_ARGUMENT, std::string(name) + " has " +
                                             std::to_string(values.size()) + " values, not " +
                                             std::to_string(size));
    }
    return values.data();
}

enum Slot { measurement, input_gradient, output_gradient, sensitivity, compliance, projection };

/** What callbacks point at. It stays in place while the Controller that owns it moves. */
struct State {
    std::size_t n_inputs = 0;
    std::size_t n_outputs = 0;
    std::exception_ptr thrown;
    std::array<std::shared_ptr<void>, projection + 1> callbacks;
    std::unique_ptr<sofo_controller, void (*)(sofo_controller *)> handle{nullptr, sofo_destroy};
};

/** A host's function, with one entry for each of the C callback types. */
template <class Function> struct Callback {
    Function function;
    State *state;

    template <class... Args> int32_t operator()(Args... args) noexcept
    {
        try {
            using Result = std::invoke_result_t<Function &, Args...>;
            if constexpr (std::is_void_v<Result>) {
                function(args...);
                return 0;
            } else {
                static_assert(std::is_same_v<Result, int> || std::is_same_v<Result, int32_t>,
                              "a callback writes to its Out, and returns nothing or an int");
                return function(args...);
            }
        } catch (...) {
            state->thrown = std::current_exception();
            return -1;
        }
    }

    static Callback &from(void *user) { return *static_cast<Callback *>(user); }

    static int32_t call(void *user, uint64_t step, const double *u, double *x, double *y)
    {
        const State &sizes = *from(user).state;
        return from(user)(step, In(u, sizes.n_inputs), Out(x, sizes.n_inputs),
                          Out(y, sizes.n_outputs));
    }
    static int32_t call(void *user, uint64_t step, size_t n, const double *at, double *result)
    {
        return from(user)(step, In(at, n), Out(result, n));
    }
    static int32_t call(void *user, uint64_t step, size_t m, const double *v, size_t n,
                        double *product)
    {
        return from(user)(step, In(v, m), Out(product, n));
    }
    static int32_t call(void *user, uint64_t step, size_t n, const double *u, const double *x,
                        const double *v, double *product)
    {
        return from(user)(step, In(u, n), In(x, n), In(v, n), Out(product, n));
    }
};

} // namespace detail

/** Owns a C controller and its callbacks. The base of Controller. */
class Handle
{
public:
    /** Takes memory from the host if given `allocate` and `release`, else from malloc. */
    Handle(std::size_t n_inputs, std::size_t n_outputs, sofo_allocate_fn allocate = nullptr,
           sofo_release_fn release = nullptr, void *user = nullptr)
        : state_(std::make_unique<detail::State>())
    {
        sofo_controller *handle = nullptr;
        const sofo_status status =
            allocate || release
                ? sofo_create_with_allocator(n_inputs, n_outputs, allocate, release, user, &handle)
                : sofo_create(n_inputs, n_outputs, &handle);
        if (status != SOFO_OK) {
            throw Error(status, "cannot create a controller with " + std::to_string(n_inputs) +
                                    " inputs and " + std::to_string(n_outputs) +
                                    " outputs: " + sofo_status_name(status));
        }
        state_->handle.reset(handle);
        state_->n_inputs = n_inputs;
        state_->n_outputs = n_outputs;
    }

    std::size_t n_inputs() const { return state().n_inputs; }
    std::size_t n_outputs() const { return state().n_outputs; }
    const char *last_error() const { return sofo_last_error(native()); }

    /** The C handle, which this object still owns. */
    sofo_controller *native() { return state().handle.get(); }
    const sofo_controller *native() const { return state().handle.get(); }

protected:
    /** Calls a C function on the controller, then throws what a callback threw, or its error. */
    template <class Function, class... Args> sofo_status call(Function function, Args... args) const
    {
        detail::State &shared = state();
        shared.thrown = nullptr; // A call through native() may have left one.
        const sofo_status status = function(shared.handle.get(), args...);
        if (shared.thrown) {
            std::rethrow_exception(std::exchange(shared.thrown, nullptr));
        }
        if (status < 0) {
            throw Error(status, sofo_last_error(shared.handle.get()));
        }
        return status;
    }

    /** Installs a callback. The one before it lives on unless the library takes the new one. */
    template <class Pointer, class Function>
    void bind(sofo_status (*setter)(sofo_controller *, Pointer, void *), detail::Slot slot,
              Function function)
    {
        if constexpr (std::is_null_pointer_v<Function>) {
            call(setter, nullptr, nullptr);
            state().callbacks[slot] = nullptr;
        } else {
            using Callback = detail::Callback<Function>;
            auto callback = std::make_shared<Callback>(Callback{std::move(function), &state()});
            call(setter, static_cast<Pointer>(Callback::call), callback.get());
            state().callbacks[slot] = std::move(callback);
        }
    }

    template <class T> T *per_input(Span<T> values, const char *name) const
    {
        return detail::sized(values, n_inputs(), name);
    }
    template <class T> T *per_output(Span<T> values, const char *name) const
    {
        return detail::sized(values, n_outputs(), name);
    }
    template <class T> T *per_inverter(Span<T> values, const char *name) const
    {
        return detail::sized(values, n_inputs() / 2, name);
    }
    /** The size of a dense C. */
    std::size_t n_entries() const
    {
        if (n_outputs() > SIZE_MAX / n_inputs()) {
            throw Error(SOFO_ERROR_SIZE, "a dense C of this size cannot be addressed");
        }
        return n_outputs() * n_inputs();
    }

private:
    detail::State &state() const
    {
        if (!state_) {
            throw Error(SOFO_ERROR_ARGUMENT, "the controller was moved from");
        }
        return *state_;
    }

    std::unique_ptr<detail::State> state_;
};

} // namespace sofo

#endif
