"""What a DataFrame's index is, as columns for the readers of tables.

An index names people only if no column does, and it is named, is text, or matches the contacts' ids.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import pandas as pd

from . import _native

Index: TypeAlias = "pd.Index[Any]"
Warn = Callable[[str], None]
# Asked only if need be, as it may read a large file.
ContactIds = Callable[[], set[str]]


def labels(index: Index) -> list[str]:
    """As ids are written and read: 7.0 is "7"."""
    whole = (int(label) if isinstance(label, float) and label.is_integer() else label for label in index)
    return [str(label).strip() for label in whole]


def numbered(people: int) -> set[str]:
    """The ids of people who have none of their own."""
    return {str(number) for number in range(1, people + 1)}


def is_default(index: Index) -> bool:
    return index.name is None and index.equals(pd.RangeIndex(len(index)))


def is_text(index: Index) -> bool:
    values = index.categories if isinstance(index, pd.CategoricalIndex) else index.dropna()
    return values.inferred_type == "string"


def levels_of(index: Index) -> list[Index]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def matches_contacts(index: Index, contacts: set[str], warn: Warn) -> bool:
    """Whether whole numbers, one for each person, are the ids that the contacts use."""
    ids = set(labels(index))
    if not contacts or not contacts <= ids:
        return False
    rows = numbered(len(index))
    if contacts <= rows and ids != rows:
        if is_default(index):
            return False
        warn(
            "the contacts' ids were matched to the people's index, but they could be row numbers from 1 too; "
            "to say which, give the people an `id` column"
        )
    return True


def of_people(section: str, frame: pd.DataFrame, told: Any, contacts: ContactIds, warn: Warn) -> pd.DataFrame:
    """The people or the records. `told` is the section's `columns`."""
    told = told if isinstance(told, dict) else {}
    header = _header(frame)
    levels = _own_levels(frame)
    # Column numbers that go past the frame's last can only be counting the index.
    is_counted = _highest_number(told) > len(header) and all(is_text(level) for level in levels)
    is_named = any(level.name is not None for level in levels)
    kept = levels if is_named or is_counted else []
    if told.get("id") is not None:
        if kept or _is_among_columns(section, frame, told["id"]):
            return _joined(kept, frame)
    elif (column := _usual_id(section, header, told)) is not None:
        return _joined([_demoted(section, level, frame, column, told, warn) for level in kept], frame)
    elif _usual_id(section, [str(level.name) for level in kept], told) is not None:
        return _joined(kept, frame)

    free = [level for level in levels if not _is_field(section, level, told)]
    naming = [level for level in free if _could_name(section, level, is_alone=frame.index.nlevels == 1)]
    if not naming and not _has_counts(section, header, told):
        naming = [level for level in free if _matches(section, level, contacts, warn)]
    if len(naming) != 1:
        return _joined(kept, frame)
    if section == "population" and naming[0].name is not None and _are_row_numbers(contacts(), naming[0]):
        return _joined(kept, frame)
    if section == "records" and naming[0].is_unique:
        _warn_of_samples(frame, told, warn)
    return _joined([level.rename("id") if level is naming[0] else level for level in kept or naming], frame)


def of_contacts(frame: pd.DataFrame, told: Any) -> pd.DataFrame:
    """An edge list or an adjacency matrix. `told` is `contacts.columns`."""
    if told is None and _is_matrix(frame):
        return _joined([frame.index.rename("id")], frame)
    levels = _own_levels(frame)
    is_named = any(level.name is not None for level in levels)
    has_usual_pair = _has_usual_pair(frame)
    if not is_named:
        levels = _unnamed_ends(frame, lacks_pair=told is None and not has_usual_pair)
    joined = _joined(levels, frame)
    if told is not None:
        return _joined([], frame) if not is_named and _is_pair(frame, told) else joined
    if _has_usual_pair(joined):
        return joined
    if has_usual_pair:
        # The index has the names of a second pair.
        return _joined([level.rename(None) for level in levels], frame)
    return _joined([], frame) if frame.shape[1] == 2 and _is_pair(frame, [1, 2]) else joined


def _header(frame: pd.DataFrame) -> list[str]:
    return [str(name) for name in frame.columns]


def _own_levels(frame: pd.DataFrame) -> list[Index]:
    """Those that are not columns too, as `set_index(drop=False)` leaves them."""
    return [level for level in levels_of(frame.index) if level.name is None or level.name not in frame.columns]


def _joined(levels: list[Index], frame: pd.DataFrame) -> pd.DataFrame:
    """The levels come first, as `to_csv` writes them."""
    joined = frame.reset_index(drop=True)
    for place, level in enumerate(levels):
        name = f"index {place + 1}" if level.name is None else str(level.name)
        joined.insert(place, name, level, allow_duplicates=True)
    return joined


def _told_columns(told: dict[str, Any]) -> list[Any]:
    return [column for value in told.values() for column in (value if isinstance(value, list) else [value])]


def _highest_number(told: dict[str, Any]) -> int:
    return max((int(column) for column in _told_columns(told) if pd.api.types.is_integer(column)), default=0)


def _is_told(name: str, told: dict[str, Any]) -> bool:
    return any(isinstance(column, str) and _native.columns_named([name], column) for column in _told_columns(told))


