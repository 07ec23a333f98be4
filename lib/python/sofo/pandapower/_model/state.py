"""A solution of a net's equations: its gauges, their slopes, and the way to another solution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._arguments import Array
from .network import Network, pick
from .tables import Complex, Indices

_NEWTON_STEPS = 30
_ROWS_AT_ONCE = 64


@dataclass(frozen=True)
class State:
    """The net with the agents at x and the nodes at v, in per unit."""

    network: Network
    x: Array
    v: Complex
    constant: Complex
    """The power at each node that the equations do not explain."""

    @classmethod
    def of_power_flow(cls, network: Network) -> "State":
        unexplained = cls(network, network.x, network.v, 0 * network.v).surplus
        return cls(network, network.x, network.v, unexplained)

    def moved(self, x: Array) -> "State | None":
        """The solution at x, by Newton's method from here. None if there is none in reach."""
        network, state, last = self.network, replace(self, x=x), np.inf
        jacobian = self
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                surplus = np.concatenate([state.surplus.real, state.surplus.imag])
                change = np.zeros(2 * network.size)
                try:
                    step = jacobian._factors.solve(network.equations @ surplus, "T")
                except RuntimeError:
                    return None
                change[network.unknowns] = -step
                length = np.abs(change).max()
                if not length < 3:
                    return None
                angles, magnitudes = np.split(change, 2)
                state = replace(state, v=state.v * np.exp(1j * angles + magnitudes))
                if length < 1e-10:
                    return state
                # Factors are dear, so they serve for as long as the steps shrink fast.
                jacobian, last = (state, np.inf) if length > 0.3 * last else (jacobian, length)
        return None

    def bare(self) -> "State":
        """The same state, without the factors and slopes that it has worked out."""
        return replace(self)

    @cached_property
    def y(self) -> Complex:
        """The gauges. What is out of service or cut off reads NaN."""
        network = self.network
        imported = network.imported + network.base * self.surplus[network.at_substation].sum()
        voltages = np.abs(self.v)[network.bus_nodes]
        y = np.concatenate([voltages, self._loadings, [imported.real, imported.imag]])
        return np.where(network.silent, np.nan, y)

    def slopes(self, gauges: Indices) -> Complex:
        """dy/dx of these gauges alone: one solve for each real part, and each imaginary."""
        by_voltages, by_inputs, imbalance = self._gauge_slopes
        rows, slopes = by_voltages[gauges], by_inputs[gauges].toarray()
        for part, factor in ((rows.real, 1), (rows.imag, 1j)):
            needed = np.flatnonzero(abs(part).sum(axis=1))
            for start in range(0, len(needed), _ROWS_AT_ONCE):
                some = needed[start : start + _ROWS_AT_ONCE]
                adjoint = self._factors.solve(part[some].toarray().T)
                slopes[some] -= factor * (imbalance @ adjoint).T
        result: Complex = slopes
        return result

    @cached_property
    def surplus(self) -> Complex:
        """The power that each node sends out, beyond what it has."""
        network, v = self.network, self.v
        sent = network.at_ends.T @ self._end_powers + v * np.conj(network.others @ v)
        surplus: Complex = sent + _scale_parts(self._demand, self._following(0)) - self.constant
        return surplus

    @cached_property
    def _demand(self) -> Complex:
        demand: Complex = self.network.demand - self.network.feeds @ (self.x - self.network.x)
        return demand

    def _following(self, order: int) -> Array:
        """The factors on each node's P and Q demand, or with order 1 their slopes."""
        current, impedance, vm = self.network.as_current, self.network.as_impedance, np.abs(self.v)
        level, slope = (
            1 + current * (vm - 1) + impedance * (vm**2 - 1),
            current * vm + 2 * impedance * vm**2,
        )
        factors: Array = slope if order else level
        return factors

    @cached_property
    def _end_voltages(self) -> Complex:
        voltages: Complex = self.v[self.network.nodes] / self.network.ratios(self.x)
        return voltages

    @cached_property
    def _end_powers(self) -> Complex:
        powers: Complex = self._end_voltages * np.conj(self.network.two_ports @ self._end_voltages)
        return powers

    @cached_property
    def _loading_factors(self) -> Array:
        network = self.network
        vm = np.append(np.abs(self.v)[network.nodes], 1)[network.gauge_ends]
        factors: Array = np.nan_to_num(network.factors) / vm**network.by_current
        return factors * (network.gauge_ends >= 0)

    @cached_property
    def _loadings(self) -> Complex:
        loadings: Complex = (
            self._loading_factors * np.append(self._end_powers, 0)[self.network.gauge_ends]
        )
        return loadings

    @cached_property
    def _end_slopes(self) -> tuple[Any, Any]:
        """How the ends' powers answer to the nodes' angles and magnitudes, and to the inputs."""
        network = self.network
        by_angle, by_magnitude = _power_slopes(self._end_voltages, network.two_ports)
        steps, inputs = network.tap_steps, network.tap_inputs
        lowering = -steps / (1 + steps * (self.x[inputs] - network.tap_neutrals))
        taps = sparse.csr_matrix(
            (lowering, (network.tap_ends, inputs)), (len(network.nodes), len(self.x))
        )
        by_voltages = sparse.hstack(
            [by_angle @ network.at_ends, by_magnitude @ network.at_ends], "csr"
        )
        return by_voltages, by_magnitude @ taps

    @cached_property
    def _surplus_slopes(self) -> Any:
        network = self.network
        by_angle, by_magnitude = _power_slopes(self.v, network.others)
        by_magnitude += sparse.diags(_scale_parts(self._demand, self._following(1)))
        return network.at_ends.T @ self._end_slopes[0] + sparse.hstack([by_angle, by_magnitude])

    @cached_property
    def _factors(self) -> Any:
        """Of the Jacobian's transpose, which most of the solves need."""
        slopes = self._surplus_slopes.tocsc()[:, self.network.unknowns]
        jacobian = self.network.equations @ sparse.vstack([slopes.real, slopes.imag])
        # Its pattern is symmetric and nearly a tree's. These settings halve the time of a solve.
        return splu(jacobian.T.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, relax=1)

    @cached_property
    def _gauge_slopes(self) -> tuple[Any, Any, Any]:
        """The gauges by the unknowns and by the inputs, and the inputs' effect on the equations."""
        network, n = self.network, self.network.size
        by_p, by_q = self._following(0)
        fed = sparse.diags(by_p) @ network.feeds.real + 1j * sparse.diags(by_q) @ network.feeds.imag
        surplus = network.at_ends.T @ self._end_slopes[1] - fed
        ends = pick(np.maximum(network.gauge_ends, 0), len(network.nodes), self._loading_factors)
        nodes = np.append(network.nodes, 0)[network.gauge_ends]
        total = sparse.csr_matrix(network.base * network.at_substation[None])
        imported = total @ self._surplus_slopes, total @ surplus
        by_voltages = [
            pick(n + network.bus_nodes, 2 * n, np.abs(self.v)[network.bus_nodes]),
            ends @ self._end_slopes[0]
            - pick(n + nodes, 2 * n, network.by_current * self._loadings),
            imported[0].real,
            imported[0].imag,
        ]
        by_inputs = [
            sparse.csr_matrix((len(network.bus_nodes), len(self.x)), dtype=complex),
            ends @ self._end_slopes[1],
            imported[1].real,
            imported[1].imag,
        ]
        return (
            sparse.vstack(by_voltages, "csr")[:, network.unknowns],
            sparse.vstack(by_inputs, "csr"),
            (network.equations @ sparse.vstack([surplus.real, surplus.imag])).T.tocsr(),
        )


def _scale_parts(power: Complex, factors: Array) -> Complex:
    scaled: Complex = power.real * factors[0] + 1j * power.imag * factors[1]
    return scaled


def _power_slopes(v: Complex, admittances: Any) -> tuple[Any, Any]:
    """How S = V conj(Y V) answers to each angle, and to each magnitude's logarithm."""
    own = sparse.diags(v * np.conj(admittances @ v))
    others = sparse.diags(v) @ (admittances @ sparse.diags(v)).conj()
    return 1j * (own - others), own + others
