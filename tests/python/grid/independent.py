"""An optimum that shares nothing with sofo: SLSQP on a Z-bus power flow, for nets without gens."""

import copy

import numpy as np
import pandapower
from scipy.optimize import minimize


def violations(net, vm_pu=(0.95, 1.05), percent=100.0):
    """How far each bus and branch is outside, by pandapower's results. 0.01 pu counts as 10%."""
    vm = net.res_bus.vm_pu.to_numpy()
    loadings = [net["res_" + name].loading_percent for name in ("line", "trafo", "trafo3w")]
    excess = [
        10 * np.maximum(vm - vm_pu[1], vm_pu[0] - vm),
        (np.concatenate(loadings) - percent) / 100,
    ]
    return np.nan_to_num(np.concatenate(excess).astype(float)).clip(0)


def cost(net, objective, power=None):
    """Of the sgens' power, by default that in the results."""
    p, q = net.res_sgen[["p_mw", "q_mvar"]].to_numpy().T if power is None else power
    curtailed = (net.sgen.p_mw * net.sgen.scaling).to_numpy() - p
    if objective == "energy":
        return curtailed.sum() + 1e-3 * (q**2 / net.sgen.sn_mva.to_numpy()).sum()
    return (curtailed**2).sum() + 0.25 * (q**2).sum()


def optimum(net, objective="quadratic", vm_pu=(0.95, 1.05), percent=100.0):
    """A copy of the net with the best sgen powers that were found, and their cost.

    The cost is None if pandapower finds the limits broken there.
    """
    best = copy.deepcopy(net)
    pandapower.runpp(best, numba=False)
    room = _room(best, vm_pu, percent)
    size, n = net.sgen.sn_mva.to_numpy(float), len(net.sgen)
    available = (net.sgen.p_mw * net.sgen.scaling).to_numpy()
    steps = 1e-6 * np.eye(2 * n)

    def power(z):
        return z[..., :n] * size, z[..., n:] * size

    def constraints(z):
        return np.hstack([room(*power(z)), 1 - z[:, :n] ** 2 - z[:, n:] ** 2])

    def slopes(z):
        return (constraints(z + steps) - constraints(z - steps)).T / 2e-6

    def gradient(z):
        p, q = power(z)
        by_p, by_q = (
            (-size, 2e-3 * q)
            if objective == "energy"
            else (2 * (p - available) * size, q * size / 2)
        )
        return np.concatenate([by_p, by_q]) / unit

    unit = size.mean() ** (1 if objective == "energy" else 2)
    found = minimize(
        lambda z: cost(net, objective, power(z)) / unit,
        np.concatenate([available / size, 0 * size]),
        jac=gradient,
        bounds=[(min(a, 0), a) for a in available / size] + [(-1, 1)] * n,
        constraints={"type": "ineq", "fun": lambda z: constraints(z[None])[0], "jac": slopes},
        method="SLSQP",
        options={"maxiter": 150, "ftol": 1e-9},
    )
    best.sgen["p_mw"], best.sgen["q_mvar"] = power(found.x)
    best.sgen["scaling"] = 1.0
    try:
        pandapower.runpp(best, numba=False)
    except pandapower.LoadflowNotConverged:
        return best, None
    met = violations(best, vm_pu, percent).max() < 1e-5
    met &= (np.hypot(*power(found.x)) <= size * (1 + 1e-6)).all()
    return best, cost(net, objective, power(found.x)) if met else None


def _room(net, vm_pu, percent):
    """A function from rows of the sgens' P and Q to rows of distances from the limits."""
    flow, node_of = net._ppc["internal"], net._pd2ppc_lookups["bus"]
    assert not len(flow["pv"])
    v0, free, admittances = flow["V"], flow["pq"], flow["Ybus"].toarray()
    impedances = np.linalg.inv(admittances[np.ix_(free, free)])
    feeds = (node_of[net.sgen.bus.to_numpy()][:, None] == free) / flow["baseMVA"]
    given = net.res_sgen.p_mw.to_numpy() + 1j * net.res_sgen.q_mvar.to_numpy()
    currents = (admittances @ v0)[free]
    rest = v0[free] * currents.conj() - given @ feeds
    buses = np.unique(node_of[net.bus.index[net.res_bus.vm_pu.notna()]])

    amperes = np.sqrt(3) * net.line.max_i_ka * net.line.df * net.line.parallel
    rated = net.trafo.sn_mva * net.trafo.df * net.trafo.parallel
    live, gauges = flow["branch_is"], []
    for side, (matrix, winding) in enumerate((("Yf", "vn_hv_kv"), ("Yt", "vn_lv_kv"))):
        per_kv = np.concatenate([amperes, rated / net.trafo[winding]]).astype(float)[live]
        kv = flow["bus"][flow["branch"][:, side].real.astype(int), 9]
        gauges.append(flow[matrix].toarray() * (flow["baseMVA"] / per_kv / kv)[:, None])
    gauges = np.vstack(gauges)
    most = np.tile(np.broadcast_to(percent, len(live))[live], 2) / 100

    def room(p, q):
        power, v = rest + (p + 1j * q) @ feeds, np.tile(v0, (len(p), 1))
        for _ in range(100):
            last = v[:, free]
            v[:, free] = v0[free] + ((power / last).conj() - currents) @ impedances.T
            if np.abs(v[:, free] - last).max() < 1e-13:
                break
        vm = np.abs(v[:, buses])
        loading = np.abs(v @ gauges.T)
        return np.hstack([10 * (vm_pu[1] - vm), 10 * (vm - vm_pu[0]), most - loading])

    return room
