"""The Python in the manual runs."""

import doctest
import re
from pathlib import Path

import matplotlib

import epilag

matplotlib.use("svg")


def test_the_python_page_can_be_followed():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        exec(block, names)  # noqa: S102
    assert Path("missed.svg").stat().st_size > 0
    assert names["mine"].points.policy[0] == "most_doubtful"


def test_the_packages_own_example():
    failed, attempted = doctest.testmod(epilag)
    assert attempted > 0 and failed == 0
