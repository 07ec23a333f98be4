/* This folder stands in for Microsoft's headers, with no more than libsofo may ask of them. */
#pragma once

#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define isfinite(value) __builtin_isfinite(value)
#define isinf(value) __builtin_isinf(value)
#define isnan(value) __builtin_isnan(value)
#define signbit(value) __builtin_signbit(value)

double ceil(double), exp(double), expm1(double), fabs(double), floor(double), log(double),
    log1p(double), sqrt(double);
double copysign(double, double), fmax(double, double), fmin(double, double), hypot(double, double),
    nextafter(double, double), pow(double, double);
double frexp(double, int *), ldexp(double, int);
