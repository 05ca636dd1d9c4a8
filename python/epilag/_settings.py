"""Which of a scenario's values go together, where they bear on its tables and on who its people are."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

POPULATION_RATES = (
    "population.infection_rate",
    "population.recovery_rate",
    "population.turnover_rate",
    "population.arriving_infected",
    "population.susceptibility",
    "population.uptake",
)
RATES = (*POPULATION_RATES, "policy.screen_rate", "policy.retest_rate")
TABLES = ("population", "contacts", "records")
_OPTIONS = ("file", "header", "decimal", "sheet", "columns")
_WORDS = ("where", "positive", "negative", "void", "declined", "same_day", "assays")
_DATES = ("date_order", "date_format", "utc_offset")
# The keys that say how each section's table is read.
READING = {
    "population": [f"population.{key}" for key in _OPTIONS],
    "contacts": [f"contacts.{key}" for key in (*_OPTIONS, "weight", "time")],
    "records": [f"records.{key}" for key in (*_OPTIONS, *_WORDS, *_DATES)],
}
_KEYS = {
    "time_unit",
    "population.size",
    "population.groups",
    "contacts.graph",
    *RATES,
    *itertools.chain(*READING.values()),
}
_SECTIONS = {"sweep", "policy", *TABLES}


@dataclass(eq=False)
class Setting:
    """The place of one value in a scenario or in its overrides, so that the value can be replaced."""

    key: str
    holder: Any
    slot: Any

    @property
    def value(self) -> Any:
        return self.holder[self.slot]

    def replace(self, value: object) -> None:
        self.holder[self.slot] = value


Point = dict[str, Setting]


def value_of(point: Point, key: str) -> Any:
    return point[key].value if key in point else None


def copied(value: Any) -> Any:
    """New dicts and lists around the same values, so that replacing one leaves the caller's alone."""
    if isinstance(value, Mapping):
        return {key: copied(item) for key, item in value.items()}
    return [copied(item) for item in value] if isinstance(value, list | tuple) else value


def is_list(value: object) -> bool:
    return isinstance(value, list | range | pd.Series | pd.Index) or (isinstance(value, np.ndarray) and value.ndim > 0)


def points_of(scenario: dict[str, Any], overrides: dict[str, Any]) -> list[Point]:
    """A case overrides the scenario, the sweep a case, and the overrides all. Points that are alike here come once."""
    base: list[Setting] = []
    swept: dict[str, Setting] = {}
    for setting in _settings(scenario):
        if setting.key.startswith("sweep."):
            swept[setting.key.removeprefix("sweep.")] = setting
        else:
            base.append(setting)
    given: dict[str, Setting] = {}
    for setting in _settings(overrides):
        key = setting.key.removeprefix("sweep.")
        if key != setting.key or key in swept:
            swept[key] = setting
            given.pop(key, None)
        else:
            given[key] = setting
    axes = [axis for key, setting in swept.items() if (axis := _axis(key, setting))]
    listed = scenario.get("case")
    cases = [list(_settings(case)) for case in listed if isinstance(case, dict)] if isinstance(listed, list) else []
    return [
        _point([*base, *case, *chosen, *given.values()])
        for case in cases or [[]]
        for chosen in itertools.product(*axes)
    ]


def users_of(points: list[Point], key: str) -> dict[Setting, list[Point]]:
    """Each setting of a key, with the points that have it."""
    users: dict[Setting, list[Point]] = {}
    for point in points:
        if key in point:
            users.setdefault(point[key], []).append(point)
    return users


def _settings(keys: dict[str, Any], prefix: str = "") -> Iterator[Setting]:
    """However the keys are dotted or nested."""
    for name, value in keys.items():
        key = f"{prefix}{name}"
        if isinstance(value, dict) and key.removeprefix("sweep.") in _SECTIONS:
            yield from _settings(value, f"{key}.")
        elif value is not None and key.removeprefix("sweep.") in _KEYS:
            yield Setting(key, keys, name)


def _axis(key: str, setting: Setting) -> list[Setting]:
    """The values of a swept key. A range has only numbers, which name no one."""
    if isinstance(setting.value, dict) and "step" in setting.value:
        return []
    if not is_list(setting.value):
        return [Setting(key, setting.holder, setting.slot)]
    setting.replace(list(setting.value))
    axis = [Setting(key, setting.value, index) for index in range(len(setting.value))]
    if key not in RATES:
        return axis
    # One rate for everyone stands for all such, or a large sweep would have as many points here.
    alike = [item for item in axis if not is_list(item.value)]
    return [item for item in axis if is_list(item.value)] + alike[:1]


def _point(settings: list[Setting]) -> Point:
    point: Point = {}
    for setting in settings:
        if setting.key == "contacts.graph":
            point.pop("contacts.file", None)
        point[setting.key] = setting
    return point
