"""The steered elements, as the inputs x: each one's kW and kvar."""

from collections.abc import Iterable, Mapping

import numpy as np

from .._arguments import Array, to_number
from .._errors import ArgumentError
from .._steering import Agents, Role
from ._devices import KINDS, Device, Offer
from ._engine import Engine, refusal

# Each control that commands units, the classes that it commands, and its lists of them.
_RIVALS = {
    "InvControl": (("PVSystem", "Storage"), ("DERList",)),
    "ExpControl": (("PVSystem",), ("PVSystemList", "DERList")),
    "StorageController": (("Storage",), ("ElementList",)),
    "GenDispatcher": (("Generator",), ("GenList",)),
}


class Fleet:
    def __init__(
        self, engine: Engine, elements: str | Iterable[str] | None, weights: Mapping[str, float]
    ) -> None:
        self._engine = engine
        self._choice = None if elements is None else _listed(elements)
        self.names = self._select()
        self.is_storage = np.array([name.startswith("Storage.") for name in self.names])
        self._weights = _by_name(self.names, weights)
        self._devices: dict[int, Device] = {}
        self._written = np.full((len(self.names), 2), np.nan)

    def _select(self) -> list[str]:
        known = []
        for kind in KINDS:
            self._engine.dss.Circuit.SetActiveClass(kind)
            if self._engine.dss.ActiveClass.Count():
                known += [f"{kind}.{name}" for name in self._engine.dss.ActiveClass.AllNames()]
        choice = [word.lower() for word in (KINDS if self._choice is None else self._choice)]
        if unknown := set(choice) - {word.lower() for word in (*KINDS, *known)}:
            raise ArgumentError(
                f"elements has {sorted(unknown)}, but takes the classes PVSystem, Storage and "
                'Generator, and full names of their elements, such as "PVSystem.roof"'
            )
        chosen = set(choice)
        names = [name for name in known if chosen & {name.lower(), name.lower().split(".")[0]}]
        if not names:
            raise ArgumentError("there is no PVSystem, Storage or Generator to steer")
        return names

    def adopt(self) -> None:
        """Reads the elements' properties, which their owner may edit between runs."""
        if self._select() != self.names:
            raise refusal("the circuit has other units than before; make a new GridController")
        places = {name: k for k, name in enumerate(self.names)}
        self._devices = {}
        for kind, device in KINDS.items():
            given = {p["Name"]: list(p) for p in self._engine.read_class(kind, full=False)}
            for own in self._engine.read_class(kind):
                name = f"{kind}.{own['Name']}"
                if name in places and own["Enabled"]:
                    self._devices[places[name]] = device(
                        self._engine, name, own, given[own["Name"]]
                    )
        self._refuse_rivals()

    def _refuse_rivals(self) -> None:
        for rival, (kinds, lists) in _RIVALS.items():
            for control in self._engine.read_class(rival):
                listed = {name.lower() for key in lists for name in control[key] or ()}
                for device in self._devices.values():
                    name = device.name.lower()
                    meant = not listed or listed & {name, name.split(".", 1)[1]}
                    if control["Enabled"] and meant and device.name.startswith(kinds):
                        raise refusal(
                            f"{rival}.{control['Name']} commands {device.name} too; disable it, "
                            "or leave the element out of `elements`"
                        )

    def offers(self) -> Agents:
        """From a solution with all units released. Leaving a unit alone is always possible."""
        offers = np.array([Offer()] * len(self.names))
        for k, device in self._devices.items():
            offers[k] = device.offer()
        wanted = offers[:, :2]
        lower, upper = np.minimum(offers[:, [2, 4]], wanted), np.maximum(offers[:, [3, 5]], wanted)
        rating = np.maximum(offers[:, 6], np.hypot(*wanted.T))
        rating[rating == 0] = 1e-9
        reach = rating[:, None]
        lower, upper = np.maximum(lower, -reach), np.minimum(upper, reach)
        roles = np.where(self.is_storage, Role.STORAGE, Role.CURTAILED)
        return Agents(wanted, lower, upper, rating, self._weights, roles)

    def steer(self, power: Array) -> None:
        changed, rows = (power != self._written).any(axis=1), power.tolist()
        self._written = power.copy()
        self._engine.edit([d.steering(*rows[k]) for k, d in self._devices.items() if changed[k]])

    def release(self) -> None:
        if not np.isnan(self._written).all():
            self._engine.edit([device.release() for device in self._devices.values()])
            self._written[:] = np.nan

    def terminal_power(self) -> Array:
        """What flows in the last solution. Outside VMinpu to VMaxpu, that is not the setpoint."""
        dss, power = self._engine.dss, np.zeros((len(self.names), 2))
        for k, device in self._devices.items():
            dss.Circuit.SetActiveElement(device.name)
            power[k] -= np.asarray(dss.CktElement.TotalPowers()).view(float)
        return power

    def states_of_charge(self) -> Array:
        """In percent, for the storages."""
        storages, percent = self._engine.dss.Storages, []
        for k in np.flatnonzero(self.is_storage):
            storages.Name(self.names[k].split(".", 1)[1])
            percent.append(100 * storages.puSOC())
        return np.array(percent)


def _listed(elements: str | Iterable[str]) -> list[str]:
    return [elements] if isinstance(elements, str) else [str(name) for name in elements]


def _by_name(names: list[str], weights: Mapping[str, float]) -> Array:
    if not hasattr(weights, "items"):
        raise ArgumentError(f"weights is {weights!r}, but must map names of elements to numbers")
    given = {str(name).lower(): to_number(weight, "weights") for name, weight in weights.items()}
    if unknown := given.keys() - {name.lower() for name in names}:
        raise ArgumentError(f"weights has {sorted(unknown)}, which are not steered")
    for name, weight in given.items():
        if not 0 < weight < np.inf:
            raise ArgumentError(
                f"the weight of {name} is {weight:g}, but must be finite and above 0"
            )
    return np.array([given.get(name.lower(), 1.0) for name in names])
