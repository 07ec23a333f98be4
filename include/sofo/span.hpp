/** @file
 * The view through which sofo.hpp takes arrays and hands them to callbacks.
 */
#ifndef SOFO_SPAN_HPP
#define SOFO_SPAN_HPP

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <type_traits>
#include <utility>

namespace sofo
{

/** Contiguous values that someone else owns, as in C++20's std::span. */
template <class T> class Span
{
    template <class Container>
    using DataOf = decltype(std::data(std::declval<std::remove_reference_t<Container> &>()));

public:
    /** No array: what NULL means in the C API. An empty container is an array of size 0. */
    constexpr Span() noexcept = default;

    constexpr Span(T *data, std::size_t size) noexcept : data_(data), size_(size), given_(true) {}

    /** A braced list, which lives until the end of the call that it is an argument of. */
    constexpr Span(std::initializer_list<std::remove_const_t<T>> values) noexcept
        : Span(std::data(values), values.size())
    {
    }

    /** A C array, or anything with data() and size(). */
    template <class Container,
              class = std::enable_if_t<!std::is_same_v<std::decay_t<Container>, Span> &&
                                       std::is_convertible_v<DataOf<Container>, T *>>>
    constexpr Span(Container &&values) noexcept
        : Span(std::data(values), static_cast<std::size_t>(std::size(values)))
    {
    }

    constexpr bool given() const noexcept { return given_; }
    constexpr T *data() const noexcept { return data_; }
    constexpr std::size_t size() const noexcept { return size_; }
    constexpr T *begin() const noexcept { return data_; }
    constexpr T *end() const noexcept { return data_ + size_; }
    constexpr T &operator[](std::size_t index) const noexcept { return data_[index]; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
    bool given_ = false;
};

/** Values to read. */
using In = Span<const double>;
/** Values to write. */
using Out = Span<double>;

} // namespace sofo

#endif
