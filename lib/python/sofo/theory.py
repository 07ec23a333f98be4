"""The convergence theory of S-OFO, as functions of a problem's constants.

- `mu`: the strong convexity of the expected cost in u. It may be 0 if `eta` is not.
- `lipschitz`: the Lipschitz constant of the sampled gradient, in quadratic mean.
- `eta`: the regularization, which adds to both.
- `sigma`: the RMS spread of the sampled gradient at the optimizer.
- `error`: the RMS error that the measurements leave in the gradient.
- `radius`: the largest norm of a point of the set.
- `drift`: the farthest that the optimizer moves in one step.
"""

import ctypes

from ._arguments import to_unsigned
from ._errors import error_for
from ._library import FUNCTIONS

__all__ = ["best_step", "contraction", "mse_after", "mse_limit", "safe_step"]


def _evaluate(name: str, *constants: float, steps: tuple[int, ...] = ()) -> float:
    result, why = ctypes.c_double(), ctypes.c_char_p()
    status = FUNCTIONS[name](*map(ctypes.c_double, constants), *steps, result, why)
    if status < 0:
        raise error_for(status, (why.value or b"").decode())
    return result.value


def contraction(*, mu: float, lipschitz: float, eta: float = 0.0, alpha: float) -> float:
    """The factor by which a step of size `alpha` contracts the squared error."""
    return _evaluate("theory_contraction", mu, lipschitz, eta, alpha)


def safe_step(*, mu: float, lipschitz: float, eta: float = 0.0) -> float:
    """The step size below which `mse_limit()` holds."""
    return _evaluate("theory_safe_step", mu, lipschitz, eta)


def mse_after(
    *,
    mu: float,
    lipschitz: float,
    eta: float = 0.0,
    sigma: float,
    error: float = 0.0,
    radius: float,
    drift: float = 0.0,
    alpha: float,
    distance: float,
    steps: int,
) -> float:
    """A bound on the mean squared error after `steps` steps, from a start at `distance`."""
    constants = mu, lipschitz, eta, sigma, error, radius, drift, alpha, distance
    count = to_unsigned(steps, ctypes.c_uint64, "steps")
    return _evaluate("theory_mse_after", *constants, steps=(count,))


def mse_limit(
    *,
    mu: float,
    lipschitz: float,
    eta: float = 0.0,
    sigma: float,
    error: float = 0.0,
    radius: float,
    drift: float = 0.0,
    alpha: float,
) -> float:
    """A bound on the mean squared error in the long run, for a safe `alpha`."""
    return _evaluate("theory_mse_limit", mu, lipschitz, eta, sigma, error, radius, drift, alpha)


def best_step(
    *,
    mu: float,
    lipschitz: float,
    eta: float = 0.0,
    sigma: float,
    error: float = 0.0,
    radius: float,
    drift: float = 0.0,
) -> float:
    """The safe step size that makes `mse_limit()` least."""
    return _evaluate("theory_best_step", mu, lipschitz, eta, sigma, error, radius, drift)
