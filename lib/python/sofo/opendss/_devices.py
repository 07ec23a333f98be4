"""What each class of element can do, and the properties that steer it and hand it back.

Powers are in kW and kvar, and positive into the circuit.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from ._engine import Engine, Properties, refusal


class Offer(NamedTuple):
    """What a unit would give if left alone in this time step, and what it can give."""

    p: float = 0.0
    q: float = 0.0
    p_min: float = 0.0
    p_max: float = 0.0
    q_min: float = 0.0
    q_max: float = 0.0
    rating: float = 1.0


class Device(ABC):
    """One enabled element, with the properties that its owner gave it."""

    # Any other value of these properties would change what a setpoint does.
    HONOURED: ClassVar[dict[str, tuple[object, ...]]]

    def __init__(self, engine: Engine, name: str, own: Properties, given: list[str]) -> None:
        self.engine, self.name, self.own, self.given = engine, name, own, given
        for key, allowed in self.HONOURED.items():
            if own[key] not in allowed:
                raise refusal(
                    f"{name} has {key.replace('pct', '%')}={own[key]}, which GridController does "
                    "not honour; change it, or leave the element out of `elements`"
                )
        last = next((key for key in reversed(given) if key in ("PF", "kvar")), "PF")
        self.own_q = f"kvar={self._asked_kvar()!r}" if last == "kvar" else f"PF={own['PF']!r}"

    @abstractmethod
    def offer(self) -> Offer:
        """Read from a solution in which the unit is left alone."""

    @abstractmethod
    def steering(self, p: float, q: float) -> str:
        """The edit that makes it give this."""

    @abstractmethod
    def release(self) -> str:
        """The edit that undoes any steering."""

    def _asked_kvar(self) -> float:
        # OpenDSS reports the kvar that is given, which these switches may have cut.
        keys = [k for k in ("WattPriority", "PFPriority", "VarFollowInverter") if self.own.get(k)]
        if not keys:
            return float(self.own["kvar"])
        self.engine.edit([f"{self.name} {key}=no" for key in keys])
        kvar = self.engine.read_element(self.name)["kvar"]
        self.engine.edit([f"{self.name} {key}=yes" for key in keys])
        return float(kvar)


_INVERTER: dict[str, tuple[object, ...]] = {
    "Model": (1,),
    "ControlMode": ("GFL",),
    "pctPMinNoVars": (0, -1),
    "pctPMinkvarMax": (0, -1),
}


class PVSystem(Device):
    """Capped through %Pmpp, so that its shapes and curves go on giving the available power."""

    HONOURED = _INVERTER

    def offer(self) -> Offer:
        own, pv = self.own, self.engine.dss.PVsystems
        pv.Name(own["Name"])
        p, q = pv.kW(), pv.kvar()
        if own["VarFollowInverter"] and p == q == 0:
            return Offer(rating=own["kVA"])
        return Offer(p, q, 0, p, -own["kvarMaxAbs"], own["kvarMax"], own["kVA"])

    def steering(self, p: float, q: float) -> str:
        return f"{self.name} %Pmpp={100 * p / (self.own['Pmpp'] or 1)!r} kvar={q!r}"

    def release(self) -> str:
        return f"{self.name} %Pmpp={self.own['pctPmpp']!r} {self.own_q}"


class Generator(Device):
    """Fixed at the setpoint, so that its shape and GenMult do not scale that again."""

    HONOURED: ClassVar = {"Model": (1, 7), "DispValue": (0,), "UseFuel": (False,)}

    def offer(self) -> Offer:
        generator = self.engine.dss.Generators
        generator.Name(self.own["Name"])
        p, q = generator.kW(), generator.kvar()
        # Unless they are given, OpenDSS derives these from kvar, and they say nothing of the unit.
        q_min = self.own["Minkvar"] if "Minkvar" in self.given else -math.inf
        q_max = self.own["Maxkvar"] if "Maxkvar" in self.given else math.inf
        return Offer(p, q, p if p < 0 else 0, p, q_min, q_max, self.own["kVA"])

    def steering(self, p: float, q: float) -> str:
        return f"{self.name} Status=Fixed kW={p!r} kvar={q!r}"

    def release(self) -> str:
        own = self.own
        bounds = [f"{key}={own[key]!r}" for key in ("Maxkvar", "Minkvar") if key in self.given]
        return " ".join(
            [self.name, f"Status={own['Status']} kW={own['kW']!r}", self.own_q, *bounds]
        )


class Storage(Device):
    """Dispatched from outside, within what its state of charge allows over the time step."""

    HONOURED: ClassVar = _INVERTER | {
        "DispMode": ("Default", "External", "Follow"),
        "EffCurve": (None,),
        "pctCutIn": (0,),
        "pctCutOut": (0,),
        "VarFollowInverter": (False,),
    }

    def offer(self) -> Offer:
        own = self.own = self.engine.read_element(self.name)
        hours, most = self.engine.step_hours, own["kWRated"] * own["pctkWRated"] / 100
        idling = own["kWRated"] * own["pctIdlingkW"] / 100
        room = max(own["kWhRated"] - own["kWhStored"], 0)
        spare = max(own["kWhStored"] - own["kWhRated"] * own["pctReserve"] / 100, 0)
        p_min = -min(most, room / hours / (own["pctEffCharge"] / 100) + idling)
        p_max = min(most, spare / hours * (own["pctEffDischarge"] / 100) - idling)
        q_min, q_max = -own["kvarMaxAbs"], own["kvarMax"]
        return Offer(own["kW"], own["kvar"], p_min, p_max, q_min, q_max, own["kVA"])

    def steering(self, p: float, q: float) -> str:
        # At exactly 0 it would idle, and draw its idling losses from the circuit.
        return f"{self.name} DispMode=External kW={p or 1e-9!r} kvar={q!r}"

    def release(self) -> str:
        own = self.own
        rates = f"%Charge={own['pctCharge']!r} %Discharge={own['pctDischarge']!r}"
        return f"{self.name} DispMode={own['DispMode']} {rates} State={own['State']} {self.own_q}"


KINDS: dict[str, type[Device]] = {"PVSystem": PVSystem, "Storage": Storage, "Generator": Generator}
