"""The AC equations of a net around one of pandapower's power flows.

All that the equations do not know, they take from that power flow as constant power. So they
agree with it exactly at its own point, and the next power flow corrects whatever they miss.
"""

from typing import Any

import numpy as np
from pandapower.pypower import idx_brch, idx_bus, idx_gen
from pandapower.pypower.makeYbus import branch_vectors
from scipy import sparse

from ..._arguments import Array
from ..._steering import Role
from .limits import Limits
from .tables import Complex, Flags, Indices, column, conflict
from .units import Units


def dead_buses(net: Any) -> Any:
    """The buses that the last power flow left out. Refuses one that is not balanced AC."""
    if not net._options["ac"] or net._options["mode"] != "pf":
        raise conflict("the controller needs a balanced AC power flow, as runpp's Newton-Raphson")
    types = net._ppc["bus"][net._pd2ppc_lookups["bus"][net.bus.index], idx_bus.BUS_TYPE]
    return net.bus.index[types == idx_bus.NONE]


def pick(columns: Indices, width: int, values: Any = 1.0) -> Any:
    """The matrix whose row k has one entry, in columns[k]."""
    values = np.broadcast_to(values, columns.shape).copy()
    return sparse.csr_matrix((values, columns, np.arange(len(columns) + 1)), (len(columns), width))


