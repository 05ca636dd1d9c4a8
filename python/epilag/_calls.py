"""The four commands, as functions."""

import datetime
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import pandas as pd

from . import _native
from ._errors import EpilagWarning, InputError
from ._policies import ListPolicy, Native, Policy, native_list_policy, native_policy
from ._results import Results
from ._settings import copied
from ._tables import Tables, needs_settling
from ._toml import Writer

if TYPE_CHECKING:
    from typing_extensions import Unpack

File = str | os.PathLike[str]
Scenario = File | Mapping[str, Any]


class Options(TypedDict, total=False):
    """The keywords that all four functions take."""

    set: Mapping[str, Any] | None
    """Values in place of the scenario's, by dotted key, as `--set` gives them."""
    people: pd.DataFrame | None
    """In place of `population.file`."""
    contacts: Any
    """A DataFrame or a networkx graph, in place of `contacts.file`."""
    records: pd.DataFrame | None
    """In place of `records.file`."""
    out: File | None
    """Keeps the command's files, in a folder here that is named as the scenario."""
    threads: int | None
    """By default, one for each core. It changes no result."""
    progress: bool
    """Whether a long run shows its progress on standard error. By default it does."""


def run(
    scenario: Scenario,
    *,
    policy: Policy | None = None,
    list_policy: ListPolicy | None = None,
    force: bool = False,
    **options: "Unpack[Options]",
) -> Results:
    """Plans and simulates every point of a scenario, which is a path or a dict. See `Options` for the keywords.

    `policy` takes a `Problem` and returns each person's rate of tests, or a tuple of screening and retest rates.
    `list_policy` takes a `Round` and returns the indices of the people to test. Either takes the place of the
    scenario's policy. `force` lifts the limit on the size of a run.
    """
    if policy is not None and list_policy is not None:
        raise InputError("give policy or list_policy, not both")
    lists = None if list_policy is None else native_list_policy(list_policy)
    rates = None if policy is None else native_policy(policy)
    return _execute("run", scenario, options, policy=rates, list_policy=lists, force=force)


def solve(scenario: Scenario, *, policy: Policy | None = None, **options: "Unpack[Options]") -> Results:
    """As `run`, but gives the plans and their exact values with no simulation."""
    return _execute("solve", scenario, options, policy=None if policy is None else native_policy(policy))


def fit(scenario: Scenario, **options: "Unpack[Options]") -> Results:
    """Fits each value that is "fit" to the test records. The table is `Results.fit`."""
    return _execute("fit", scenario, options)


def next_list(
    scenario: Scenario,
    *,
    on: datetime.date | str | float | None = None,
    skip: str | int | Iterable[str | int] = (),
    **options: "Unpack[Options]",
) -> Results:
    """Lists whom to test and to isolate, from the test records. The tables are `Results.next` and `.alerts`.

    `on` is a date or a time. By default it is the first round with tests after the last record. `skip` has the ids
    of people to leave off the list of samples. An alert is also a warning.
    """
    ids = [str(each) for each in skip] if isinstance(skip, Iterable) and not isinstance(skip, str) else [str(skip)]
    return _execute("next", scenario, options, on=None if on is None else str(on), skip=ids)


@dataclass
class Task:
    """What the native half is asked to do."""

    command: str
    path: File
    text: str | None
    overrides: list[str]
    out: File
    is_kept: bool
    threads: int
    on: str | None = None
    skip: list[str] = field(default_factory=list)
    force: bool = False
    policy: Native | None = None
    list_policy: Native | None = None


class Listener:
    """Hears from the native half while it works."""

    def __init__(self, shows_progress: bool) -> None:
        self.notes: list[str] = []
        self._shown = ""
        self._quiet_until = time.monotonic() + (1 if shows_progress else float("inf"))

    def note(self, text: str, is_warning: bool) -> None:
        # A graph's nodes are written as self-pairs, which are not the user's.
        if text.startswith("Graph-") and "self-pair" in text:
            return
        self.notes.append(text)
        if is_warning:
            self.show("")
            warnings.warn(text, EpilagWarning, stacklevel=4)

    def progress(self, share: float) -> None:
        if time.monotonic() > self._quiet_until:
            self.show(f"epilag: {share:.0%}")

    def show(self, line: str) -> None:
        if line != self._shown:
            print("\r" + " " * len(self._shown) + "\r" + line, end="", file=sys.stderr, flush=True)
            self._shown = line


def _keys(scenario: Scenario, overrides: dict[str, Any]) -> dict[str, Any]:
    """A file is read ahead of the run only if the overrides' meaning rests on it. A pipe can be read only once."""
    if isinstance(scenario, Mapping):
        return {key: copied(value) for key, value in scenario.items()}
    return _native.read_scenario(scenario) if needs_settling(overrides) and os.path.isfile(scenario) else {}


def _execute(command: str, scenario: Scenario, options: Options, **more: Any) -> Results:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown keyword {min(unknown)!r}; a scenario's keys go in set={{...}}")
    out, threads = options.get("out"), options.get("threads")
    if threads is not None and not 1 <= threads <= 4096:
        raise InputError("threads must be from 1 to 4096")
    files = {
        "population.file": options.get("people"),
        "contacts.file": options.get("contacts"),
        "records.file": options.get("records"),
    }
    listener = Listener(options.get("progress", True))
    with tempfile.TemporaryDirectory(prefix="epilag-", ignore_cleanup_errors=True) as scratch:
        writer = Writer(Path(scratch))
        path = "scenario" if isinstance(scenario, Mapping) else scenario
        values = copied({**files, **(options.get("set") or {})})
        keys = _keys(scenario, values)
        tables = Tables(writer, os.path.dirname(path), more.get("on"))
        tables.settle(keys, values)
        for note, is_warning in tables.notes.items():
            listener.note(note, is_warning)
        text = writer.scenario(keys) if isinstance(scenario, Mapping) else None
        overrides = writer.overrides(values)
        task = Task(
            command, path, text, overrides, scratch if out is None else out, out is not None, threads or 0, **more
        )
        try:
            written = _native.execute(task, listener)
        finally:
            listener.show("")
        contents = {name: Path(written["folder"], name).read_bytes() for name in written["files"]}
    return Results(contents, written["answer"], written["account"], listener.notes)
