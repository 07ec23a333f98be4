/* The Gaussian law. */
#ifndef SOFO_LIB_GAUSSIAN_H
#define SOFO_LIB_GAUSSIAN_H

#include <math.h>

/* The upper quantile, to within 0.003 (Abramowitz and Stegun, 26.2.22), for 0 < risk <= 0.5. */
static inline double sofo_gaussian_quantile(double risk)
{
    const double t = sqrt(-2.0 * log(risk));
    return t - (2.30753 + 0.27061 * t) / (1.0 + (0.99229 + 0.04481 * t) * t);
}

/* That, or 0 for no risk. Rounding up keeps it above 0, and the same with any libm's logarithm. */
static inline double sofo_gaussian_deviations(double risk)
{
    return risk > 0.0 ? floor(64.0 * sofo_gaussian_quantile(risk) + 2.0) / 64.0 : 0.0;
}

#endif
