"""SimBench's nets at a quarter hour of their year."""

import copy
import functools
from unittest import mock

import numpy as np
import simbench
from simbench.networks import extract_simbench_grids_from_csv as extraction

STEPS_A_DAY = 96

_read_once = functools.cache(extraction.read_csv_data)


@functools.cache
def _load(code):
    # SimBench reads the files of all its nets for each net.
    with mock.patch.object(extraction, "read_csv_data", lambda *a, **k: _read_once(*a, **k).copy()):
        net = simbench.get_simbench_net(code)
    return net, net.pop("profiles")


def at(code, step):
    """A copy of the net, with its profiles' powers at this step."""
    base, profiles = _load(code)
    net = copy.deepcopy(base)
    for table, name, source, suffix in (
        ("load", "p_mw", "load", "_pload"),
        ("load", "q_mvar", "load", "_qload"),
        ("sgen", "p_mw", "renewables", ""),
        ("storage", "p_mw", "storage", ""),
    ):
        if len(rows := net[table]):
            rows[name] *= profiles[source].iloc[step][rows.profile + suffix].to_numpy(float)
    return net


def generation(code):
    """The sgens' total power at each step of the year."""
    net, profiles = _load(code)
    installed = net.sgen.groupby("profile").p_mw.sum()
    return profiles["renewables"][installed.index].to_numpy(float) @ installed.to_numpy()


def peak(code):
    """The step with the most generation."""
    return int(np.argmax(generation(code)))
