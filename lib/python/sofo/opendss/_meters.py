"""The limited quantities, as the outputs y: node voltages, then two parts of each phase current.

A loading itself is far from linear: it falls and rises again as its current turns round. The parts
of the current in and out of phase with the voltage are nearly linear in the units' power.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import Array, to_array, to_number
from .._errors import ArgumentError
from ._engine import Engine, refusal

Complex = NDArray[np.complex128]

_DEAD_PU = 0.05
_BRANCHES = ("Line.", "Transformer.", "AutoTrans.")


class Reading(NamedTuple):
    """The outputs of one solution, and its nodes' phasors in per unit."""

    y: Array
    phasors: Complex


class Meters:
    """Each limit has a value: a node's voltage in per unit, or a conductor's share of NormAmps."""

    def __init__(
        self,
        engine: Engine,
        vm_pu: tuple[ArrayLike, ArrayLike] | None,
        max_loading_percent: float | None,
        buses: Iterable[str] | None,
    ) -> None:
        self._dss = dss = engine.dss
        dss.Command("MakeBusList")
        self._all_nodes, self._all_branches = dss.Circuit.AllNodeNames(), dss.PDElements.AllNames()
        self._nodes = self._select_nodes(buses)
        self.nodes = [self._all_nodes[k] for k in self._nodes]
        loading = 100.0 if max_loading_percent is None else max_loading_percent
        loading = to_number(loading, "max_loading_percent")
        if not loading > 0:
            raise ArgumentError(f"max_loading_percent is {loading:g}, but must be above 0")
        self._find_conductors(limited=loading < np.inf)
        self.names = self.nodes + self.conductors
        n, m = len(self.nodes), len(self.conductors)
        self.n_outputs = n + 2 * m
        self.pairs = n + np.arange(m), n + m + np.arange(m)

        if vm_pu is None:
            vm_pu = dss.Settings.NormVminpu(), dss.Settings.NormVmaxpu()
        phases = [int(node.rsplit(".", 1)[1]) - 1 for node in self.nodes]
        lowest, highest = _by_phase(vm_pu)[:, phases]
        self.lower = np.concatenate([lowest, np.full(m, -np.inf)])
        self.upper = np.concatenate([highest, np.full(m, loading / 100)])
        self.is_voltage = np.arange(n + m) < n
        self._open: list[bool] = []

    def _select_nodes(self, buses: Iterable[str] | None) -> NDArray[np.intp]:
        dss, known = self._dss, set(self._dss.Circuit.AllBusNames())
        if buses is None:
            sources = {dss.CktElement.BusNames()[0].split(".")[0].lower() for _ in dss.Vsources}
            chosen = known - sources
        else:
            chosen = {str(bus).lower() for bus in ([buses] if isinstance(buses, str) else buses)}
            if unknown := chosen - known:
                raise ArgumentError(f"buses has {sorted(unknown)}, which the circuit lacks")
        parts = enumerate(node.rsplit(".", 1) for node in self._all_nodes)
        return np.array([k for k, (b, n) in parts if b in chosen and int(n) <= 3], dtype=np.intp)

    def _find_conductors(self, *, limited: bool) -> None:
        """The phases of each branch's first terminal, which is the one that NormAmps rates."""
        dss, element = self._dss, self._dss.CktElement
        places = {node: k for k, node in enumerate(self._all_nodes)}
        sizes = np.multiply(dss.PDElements.AllNumConductors(), dss.PDElements.AllNumTerminals())
        self.branches: list[str] = []
        self.conductors: list[str] = []
        rows = []
        for name, start in zip(self._all_branches, np.cumsum(sizes) - sizes, strict=False):
            dss.Circuit.SetActiveElement(name)
            if not (limited and name.startswith(_BRANCHES) and element.Enabled()):
                continue
            bus = element.BusNames()[0].split(".")[0].lower()
            for k, node in enumerate(element.NodeOrder()[: element.NumPhases()]):
                self.conductors.append(f"{name}.{node}")
                rows.append((len(self.branches), start + k, places.get(f"{bus}.{node}", 0)))
            self.branches.append(name)
        self.branch_of, self._currents, self._references = np.array(rows, np.intp).reshape(-1, 3).T

    def adopt(self) -> bool:
        """Reads the bases and ratings anew. True if a switch has changed since the last time."""
        dss, element = self._dss, self._dss.CktElement
        now = dss.Circuit.AllNodeNames(), dss.PDElements.AllNames()
        if now != (self._all_nodes, self._all_branches):
            raise refusal(
                "the circuit has other buses or branches than before; make a new GridController"
            )
        bases = {}
        for bus in {node.rsplit(".", 1)[0] for node in self.nodes}:
            dss.Circuit.SetActiveBus(bus)
            bases[bus] = 1000 * dss.Bus.kVBase()
        self._bases = np.array([bases[node.rsplit(".", 1)[0]] for node in self.nodes])
        amps, was_open, self._open = {}, self._open, []
        for name in self._all_branches:
            if name.startswith(_BRANCHES):
                dss.Circuit.SetActiveElement(name)
                amps[name] = element.NormalAmps()
                self._open.append(
                    element.IsOpen(1, 0) or element.IsOpen(2, 0) or not element.Enabled()
                )
        # As in OpenDSS's own reports, a NormAmps of 0 is no limit.
        self._amps = np.array([amps[name] or np.inf for name in self.branches])[self.branch_of]
        return self._open != was_open

    def read(self) -> Reading:
        volts = _phasors(self._dss.Circuit.AllBusVolts())
        baseless = (self._bases == 0) & (np.abs(volts[self._nodes]) > 1)
        if baseless.any():
            raise refusal(
                f"node {self.nodes[np.argmax(baseless)]} has no voltage base; "
                "set VoltageBases, and run CalcVoltageBases"
            )
        phasors = volts[self._nodes] / np.where(self._bases > 0, self._bases, np.inf)
        currents = np.zeros(0, complex)
        if self.conductors:
            currents = _phasors(self._dss.PDElements.AllCurrents())[self._currents] / self._amps
            currents *= np.exp(-1j * np.angle(volts[self._references]))
        return Reading(np.concatenate([np.abs(phasors), currents.real, currents.imag]), phasors)

    def beyond(self, values: Array) -> Array:
        """How far each value is above its limits, or negative, below them; 0 if it is cut off."""
        return np.nan_to_num(values - np.clip(values, self.lower, self.upper))

    def values(self, y: Array) -> Array:
        """One for each limit. A node that is cut off has NaN, and no limit."""
        voltages = y[: len(self.nodes)]
        loadings = np.hypot(y[self.pairs[0]], y[self.pairs[1]])
        return np.concatenate([np.where(voltages < _DEAD_PU, np.nan, voltages), loadings])


def _phasors(values: Any) -> Complex:
    """OpenDSSDirect.py gives pairs of floats or complex numbers, depending on its settings."""
    return np.asarray(values).view(np.complex128)


def _by_phase(vm_pu: Any) -> Array:
    try:
        lowest, highest = (np.broadcast_to(to_array(bound, "vm_pu"), 3) for bound in vm_pu)
    except (TypeError, ValueError):
        lowest = highest = np.zeros(3)
    if not (lowest < highest).all():
        raise ArgumentError(
            f"vm_pu is {vm_pu!r}, but must be a lowest and a higher highest voltage, "
            "each one number or one for each of three phases"
        )
    return np.array([lowest, highest])
