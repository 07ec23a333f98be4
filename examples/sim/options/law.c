#include "options/law.h"

#include <math.h>

#include "base/scan.h"
#include "base/text.h"

static bool scan_law(const char **text, compliance_law *law)
{
    if (scan_literal(text, "uniform:")) {
        law->kind = LAW_BETA;
        return scan_numbers(text, 2, law->range);
    }
    if (scan_literal(text, "beta:")) {
        law->kind = LAW_BETA;
        return scan_numbers(text, 2, law->shapes) && scan_literal(text, ":") &&
               scan_numbers(text, 2, law->range);
    }
    if (scan_literal(text, "markov:")) {
        law->kind = LAW_MARKOV;
        return scan_numbers(text, 2, law->spells);
    }
    return scan_literal(text, "full");
}

static bool both_within(const double pair[2], double lower, double upper)
{
    return fmin(pair[0], pair[1]) >= lower && fmax(pair[0], pair[1]) <= upper;
}

bool law_parse(const char *text, compliance_law *law, feeder_error *error)
{
    *law = (compliance_law){text, LAW_FULL, .shapes = {1, 1}, .range = {0, 1}, .spells = {1, 1}};
    if (!scan_law(&text, law) || *text) {
        return FAIL(error, "expected full, uniform:LO,HI, beta:A,B:LO,HI or markov:ON,OFF");
    }
    if (law->range[0] > law->range[1] || !both_within(law->range, -10, 10)) {
        return FAIL(error, "expected LO <= HI, both from -10 to 10");
    }
    if (!both_within(law->shapes, 1e-3, 1e6)) {
        return FAIL(error, "expected shapes A and B from 0.001 to 1e6");
    }
    if (!both_within(law->spells, 1e-3, 1e9)) {
        return FAIL(error, "expected mean times ON and OFF from 0.001 to 1e9 seconds");
    }
    return true;
}

/* The exact transition of a two-state chain in continuous time, so that any period serves. */
static void draw_markov(const compliance_law *law, rng *stream, double elapsed, size_t n_units,
                        double *phi)
{
    const double share_on = law->spells[0] / (law->spells[0] + law->spells[1]);
    const double memory = exp(-elapsed * (1 / law->spells[0] + 1 / law->spells[1]));
    for (size_t i = 0; i < n_units; i++) {
        phi[i] = draw_uniform(stream) < share_on + memory * (phi[i] - share_on) ? 1 : 0;
    }
}

void law_draw(const compliance_law *law, rng *stream, double elapsed, size_t n_units, double *phi)
{
    if (law->kind == LAW_MARKOV) {
        draw_markov(law, stream, elapsed, n_units, phi);
        return;
    }
    const double width = law->range[1] - law->range[0];
    for (size_t i = 0; i < n_units; i++) {
        phi[i] = law->kind == LAW_FULL
                     ? 1
                     : law->range[0] + width * rng_beta(stream, law->shapes[0], law->shapes[1]);
    }
}
