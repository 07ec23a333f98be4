"""Seeded convex problems on a linear plant, stated once for the controller and for a solver."""

from dataclasses import dataclass, field, replace

import numpy as np
from loops import Loop, predictive
from scipy import sparse


def onto_simplex(point, total):
    """The nearest point with no negative value and a sum of at most `total`."""
    if np.maximum(point, 0).sum() <= total:
        return np.maximum(point, 0)
    shifts = (np.cumsum(np.sort(point)[::-1]) - total) / np.arange(1, len(point) + 1)
    return np.maximum(point - shifts.max(), 0)


@dataclass
class Problem:
    """Least weights (x - targets)² + prices x + output_weights (y - goals)², for y = c x + d.

    The set is the box from `low` to `high`, cut by `rating` for inverters. A `radius` makes it a
    ball around 0 instead, and a `total` a simplex.
    """

    c: np.ndarray
    d: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    low: np.ndarray
    high: np.ndarray
    weights: np.ndarray
    targets: np.ndarray
    start: np.ndarray
    prices: np.ndarray | None = None
    output_weights: np.ndarray | None = None
    goals: np.ndarray | None = None
    rating: np.ndarray | None = None
    radius: float | None = None
    total: float | None = None
    pairs: tuple | None = None
    tree: tuple | None = field(default=None, repr=False)

    def but(self, **changes):
        return replace(self, **changes)

    def outputs(self, x):
        return x @ self.c.T + self.d

    def cost(self, x):
        """Prices count from the targets, so that the cost is what the limits take away."""
        cost = (x - self.targets) ** 2 @ self.weights
        if self.prices is not None:
            cost = cost + (x - self.targets) @ self.prices
        if self.output_weights is not None:
            cost = cost + (self.outputs(x) - self.goals) ** 2 @ self.output_weights
        return cost

    def gradient(self, x):
        gradient = 2 * self.weights * (x - self.targets)
        if self.prices is not None:
            gradient += self.prices
        if self.output_weights is not None:
            gradient += 2 * self.output_weights * (self.outputs(x) - self.goals) @ self.c
        return gradient

    def violations(self, x):
        y = self.outputs(x)
        beyond = np.maximum(np.maximum(y - self.upper, self.lower - y), 0)
        if self.pairs:
            first, second, radius = self.pairs
            over = np.maximum(np.hypot(y[..., first], y[..., second]) - radius, 0)
            beyond = np.concatenate([beyond, over], axis=-1)
        return beyond

    def project(self, point):
        """For every set but inverters."""
        if self.radius is not None:
            return point * self.radius / max(np.linalg.norm(point), self.radius)
        if self.total is not None:
            return onto_simplex(point, self.total)
        return np.clip(point, self.low, self.high)

    def contains(self, u, slack=1e-9):
        if self.rating is None:
            return np.allclose(self.project(u), u, rtol=slack, atol=slack * np.abs(u).max())
        within = np.hypot(u[0::2], u[1::2]) <= self.rating * (1 + slack)
        return within.all() and (self.low <= u).all() and (u <= self.high).all()

    def in_units(self, inputs, outputs, cost):
        """The same problem where x, y and the cost have these numbers for what was 1."""
        outputs = np.broadcast_to(outputs, self.d.shape)
        factors = {
            "c": outputs[:, None] / inputs,
            "weights": cost / inputs**2,
            "prices": cost / inputs,
            "output_weights": cost / outputs**2,
            **dict.fromkeys(["d", "lower", "upper", "goals"], outputs),
            **dict.fromkeys(["low", "high", "targets", "start", "rating", "radius"], inputs),
        }
        known = {name: value for name, value in vars(self).items() if value is not None}
        return self.but(**{name: known[name] * factors[name] for name in factors.keys() & known})

    def settings(self, *forms):
        """`forms` may hold sparse, radial, and "c", "set" or "costs" to make them callbacks."""
        settings = {"limits": (self.lower, self.upper), "setpoint": self.start}
        settings |= {"input_prices": self.prices, "magnitude_limits": self.pairs}
        return settings | self._sensitivity(forms) | self._set(forms) | self._costs(forms)

    def _sensitivity(self, forms):
        if "radial" in forms:
            return {"sensitivity": None, "sensitivity_radial": self.tree}
        if "c" in forms:
            return {"sensitivity": lambda step, v: v @ self.c}
        return {"sensitivity": sparse.csr_array(self.c) if "sparse" in forms else self.c}

    def _set(self, forms):
        if self.rating is not None:
            bounds = self.low[0::2], self.high[0::2], self.low[1::2], self.high[1::2]
            return {"projection_inverters": (*bounds, self.rating)}
        if "set" in forms or self.total is not None:
            return {"projection": lambda step, point: self.project(point)}
        if self.radius is not None:
            return {"projection_ball": (0, self.radius)}
        return {"projection_box": (self.low, self.high)}

    def _costs(self, forms):
        on_outputs = self.output_weights is not None
        if "costs" not in forms:
            return {
                "input_quadratic": (self.weights, self.targets) if self.weights.any() else None,
                "output_quadratic": (self.output_weights, self.goals) if on_outputs else None,
            }
        settings = {"input_gradient": lambda step, x: 2 * self.weights * (x - self.targets)}
        if on_outputs:
            settings["output_gradient"] = lambda step, y: 2 * self.output_weights * (y - self.goals)
        curvature = 2 * self.weights, 2 * self.output_weights if on_outputs else None
        return settings | {"curvature": curvature}

    def loop(self, *forms, plant=None, **settings):
        """`plant` holds the Loop's options. A stated delay is the plant's too."""
        controller = predictive(self.c, **self.settings(*forms) | settings)
        options = {"c": self.c, "d": self.d, "delay": settings.get("delay", 0)}
        return Loop(controller, **options | (plant or {}))


