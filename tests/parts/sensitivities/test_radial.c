/* The radial sensitivity, against the dense C that its definition gives. */
#include "plant.h"

enum { MOST = 40 };

typedef struct network {
    size_t n_nodes;
    size_t n_agents;
    size_t n_meters;
    size_t parents[MOST];
    double r[MOST];
    double x[MOST];
    size_t agent_nodes[MOST];
    size_t meter_nodes[MOST];
    double c[MOST * 2 * MOST];
} network;

static bool lies_on_path(const network *net, size_t branch, size_t node)
{
    while (node != SOFO_NO_PARENT && node != branch) {
        node = net->parents[node];
    }
    return node == branch;
}

static void build_matrix(network *net)
{
    fill(LENGTH(net->c), 0.0, net->c);
    for (size_t j = 0; j < net->n_meters; ++j) {
        for (size_t a = 0; a < net->n_agents; ++a) {
            double *const pair = net->c + 2 * (j * net->n_agents + a);
            for (size_t k = 0; k < net->n_nodes; ++k) {
                if (lies_on_path(net, k, net->meter_nodes[j]) &&
                    lies_on_path(net, k, net->agent_nodes[a])) {
                    pair[0] += net->r[k];
                    pair[1] += net->x[k];
                }
            }
        }
    }
}

/* A chain, a tree or a forest, mostly in shuffled order. Agents and meters may share nodes. */
static void draw_branches(rng *random, size_t n_nodes, double least_impedance, network *net)
{
    const bool shuffled = random_index(random, 4) != 0;
    const size_t shape = random_index(random, 3);
    size_t order[MOST] = {0};
    for (size_t k = 0; k < n_nodes; ++k) {
        const size_t place = shuffled ? random_index(random, k + 1) : k;
        order[k] = order[place];
        order[place] = k;
    }
    for (size_t k = 0; k < n_nodes; ++k) {
        const bool root = k == 0 || (shape == 2 && random_index(random, 5) == 0);
        net->parents[order[k]] =
            root ? SOFO_NO_PARENT : order[shape == 0 ? k - 1 : random_index(random, k)];
    }
    net->n_nodes = n_nodes;
    random_fill(random, n_nodes, least_impedance, 1.0, net->r);
    random_fill(random, n_nodes, least_impedance, 1.0, net->x);
    for (size_t k = 0; k < MOST; ++k) {
        net->agent_nodes[k] = random_index(random, n_nodes);
        net->meter_nodes[k] = random_index(random, n_nodes);
    }
    net->meter_nodes[0] = net->agent_nodes[0];
    build_matrix(net);
}

static sofo_status set_network(sofo_controller *c, const network *net)
{
    return sofo_set_sensitivity_radial(c, net->n_nodes, net->parents, net->r, net->x,
                                       net->agent_nodes,
                                       net->n_meters > 0 ? net->meter_nodes : NULL);
}

static void check_product(rng *random, sofo_controller *c, const network *net)
{
    const plant model = {2 * net->n_agents, net->n_meters, net->c, 0};
    double v[MOST], actual[2 * MOST], expected[2 * MOST];
    random_fill(random, MOST, -1.0, 1.0, v);
    controller_pull_back(c, model.n_inputs, model.n_outputs, v, actual);
    plant_pull_back(&model, v, expected);
    ASSERT_CLOSE(model.n_inputs, actual, expected, 1e-12);
}

/* Each controller gets three networks: the second of the same size, the third of another. */
START_TEST(the_product_is_that_of_the_shared_paths)
{
    for (uint64_t seed = 0; seed < 100; ++seed) {
        rng random = {seed};
        network net = {.n_agents = 1 + random_index(&random, MOST)};
        net.n_meters = seed % (MOST + 1);
        sofo_controller *const c = new_controller(2 * net.n_agents, net.n_meters);
        for (int round = 0; round < 3; ++round) {
            draw_branches(&random, round == 1 ? net.n_nodes : 1 + random_index(&random, MOST), -1.0,
                          &net);
            ASSERT_OK(c, set_network(c, &net));
            check_product(&random, c, &net);
            check_product(&random, c, &net);
        }
        sofo_destroy(c);
    }
}
END_TEST

