"""A Series with a value for each person, put in the people's order."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from ._errors import InputError
from ._frames import Index, Warn, is_default, is_text, labels, levels_of

Series: TypeAlias = "pd.Series[Any]"


@dataclass
class People:
    """What a Series' index may name."""

    ids: list[str] | None
    """In order. None if the people are numbered from 1."""
    rows: "Index | None"
    """The index of the DataFrame that they come from, or else of the first Series that names them."""
    columns: pd.DataFrame
    """That DataFrame's columns, any of which `set_index` may have made the Series' index."""
    are_in_tables: bool
    """Whether contacts or records name them."""


def names_people(index: Index) -> bool:
    """Whether the labels were chosen, and are not row numbers that a filter or a sort left behind."""
    return any(level.name is not None or is_text(level) for level in levels_of(index))


def in_order(key: str, series: Series, people: People, warn: Warn) -> list[Any]:
    values: list[Any] = series.tolist()
    index = series.index
    if people.rows is not None and index.names == people.rows.names and index.equals(people.rows):
        return values
    rows = [] if people.rows is None else [labels(people.rows)]
    numbers = [str(number) for number in range(1, len(values) + 1)]
    orders = [*rows, numbers] if people.ids is None else [people.ids, *rows]
    if list(people.columns).count(index.name) == 1:
        column = labels(pd.Index(people.columns[index.name]))
        if column == labels(index):
            return values
        orders.insert(0, column)
    readings = [labels(index)] if index.nlevels == 1 else [labels(level) for level in (index, *levels_of(index))]
    order = next(filter(None, (_places(own, wanted) for wanted in orders for own in readings)), None)

    if isinstance(index, pd.RangeIndex) and is_default(index):
        if order is not None and order != sorted(order):
            warn(
                f"`{key}` has a default index, so it was taken in order, but the people have those numbers in another "
                'order; to match them, name the index, as in `.rename_axis("id")`, or else give a list'
            )
        return values
    if order is not None:
        return [values[place] for place in order]
    if _names_others(index, people):
        raise refusal(key, readings[0], orders[0])
    return values


def _places(own: list[str], wanted: list[str]) -> list[int] | None:
    """Where each wanted label is, if both lists name the same people once each."""
    places = {label: place for place, label in enumerate(own)}
    if len(own) == len(places) == len(wanted) and places.keys() == set(wanted):
        return [places[label] for label in wanted]
    return None


def _names_others(index: Index, people: People) -> bool:
    """For an index that does not match. It cannot name the wrong people if no one has a name."""
    if names_people(index):
        has_named_rows = people.rows is not None and names_people(people.rows)
        return people.ids is not None or people.are_in_tables or has_named_rows
    if is_default(index):
        return False
    if people.ids is not None and all(name.removeprefix("-").isdecimal() for name in people.ids):
        return True
    return people.rows is not None and not is_default(people.rows)


def refusal(key: str, own: list[str], wanted: list[str]) -> InputError:
    given = pd.Index(own)
    faults = {
        "names {}, who is not among them": given.difference(wanted, sort=False),
        "has no value for {}": pd.Index(wanted).difference(own, sort=False),
        "names {} twice": given[given.duplicated()],
    }
    found = [
        fault.format(f"`{names[0]}`" + (f" (and {len(names) - 1} more)" if len(names) > 1 else ""))
        for fault, names in faults.items()
        if len(names)
    ]
    return InputError(
        f"the index of the Series for `{key}` does not match the people: it {', and '.join(found)}; "
        "give one value for each person's id, or use `.tolist()` to take the values in order"
    )
