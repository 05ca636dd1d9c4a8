"""The functions give what the commands do."""

import datetime
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import epilag


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "function", "table"),
    [
        ("run", epilag.run, "summary"),
        ("solve", epilag.solve, "points"),
        ("fit", epilag.fit, "fit"),
        ("next", epilag.next_list, "next"),
    ],
)
def test_the_numbers_and_files_are_the_commands(command, name, function, table):
    command("example", "ward-swabs", "--out", ".")
    ran = command(name, "ward-swabs.toml", "--set", "simulation.horizon=200", "--out", "theirs")
    results = function("ward-swabs.toml", set={"simulation.horizon": 200}, out="ours", threads=1)
    assert files("ours") == files("theirs")
    assert results.answer in ran.stdout and repr(results) in ran.stdout
    written = pd.read_csv(f"theirs/ward-swabs/{table}.csv")
    pd.testing.assert_frame_equal(
        getattr(results, table).select_dtypes("number").dropna(axis=1, how="all"),
        written.select_dtypes("number").dropna(axis=1, how="all"),
    )
    assert list(getattr(results, table).columns) == list(written.columns)


def test_a_dict_is_a_scenario_and_nothing_is_written(ward):
    results = epilag.run({**ward, "policy.kind": "uniform"} | {"sweep": {"policy.theta": [0.5, 0.75]}}, progress=False)
    missed = results.summary.query("metric == 'missed'")
    # With perfect tests at the rate s, the share missed is λμ/((λ + μ)(λ + μ + s)).
    assert missed.theory.tolist() == pytest.approx([0.002 / 0.12 / 0.32] * 2)
    assert missed["policy.theta"].tolist() == [0.5, 0.75]
    assert results.people.fixed_label.isna().all()
    assert results.figures["sweep"].startswith("<svg") and "&lt;svg" in results._repr_html_()
    assert os.listdir() == []
    with pytest.raises(AttributeError, match="output.timeline"):
        _ = results.timeline


def test_every_table_is_read_with_no_warning_and_text_stays_text(ward):
    output = {"events": True, "replications": True, "timeline": 2}
    results = epilag.run({**ward, "output": output, "sweep": {"policy.budget": [2, 3]}})
    for name in (
        "summary",
        "points",
        "people",
        "lags",
        "differences",
        "outcomes",
        "replications",
        "timeline",
        "events",
    ):
        assert len(getattr(results, name)) > 0
    assert results.people.group.isna().all() and not pd.api.types.is_numeric_dtype(results.people.group)


def test_the_day_of_a_list_may_be_a_date(command):
    command("example", "ward-swabs", "--out", ".")
    assert "Wednesday 2026-03-04" in epilag.next_list("ward-swabs.toml", on=datetime.date(2026, 3, 4)).answer


def test_bad_input_raises_the_commands_message(command):
    Path("s.toml").write_text("[policy]\nbugdet = 5\n")
    with pytest.raises(epilag.InputError, match="did you mean `budget`") as raised:
        epilag.run("s.toml")
    ran = command("run", "s.toml")
    assert ran.returncode == 2 and str(raised.value) in ran.stderr
    with pytest.raises(TypeError, match="budget"):
        epilag.run("s.toml", budget=5)


def test_a_warning_is_a_python_warning_at_the_callers_line(ward):
    del ward["policy"]["budget_counts"]
    with pytest.warns(epilag.EpilagWarning, match="budget_counts") as caught:
        epilag.solve(ward)
    assert caught[0].filename == __file__


ENDLESS = """
import epilag, signal, sys, threading, time
# A job in a shell's background inherits the signal as ignored, and Python then leaves it so.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, lambda: print("the lock is free", flush=True)).start()
scenario = {
    "population": {"size": 200, "infection_rate": 0.1, "recovery_rate": 0.1},
    "policy": {"kind": "uniform", "budget": 20, "budget_counts": "tests"},
    "simulation": {"horizon": 1e9, "replications": 2},
}
try:
    epilag.run(scenario, set=%r)
except KeyboardInterrupt:
    before = time.process_time()
    time.sleep(0.5)
    sys.exit(0 if time.process_time() - before < 0.25 else "the work went on")
"""


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"contacts.graph": "regular", "contacts.degree": 4, "contacts.rate": 0.1},
        {"tests.delay": 1},
        {"policy.kind": "rota"},
    ],
    ids=["lanes", "clock", "queue", "lists"],
)
def test_a_long_run_frees_the_lock_shows_progress_and_stops_on_ctrl_c(keys):
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS % keys], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "the lock is free\n"
            time.sleep(1.5)
            child.send_signal(signal.SIGINT)
            _, errors = child.communicate(timeout=60)
        finally:
            child.kill()
    assert child.returncode == 0 and "epilag: 0%" in errors, errors


