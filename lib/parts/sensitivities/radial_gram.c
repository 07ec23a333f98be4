/*
 * An entry of C depends only on the node where the paths of its meter and its agent part. So the
 * paths of k meters, cut at the meters and the forks, make at most 2k segments, and each agent
 * counts only through the sums of the segment that it hangs on. With f(node) the path sums of r and
 * x and their squares, and c the segment at which the paths of the meters j and l part,
 *
 *     H[j][l] = own(c) + f(c)' (moment(j) + moment(l) - 2 moment(c))
 *
 * where own(c) is H for two meters at c, and moment(c) the agents' weighted sum of f as c sees it.
 */
#include "radial_gram.h"

#include "parts/sensitivities/tree.h"

/* Feature 2p + i is the path sum for an agent's input i, to the power p + 1. */
enum { POWERS = 2, FEATURES = 2 * POWERS };

/* A tag holds a segment's number plus 1, and this flag on a node that must end a segment. */
#define ENDS_SEGMENT 0x80000000U

typedef struct segment {
    double features[FEATURES]; /* at its far end */
    double weight[FEATURES][FEATURES];
    double moment[FEATURES][POWERS];
    double own[POWERS][POWERS];
    uint32_t parent; /* a higher number */
    uint32_t fork;   /* where its path parts from that of the meter in hand */
} segment;

static void find_features(sofo_pair sums, double features[FEATURES])
{
    features[0] = sums.p;
    features[1] = sums.q;
    features[2] = sums.p * sums.p;
    features[3] = sums.q * sums.q;
}

/* Tags the nodes on the meters' paths, and returns the number of segments. The source's is last. */
static size_t number_segments(const sofo_tree *tree, const sofo_gram *gram)
{
    uint32_t *const tags = tree->tags;
    uint32_t count = 0;
    memset(tags, 0, (tree->n_nodes + 1) * sizeof *tags);
    for (size_t t = 0; t < gram->n_terms; ++t) {
        tags[tree->meter_nodes[gram->terms[t].output]] = ENDS_SEGMENT;
    }
    for (size_t k = tree->n_nodes; k > 0; --k) {
        if (tags[k] != 0) {
            tags[k] = tags[k] == ENDS_SEGMENT ? ++count : tags[k];
            uint32_t *const above = &tags[tree->parents[k]];
            *above = *above != 0 ? ENDS_SEGMENT : tags[k];
        }
    }
    tags[0] = ++count;
    return count;
}

/* Gives every node the tag and the path sums of its nearest ancestor on those paths. */
static void hang_nodes(const sofo_tree *tree, segment *segments)
{
    uint32_t *const tags = tree->tags;
    tree->work[0] = (sofo_pair){0.0, 0.0};
    for (size_t k = 1; k <= tree->n_nodes; ++k) {
        const uint32_t above = tags[tree->parents[k]];
        sofo_pair sums = tree->work[tree->parents[k]];
        if (tags[k] == 0) {
            tags[k] = above;
        } else {
            segment *const own = &segments[tags[k] - 1];
            sums = (sofo_pair){sums.p + tree->branches[k].p, sums.q + tree->branches[k].q};
            find_features(sums, own->features);
            own->parent = tags[k] != above ? above - 1 : own->parent;
        }
        tree->work[k] = sums;
    }
}

SOFO_INLINE void add_agents(size_t n_agents, size_t powers, const sofo_tree *tree,
                            const sofo_gram *gram, segment *segments)
{
    for (size_t a = 0; a < n_agents; ++a) {
        const double w[2][2] = {{gram->diagonal[2 * a], gram->cross[a]},
                                {gram->cross[a], gram->diagonal[2 * a + 1]}};
        const uint32_t node = tree->agent_nodes[a];
        segment *const sums = &segments[tree->tags[node] - 1];
        double f[FEATURES];
        find_features(tree->work[node], f);
        SOFO_UNROLL(4)
        for (size_t c = 0; c < 2 * powers; ++c) {
            SOFO_UNROLL(4)
            for (size_t d = 0; d < 2 * powers; ++d) {
                const double weight = gram->scales[c / 2][2 * a + c % 2] * w[c % 2][d % 2] *
                                      gram->scales[d / 2][2 * a + d % 2];
                sums->weight[c][d] += weight;
                sums->moment[c][d / 2] += weight * f[d];
                sums->own[c / 2][d / 2] += f[c] * (weight * f[d]);
            }
        }
    }
}

