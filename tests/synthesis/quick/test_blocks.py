"""Families made a block at a time are as good as those made at once."""

import numpy as np
import pytest

from kintown.base.units import NONE
from kintown.model import TownModel
from tests.invariants import check_columns


def test_blocks_keep_each_person_and_make_the_same_kind_of_families(monkeypatch):
    whole = TownModel(history=0, initial_population=40_001, rng=1)
    monkeypatch.setattr("kintown.synthesis.quick.blocks._BLOCK", 10_000)
    dealt = TownModel(history=0, initial_population=40_001, rng=1)
    assert dealt.persons()["born"].equals(whole.persons()["born"])
    assert not dealt.persons()["partner"].equals(whole.persons()["partner"])
    check_columns(dealt)
    # Four standard errors of a difference between two shares of about 17,000 households.
    tolerance = 4 * np.sqrt(2 * 0.25 / 17_000)
    shares = [model.households()["type"].value_counts(normalize=True) for model in (whole, dealt)]
    assert shares[1].to_dict() == pytest.approx(shares[0].to_dict(), abs=tolerance)
    for link in ("mother", "father"):
        known = [np.mean(m.population.people[link][:40_001] != NONE) for m in (whole, dealt)]
        assert known[1] == pytest.approx(known[0], abs=tolerance)