def test_a_slurm_script_starts_the_installed_command(command):
    command("example", "7-age", "--out", ".")
    script = command("slurm", "7-age.toml", "--shards", "2").stdout
    assert f"set -- {Path(sys.executable).with_name('epilag')} " in script


STUDY = """
import epilag, pandas as pd, sys
scenario = {
    "population": {"recovery_rate": 0.4},
    "policy": {"kind": "none"},
    "sweep": {"simulation.horizon": [1000, 20_000]},
    "simulation": {"replications": 8000},
}
people = pd.DataFrame({"id": range(200), "infection_rate": float(sys.argv[1])})
results = epilag.run(scenario, people=people, out="kept")
print(*results.summary.query("metric == 'infected'").simulated)
"""


def test_saved_work_knows_its_people():
    # The same settings make a long run with the first people, and a short one with the second.
    with subprocess.Popen([sys.executable, "-c", STUDY, "0.4"], stderr=subprocess.DEVNULL) as child:
        try:
            while child.poll() is None and not Path("kept/scenario/.work/run.open").exists():
                time.sleep(0.1)
            assert child.poll() is None
        finally:
            child.kill()
    ran = subprocess.run([sys.executable, "-c", STUDY, "0.00004"], capture_output=True, text=True, check=True)
    assert "saved work that belongs to other settings" in ran.stderr
    # λ / (λ + μ). The first point has 64,000 infections, so a relative error of 0.6%.
    assert [float(share) for share in ran.stdout.split()] == pytest.approx([0.00004 / 0.40004] * 2, rel=0.025)


def test_a_list_under_rules_names_each_rule_and_assay():
    records = pd.DataFrame({"id": ["Ann", "Bo"], "time": [1, 1], "result": [1, 0], "Method": ["Rapid", None]})
    listed = epilag.next_list(
        {
            "records": {"file": records, "columns": {"assay": "Method"}, "assays": {"tests": ["Rapid", ""]}},
            "population": {"infection_rate": 0.01, "recovery_rate": 0.1},
            "assays": {"pcr": {"delay": 1}},
            "rules": {"confirm": {"on": "positive", "test": "pcr", "release_after": 1}},
            "policy": {"kind": "rules"},
        }
    ).next
    assert listed.assay[0] == "pcr"
    assert pd.isna(listed.assay[1])
    assert "test: rule confirm" in listed.reason[0]


def test_frames_of_records_take_the_keys_of_exports():
    ward = {
        "population": {"infection_rate": 0.01, "recovery_rate": 0.1},
        "tests": {"false_negative": 0.1, "false_positive": 0.01},
        "policy": {"budget": 1, "theta": 0.8},
    }
    days = pd.to_datetime(["2026-03-14", "2026-03-14", "2026-03-16"])
    long = pd.DataFrame({"id": ["Ann", "Ann", "Bo"], "date": days, "Test": ["A", "B", "A"], "result": [21.5, 45, 45]})
    keys = {"where": {"Test": "A"}, "positive": {"below": 40}}
    listed = epilag.next_list({**ward, "records": {"file": long, **keys}}).next
    assert listed.label.tolist() == ["infected", "healthy"]
    assert listed.last_positive[0] == "2026-03-14"
    assert listed.reason[0].startswith("tested positive")

    wide = long[long.Test == "A"].pivot(index="id", columns="date", values="result")
    again = epilag.next_list({**ward, "records": {"file": wide, "positive": {"below": 40}}}).next
    pd.testing.assert_frame_equal(again, listed)
