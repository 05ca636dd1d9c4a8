"""Rules, assays and uptake, given as Python's own values."""

import pandas as pd
import pytest

import epilag

NO_ONE_ILL = {"infection_rate": 1e-9, "recovery_rate": 1}


def test_set_reaches_rules_and_their_list():
    scenario = {
        "population": {"size": 12, **NO_ONE_ILL},
        "rules": {"staff": {"every": 7}},
        "isolation": {"length": 5},
        "policy": {"kind": "rules"},
        "simulation": {"horizon": 84, "warmup": 0, "replications": 2},
    }
    changes = {"rules.staff.every": 4, "sweep.policy.rules": [[], ["staff"]]}
    summary = epilag.run(scenario, set=changes).summary
    # Twelve people every four days.
    assert summary[summary.metric == "tests"].simulated.tolist() == pytest.approx([0, 3])


def test_a_series_of_uptakes_is_matched_by_its_index():
    scenario = {
        "population": NO_ONE_ILL,
        "policy": {"kind": "fixed", "screen_rate": [1, 10], "retest_rate": 1},
    }
    people = pd.DataFrame({"id": ["ann", "bob"]})
    uptake = pd.Series({"bob": 0.5, "ann": 0.25})
    summary = epilag.solve(scenario, people=people, set={"population.uptake": uptake}).summary
    assert summary[summary.metric == "tests"].theory.item() == pytest.approx(0.25 * 1 + 0.5 * 10)
