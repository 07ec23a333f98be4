"""How many random plants the predictive method fails on. The ceilings may only fall."""

import pytest
from prove import by_verdict, survey

QUICK, FULL = 300, 10_000
CEILINGS = {
    # verdict: (of QUICK plants, of FULL plants)
    "worse": (0, 1),
    "breaks": (0, 26),
    "wastes": (1, 42),
    "rings": (0, 19),
    "misreports": (0, 6),
    "blind": (0, 4),
    "any": (1, 91),
}


# Plants that are flagged once the named mechanism is switched off.
WITNESSES = {
    "a ceiling under a random share": [14, 265],
    "a new mean share": [2037, 2575],
    "what an agent did unread": [95, 966],
    "trials of a shortfall": [138, 166],
    "the gain": [136, 343],
    "margins anew after a refit": [162, 273],
    "senseless jumps": [957, 1199],
    "unconfirmed jumps": [2103, 2723],
    "stale repeats": [146, 268],
    "blame on an unread agent": [1813, 3093],
    "a cure too small to show": [3351],
    "the blind hold": [1, 1935],
    "the disturbance's extreme": [357, 1224],
    "one surprise": [223, 362],
    "agents that fall short together": [42, 1122],
    "margins that grow with age": [618, 2118],
}


def above_ceilings(flags, column):
    flagged = by_verdict(flags)
    return {name: seeds for name, seeds in flagged.items() if len(seeds) > CEILINGS[name][column]}


def test_a_few_hundred_plants():
    assert above_ceilings(survey(range(QUICK)), 0) == {}


@pytest.mark.parametrize("mechanism", WITNESSES)
def test_each_mechanism_has_a_plant_that_needs_it(mechanism):
    assert survey(WITNESSES[mechanism]) == {}


@pytest.mark.long
def test_ten_thousand_plants():
    assert above_ceilings(survey(range(FULL), jobs=2), 1) == {}
