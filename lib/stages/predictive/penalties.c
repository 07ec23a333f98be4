#include "penalties.h"

#include "stages/predictive/constants.h"

/* What it would cost to remove a violation, were there no set. */
static double cure(double violation, double norm)
{
    const double distance = violation > 0.0 && norm > SOFO_TINY ? violation / norm : 0.0;
    return sofo_min(distance * distance, 1.0 / (SOFO_TINY * SOFO_TINY));
}

/* A violation is a share of its band, or else of its limit, or else of what agents can do. */
SOFO_KERNEL(find_sizes,
            (const sofo_context *context, const sofo_bounds *bounds, const double *gain,
             const sofo_program *program),
            (context, bounds, gain, program))
{
    const double *const lower = bounds->lower;
    const double *const upper = bounds->upper;
    const double *const norms = program->norms;
    const double diameter = program->diameter;
    double *const sizes = program->sizes;
    const size_t m = context->n_outputs;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double band = upper[j] - lower[j];
        const double limit = sofo_min(fabs(upper[j]), fabs(lower[j]));
        const double size = ((band > 0.0) & (band < SOFO_VAST)) ? band : limit;
        sizes[j] = size > 0.0 ? size / gain[j] : sofo_max(norms[j] * diameter, SOFO_TINY);
    }
}

void sofo_penalties_weigh(const sofo_context *context, const sofo_outlook *outlook,
                          sofo_program *program)
{
    const size_t m = context->n_outputs;
    const double *const base = program->base;
    const double *const norms = program->norms;
    if (outlook->bounds != NULL) {
        find_sizes(context, outlook->bounds, outlook->meters->gain, program);
    }
    /* A set without bounds says nothing of how far the agents may have to go. */
    const bool open = !outlook->scales->bounded;
    double farthest = 0.0;
    for (size_t j = 0; open && j < m; ++j) {
        const double beyond =
            sofo_max(base[j] - program->bounds[j], -base[j] - program->bounds[m + j]);
        farthest = sofo_max(farthest, cure(beyond, norms[j]));
    }
    for (sofo_disc *disc = program->discs; disc < program->discs + program->n_discs; ++disc) {
        const size_t a = disc->outputs[0];
        const size_t b = disc->outputs[1];
        const double norm = norms[a] + norms[b];
        disc->size =
            disc->bound > 0.0 ? disc->bound : sofo_max(norm * program->diameter, SOFO_TINY);
        if (open) {
            farthest = sofo_max(farthest, cure(fabs(base[a]) + fabs(base[b]) - disc->bound, norm));
        }
    }
    program->worth += farthest;
}
