#include "base/estimate.h"

#include <math.h>

/* The 97.5% quantile of Student's t, within 0.02%: a table, then the Cornish-Fisher series. */
static double student_quantile(size_t freedom)
{
    static const double first[] = {NAN, 12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469};
    if (freedom < sizeof first / sizeof *first) {
        return first[freedom];
    }
    const double n = (double)freedom;
    return 1.959964 + (2.372271 + (2.822499 + (2.555850 + 1.589534 / n) / n) / n) / n;
}

estimate estimate_mean(const double *samples, size_t count, size_t stride)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += samples[i * stride];
    }
    const double n = (double)count;
    const double mean = sum / n;
    double spread = 0;
    for (size_t i = 0; i < count; i++) {
        spread += (samples[i * stride] - mean) * (samples[i * stride] - mean);
    }
    return (estimate){mean, student_quantile(count - 1) * sqrt(spread / (n - 1) / n)};
}
