"""Ranges and draws that are given from Python."""

import numpy as np
import pandas as pd

import epilag


def drawn(results, key):
    return results.draws.drop_duplicates("draw")[key].tolist()


def test_a_range_may_be_dotted_or_nested(ward):
    key = "population.infection_rate"
    expected = drawn(epilag.solve(ward | {"uncertain": {key: [0.01, 0.04]}}), key)
    assert len(expected) == 200
    assert np.isclose(np.median(expected), 0.02, rtol=0.01)
    for overrides in (
        {f"uncertain.{key}": (0.01, 0.04)},
        {"uncertain": {"population": {"infection_rate": np.array([0.01, 0.04])}}},
    ):
        assert drawn(epilag.solve(ward, set=overrides), key) == expected


def test_a_frame_may_hold_the_draws(ward):
    key = "population.recovery_rate"
    sample = pd.DataFrame({"chain": 1, key: np.arange(40, 140) / 1000})
    assert drawn(epilag.solve(ward, set={"uncertain.file": sample}), key) == sample[key].tolist()