/* Turns the sums over a segment's own agents into those over all agents. */
static void accumulate(size_t n_segments, segment *segments)
{
    for (size_t e = 0; e + 1 < n_segments; ++e) {
        segment *const here = &segments[e];
        segment *const above = &segments[here->parent];
        const double *const f = above->features;
        for (size_t c = 0; c < FEATURES; ++c) {
            for (size_t d = 0; d < FEATURES; ++d) {
                /* To a meter that is not below, these agents look as if they hung on the fork. */
                const double weight = here->weight[c][d];
                const double moment = weight * f[d];
                const double own = f[c] * moment;
                here->moment[c][d / 2] -= moment;
                here->own[c / 2][d / 2] -= own;
                above->weight[c][d] += weight;
                above->moment[c][d / 2] += moment;
                above->own[c / 2][d / 2] += own;
            }
        }
    }
    for (size_t e = n_segments - 1; e-- > 0;) {
        segment *const here = &segments[e];
        const segment *const above = &segments[here->parent];
        for (size_t p = 0; p < POWERS; ++p) {
            for (size_t c = 0; c < FEATURES; ++c) {
                here->moment[c][p] += above->moment[c][p];
            }
            here->own[0][p] += above->own[0][p];
            here->own[1][p] += above->own[1][p];
        }
    }
}

static void find_forks(size_t n_segments, segment *segments, size_t from)
{
    const uint32_t source = (uint32_t)n_segments - 1;
    for (size_t e = 0; e < source; ++e) {
        segments[e].fork = UINT32_MAX;
    }
    for (size_t e = from; e != source; e = segments[e].parent) {
        segments[e].fork = (uint32_t)e;
    }
    segments[source].fork = source;
    for (size_t e = source; e-- > 0;) {
        if (segments[e].fork == UINT32_MAX) {
            segments[e].fork = segments[segments[e].parent].fork;
        }
    }
}

/* f(fork)' (moment(far) - moment(fork)), for a power of each. */
SOFO_INLINE double beyond(const segment *fork, size_t fork_power, const segment *far, size_t power)
{
    const size_t c = 2 * fork_power;
    return fork->features[c] * (far->moment[c][power] - fork->moment[c][power]) +
           fork->features[c + 1] * (far->moment[c + 1][power] - fork->moment[c + 1][power]);
}

SOFO_INLINE void fill(size_t powers, size_t n_agents, const sofo_tree *tree, const sofo_gram *gram,
                      size_t n_segments, segment *segments)
{
    add_agents(n_agents, powers, tree, gram, segments);
    accumulate(n_segments, segments);
    double *entry = gram->matrix;
    for (size_t j = 0; j < gram->n_terms; ++j) {
        const sofo_term first = gram->terms[j];
        const size_t at = tree->tags[tree->meter_nodes[first.output]] - 1;
        find_forks(n_segments, segments, at);
        for (size_t l = 0; l <= j; ++l) {
            const sofo_term second = gram->terms[l];
            const segment *const far = &segments[tree->tags[tree->meter_nodes[second.output]] - 1];
            const segment *const fork = &segments[far->fork];
            double sum = 0.0;
            for (size_t p = 0; p < powers; ++p) {
                for (size_t q = 0; q < powers; ++q) {
                    sum += first.factors[p] * second.factors[q] *
                           (fork->own[p][q] + beyond(fork, p, far, q) +
                            beyond(fork, q, &segments[at], p));
                }
            }
            *entry++ = sum;
        }
    }
}

bool sofo_radial_gram(const sofo_context *context, const sofo_part *part, const sofo_gram *gram)
{
    if ((2 * gram->n_terms + 1) * sizeof(segment) > gram->room_size) {
        return false;
    }
    const sofo_tree *const tree = part->data;
    segment *const segments = gram->room;
    const size_t n_segments = number_segments(tree, gram);
    memset(segments, 0, n_segments * sizeof *segments);
    hang_nodes(tree, segments);
    if (gram->scales[1] != NULL) {
        fill(POWERS, context->n_inputs / 2, tree, gram, n_segments, segments);
    } else {
        fill(1, context->n_inputs / 2, tree, gram, n_segments, segments);
    }
    return true;
}
