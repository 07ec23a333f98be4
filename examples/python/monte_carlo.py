"""A Monte Carlo study on Dask: one controller is set up here, and copies of it run on workers.

Each agent delivers a random share of its setpoint, uniform on [0, 1], and the cost is |y|^2 with
y = C x + w. S-OFO's mean squared error then has a closed form, printed next to the measured one.
"""

import copy

import numpy as np
from distributed import Client, LocalCluster

import sofo

GAINS = np.array([1.0, 0.8, 1.2])
DISTURBANCE = np.array([1.0, -2.0, 0.5])
OPTIMUM = -1.5 * DISTURBANCE / GAINS
ALPHA = 0.05
RUNS = 16
SETTLING_STEPS = 300
STEPS = 3000


def squared_error(template: sofo.Controller, seed: int) -> float:
    """One run's mean squared distance from the optimum."""
    shares = np.random.default_rng(seed).uniform(size=(SETTLING_STEPS + STEPS, len(GAINS)))
    setpoints = []
    # Tasks on one worker may be handed the same object, so each takes its own copy.
    with copy.deepcopy(template) as controller:
        for share in shares:
            setpoints.append(controller.setpoint)
            x = share * setpoints[-1]
            controller.step_measured(x, GAINS * x + DISTURBANCE)
    errors = np.array(setpoints[SETTLING_STEPS:]) - OPTIMUM
    return float(np.mean(np.sum(errors**2, axis=1)))


def make_controller(method: sofo.Method) -> sofo.Controller:
    n = len(GAINS)
    return sofo.Controller(
        n, n, sensitivity=np.diag(GAINS), output_quadratic=(1, 0), step_size=ALPHA, method=method
    )


def study(client: Client, method: sofo.Method) -> list[float]:
    template = make_controller(method)
    runs = [client.submit(squared_error, template, seed) for seed in range(RUNS)]
    return list(client.gather(runs))


def local_cluster() -> LocalCluster:
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without a dashboard the scheduler still serves its health, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def main() -> None:
    with local_cluster() as cluster, Client(cluster) as client:
        for method in (sofo.Method.STOCHASTIC, sofo.Method.DETERMINISTIC):
            errors = study(client, method)
            spread = np.std(errors, ddof=1) / np.sqrt(RUNS)
            print(f"{method.name.lower():14} {np.mean(errors):.4f} +- {spread:.4f}")
    print(f"{'closed form':14} {np.sum(ALPHA * DISTURBANCE**2 / (10 - 6 * ALPHA * GAINS**2)):.4f}")


if __name__ == "__main__":
    main()