def _usual_id(section: str, header: list[str], told: dict[str, Any]) -> int | None:
    """The column that the reader would take the ids from."""
    free = ["" if _is_told(name, told) else name for name in header]
    return _native.usual_columns(section, free).get("id")


def _is_among_columns(section: str, frame: pd.DataFrame, told_id: Any) -> bool:
    """Whether the `id` that the scenario gives is the frame's own. A number that cannot be counts the index first."""
    header = _header(frame)
    for column in _told_columns({"id": told_id}):
        if isinstance(column, str) and not _native.columns_named(header, column):
            return False
        if pd.api.types.is_integer(column) and 1 <= column <= len(header):
            values = pd.Index(frame.iloc[:, int(column) - 1])
            is_other_field = bool(_native.usual_columns(section, [str(values.name)]).keys() - {"id"})
            if is_other_field or not _could_be_ids(values):
                return False
    return True


def _demoted(section: str, level: Index, frame: pd.DataFrame, column: int, told: dict[str, Any], warn: Warn) -> Index:
    """Without its name, if the reader would prefer that to the column of ids."""
    name = frame.columns[column]
    if _usual_id(section, [str(level.name), str(name)], told) != 0:
        return level
    if labels(level) != labels(pd.Index(frame.iloc[:, column])):
        warn(
            f"the column `{name}` names the people, and the index `{level.name}` does not; to settle it, give "
            f"{section}.columns = {{ id = ... }} one of those names"
        )
    return level.rename(None)


def _is_field(section: str, level: Index, told: dict[str, Any]) -> bool:
    """Whether the level is something else that the reader knows, such as a date or a group."""
    name = str(level.name)
    return level.name is not None and (_is_told(name, told) or bool(_native.usual_columns(section, [name])))


def _has_counts(section: str, header: list[str], told: dict[str, Any]) -> bool:
    return "count" in told or "count" in _native.usual_columns(section, header)


def _could_be_ids(level: Index) -> bool:
    """Times and fractions name no one."""
    if level.inferred_type == "floating":
        return all(float(label).is_integer() for label in level)
    return level.inferred_type in ("string", "integer", "mixed", "mixed-integer", "categorical")


def _could_name(section: str, level: Index, is_alone: bool) -> bool:
    if level.name is None and is_alone:
        return is_text(level)
    # People have a row each, so a level that repeats is some other trait of theirs.
    is_trait = section == "population" and not level.is_unique
    return (level.name is not None or is_text(level)) and _could_be_ids(level) and not is_trait


def _matches(section: str, level: Index, contacts: ContactIds, warn: Warn) -> bool:
    if not _could_be_ids(level):
        return False
    if section == "population":
        return level.is_unique and matches_contacts(level, contacts(), warn)
    # Records outnumber people, so their row numbers hold the contacts' ids by mere chance.
    ids = set(labels(level))
    known = contacts()
    if is_default(level):
        return ids == known
    return bool(known) and (ids <= known or (known <= ids and not level.is_unique))


def _are_row_numbers(contacts: set[str], level: Index) -> bool:
    """Whether the contacts count people from 1, and use none of the level's labels."""
    return bool(contacts) and contacts <= numbered(len(level)) and contacts.isdisjoint(labels(level))


def _warn_of_samples(frame: pd.DataFrame, told: dict[str, Any], warn: Warn) -> None:
    """An index that never repeats may name samples, while a column with an unknown header names the people."""
    for place, name in enumerate(_header(frame)):
        values = pd.Index(frame.iloc[:, place], name=name)
        if not _is_field("records", values, told) and _could_be_ids(values):
            warn(
                "the records' index was taken to name people, so each has one record; if a column names them, say "
                f'so, as in records.columns = {{ id = "{name}" }}, or else name the index "id"'
            )
            return


def _has_usual_pair(frame: pd.DataFrame) -> bool:
    return bool(_native.usual_columns("contacts", _header(frame)))


def _unnamed_ends(frame: pd.DataFrame, lacks_pair: bool) -> list[Index]:
    """The levels of an index with no name that may hold one end of each contact, or both."""
    levels = _own_levels(frame)
    if not all(is_text(level) for level in levels):
        return []
    if len(levels) == 2 and lacks_pair:
        return [levels[0].rename("source"), levels[1].rename("target")]
    return [levels[0].rename("id")] if len(levels) == 1 and "id" not in frame.columns else []


def _is_matrix(frame: pd.DataFrame) -> bool:
    """Whether the rows have the names of the columns, and not only because both count from 0."""
    rows = labels(frame.index) if frame.shape[0] == frame.shape[1] else []
    is_chance = is_default(frame.index) or set(rows) == {"0", "1"}
    return bool(rows) and not is_chance and sorted(rows) == sorted(labels(frame.columns))


def _is_pair(frame: pd.DataFrame, numbers: Any) -> bool:
    """Whether the columns with these numbers can hold both ends of each contact, with the index holding neither."""
    width = frame.shape[1]
    if not isinstance(numbers, list) or not all(pd.api.types.is_integer(n) and 1 <= n <= width for n in numbers):
        return False
    ends = [pd.Index(frame.iloc[:, number - 1]) for number in numbers]
    if len({is_text(end) for end in ends}) != 1 or not all(_could_be_ids(end) for end in ends):
        return False
    people = {label for end in ends for label in labels(end)}
    return all(people.isdisjoint(labels(level)) for level in levels_of(frame.index))
