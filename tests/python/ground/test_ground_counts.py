"""How many random plants the predictive method fails on. The ceilings may only fall."""

import pytest
from prove import by_verdict, survey

QUICK, FULL = 300, 10_000
CEILINGS = {
    # verdict: (of QUICK plants, of FULL plants)
    "worse": (2, 30),
    "breaks": (10, 302),
    "wastes": (29, 994),
    "rings": (2, 74),
    "misreports": (2, 99),
    "blind": (4, 153),
    "any": (41, 1378),
}


def above_ceilings(flags, column):
    flagged = by_verdict(flags)
    return {name: seeds for name, seeds in flagged.items() if len(seeds) > CEILINGS[name][column]}


def test_a_few_hundred_plants():
    assert above_ceilings(survey(range(QUICK)), 0) == {}


@pytest.mark.long
def test_ten_thousand_plants():
    assert above_ceilings(survey(range(FULL), jobs=2), 1) == {}
