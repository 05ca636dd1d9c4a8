"""The Python in the manual runs."""

import doctest
import re
from pathlib import Path

import matplotlib
import pytest

import epilag

matplotlib.use("svg")


def follow_the_python_page():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        exec(block, names)  # noqa: S102
    return names


def test_the_python_page_can_be_followed():
    names = follow_the_python_page()
    assert Path("missed.svg").stat().st_size > 0
    assert names["mine"].points.policy[0] == "most_doubtful"


def test_the_pages_policy_spends_its_budget_however_that_is_counted():
    names = follow_the_python_page()
    sweep = {"sweep.policy.budget_counts": ["tests", "rates"], "sweep.policy.objective": ["delta", "delta_e"]}
    results = epilag.run(
        names["ward"], policy=names["by_risk"], set={"policy.kind": "uniform", **sweep}, **names["tables"]
    )
    assert results.points.budget_used.tolist() == pytest.approx([4] * 4, rel=0.02)
    # Only the third point pays for two rates a person.
    tests = results.summary.query("metric == 'tests'").simulated
    assert tests.tolist() == pytest.approx([4, 4, 2, 4], rel=0.02)


def test_the_packages_own_example():
    failed, attempted = doctest.testmod(epilag)
    assert attempted > 0 and failed == 0