def mixed(seed, n=12, m=8, shape="box"):
    """A C of both signs. The limits hold at some point of the set, but not at the targets."""
    rng = np.random.default_rng([seed, n, m])
    c, d = rng.normal(size=(m, n)) / np.sqrt(n), rng.normal(size=m)
    low, high = -rng.uniform(0.5, 2, n), rng.uniform(0.5, 2, n)
    inside = rng.uniform(0, 0.3, n)
    y = c @ inside + d
    lower = np.where(rng.random(m) < 0.7, y - rng.uniform(0.02, 0.4, m), -np.inf)
    upper = np.where(rng.random(m) < 0.7, y + rng.uniform(0.02, 0.4, m), np.inf)
    weights, targets = rng.uniform(0.3, 3, n), rng.normal(0, 1.5, n)
    sets = {
        "box": {},
        "inverters": {"rating": rng.uniform(0.5, 1.5, n // 2)},
        "ball": {"radius": 0.5 * np.sqrt(n)},
        "simplex": {"total": 0.35 * n},
    }
    return Problem(c, d, lower, upper, low, high, weights, targets, np.zeros(n), **sets[shape])


def feeder(seed, agents=10, nodes=30, aim="quadratic", peak=1.1):
    """Inverters at full sun on a random tree, whose highest voltage is then `peak`."""
    rng = np.random.default_rng([seed, agents, nodes])
    parents = np.array([-1] + [rng.integers(max(k - 4, 0), k) for k in range(1, nodes)])
    paths = np.eye(nodes)
    for k in range(1, nodes):
        paths[k] += paths[parents[k]]
    r = rng.uniform(0.2, 1, nodes)
    x = r * rng.uniform(0.3, 1.5, nodes)
    at = rng.integers(0, nodes, agents)
    c = np.stack([paths * r @ paths[at].T, paths * x @ paths[at].T], axis=2).reshape(nodes, -1)

    rating = rng.uniform(0.3, 1.5, agents)
    sun = np.ravel([rating * rng.uniform(0.8, 1, agents), 0 * rating], "F")
    drop = paths * r @ paths.T @ rng.random(nodes)
    d = 1.01 - 0.02 * drop / drop.max()
    scale = ((peak - d) / (c @ sun)).min()
    reactive = np.ravel([0 * rating, 0.44 * rating], "F")
    is_p = np.arange(2 * agents) % 2 == 0
    weights, prices = {
        "quadratic": (np.where(is_p, 3.0, 1.0), None),
        "energy": (np.zeros(2 * agents), -1.0 * is_p),
        "both": (np.where(is_p, 0, 0.1), -1.0 * is_p),
    }[aim]
    limits = np.full(nodes, 0.95), np.full(nodes, 1.05)
    tree = parents, r * scale, x * scale, at, np.arange(nodes)
    problem = Problem(c * scale, d, *limits, -reactive, sun + reactive, weights, sun, sun, prices)
    return problem.but(rating=rating, tree=tree)


def with_output_cost(problem, seed, weight=1.0):
    rng = np.random.default_rng(seed)
    m = len(problem.d)
    weights = weight * rng.uniform(0.5, 2, m) * (np.arange(m) % 3 != 2)
    return problem.but(output_weights=weights, goals=problem.d + rng.normal(0, 0.5, m))


def with_prices(problem, seed, curved=0.0):
    """Prices on all inputs, and a quadratic on about the share `curved` of them."""
    rng = np.random.default_rng(seed)
    n = len(problem.low)
    prices, keep = rng.uniform(0.5, 2, n) * rng.choice([-1, 1], n), rng.random(n) < curved
    best = np.where(prices < 0, problem.high, problem.low)
    return problem.but(prices=prices, weights=problem.weights * keep, targets=best)
