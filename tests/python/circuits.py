"""OpenDSS circuits for the tests, and what OpenDSS and SciPy say of them without sofo."""

from pathlib import Path

import numpy as np
import opendssdirect
from scipy.optimize import minimize

STREET = (Path(__file__).resolve().parents[2] / "examples/python/unbalanced.dss").read_text()
NOON = "Set Mode=Daily Hour=11 Number=1"
_ENGINES = {}


def compiled(*scripts, twin=False):
    """In one of two engines, since OpenDSSDirect.py never frees one."""
    if twin not in _ENGINES:
        _ENGINES[twin] = opendssdirect.NewContext()
    dss = _ENGINES[twin]
    dss.Commands("\n".join(["Clear", "Set DefaultBaseFrequency=60", *scripts]))
    return dss


def one_line(*elements, ohms=0.5, twin=False):
    """A stiff source of 1,000 V on each phase, and a resistance to the bus b."""
    return compiled(
        f"New Circuit.c basekv={3**0.5} r1=0 x1=1e-6 r0=0 x0=1e-6",
        f"New Line.l bus1=sourcebus bus2=b r1={ohms} r0={ohms} x1=0 x0=0 c1=0 c0=0",
        "New LoadShape.s npts=4 interval=1 mult=[1 0.5 0 0.8]",
        f"Set VoltageBases=[{3**0.5}] Tolerance=1e-9 MaxIterations=100",
        "CalcVoltageBases",
        *elements,
        twin=twin,
    )


def random_street(seed):
    """The script of a radial street at a random hour, and each generator's kW and kVA."""
    random = np.random.default_rng(seed)
    lines = [
        STREET[: STREET.index("New Line.a")],
        f"Vsource.source.pu={random.uniform(0.98, 1.06)}",
    ]
    phase = "phases=1 kv=0.231 vminpu=0.5 vmaxpu=1.5"
    for k in range(1, 7):
        ends = f"bus1=n{random.integers(max(k - 3, 0), k)} bus2=n{k}"
        size = f"length={random.uniform(0.03, 0.12)} units=km normamps={random.uniform(40, 150)}"
        lines.append(f"New Line.l{k} {ends} linecode=overhead {size}")
        lines.append(f"New Load.h{k} bus1=n{k}.{random.integers(1, 4)} {phase}")
        lines.append(f"~ kw={random.exponential(4)} pf=0.95")
    rating = random.uniform(4, 20, 5)
    available = rating * random.uniform(0.5, 1, 5) * random.choice([0.1, 1, 1])
    for k, (p, s) in enumerate(zip(available, rating, strict=True)):
        bus = f"n{random.integers(1, 7)}.{random.integers(1, 4)}"
        lines.append(f"New Generator.g{k} bus1={bus} {phase} kw={p} pf=1 kva={s}")
    lines += ["Set VoltageBases=[11 0.4] Tolerance=1e-10 MaxIterations=200", "CalcVoltageBases"]
    return "\n".join(lines), available, rating


def voltages(dss):
    nodes = zip(dss.Circuit.AllNodeNames(), dss.Circuit.AllBusMagPu(), strict=True)
    return np.array([vm for node, vm in nodes if not node.startswith("sourcebus")])


def loadings(dss):
    """In percent, for each phase of each line and transformer."""
    percent = []
    for name in dss.PDElements.AllNames():
        dss.Circuit.SetActiveElement(name)
        amps = dss.CktElement.CurrentsMagAng()[: 2 * dss.CktElement.NumPhases() : 2]
        percent += [100 * a / dss.CktElement.NormalAmps() for a in amps]
    return np.array(percent)


def optimum(dss, cost, available, rating):
    """The generators' least cost(p, q) within 0.95 to 1.05 pu and 100%, if any is found."""

    def room(x):
        p, q = x.reshape(2, -1) * rating
        for k, generator in enumerate(dss.Generators):
            generator.kW(p[k])
            generator.kvar(q[k])
        dss.Solution.Solve()
        vm = voltages(dss)
        rooms = [10 * (1.05 - vm), 10 * (vm - 0.95), 1 - loadings(dss) / 100]
        return np.concatenate([*rooms, 1 - (p**2 + q**2) / rating**2])

    n, scale = len(rating), cost(0 * available, 0 * available)
    found = minimize(
        lambda x: cost(*x.reshape(2, -1) * rating) / scale,
        np.append(available / rating / 2, np.zeros(n)),
        bounds=[(0, share) for share in available / rating] + [(-1, 1)] * n,
        constraints={"type": "ineq", "fun": room},
        method="SLSQP",
        options={"eps": 1e-5, "ftol": 1e-8, "maxiter": 40},
    )
    return found.fun * scale if room(found.x).min() > -1e-5 else None
