"""The Modbus host against the simulated inverters. Waits count steps, never seconds."""

import contextlib
import random
import subprocess
import threading

import numpy as np
import pytest
from scipy.optimize import minimize

LIMIT = 246.0
VOLTS, KW, KVAR = range(3)


class Site:
    def __init__(self, process):
        self.process = process
        self.addresses = process.stdout.readline().split()

    def command(self, line):
        """Returns the true volts, kW and kvar of each inverter."""
        print(line, file=self.process.stdin, flush=True)
        return np.array(self.process.stdout.readline().split(","), float).reshape(3, 3)


class Host:
    def __init__(self, process):
        self.process = process
        self.rows = {}
        self.first_step = self.step = self.read_row()

    def read_row(self):
        line = self.process.stdout.readline()
        if not line:
            raise EOFError("the host has ended")
        step, *values = line.split(",")
        self.step = int(step)
        self.rows[self.step] = np.array(values, float).reshape(3, 3)
        return self.step

    def run(self, steps):
        return np.array([self.rows[self.read_row()] for _ in range(steps)])

    def run_until(self, condition):
        assert any(condition(self.run(1)[0]) for _ in range(20_000))

    def kill(self):
        self.process.kill()
        with contextlib.suppress(EOFError):
            while True:
                self.read_row()


@pytest.fixture
def start(build_dir):
    """Starts an example. It ends with the test, or after two minutes if the test hangs."""
    with contextlib.ExitStack() as stack:

        def start(name, *arguments):
            command = [build_dir / "examples/modbus" / name, *arguments]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            process = stack.enter_context(subprocess.Popen(command, **pipes))
            watchdog = threading.Timer(120, process.kill)
            watchdog.start()
            stack.callback(watchdog.cancel)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def site(start):
    return Site(start("modbus-inverters"))


@pytest.fixture
def checkpoint(tmp_path):
    return tmp_path / "checkpoint"


@pytest.fixture
def start_host(start, site, checkpoint):
    return lambda: Host(start("modbus-host", checkpoint, "1", *site.addresses))


def far_end_volts(kw, kvar, source=232.0):
    volts = source
    for k, (r, x) in enumerate([(0.12, 0.06), (0.20, 0.08), (0.25, 0.10)]):
        volts += (r * kw[k:].sum() + x * kvar[k:].sum()) * 230 / volts
    return volts


def optimal_setpoints():
    """The host's problem, solved offline. A share uniform on [0.9, 1] of each P is delivered."""
    mean, square = 0.95, 0.95**2 + 0.1**2 / 12
    result = minimize(
        lambda u: np.sum(4 * (square * u[:3] ** 2 - 40 * mean * u[:3]) + u[3:] ** 2) / 100,
        np.zeros(6),
        bounds=[(0, 20)] * 3 + [(None, None)] * 3,
        constraints=[
            {"type": "ineq", "fun": lambda u: LIMIT - far_end_volts(mean * u[:3], u[3:])},
            {"type": "ineq", "fun": lambda u: 22**2 - u[:3] ** 2 - u[3:] ** 2},
        ],
    )
    assert result.success
    return result.x.reshape(2, 3).T


def assert_limit_held(rows):
    assert np.nanmean(rows[:, 2, VOLTS]) == pytest.approx(LIMIT, abs=0.3)


def test_the_loop_finds_the_optimum(site, start_host):
    assert site.command("show")[2, VOLTS] > LIMIT + 5
    host = start_host()
    host.run(300)
    rows = host.run(200)
    assert_limit_held(rows)
    assert rows[:, :, KW:].mean(axis=0) == pytest.approx(optimal_setpoints(), abs=0.5)
    assert site.command("show")[2, VOLTS] == pytest.approx(LIMIT, abs=3)


@pytest.mark.parametrize("fault", ["silence", "unplug"])
def test_the_others_go_on_while_one_inverter_is_away(site, start_host, fault):
    host = start_host()
    before = host.run(300)[-100:].mean(axis=0)

    frozen = site.command(f"{fault} 1")[1, KW:]
    site.command("source 235")
    host.run_until(lambda row: np.isnan(row[1, VOLTS]) and row[2, KW] < before[2, KW] - 2)
    away = host.run(200)[-100:]
    assert np.isnan(away[:, 1, VOLTS]).all()
    assert (away[:, 1, KW:] == away[0, 1, KW:]).all()
    assert_limit_held(away)

    assert (site.command("restore 1")[1, KW:] == frozen).all()
    host.run_until(lambda row: not np.isnan(row[1, VOLTS]))
    back = host.run(250)[-100:]
    assert_limit_held(back)
    assert back[:, 1, KW].mean() < before[1, KW] - 0.5, "it takes its share of the curtailment"
    assert back[:, 2, KW].mean() > away[:, 2, KW].mean() + 0.3


def test_a_killed_host_resumes_from_its_checkpoint(start_host):
    host = start_host()
    assert host.first_step == 0
    host.run(300)
    kills = random.Random(1)
    resumed = []
    for _ in range(10):
        host.kill()
        old, host = host, start_host()
        assert old.step - 10 <= host.first_step <= old.step
        assert (host.rows[host.first_step][:, KW:] == old.rows[host.first_step][:, KW:]).all()
        resumed.extend(host.run(kills.randint(10, 20))[:10])
    # Without its multipliers the loop would overshoot after each start.
    assert_limit_held(np.array(resumed))


def test_a_stopped_host_saves_its_last_step(start_host):
    host = start_host()
    host.run(3)
    host.process.terminate()
    assert host.process.wait() == 0
    host.kill()
    assert start_host().first_step == host.step


def test_a_damaged_checkpoint_is_refused_and_kept(start, site, checkpoint, capfd):
    checkpoint.write_bytes(b"not a checkpoint")
    assert start("modbus-host", checkpoint, "1", *site.addresses).wait() == 1
    assert str(checkpoint) in capfd.readouterr().err
    assert checkpoint.read_bytes() == b"not a checkpoint"
    assert (site.command("show")[:, KW] == 20).all(), "no setpoint was sent"