static void follow_dense(uint64_t seed, double least_impedance, unsigned features)
{
    rng random = {seed};
    network net = {.n_agents = 1 + random_index(&random, 12)};
    net.n_meters = 1 + random_index(&random, 20);
    draw_branches(&random, 1 + random_index(&random, MOST), least_impedance, &net);
    const plant model = {2 * net.n_agents, net.n_meters, net.c, features};
    sofo_controller *const c = new_controller(model.n_inputs, model.n_outputs);
    plant_configure(&model, c);
    ASSERT_OK(c, set_network(c, &net));
    assert_follows_dense(&model, c, 80);
    sofo_destroy(c);
}

START_TEST(the_trajectory_is_the_dense_one_with_any_stages)
{
    for (unsigned seed = 0; seed < 8 * N_MIXES_THAT_READ_C; ++seed) {
        const unsigned lost = seed % 3 == 0 ? WITH_LOST_READINGS : 0;
        follow_dense(seed, 0.0, seed % N_MIXES_THAT_READ_C | lost);
    }
}
END_TEST

/* Series capacitors. Automatic steps and limits then work from a bound on |C|, and may differ. */
START_TEST(negative_branches_give_the_same_denoised_gradient)
{
    for (uint64_t seed = 0; seed < 20; ++seed) {
        follow_dense(seed, -1.0, WITH_DENOISING | WITH_LOST_READINGS);
    }
}
END_TEST

START_TEST(a_cycle_is_refused_and_the_old_tree_stays)
{
    for (uint64_t seed = 0; seed < 100; ++seed) {
        rng random = {seed};
        network net = {.n_agents = 5, .n_meters = 7};
        draw_branches(&random, 1 + random_index(&random, MOST), 0.0, &net);
        sofo_controller *const c = new_controller(2 * net.n_agents, net.n_meters);
        ASSERT_OK(c, set_network(c, &net));

        const size_t node = random_index(&random, net.n_nodes);
        size_t ancestor = node;
        while (net.parents[ancestor] != SOFO_NO_PARENT && random_index(&random, 4) != 0) {
            ancestor = net.parents[ancestor];
        }
        net.parents[ancestor] = node;
        ASSERT_REFUSED(c, set_network(c, &net), SOFO_ERROR_ARGUMENT, "cycle");
        check_product(&random, c, &net);
        sofo_destroy(c);
    }
}
END_TEST

/* Node 0 is the far end, the worst order for recursion. Every branch has r = 1 and x = 2. */
START_TEST(a_chain_may_be_very_deep)
{
    enum { DEPTH = 100000 };
    size_t *const parents = new_zeros(DEPTH, sizeof *parents);
    double *const r = new_filled(DEPTH, 1.0);
    double *const x = new_filled(DEPTH, 2.0);
    for (size_t k = 0; k < DEPTH; ++k) {
        parents[k] = k + 1 < DEPTH ? k + 1 : SOFO_NO_PARENT;
    }
    const size_t agents[] = {0, DEPTH - 30};
    const size_t meters[] = {0, DEPTH - 1000, DEPTH - 1};
    sofo_controller *const c = new_controller(4, 3);
    ASSERT_OK(c, sofo_set_sensitivity_radial(c, DEPTH, parents, r, x, agents, meters));
    double product[4];
    controller_pull_back(c, 4, 3, VALUES(1, 2, 3), product);
    ASSERT_SAME_BITS(4, product, VALUES(102003, 204006, 93, 186));

    parents[DEPTH - 1] = 0;
    ASSERT_REFUSED(c, sofo_set_sensitivity_radial(c, DEPTH, parents, r, x, agents, meters),
                   SOFO_ERROR_ARGUMENT, "cycle");
    sofo_destroy(c);
    free(parents);
    free(r);
    free(x);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("radial");
    TCase *const tests = add_case(suite, "radial");
    tcase_add_test(tests, the_product_is_that_of_the_shared_paths);
    tcase_add_test(tests, the_trajectory_is_the_dense_one_with_any_stages);
    tcase_add_test(tests, negative_branches_give_the_same_denoised_gradient);
    tcase_add_test(tests, a_cycle_is_refused_and_the_old_tree_stays);
    tcase_add_test(tests, a_chain_may_be_very_deep);
    return suite;
}