class Network:
    """The equations. In the power flow, the agents gave `x` and the nodes were at `v`.

    Nodes are the power flow's buses. Ends are its branches' from ends, then their to ends.
    """

    def __init__(self, net: Any, units: Units, limits: Limits, x: Array) -> None:
        ppc = net._ppc
        # The power flow numbers what is out of service or cut off last.
        bus = ppc["bus"][ppc["bus"][:, idx_bus.BUS_TYPE] != idx_bus.NONE]
        self.v: Complex = bus[:, idx_bus.VM] * np.exp(1j * np.radians(bus[:, idx_bus.VA]))
        self.size, self.base, self.x = len(bus), float(ppc["baseMVA"]), x
        self._read_branches(ppc, bus)
        self._read_unknowns(net, bus)
        self._read_loads(net, bus)
        self._read_units(net, units)
        self._read_gauges(net, bus, limits)

    def _read_branches(self, ppc: Any, bus: Array) -> None:
        self._live: Flags = ppc["internal"]["branch_is"]
        branch = ppc["branch"][self._live]
        self.nodes = branch[:, [idx_brch.F_BUS, idx_brch.T_BUS]].real.astype(np.int64).T.ravel()
        self.at_ends = pick(self.nodes, self.size)
        tt, ff, ft, tf = branch_vectors(branch, len(branch))
        ends = np.arange(2 * len(branch))
        self.two_ports = pick(ends, len(ends), np.concatenate([ff, tt]))
        self.two_ports += pick(np.roll(ends, len(branch)), len(ends), np.concatenate([ft, tf]))
        shunts = (bus[:, idx_bus.GS] + 1j * bus[:, idx_bus.BS]) / self.base
        self.others = sparse.diags(shunts).tocsr()
        for name in ("Ybus_svc", "Ybus_tcsc", "Ybus_ssc", "Ybus_vsc"):
            if (devices := ppc["internal"].get(name)) is not None and devices.nnz:
                self.others = self.others + devices[: self.size, : self.size]

    def _read_unknowns(self, net: Any, bus: Array) -> None:
        """`unknowns` picks from the angles and magnitudes, and `equations` from P and Q."""
        types, lookup = bus[:, idx_bus.BUS_TYPE], net._pd2ppc_lookups["bus"]
        gen = net._ppc["gen"][net._ppc["internal"]["gen_is"]]
        at = gen[:, idx_gen.GEN_BUS].real.astype(np.int64)
        # A generator at its reactive limit has let go of its voltage.
        holding = np.abs(bus[at, idx_bus.VM] - gen[:, idx_gen.VG]) < 1e-9
        held = np.isin(np.arange(self.size), at[holding]) & (types == idx_bus.PV)
        for device in (net[name] for name in ("svc", "ssc") if len(net.get(name, ()))):
            active = column(device, "in_service", 0) * column(device, "controllable", 0) != 0
            held |= np.isin(np.arange(self.size), lookup[device.bus[active]])
        slack = types == idx_bus.REF
        angles, magnitudes = np.flatnonzero(~slack), self.size + np.flatnonzero(~slack & ~held)
        self.unknowns = np.concatenate([angles, magnitudes])
        self.equations = pick(self.unknowns, 2 * self.size)
        if net._options.get("distributed_slack"):
            # The surplus of each node is its share of the surplus of the one with the most weight.
            weights = bus[:, idx_bus.SL_FAC]
            main = np.argmax(np.abs(weights))
            rest = np.delete(np.arange(self.size), main)
            shares = pick(np.full(len(rest), main), 2 * self.size, weights[rest] / weights[main])
            active = pick(rest, 2 * self.size) - shares
            self.equations = sparse.vstack([active, pick(magnitudes, 2 * self.size)]).tocsr()
            self.unknowns = np.concatenate(
                [np.delete(np.arange(self.size), slack.argmax()), magnitudes]
            )

    def _read_loads(self, net: Any, bus: Array) -> None:
        """pandapower lets a node's whole demand follow its voltage, units included."""
        self.demand = (bus[:, idx_bus.PD] + 1j * bus[:, idx_bus.QD]) / self.base
        names = (
            ["CID_P", "CZD_P", "CID_Q", "CZD_Q"]
            if hasattr(idx_bus, "CID_P")
            else ["CID", "CZD"] * 2
        )
        shares = bus[:, [getattr(idx_bus, name) for name in names]].T.reshape(2, 2, -1)
        follows = net._options["voltage_depend_loads"] and net._options["algorithm"] in (
            "nr",
            "iwamoto_nr",
            "bfsw",
        )
        self.as_current, self.as_impedance = shares.transpose(1, 0, 2) * bool(follows)

    def _read_units(self, net: Any, units: Units) -> None:
        nodes = np.repeat(net._pd2ppc_lookups["bus"][units.buses], 2)
        injects = np.where(nodes < self.size, units.injects.ravel() / self.base, 0)
        self.feeds = pick(np.minimum(nodes, self.size - 1), self.size, injects).T.tocsr()
        ends = [self._ends(net, t.table, t.block, t.side, t.rows) for t in units.taps]
        tap_ends = np.concatenate([np.zeros(0, np.int64), *ends])
        live = tap_ends >= 0
        self.tap_ends = tap_ends[live]
        self.tap_inputs = 2 * np.flatnonzero(units.agents.roles == Role.TAP)[live]
        self.tap_steps = np.concatenate([[], *(taps.step for taps in units.taps)])[live]
        self.tap_neutrals = np.concatenate([[], *(taps.neutral for taps in units.taps)])[live]

    def _ends(self, net: Any, table: str, block: Any, side: Any, rows: Indices) -> Indices:
        """The ends of these rows' branches, and -1 for those that are left out."""
        branches = net._pd2ppc_lookups["branch"][table][0] + block * len(net[table]) + rows
        ends = np.cumsum(self._live)[branches] - 1 + side * self._live.sum()
        return np.where(self._live[branches], ends, -1)

    def _read_gauges(self, net: Any, bus: Array, limits: Limits) -> None:
        lookup = net._pd2ppc_lookups["bus"]
        self.bus_nodes: Indices = np.minimum(lookup[net.bus.index], self.size - 1)
        ends, factors, by_current = [np.zeros(0, np.int64)], [np.zeros(0)], [np.zeros(0)]
        for each in limits.terminals:
            ends.append(
                self._ends(net, each.table, each.block, each.side, np.arange(len(each.rating)))
            )
            kv = bus[np.append(self.nodes, 0)[ends[-1]], idx_bus.BASE_KV]
            current = each.rated_kv is None or net._options["trafo_loading"] == "current"
            rating = each.rating * (kv / (1 if each.rated_kv is None else each.rated_kv)) ** current
            # The sign makes both ends of a branch read alike.
            factors.append((1 - 2 * each.side) * self.base / np.where(rating > 0, rating, np.nan))
            by_current.append(np.full(len(kv), float(current)))
        self.gauge_ends, self.by_current = np.concatenate(ends), np.concatenate(by_current)
        self.factors = np.concatenate(factors)
        self.silent: Flags = np.concatenate(
            [
                lookup[net.bus.index] >= self.size,
                (self.gauge_ends < 0) | np.isnan(self.factors),
                [0, 0],
            ]
        ).astype(bool)
        ext_grid = net.ext_grid[net.ext_grid.in_service]
        self.at_substation: Flags = np.isin(np.arange(self.size), lookup[ext_grid.bus])
        self.imported = complex(*(np.nansum(net.res_ext_grid[name]) for name in ("p_mw", "q_mvar")))

    def ratios(self, x: Array) -> Array:
        """Each end's tap ratio, over the ratio in the power flow."""
        ratios = np.ones(len(self.nodes))
        new, old = (
            1 + self.tap_steps * (at[self.tap_inputs] - self.tap_neutrals) for at in (x, self.x)
        )
        ratios[self.tap_ends] = new / old
        return ratios

    def peaks(self, excess: Array) -> Flags:
        """True for each gauge but the buses that have a neighbour with more excess, or a twin."""
        of_buses = excess[: len(self.bus_nodes)]
        own = np.full(self.size, -np.inf)
        np.maximum.at(own, self.bus_nodes, of_buses)
        around = own.copy()
        np.maximum.at(around, self.nodes, own[np.roll(self.nodes, len(self.nodes) // 2)])
        tops = np.flatnonzero(of_buses >= around[self.bus_nodes])
        peaks = np.arange(len(excess)) >= len(of_buses)
        peaks[tops[np.unique(self.bus_nodes[tops], return_index=True)[1]]] = True
        return peaks
