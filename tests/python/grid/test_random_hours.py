"""Cold starts on random hours of many nets, with added load and generation.

SOFO_SEEDS=100:200 picks other seeds.
"""

import os
import warnings

import independent
import nets
import numpy as np
import pandapower
import pytest
import simbench_nets
from pandapower import networks

from sofo.pandapower import GridController, LimitWarning

pytestmark = pytest.mark.long

SEEDS = range(*map(int, os.environ.get("SOFO_SEEDS", "0:28").split(":")))
# Each with the MVA of what may be added.
NETS = [
    ("1-LV-rural1--2-sw", 0.16),
    ("create_kerber_landnetz_freileitung_1", 0.16),
    ("case33bw", 5.0),
    ("create_cigre_network_mv", 12.0),
    ("1-MV-rural--2-sw", 12.0),
    ("kb_extrem_landnetz_kabel", 0.1),
    ("case30", 150.0),
]
own_net = nets.made_once(lambda name: getattr(networks, name)())


def draw(random, name, size):
    if name.startswith("1-"):
        day, quarter = random.integers(366), random.integers(24, 84)
        net = simbench_nets.at(name, day * simbench_nets.STEPS_A_DAY + quarter)
        net.sgen[["p_mw", "sn_mva"]] *= random.uniform(1, 2.5)
    else:
        net = own_net(name)
        net.load["scaling"] = random.uniform(0.1, 1)
    count = random.integers(2, 10)
    ratings = random.dirichlet(np.ones(count)) * size * random.uniform(0.3, 2)
    sun = min(random.uniform(0, 2), 1)
    pandapower.create_sgens(net, random.choice(net.load.bus, count), sun * ratings, sn_mva=ratings)
    loads = random.dirichlet(np.ones(3)) * size * max(random.uniform(-0.7, 1), 0)
    pandapower.create_loads(net, random.choice(net.load.bus, 3), loads)
    return net


@pytest.mark.parametrize("seed", SEEDS)
def test_never_worse_and_within_the_limits_if_they_can_be_met(seed):
    random = np.random.default_rng(seed)
    while True:
        net = draw(random, *NETS[seed % len(NETS)])
        try:
            pandapower.runpp(net, numba=False)
        except pandapower.LoadflowNotConverged:
            continue
        if (before := independent.violations(net)).any():
            break
    objective = ("quadratic", "energy", "fair")[seed % 3]
    # The reference knows no generators, and is slow on many sgens.
    comparable = net.gen.empty and len(net.sgen) < 30
    best = independent.optimum(net)[1] if comparable else None

    GridController(net, objective=objective, vm_pu=(0.95, 1.05), max_loading_percent=100)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LimitWarning)
        assert nets.control(net) <= 3
    after = independent.violations(net)
    assert (after <= before + 2e-5).all()
    assert any(each.category is LimitWarning for each in caught) == (after.max() > 2e-5)
    assert (np.hypot(*net.res_sgen.to_numpy().T) <= net.sgen.sn_mva * (1 + 1e-9)).all()
    assert (net.res_sgen.p_mw <= net.sgen.p_mw * (1 + 1e-9)).all()
    if best is not None:
        assert after.max() == 0
        if objective == "quadratic":
            assert independent.cost(net, objective) <= 1.01 * best
