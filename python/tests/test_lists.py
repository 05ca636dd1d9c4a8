"""What `next_list` takes and gives, beyond the list itself."""

import pandas as pd
import pytest

import epilag

SCENARIO = {
    "records": {"show": ["bed"]},
    "population": {"infection_rate": 0.0002, "recovery_rate": 0.01},
    "policy": {"kind": "rota", "budget": 2},
}


def records(positives: int) -> pd.DataFrame:
    rows = [
        (person, day, "positive" if day > 0 and person < positives else "negative", f"{person:03}")
        for person in range(10)
        for day in (0, 10)
    ]
    return pd.DataFrame(rows, columns=["id", "day", "result", "bed"])


def test_those_who_are_skipped_give_their_places_to_others() -> None:
    listed = epilag.next_list(SCENARIO, records=records(0), skip=[0, "2"]).next
    assert listed.dropna(subset="test")[["person", "bed"]].values.tolist() == [["1", "001"], ["3", "003"]]
    with pytest.raises(epilag.InputError, match="`77` cannot be skipped"):
        epilag.next_list(SCENARIO, records=records(0), skip="77")


def test_an_alert_is_a_warning_and_a_table_and_heads_the_answer() -> None:
    with pytest.warns(epilag.EpilagWarning, match="ALERT"):
        results = epilag.next_list(SCENARIO, records=records(6))
    assert results.answer.startswith("ALERT: 6 new positives")
    assert results.alerts[["alert", "observed"]].values.tolist() == [[True, 6]]
    assert len(results.alert_history) == 1
