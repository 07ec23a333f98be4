"""The nets that the pandapower tests share, and a checked way to run their controllers."""

import copy
import functools
from unittest import mock

import numpy as np
import pandapower
from pandapower import networks
from pandapower.control import prepare_run_ctrl, run_control
from pandas.testing import assert_frame_equal


def made_once(make):
    """Nets are slow to make, and quick to copy."""
    cached = functools.cache(make)
    return functools.wraps(make)(lambda *arguments: copy.deepcopy(cached(*arguments)))


@made_once
def cable():
    """1 MW of PV behind a long cable, which lifts its bus to 1.07 per unit."""
    net = pandapower.create_empty_network(sn_mva=7)
    pandapower.create_buses(net, 2, vn_kv=10, index=[9, 4])
    pandapower.create_ext_grid(net, 9)
    pandapower.create_line_from_parameters(net, 9, 4, 10, 0.75, 0.4, 0, 0.2)
    pandapower.create_sgen(net, 4, p_mw=1, sn_mva=1.1, index=5)
    return net


def cable_voltage(p, q):
    """At the cable's end, in closed form."""
    r, x = 0.075, 0.04
    half = 0.5 + r * p + x * q
    return np.sqrt(half + np.sqrt(half**2 - (r**2 + x**2) * (p**2 + q**2)))


@made_once
def village():
    """22 kW on each of 13 roofs: 1.081 per unit, and 107% on the transformer."""
    net = networks.create_kerber_landnetz_freileitung_1()
    pandapower.create_sgens(net, net.load.bus, p_mw=0.022, sn_mva=0.025)
    return net


def half_reactive(p, q):
    """A response that a saved net can name."""
    return 0.9 * p, 0.5 * q


def control(net, run=pandapower.runpp, **options):
    """Runs the controllers, checks that the powers are put back, and counts the power flows."""
    before = {table: net[table].copy() for table in ("sgen", "storage", "load")}
    run = mock.Mock(wraps=run)
    run_control(net, prepare_run_ctrl(net, None, run=run, **options), numba=False, **options)
    for table, rows in before.items():
        assert_frame_equal(net[table], rows)
    return run.call_count
