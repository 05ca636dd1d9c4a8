"""A DataFrame's index names people only if no column does, and it is named, is text, or matches the contacts' ids."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epilag

RATES = [0.9, 0.2, 0.1]
PEOPLE = {"population": {"recovery_rate": 0.4}, "policy": {"kind": "none"}}
LINKED = {**PEOPLE, "contacts": {"rate": 0.3}}
LIST = {"population": {"infection_rate": 0.01, "recovery_rate": 0.1}, "policy": {"budget": 1}}
SAMPLES = ["S1", "S2", "S3", "S4"]


def rates(results):
    return dict(zip(results.people.person, results.people.infection_rate, strict=True))


def people(index, **columns):
    return pd.DataFrame({**columns, "infection_rate": RATES}, index=index)


def records(name="id"):
    return pd.DataFrame({name: list("AABB"), "day": [1, 5, 1, 5], "result": [1, 0, 0, 1]})


def last_results(frame, scenario=LIST, **options):
    listed = epilag.next_list(scenario, records=frame, **options).next
    return dict(zip(listed.person, listed.last_result, strict=True))


LAST = {"A": "negative", "B": "positive"}


@pytest.mark.parametrize("name", ["id", "ID", "MRN", "Patient", "Name"])
@pytest.mark.parametrize("index", [SAMPLES, pd.Index(SAMPLES, name="sample"), [7, 5, 3, 1]])
def test_a_column_of_the_records_names_people_before_the_index(name, index):
    assert last_results(records(name).set_axis(index)) == LAST


@pytest.mark.parametrize("columns", [{"id": "Who"}, {"id": "who"}, {"id": ["Who"]}, {"id": 1, "time": 2, "result": 3}])
def test_so_does_a_column_that_the_scenario_names(columns):
    assert last_results(records("Who").set_axis(SAMPLES), set={"records.columns": columns}) == LAST


def test_a_scenario_file_may_name_that_column():
    Path("s.toml").write_text(
        "population = { infection_rate = 0.01, recovery_rate = 0.1 }\npolicy.budget = 1\n"
        "[records]\nheader = True\ncolumns = { id = 1 }\n"
    )
    assert last_results(records("Who").set_axis(SAMPLES), "s.toml") == LAST


def test_an_index_with_a_surer_name_yields_to_the_column_with_a_warning():
    frame = records("Patient").set_axis(pd.Index(SAMPLES, name="id"))
    with pytest.warns(epilag.EpilagWarning, match="the column `Patient` names the people"):
        assert last_results(frame) == LAST
    assert set(last_results(frame, set={"records.columns": {"id": "id"}})) == set(SAMPLES)


@pytest.mark.parametrize(
    "frame",
    [
        records().set_index("id"),
        records().set_index("id").rename_axis(None),
        records().set_index("id", drop=False),
        records("badge").set_index("badge"),
        records("ID").set_index("day"),
        records().set_index(["day", "id"]),
        records("badge").set_index(["day", "badge"]),
        records().set_index(["id", "day"]).rename_axis([None, "day"]),
        records("ID").set_axis(SAMPLES).set_index("day", append=True),
        records().set_index("id", drop=False).set_index("day", append=True),
        records().assign(day=pd.to_datetime(["2026-03-01", "2026-03-05"] * 2)).set_index("day"),
        records("badge").assign(ward="east").set_index(["ward", "badge"]),
    ],
)
def test_the_levels_of_an_index_are_the_records_fields(frame):
    assert last_results(frame) == LAST


@pytest.mark.parametrize("name", ["who", None])
def test_column_numbers_count_an_index_that_names_people(name):
    frame = records().set_index("id").rename_axis(name)
    assert last_results(frame, set={"records.columns": {"id": 1, "time": 2, "result": 3}}) == LAST


def test_column_numbers_that_go_past_the_last_count_the_index():
    frame = records("MRN").set_axis(SAMPLES)
    assert last_results(frame, set={"records.columns": {"time": 3, "result": 4}}) == LAST


def test_an_index_that_may_name_samples_gets_a_warning():
    with pytest.warns(epilag.EpilagWarning, match='each has one record.*id = "Who"'):
        assert set(last_results(records("Who").set_axis(SAMPLES))) == set(SAMPLES)


def test_whole_numbers_name_the_records_people_only_if_the_contacts_use_them():
    frame = records().drop(columns="id")
    found = last_results(frame.set_axis([8, 8, 3, 3]), set={"contacts.rate": 0.1}, contacts=nx.Graph([(3, 8)]))
    assert found == {"8": "negative", "3": "positive"}
    with pytest.raises(epilag.InputError, match="no column is known to hold the id"):
        last_results(frame, set={"contacts.rate": 0.1}, contacts=nx.Graph([(0, 1)]))


@pytest.mark.parametrize(
    ("frame", "columns", "ids"),
    [
        (people(list("xyz"), ID=list("abc")), None, "abc"),
        (people(list("xyz"), badge=list("abc")), {"id": "badge"}, "abc"),
        (people(list("xyz"), badge=list("abc")), {"id": 1}, "abc"),
        (people(list("abc")), {"id": 1}, "abc"),
        (people(list("abc")), {"id": "id"}, "abc"),
        (people(pd.Index(list("xyz"), name="badge"), ID=list("abc")), None, "abc"),
        (people(pd.Index([7, 8, 9], name="badge")), None, "789"),
        (people(pd.CategoricalIndex(list("abc"))), None, "abc"),
        (people(pd.Index(list("xyz"), name="group")), None, "123"),
        (people(pd.Index(list("xyz"), name="team")), {"group": "team"}, "123"),
        (people(pd.Index(list("xxy"), name="team")), None, "123"),
        (people(pd.date_range("2026-01-01", periods=3, name="hired")), None, "123"),
        (people(pd.MultiIndex.from_arrays([list("xyz"), list("abc")], names=["group", "badge"])), None, "abc"),
        (people([7, 8, 9]), None, "123"),
        (people(None), None, "123"),
    ],
)
def test_who_the_people_are(frame, columns, ids):
    results = epilag.solve(PEOPLE, people=frame, set={"population.columns": columns})
    assert rates(results) == dict(zip(ids, RATES, strict=True))


def test_a_level_may_be_the_peoples_group():
    frame = people(None, group=list("xxy"), badge=list("abc")).set_index(["group", "badge"])
    assert epilag.solve(PEOPLE, people=frame).people.group.tolist() == list("xxy")


@pytest.mark.parametrize("form", ["graph", "frame", "file"])
@pytest.mark.parametrize("way", ["keyword", "set", "nested set", "dict", "case", "sweep"])
@pytest.mark.parametrize("index", [[3, 1, 2], [30, 10, 20], [0, 1, 2]])
def test_whole_numbers_name_people_if_the_contacts_use_them(form, way, index):
    first, second, third = index
    edges = pd.DataFrame({"source": [first], "target": [third]})
    edges.to_csv("edges.csv", index=False)
    contacts = {"graph": nx.from_pandas_edgelist(edges), "frame": edges, "file": "edges.csv"}[form]
    files = {"population.file": people(index), "contacts.file": contacts}
    results = {
        "keyword": lambda: epilag.solve(LINKED, people=people(index), contacts=contacts),
        "set": lambda: epilag.solve(LINKED, set=files),
        "nested set": lambda: epilag.solve(LINKED, set={"population": {"file": people(index)}}, contacts=contacts),
        "dict": lambda: epilag.solve(LINKED | files),
        "case": lambda: epilag.solve(LINKED | {"case": [files]}),
        "sweep": lambda: epilag.solve(LINKED | {"sweep": {key: [file] for key, file in files.items()}}),
    }[way]()
    assert rates(results) == {str(first): 0.9, str(second): 0.2, str(third): 0.1}
    # The second meets no one, so is infected for the share λ/(λ + μ).
    assert results.people.infected_theory[1] == pytest.approx(0.2 / 0.6)


def test_the_contacts_may_be_a_file_beside_the_scenario():
    Path("ward").mkdir()
    Path("ward/edges.txt").write_text("5 30 10\n6 10 20\n")
    Path("ward/s.toml").write_text(
        "population.recovery_rate = 0.4\npolicy.kind = 'none'\n"
        "contacts = { rate = 0.3, file = 'edges.txt', columns = [2, 3] }\n"
    )
    assert rates(epilag.solve("ward/s.toml", people=people([30, 10, 20]))) == {"30": 0.9, "10": 0.2, "20": 0.1}


@pytest.mark.parametrize("index", [None, [0, 5, 9], pd.Index(list("xyz"), name="badge")])
@pytest.mark.parametrize("edge", [(1, 2), (2, 3)])
def test_row_numbers_leave_people_numbered_from_1(index, edge):
    results = epilag.solve(LINKED, people=people(index), contacts=nx.Graph([edge]))
    assert rates(results) == {"1": 0.9, "2": 0.2, "3": 0.1}


def test_contacts_that_fit_both_the_index_and_the_rows_get_a_warning():
    with pytest.warns(epilag.EpilagWarning, match="could be row numbers"):
        results = epilag.solve(LINKED, people=people([2, 0, 1]), contacts=nx.Graph([(1, 2)]))
    assert rates(results) == {"2": 0.9, "0": 0.2, "1": 0.1}


def pairs(frame, **keys):
    """The contacts as a policy sees them."""
    seen = []

    def watch(problem):
        seen.extend(zip(*problem.contacts[:2], strict=True))
        return 0

    keys = {f"contacts.{key}": value for key, value in keys.items()} | {"population.infection_rate": 0.1}
    ids = epilag.solve(LINKED, contacts=frame, policy=watch, set=keys).people.person
    return {"".join(sorted((ids[a], ids[b]))) for a, b in seen}


EDGES = pd.DataFrame({"one": list("abc"), "other": list("bcd")})
USUAL = EDGES.set_axis(["source", "target"], axis=1)


@pytest.mark.parametrize(
    ("frame", "columns"),
    [
        (EDGES.set_axis(list("xyz")), None),
        (EDGES.set_axis(list("xyz")), [1, 2]),
        (EDGES.set_axis(list("xyz")), [2, 3]),
        (EDGES.set_axis(list("xyz")), ["one", "other"]),
        (EDGES.rename_axis("edge"), None),
        (EDGES.set_index("one"), None),
        (EDGES.set_index("one").rename_axis(None), None),
        (EDGES.set_index("one").rename_axis(None).assign(place="inn"), [1, 2]),
        (EDGES.assign(hours=2).set_index(["one", "other"]), ["one", "other"]),
        (EDGES.assign(hours=2).set_index(["one", "other"]).rename_axis([None, None]), None),
        (USUAL.set_axis(list("xyz")), None),
        (USUAL.set_index(["source", "target"]), None),
        (USUAL.set_index("source", drop=False), None),
        (USUAL.assign(i=[1, 2, 3], j=[4, 5, 6]).set_index(["i", "j"]), None),
    ],
)
def test_who_meets_whom(frame, columns):
    assert pairs(frame, columns=columns) == {"ab", "bc", "cd"}


@pytest.mark.parametrize("nodes", ["abcd", [3, 5, 7, 9], [0, 1, 2, 3]])
def test_the_rows_of_a_matrix_go_by_its_index(nodes):
    matrix = nx.to_pandas_adjacency(nx.path_graph(nodes))
    expected = {f"{a}{b}" for a, b in nx.path_graph(nodes).edges}
    assert pairs(matrix) == expected
    assert pairs(matrix.iloc[[2, 0, 3, 1]]) == expected


def test_a_square_list_of_pairs_is_no_matrix():
    assert pairs(pd.DataFrame(np.array([[5, 6], [6, 7]])).iloc[::-1]) == {"56", "67"}


def test_the_callers_values_are_left_alone():
    frame = people(list("abc"))
    scenario = {**PEOPLE, "population": {"file": frame, "recovery_rate": frame.infection_rate}}
    epilag.solve(scenario)
    assert scenario["population"]["file"] is frame and isinstance(scenario["population"]["recovery_rate"], pd.Series)
    pd.testing.assert_frame_equal(frame, people(list("abc")))
