import importlib
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def example(root, monkeypatch):
    """Imports a module from examples/python."""
    monkeypatch.syspath_prepend(root / "examples" / "python")
    return importlib.import_module
