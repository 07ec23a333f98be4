"""Measures the figures of doc/pandapower.md: a day's results, and a large net beside CVXPY."""

import argparse
import copy
import importlib
import resource
import time
import warnings
from typing import Any
from unittest import mock

import cvxpy
import numpy as np
import pandapower
from examples.python import pandapower_day
from pandapower.control import run_control

from sofo._arguments import Array
from sofo._steering import Agents, Cost, Objective
from sofo.pandapower import GridController
from sofo.pandapower._search.tangent import Tangent

OBJECTIVES: tuple[Objective, ...] = ("quadratic", "energy", "fair")
LARGE_NET, ITS_PEAK = "1-MVLV-rural-all-2-sw", 206 * 96 + 48


def helper(name: str) -> Any:
    """A module of the tests, which have no types."""
    return importlib.import_module("tests.python.grid." + name)


def flow(net: Any) -> Any:
    pandapower.runpp(net, numba=False)
    return net


def controlled(net: Any, **options: Any) -> Any:
    GridController(net, **options)
    run_control(net, numba=False)
    return net


def with_curve(net: Any, start: float, full: float, most: Any) -> Any:
    """Q(U): each sgen draws nothing up to the voltage `start`, and `most` Mvar from `full`."""
    for _ in range(200):
        vm = flow(net).res_bus.vm_pu[net.sgen.bus].to_numpy()
        change = -most * np.clip((vm - start) / (full - start), 0, 1) - net.sgen.q_mvar
        if change.abs().max() < 1e-6:
            return net
        net.sgen["q_mvar"] += 0.2 * change
    raise RuntimeError("the curve has not come to rest")


def day() -> None:
    def optimum(objective: str) -> Any:
        return lambda net: helper("independent").optimum(net, objective, percent=loadings(net))[0]

    def loadings(net: Any) -> Array:
        return np.concatenate([np.full(len(net.line), 100.0), net.trafo.max_loading_percent])

    rows = {
        "no control": flow,
        "Q(U), 1.03 to 1.07": lambda net: with_curve(net, 1.03, 1.07, 0.436 * net.sgen.sn_mva),
        "Q(U), 1.00 to 1.02, all the Q left": lambda net: with_curve(
            net, 1, 1.02, np.sqrt(net.sgen.sn_mva**2 - net.sgen.p_mw**2)
        ),
        "quadratic": controlled,
        "its optimum": optimum("quadratic"),
        "energy": lambda net: controlled(net, objective="energy"),
        "its optimum ": optimum("energy"),
        "energy, reactive_weight=0.05": lambda net: controlled(
            net, objective="energy", reactive_weight=0.05
        ),
        "fair": lambda net: controlled(net, objective="fair"),
    }
    village = pandapower_day.village()
    print(f"{'':36}voltage  trafo %  curtailed kWh   kvarh  losses kWh")
    for name, run in rows.items():
        hours = []
        for sun in pandapower_day.SUN:
            net = copy.deepcopy(village)
            net.sgen["p_mw"] *= sun
            available = net.sgen.p_mw.sum()
            net = run(net)
            p, q = net.res_sgen.p_mw.sum(), net.res_sgen.q_mvar.abs().sum()
            losses = net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum()
            extremes = net.res_bus.vm_pu.max(), net.res_trafo.loading_percent.max()
            hours.append([*extremes, available - p, q, losses])
        (vm, percent), energies = np.max(hours, axis=0)[:2], 1e3 * np.sum(hours, axis=0)[2:]
        print(
            f"{name:36}{vm:7.4f}{percent:9.1f}{energies[0]:15.1f}{energies[1]:8.0f}{energies[2]:12.1f}"
        )


def solve_in_cvxpy(tangent: Tangent, agents: Agents, cost: Cost) -> tuple[Array, Array]:
    """Tangent.solve(), for limits that can be met."""
    c, y, lower, upper = tangent.outputs(0)
    count, pairs = len(tangent.gauges), np.flatnonzero(tangent.pairs)
    x = cvxpy.Variable(c.shape[1])
    outputs = y - c @ tangent.x + c @ x
    single = np.flatnonzero(~tangent.pairs)
    both = cvxpy.vstack([outputs[pairs], outputs[count + np.arange(len(pairs))]])
    limits = [outputs[single] <= upper[single], outputs[single] >= lower[single]]
    limits.append(cvxpy.norm(both, axis=0) <= upper[pairs])
    low, high = (
        np.nan_to_num(each.ravel(), posinf=1e3, neginf=-1e3)
        for each in (agents.lower, agents.upper)
    )
    in_set = [
        x >= low,
        x <= high,
        cvxpy.norm(cvxpy.vstack([x[0::2], x[1::2]]), axis=0) <= agents.rating,
    ]
    total = cost.weights @ cvxpy.square(x - cost.targets) + cost.prices @ x
    cvxpy.Problem(cvxpy.Minimize(total), limits + in_set).solve(cvxpy.CLARABEL)
    multipliers = np.zeros(count)
    multipliers[single], multipliers[pairs] = (
        limits[0].dual_value - limits[1].dual_value,
        limits[2].dual_value,
    )
    return np.asarray(x.value), multipliers


def verdict(value: float, most: float) -> str:
    return f"<= {most:g} {'met' if value <= most else 'MISSED'}"


def large_net() -> None:
    def timed(run: Any, **options: Any) -> tuple[float, Any]:
        net, start = copy.deepcopy(base), time.process_time()
        run(net, **options)
        return time.process_time() - start, net

    base = helper("simbench_nets").at(LARGE_NET, ITS_PEAK)
    one_flow = min(timed(flow)[0] for _ in range(5))
    print(f"{LARGE_NET}: a power flow takes {one_flow:.3f} s")
    own = {objective: timed(controlled, objective=objective) for objective in OBJECTIVES}
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"The process's peak is {gigabytes:.2f} GB", verdict(gigabytes, 1.5))
    rows = [(objective, "sofo", *run) for objective, run in own.items()]
    # With energy as the aim, CVXPY takes minutes.
    with mock.patch.object(Tangent, "solve", solve_in_cvxpy):
        rows.append(("quadratic", "CVXPY", *timed(controlled)))
    for objective, solver, seconds, net in rows:
        end, flows = net.controller.object[0].history.net.loc[0], seconds / one_flow
        print(
            f"{objective:10}{solver:6}{end.max_loading_percent:8.3f}%  cost {end.cost:<10.5g}",
            f"curtailed {end.curtailed_mw:.3f} MW {seconds:6.2f} s {flows:6.1f} power flows",
            verdict(flows, 50) if solver == "sofo" else "",
        )


def main() -> None:
    parts = {"large": large_net, "day": day}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    warnings.simplefilter("ignore", FutureWarning)
    for name, part in parts.items():
        if only in (None, name):
            part()


if __name__ == "__main__":
    main()
