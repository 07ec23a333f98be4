"""A site and its host, in lockstep: the site's time passes only between the host's steps."""

import contextlib
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .devices import Inverter, Meter
from .network import Network

Array = NDArray[np.float64]
HANG_SECONDS = 300


@dataclass
class Row:
    """What the host prints for a step."""

    step: int
    export: float
    volts: float
    watts: Array
    caps: Array


class Host:
    def __init__(self, command: list[str], stack: contextlib.ExitStack) -> None:
        self.log = Path(stack.enter_context(tempfile.TemporaryDirectory()), "stderr")
        pipe = subprocess.PIPE
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, text=True)
        stack.enter_context(self.process)
        stack.callback(self.process.kill)
        watchdog = threading.Timer(HANG_SECONDS, self.process.kill)
        watchdog.start()
        stack.callback(watchdog.cancel)
        assert self.process.stdin
        assert self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout
        self.header = self.output.readline().strip()

    @property
    def notices(self) -> str:
        return self.log.read_text()

    def read_row(self) -> Row:
        line = self.output.readline()
        assert line, f"the host has ended: {self.notices}"
        cells = np.array([cell or "nan" for cell in line.strip().split(",")], float)
        return Row(int(cells[0]), cells[1], cells[2], cells[3::2], cells[4::2])

    def step(self) -> Row:
        print(file=self.input, flush=True)
        return self.read_row()

    def stop(self) -> int:
        self.input.close()
        return self.process.wait()


class Site:
    """Inverters and a load behind a meter, at the end of a three-phase line."""

    def __init__(
        self, program: Path, stack: contextlib.ExitStack, inverters: list[Inverter], meter: Meter
    ) -> None:
        self.program, self.stack, self.inverters, self.meter = program, stack, inverters, meter
        self.load = 4000.0
        self.source_volts = self.volts = 230.0
        self.ohms = 0.3 + 0.15j
        self.network = stack.enter_context(contextlib.closing(Network()))
        self.ports = [self.network.serve({1: inverter.unit}) for inverter in inverters]
        self.meter_port = self.network.serve({1: meter.unit})
        self.addresses = [port.address for port in self.ports]
        self.meter_address: str | None = self.meter_port.address

    def advance(self) -> None:
        for inverter in self.inverters:
            inverter.advance(self.volts)
        self.export = sum(inverter.watts for inverter in self.inverters) - self.load
        power = complex(self.export, sum(inverter.vars for inverter in self.inverters)) / 3
        phasor = complex(self.source_volts)
        for _ in range(8):
            phasor = self.source_volts + self.ohms * (power / phasor).conjugate()
        self.volts = abs(phasor)
        self.meter.show(self.export, self.volts)
        for inverter in self.inverters:
            inverter.show(self.volts)

    def start(self, flags: str, *more: object, lockstep: bool = True) -> Host:
        """Unless `flags` says otherwise, no load on the machine can make a device time out."""
        self.advance()
        command = [self.program, "--timeout", 100, *flags.split(), *more, *self.addresses]
        if self.meter_address:
            command += ["--meter", self.meter_address, "--meter-positive", self.meter.positive]
        if lockstep:
            command += ["--lockstep"]
        self.host = Host([str(word) for word in command], self.stack)
        return self.host

    def step(self) -> Row:
        """The site goes on for a period; then the host reads it, and commands."""
        self.advance()
        return self.host.step()

    def run(self, steps: int, quantity: str = "export") -> Array:
        """The true export, or voltage, at each of the next steps."""
        values = []
        for _ in range(steps):
            self.step()
            values.append(getattr(self, quantity))
        return np.array(values)
