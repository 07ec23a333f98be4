import contextlib

import pytest

from .devices import Inverter, Meter
from .rig import Site


@pytest.fixture(scope="session")
def program(build_dir):
    return build_dir / "examples/sunspec/sunspec-host"


@pytest.fixture
def make_site(program):
    """By default 16 kW of three makes, whose caps move by 0.1%, 1% and 0.01%."""
    with contextlib.ExitStack() as stack:

        def make(*inverters, meter=None, ramp_seconds=0):
            inverters = list(inverters) or [
                Inverter(701, 8000, -1, ramp_seconds),
                Inverter(103, 5000, 0, ramp_seconds),
                Inverter(101, 3000, -2, ramp_seconds),
            ]
            return Site(program, stack, inverters, meter or Meter())

        yield make
