"""The Dask and OpenDSS examples. test_pandapower.py runs the third."""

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


@pytest.mark.parametrize("learn", [False, True])
def test_opendss_feeder(example, learn):
    script = example("opendss_feeder")
    feeder = script.Feeder()
    free = script.run_day(feeder, None)
    highest = [free.voltages[:, feeder.phases == k].max() for k in range(3)]
    assert highest[0] > 1.09 > 1.04 > max(highest[1:])
    assert (free.excess > 0).mean(axis=0).max() > 0.5

    controller = script.make_controller(feeder, learn=learn)
    day = script.run_day(feeder, controller)
    assert (day.excess > 0).mean(axis=0).max() < 1.5 * script.RISK
    assert day.excess.max() < 0.005
    assert day.power.sum() > 0.97 * free.power.sum()
    # Phase 1 uses room that the other phases do not have.
    assert np.median(day.voltages[script.STEPS // 2 - 50 :][:100].max(axis=1)) > 1.045
    c = feeder.perturb()
    assert np.linalg.norm(controller.sensitivity_dense - c) < 0.2 * np.linalg.norm(c)
