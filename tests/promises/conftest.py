import warnings

import pytest

import pymc_cycle as pc


@pytest.fixture(autouse=True)
def doubts_allowed():
    """The fits here are too short to converge, and a later release may add other doubts."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pc.CycleWarning)
        yield
