"""The weights of a networkx graph."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import epilag

LINKED = {"population": {"infection_rate": 0.1, "recovery_rate": 0.4}, "contacts": {"rate": 1}}
BAD = [np.nan, None, "5", np.inf, -1, True, np.True_, [2], 2j, 10**400, np.timedelta64(5, "m"), Decimal("NaN")]


def weights(graph, column="hours", scenario=LINKED):
    """As a policy sees them, since the rate is 1."""
    seen = []

    def watch(problem):
        seen.extend(rate for a, b, rate in zip(*problem.contacts, strict=True) if a < b)
        return 0

    keys = {"policy.kind": "none", "contacts.weight": column and {"column": column}}
    epilag.solve(scenario, contacts=graph, policy=watch, set=keys)
    return seen


@pytest.mark.parametrize("bad", BAD, ids=lambda bad: repr(bad)[:20])
@pytest.mark.parametrize("column", ["hours", "Hours", 3])
def test_a_bad_weight_is_refused_with_its_edge(bad, column):
    for other in (2, bad):
        graph = nx.Graph([("a", "b", {"hours": bad}), ("c", "d", {"hours": other})])
        with pytest.raises(epilag.InputError, match=r"the edge \('a', 'b'\) has `hours`"):
            weights(graph, column)


@pytest.mark.parametrize(
    "keys", ["contacts.weight = { column = 'hours' }", "sweep.contacts.weight = ['none', { column = 3 }]"]
)
def test_a_scenario_file_may_name_the_weight(keys):
    Path("s.toml").write_text(f"population = {{ infection_rate = 1, recovery_rate = 1 }}\ncontacts.rate = 1\n{keys}\n")
    with pytest.raises(epilag.InputError, match="the edge"):
        epilag.solve("s.toml", contacts=nx.Graph([("a", "b", {"hours": None})]))


@pytest.mark.parametrize("bad", [*BAD, 0], ids=lambda bad: repr(bad)[:20])
def test_other_attributes_do_no_harm(bad, recwarn):
    graph = nx.Graph([("a", "b", {"from": bad, "to": bad, "weight": bad, "hours": 2.5})])
    assert weights(graph) == [2.5]
    assert weights(graph, None) == [1]
    assert not [warning for warning in recwarn if "labelled" not in str(warning.message)]


def test_any_number_is_a_weight_and_an_edge_without_one_weighs_1():
    graph = nx.path_graph(7)
    given = [2, np.int8(3), np.float32(0.5), Fraction(1, 4), Decimal("1.5")]
    nx.set_edge_attributes(graph, dict(zip(graph.edges, given, strict=False)), "hours")
    assert weights(graph) == [2, 3, 0.5, 0.25, 1.5, 1]


def test_a_number_counts_the_pair_and_then_the_attributes_that_hold_numbers():
    graph = nx.Graph([("a", "b", {"place": "inn", "metres": 7, "hours": 2})])
    assert weights(graph, 3) == [7]
    assert weights(graph, 4) == [2]


def test_a_weight_that_no_edge_has_is_a_slip():
    with pytest.raises(epilag.InputError, match="`huors`.*`hours`"):
        weights(nx.Graph([("a", "b", {"hours": 2})]), "huors")


def test_an_unused_weight_gets_a_note():
    results = epilag.solve({**LINKED, "policy": {"kind": "none"}}, contacts=nx.Graph([("a", "b", {"weight": 2})]))
    assert any("is not used" in note for note in results.notes)
