/*
 * In a closed loop the moves answer the disturbance, so their slopes scatter and are biased. But a
 * loop that rings, or agents that comply at random, give slopes that agree. Only those are adopted.
 */
#include "gain.h"

#include "stages/predictive/estimates/ranges.h"

#define MEMORY 0.85
/* The slopes agree if this many standard errors, more if they are few, are a third of the mean. */
#define ERRORS 3.0
/* A smaller slope comes from following a ramp, where the outputs stand still. */
#define LEAST_SLOPE 0.5
/* Without such support, the gain returns to 1 at this rate. */
#define FADING (1.0 / 256.0)

void sofo_gain_learn(sofo_gain *gain, double slope, double weight)
{
    gain->weight = sofo_min(MEMORY * gain->weight + weight, SOFO_VAST);
    const double share = sofo_min(weight / gain->weight, 1.0);
    const double surprise = sofo_clamp(slope, -SOFO_MOST_GAIN, SOFO_MOST_GAIN) - gain->mean;
    gain->mean = sofo_flush(gain->mean + share * surprise);
    gain->variance = sofo_flush((1.0 - share) * (gain->variance + share * surprise * surprise));
    gain->concentration = (1.0 - share) * (1.0 - share) * gain->concentration + share * share;

    const double spare = 1.0 - gain->concentration;
    const double doubt =
        spare > 0.25 ? ERRORS * sqrt(gain->variance * gain->concentration / spare) / (spare * spare)
                     : INFINITY;
    const bool adopts = 3.0 * doubt < gain->mean && gain->mean > LEAST_SLOPE;
    /* A gain that is not clearly above 1 would only leave a share of each overload standing. */
    const double goal =
        adopts && gain->mean - doubt > 1.0 ? sofo_min(gain->mean, SOFO_MOST_GAIN) : 1.0;
    const double say = gain->weight < gain->support ? gain->weight / gain->support : 1.0;
    gain->support = sofo_flush((1.0 - FADING) * gain->support);
    if (goal > gain->value) {
        gain->value = goal;
        gain->support = sofo_max(gain->support, gain->weight);
    } else {
        gain->value =
            sofo_max(gain->value + say * (adopts ? 1.0 : FADING) * (goal - gain->value), 1.0);
    }
}

void sofo_gain_visit(sofo_gain *gain, const sofo_visitor *visitor)
{
    const double most = 2.0 * SOFO_MOST_GAIN;
    sofo_visit(visitor, "gain.value", &gain->value, 1, 1.0, SOFO_MOST_GAIN, 1.0);
    sofo_visit(visitor, "gain.support", &gain->support, 1, 0.0, SOFO_VAST, 0.0);
    sofo_visit(visitor, "gain.weight", &gain->weight, 1, 0.0, SOFO_VAST, 0.0);
    sofo_visit(visitor, "gain.mean", &gain->mean, 1, -most, most, 1.0);
    sofo_visit(visitor, "gain.variance", &gain->variance, 1, 0.0, 16.0 * most * most, 0.0);
    sofo_visit(visitor, "gain.concentration", &gain->concentration, 1, 0.0, 2.0, 1.0);
}
