/* C of a radial network, kept as the tree itself. */
#ifndef SOFO_LIB_TREE_H
#define SOFO_LIB_TREE_H

#include "parts/part.h"

/* One value for P and r, one for Q and x. */
typedef struct sofo_pair {
    double p;
    double q;
} sofo_pair;

/* Nodes are renumbered from 1 so that each follows its parent. Node 0 is the source. */
typedef struct sofo_tree {
    size_t n_nodes; /* without the source */
    uint32_t *parents;
    sofo_pair *branches;
    uint32_t *agent_nodes;
    uint32_t *meter_nodes;
    sofo_pair *work;
    uint32_t *tags; /* work */
} sofo_tree;

#endif
