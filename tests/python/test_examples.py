"""The Dask example. The others run with the tests of their packages."""

import numpy as np
import pytest
from distributed import Client

import sofo

pytestmark = pytest.mark.long


def test_monte_carlo_on_a_local_cluster(example):
    script = example("monte_carlo")
    with script.local_cluster() as cluster, Client(cluster) as client:
        stochastic = script.study(client, sofo.Method.STOCHASTIC)
        deterministic = script.study(client, sofo.Method.DETERMINISTIC)
    w, c, alpha = script.DISTURBANCE, script.GAINS, script.ALPHA
    assert np.mean(stochastic) == pytest.approx(np.sum(alpha * w**2 / (10 - 6 * alpha * c**2)), 0.1)
    # D-OFO settles at -2 w / c, off the optimum.
    assert np.mean(deterministic) > np.sum((0.5 * w / c) ** 2) > 20 * np.mean(stochastic)
    assert len(set(stochastic)) == script.RUNS
    assert stochastic[3] == script.squared_error(script.make_controller(sofo.Method.STOCHASTIC), 3)
