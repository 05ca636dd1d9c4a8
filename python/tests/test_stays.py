"""A scenario with stays, as a dict."""

import datetime
from pathlib import Path

import epilag


def test_a_window_may_be_dates_and_the_list_is_of_those_still_there(tmp_path: Path) -> None:
    stays = tmp_path / "admissions.csv"
    stays.write_text("id,ward,from,to\nann,East,2026-01-05,\nbo,East,2026-01-05,2026-01-07\ncy,West,2026-01-08,\n")
    records = tmp_path / "laboratory.csv"
    records.write_text("id,date,result\nann,2026-01-06,positive\nbo,2026-01-06,negative\n")
    scenario = {
        "records": {"file": records},
        "stays": {"file": stays, "window": [datetime.date(2026, 1, 5), datetime.date(2026, 1, 9)]},
        "population": {"infection_rate": 0.01, "recovery_rate": 0.1, "arriving_infected": 0.05},
        "policy": {"budget": 1},
    }
    assert sorted(epilag.next_list(scenario).next["person"]) == ["ann", "cy"]
    assert "infected" in set(epilag.run(scenario).summary["metric"])
