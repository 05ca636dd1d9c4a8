"""A Series of rates goes to the people whom its index names."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epilag

NONE = {"population": {"infection_rate": 0.1, "recovery_rate": 0.4}, "policy": {"kind": "none"}}
LINKED = {**NONE, "contacts": {"rate": 0.3}}
STAFF = pd.DataFrame({"id": list("abc")})
BY_NAME = {"c": 0.3, "a": 0.1, "b": 0.2}


def column(results, name="infection_rate"):
    return dict(zip(results.people.person, results.people[name], strict=True))


def solved(series, scenario=NONE, **tables):
    return column(epilag.solve(scenario, set={"population.infection_rate": series}, **tables))


@pytest.mark.parametrize(
    "key",
    [
        "population.infection_rate",
        "population.recovery_rate",
        "population.turnover_rate",
        "population.arriving_infected",
        "policy.screen_rate",
        "policy.retest_rate",
    ],
)
def test_a_series_is_the_list_in_the_peoples_order(key):
    scenario = {
        "population": {**NONE["population"], "turnover_rate": 0.05},
        "policy": {"kind": "fixed", "screen_rate": 0.5, "retest_rate": 0.5},
    }
    named = epilag.solve(scenario, people=STAFF, set={key: pd.Series(BY_NAME)})
    listed = epilag.solve(scenario, people=STAFF, set={key: [0.1, 0.2, 0.3]})
    pd.testing.assert_frame_equal(named.people, listed.people)


def test_the_people_may_come_from_anywhere():
    series = pd.Series(BY_NAME)
    STAFF.to_csv("staff.csv", index=False)
    records = STAFF.assign(day=1, result=0)
    assert solved(series, {**NONE, "population.file": "staff.csv"}) == BY_NAME
    assert solved(series, people=STAFF.set_index("id")) == BY_NAME
    assert solved(series, records=records) == BY_NAME
    assert solved(series, LINKED, contacts=nx.path_graph("abc")) == BY_NAME
    assert solved(series, LINKED, contacts=nx.path_graph("ab")) == BY_NAME
    assert solved(series, LINKED, contacts=nx.path_graph("bca"), people=STAFF) == BY_NAME


def test_the_people_of_a_list_are_those_present_on_its_day():
    records = pd.DataFrame({"id": list("abcc"), "day": [1, 1, 1, 9], "result": ["neg", "neg", "neg", "left"]})
    scenario = {"population": {"recovery_rate": 0.4}, "policy": {"budget": 1}}
    for on, rates in [(5, BY_NAME), (None, {"b": 0.2, "a": 0.1})]:
        results = epilag.next_list(
            scenario, records=records, on=on, set={"population.infection_rate": pd.Series(rates)}
        )
        # The chance of infection t after a negative result is λ/(λ + μ) · (1 - exp(-(λ + μ)t)).
        wait = (on or 10) - 1
        chances = {name: rate / (rate + 0.4) * (1 - np.exp(-(rate + 0.4) * wait)) for name, rate in rates.items()}
        assert results.next.set_index("person").chance_infected.to_dict() == pytest.approx(chances)


def test_a_plan_may_be_for_the_people_of_a_graph():
    keys = {"policy.kind": "fixed", "policy.screen_rate": pd.Series(BY_NAME), "policy.retest_rate": 1}
    assert column(epilag.solve(LINKED, contacts=nx.path_graph("bac"), set=keys), "screen_rate") == BY_NAME


@pytest.mark.parametrize("ids", [[3, 1, 2], [2, 0, 1], [30, 10, 20]])
def test_whole_numbers_may_be_ids(ids):
    series = pd.Series([0.3, 0.1, 0.2], index=ids)
    expected = {str(name): rate for name, rate in series.items()}
    assert solved(series, LINKED, contacts=nx.path_graph(sorted(ids))) == expected
    assert solved(series, people=pd.DataFrame({"id": sorted(ids)})) == expected


def test_people_with_no_ids_are_numbered_from_1():
    assert solved(pd.Series({3: 0.3, 1: 0.1, 2: 0.2})) == {"1": 0.1, "2": 0.2, "3": 0.3}


@pytest.mark.parametrize("index", [[0, 1, 2], [3, 1, 2], [9, 4, 6], list("xyz")])
def test_a_series_may_share_the_index_of_the_peoples_frame(index):
    staff = STAFF.assign(risk=[0.1, 0.2, 0.3], name=["Ann", "Bo", "Cy"]).set_axis(index)
    for series in (staff.risk, staff.set_index("name").risk):
        assert solved(series, people=staff) == BY_NAME
        assert solved(series.iloc[[2, 0, 1]], people=staff) == BY_NAME


def test_a_column_of_the_frame_stays_with_its_rows_where_the_ids_are_the_same_numbers():
    staff = pd.DataFrame({"id": [2, 0, 1], "risk": [0.3, 0.1, 0.2]})
    for series in (staff.risk, staff.groupby("id").risk.mean()):
        assert solved(series, people=staff) == {"2": 0.3, "0": 0.1, "1": 0.2}


@pytest.mark.parametrize("index", [None, [0, 4, 7]])
def test_row_numbers_name_no_one(index):
    series = pd.Series([0.1, 0.2, 0.3], index=index)
    assert solved(series, people=STAFF) == BY_NAME
    assert solved(series) == {"1": 0.1, "2": 0.2, "3": 0.3}
    assert solved(series, LINKED, contacts=nx.path_graph([2, 1, 3])) == {"1": 0.1, "2": 0.2, "3": 0.3}


def test_a_default_index_that_could_be_ids_is_taken_in_order_with_a_warning():
    staff = pd.DataFrame({"group": list("xyz")}, index=pd.Index([2, 0, 1], name="id"))
    with pytest.warns(epilag.EpilagWarning, match="taken in order"):
        assert solved(pd.Series([0.1, 0.2, 0.3]), people=staff) == {"2": 0.1, "0": 0.2, "1": 0.3}


def test_two_series_agree_on_people_who_have_no_other_names():
    population = {"infection_rate": pd.Series(BY_NAME), "recovery_rate": pd.Series({"a": 1, "b": 2, "c": 3})}
    assert column(epilag.solve({**NONE, "population": population}), "recovery_rate") == {"1": 3, "2": 1, "3": 2}


@pytest.mark.parametrize(
    ("index", "tables", "words"),
    [
        (list("abx"), {"people": STAFF}, "names `x`, who is not among them, and has no value for `c`"),
        (list("ab"), {"people": STAFF}, "has no value for `c`"),
        (list("abcd"), {"people": STAFF}, "names `d`"),
        (list("abcc"), {"people": STAFF}, "names `c` twice"),
        ([10, 20, 40], {"people": pd.DataFrame({"id": [10, 20, 30]})}, "names `40`"),
        (list("abx"), {"contacts": nx.path_graph("abc")}, "has no value for `c`"),
        (list("abc"), {"contacts": nx.path_graph([1, 2, 3])}, "names `a`"),
    ],
)
def test_a_series_of_other_people_is_refused(index, tables, words):
    with pytest.raises(epilag.InputError, match=f"population.infection_rate.*{words}"):
        solved(pd.Series(0.1, index=index), LINKED, **tables)


def test_a_series_that_is_swept_is_a_list_of_values():
    levels = pd.Series({"high": 0.3, "low": 0.1})
    Path("s.toml").write_text(
        "population.recovery_rate = 0.4\npolicy.kind = 'none'\nsweep.population.infection_rate = [1, 2, 3]\n"
    )
    for scenario, keys in [
        ({**NONE, "sweep": {"population.infection_rate": levels}}, {}),
        ({**NONE, "sweep": {"population": {"infection_rate": levels}}}, {}),
        (NONE, {"sweep.population.infection_rate": levels}),
        ("s.toml", {"population.infection_rate": levels}),
    ]:
        results = epilag.solve(scenario, people=STAFF, set=keys)
        assert results.points["population.infection_rate"].tolist() == [0.3, 0.1]


def test_each_value_of_a_sweep_and_each_case_may_be_a_series():
    series = pd.Series(BY_NAME)
    swept = epilag.solve(NONE, people=STAFF, set={"sweep.population.infection_rate": [series, 0.5, 2 * series]})
    assert swept.people.infection_rate.tolist() == [0.1, 0.2, 0.3, 0.5, 0.5, 0.5, 0.2, 0.4, 0.6]
    cases = [{"population": {"file": staff, "infection_rate": series}} for staff in (STAFF, STAFF[::-1])]
    assert epilag.solve({**NONE, "case": cases}).people.infection_rate.tolist() == [0.1, 0.2, 0.3, 0.3, 0.2, 0.1]
    with pytest.raises(epilag.InputError, match="different orders"):
        solved(series, {**NONE, "sweep": {"population.file": [STAFF, STAFF[::-1]]}})
