/* Loops that are compiled twice, for AVX2 and portably, and chosen at run time. */
#ifndef SOFO_LIB_KERNEL_H
#define SOFO_LIB_KERNEL_H

#include "base/context.h"

/* GCC misaligns 32-byte stack slots on Windows. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define SOFO_HAVE_AVX2 1
#endif

/* Forced inlining and unrolling pay for vectors with code, which a build for size cannot spare. */
#if defined(__GNUC__) && (defined(SOFO_HAVE_AVX2) || !defined(__OPTIMIZE_SIZE__))
#define SOFO_INLINE static inline __attribute__((always_inline))
#define SOFO_PRAGMA(words) _Pragma(#words)
#define SOFO_UNROLL(count) SOFO_PRAGMA(GCC unroll count)
#else
#define SOFO_INLINE static inline
#define SOFO_UNROLL(count)
#endif

/*
 * Heads the definition of `static void name parameters`, one of which is `context`. A kernel
 * must not let the compiler reorder a floating-point sum, or the two versions would differ.
 */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parameter lists
#ifdef SOFO_HAVE_AVX2
#define SOFO_KERNEL(name, parameters, arguments)                                                   \
    SOFO_INLINE void name##_loop parameters;                                                       \
    __attribute__((target("avx2"))) static void name##_avx2 parameters                             \
    {                                                                                              \
        name##_loop arguments;                                                                     \
    }                                                                                              \
    __attribute__((noinline)) static void name##_portable parameters                               \
    {                                                                                              \
        name##_loop arguments;                                                                     \
    }                                                                                              \
    static void name parameters                                                                    \
    {                                                                                              \
        (context->backends & SOFO_BACKEND_AVX2 ? name##_avx2 : name##_portable) arguments;         \
    }                                                                                              \
    SOFO_INLINE void name##_loop parameters
#else
#define SOFO_KERNEL(name, parameters, arguments) static void name parameters
#endif
// NOLINTEND(bugprone-macro-parentheses)

#endif
