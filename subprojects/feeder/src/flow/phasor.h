/* Complex numbers in KLU's layout. C's own operators call slow routines to mend infinities. */
#ifndef FEEDER_FLOW_PHASOR_H
#define FEEDER_FLOW_PHASOR_H

typedef struct phasor {
    double re, im;
} phasor;

static inline phasor phasor_add(phasor a, phasor b)
{
    return (phasor){a.re + b.re, a.im + b.im};
}

static inline phasor phasor_subtract(phasor a, phasor b)
{
    return (phasor){a.re - b.re, a.im - b.im};
}

static inline phasor phasor_scale(phasor a, double factor)
{
    return (phasor){a.re * factor, a.im * factor};
}

static inline phasor phasor_multiply(phasor a, phasor b)
{
    return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline phasor phasor_conjugate(phasor a)
{
    return (phasor){a.re, -a.im};
}

/* The squared magnitude. */
static inline double phasor_norm(phasor a)
{
    return a.re * a.re + a.im * a.im;
}

static inline phasor phasor_divide(phasor a, phasor b)
{
    return phasor_scale(phasor_multiply(a, phasor_conjugate(b)), 1 / phasor_norm(b));
}

#endif
