"""SunSpec devices: pysunspec2 lays out and encodes their registers, and OpenDER is the inverter."""

import copy
import functools
import struct
from collections.abc import Iterator
from typing import Any

import opender
from pymodbus.constants import ExcCodes
from sunspec2.device import Model

PERIOD = 2.0
opender.DER.t_s = PERIOD


def words(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


def model(number: int, **values: Any) -> Any:
    """The points that are not given are "not implemented". Scale factors must come first."""
    made = Model(number)
    assert not made.error_info, made.error_info
    for name, value in values.items():
        made.points[name].cvalue = value
    return made


def common(product: str) -> Any:
    return model(1, Mn="Acme", Md=product, SN="0042")


class Unit:
    """A register map. It takes writes only to whole, implemented and writable points."""

    def __init__(self, models: list[Any], base: int = 40000) -> None:
        self.models = models
        self.base = base
        self.marker = b"SunS"
        self.ending = [0xFFFF, 0]
        self.overrides: dict[tuple[int, str], int] = {}  # Raw registers, by model and point
        self.refused: set[str] = set()
        self.functions = {3, 6, 16}
        self.writes: list[tuple[str, Any]] = []

    def __getitem__(self, number: int) -> Any:
        return next(each for each in self.models if each.model_id == number)

    def placed(self) -> Iterator[tuple[int, Any]]:
        start = self.base + 2
        for each in self.models:
            yield start, each
            start += each.len

    def read(self, address: int, count: int) -> list[int] | ExcCodes:
        registers = words(self.marker)
        for start, each in self.placed():
            wanted = start < address + count and address < start + each.len
            registers += words(each.get_mb()) if wanted else [0] * each.len
            for (number, name), raw in self.overrides.items():
                if number == each.model_id:
                    registers[start - self.base + each.points[name].offset] = raw
        registers += self.ending
        if address < self.base or address + count > self.base + len(registers):
            return ExcCodes.ILLEGAL_ADDRESS
        return registers[address - self.base :][:count]

    def write(self, address: int, values: list[int]) -> ExcCodes | None:
        for start, each in self.placed():
            for name, point in each.points.items():
                if (start + point.offset, point.len) != (address, len(values)):
                    continue
                if point.pdef.get("access") != "RW" or point.value is None or name in self.refused:
                    return ExcCodes.ILLEGAL_ADDRESS
                point.set_mb(struct.pack(f">{len(values)}H", *values))
                self.writes.append((name, point.cvalue))
                return None
        return ExcCodes.ILLEGAL_ADDRESS


class Meter:
    def __init__(self, number: int = 203, positive: str = "import") -> None:
        self.positive = positive
        self.phases = ["PhVphA", "PhVphB", "PhVphC"][: number - 200]
        self.model = model(number, W_SF=0, V_SF=-2)
        self.unit = Unit([common("Meter"), self.model])

    def show(self, export: float, volts: float) -> None:
        self.model.W.cvalue = round(export if self.positive == "export" else -export)
        for k, name in enumerate(reversed(self.phases)):
            self.model.points[name].cvalue = volts - k


@functools.cache
def standard_settings() -> Any:
    return opender.DERCommonFileFormat()


class Inverter:
    """With model 701 it has 702 and 704; with 101 to 103, it has 120 and 123."""

    def __init__(
        self, number: int, rating: int, cap_scale: int = 0, ramp_seconds: float = 0
    ) -> None:
        self.rating = rating
        self.sun = 1.0  # As a share of the rating
        self.cap_error = 0.0  # Likewise
        self.watts = self.vars = 0.0
        self.settings = copy.deepcopy(standard_settings())
        for name, share in [("P_MAX", 1), ("VA_MAX", 1.1), ("Q_MAX_INJ", 0.5), ("Q_MAX_ABS", 0.5)]:
            setattr(self.settings, f"NP_{name}", share * rating)
        self.settings.NP_V_DC = 800
        self.settings.NP_AC_V_NOM = 400
        self.settings.NP_Q_CAPABILITY_BY_P_CURVE = None
        self.settings.initialize_NP_Q_CAPABILTY_BY_P_CURVE()
        self.settings.AP_RT = ramp_seconds
        self.der = opender.DER_PV(self.settings)

        if number == 701:
            self.phases = ["VL1", "VL2", "VL3"]
            self.names = ("WMaxLimPctEna", "WMaxLimPctRvrtTms")
            self.measures = model(701, W_SF=0, V_SF=-1)
            nameplate = model(702, W_SF=1, WMaxRtg=rating)
            self.controls = model(704, WMaxLimPct_SF=cap_scale, WMaxLimPctEnaRvrt=0)
            self.controls.WMaxLimPctRvrt.cvalue = 100
        else:
            self.phases = ["PhVphA", "PhVphB", "PhVphC"][: number - 100]
            self.names = ("WMaxLim_Ena", "WMaxLimPct_RvrtTms")
            self.measures = model(number, W_SF=-1 if rating < 3200 else 0, V_SF=-2)
            nameplate = model(120, WRtg_SF=2, WRtg=rating)
            self.controls = model(123, WMaxLimPct_SF=cap_scale, WMaxLimPct_WinTms=30)
        self.enabled, self.revert_seconds = (self.controls.points[name] for name in self.names)
        self.unit = Unit([common("Sun"), self.measures, nameplate, self.controls])
        self.restart()

    def restart(self) -> None:
        self.controls.WMaxLimPct.cvalue = 100
        self.enabled.value = self.revert_seconds.value = 0
        self.idle_seconds = 0.0
        self.writes_seen = len(self.unit.writes)

    @property
    def cap(self) -> float:
        return float(self.controls.WMaxLimPct.cvalue) if self.enabled.value else 100

    def run_timer(self) -> None:
        written = len(self.unit.writes) > self.writes_seen
        self.writes_seen = len(self.unit.writes)
        self.idle_seconds = PERIOD if written else self.idle_seconds + PERIOD
        if not self.revert_seconds.value or self.idle_seconds <= self.revert_seconds.value:
            return
        self.enabled.value = 0
        if self.controls.model_id == 704:
            self.enabled.value = self.controls.WMaxLimPctEnaRvrt.value
            self.controls.WMaxLimPct.value = self.controls.WMaxLimPctRvrt.value

    def advance(self, volts: float) -> None:
        self.run_timer()
        self.settings.AP_LIMIT_ENABLE = bool(self.enabled.value)
        self.settings.AP_LIMIT = min(max(self.cap / 100 + self.cap_error, 0), 1)
        self.der.update_der_input(p_dc_pu=self.sun, v=volts, f=60)
        self.watts, self.vars = self.der.run()

    def show(self, volts: float) -> None:
        self.measures.W.cvalue = round(self.watts)
        for k, name in enumerate(reversed(self.phases)):
            self.measures.points[name].cvalue = volts - k
