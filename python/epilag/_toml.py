"""Python values as the TOML and the files that a scenario is read from."""

import csv
import datetime
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError
from ._graphs import edge_list, is_graph


@dataclass(eq=False)
class Table:
    """Columns that are ready to be written."""

    kind: str
    """What the user gave, which names the file."""
    columns: pd.DataFrame
    index: "pd.Index[Any] | None" = None
    """The index that the user gave it, which a Series may share."""


class Writer:
    """Writes values as TOML. A DataFrame or a graph goes to a file in `folder`, and is named by its path."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._paths: dict[Table, Path] = {}

    def scenario(self, scenario: Mapping[str, Any]) -> str:
        """One line for each key, so that an error can point at it."""
        sections = {name: keys for name, keys in scenario.items() if isinstance(keys, Mapping)}
        lines = [self._pair(key, value) for key, value in scenario.items() if key not in sections and value is not None]
        for name, keys in sections.items():
            lines += [f"[{_key(name)}]", *self._pairs(keys)]
        return "\n".join(lines) + "\n"

    def keys(self, values: Mapping[str, Any]) -> str:
        """A scenario of dotted keys."""
        return "\n".join(self._pairs(values)) + "\n"

    def overrides(self, values: Mapping[str, Any]) -> list[str]:
        """As `--set` takes them."""
        return [f"{key}={self._value(key, value)}" for key, value in _with_headers(values).items()]

    def _pairs(self, keys: Mapping[str, Any]) -> list[str]:
        return [self._pair(key, value) for key, value in _with_headers(keys).items()]

    def _pair(self, key: str, value: object) -> str:
        return f"{_key(key)} = {self._value(key, value)}"

    def _value(self, key: str, value: object) -> str:
        if _is_table(value):
            return _text(str(self._file(_table(value))))
        if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
            return self._value(key, value.tolist())
        if isinstance(value, str | os.PathLike):
            return _text(os.fsdecode(value))
        if isinstance(value, datetime.date):
            return _text(value.isoformat())
        if isinstance(value, bool | int | float):
            return repr(value).lower()
        if isinstance(value, Mapping):
            return "{ " + ", ".join(self._pairs(value)) + " }"
        if isinstance(value, list | tuple | range):
            return "[" + ", ".join(self._value(key, item) for item in value) + "]"
        raise InputError(f"`{key}` cannot be a {type(value).__name__}; give a number, text, a list or a dict")

    def _file(self, table: Table) -> Path:
        if table not in self._paths:
            self._paths[table] = self.folder / f"{table.kind}-{len(self._paths) + 1}.csv"
            # pandas tries each column as whole numbers, at which numpy would warn of a huge or infinite one.
            with np.errstate(invalid="ignore"):
                columns = table.columns.convert_dtypes()
            # With text in quotes, an id such as "# 3" is never taken for a comment.
            columns.to_csv(self._paths[table], index=False, quoting=csv.QUOTE_NONNUMERIC)
        return self._paths[table]


def _is_table(value: object) -> bool:
    return isinstance(value, Table | pd.DataFrame) or is_graph(value)


def _table(value: Any) -> Table:
    """A DataFrame or a graph that was not made ready is one that no point reads."""
    if isinstance(value, Table):
        return value
    return Table("Graph", edge_list(value, [])) if is_graph(value) else Table("DataFrame", value)


def _with_headers(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Drops what is None. A DataFrame has a header and decimal points, so neither is left to a guess."""
    kept = {key: value for key, value in keys.items() if value is not None}
    for key, value in keys.items():
        if _is_table(value) and key.rpartition(".")[2] == "file":
            kept.setdefault(key.removesuffix("file") + "header", True)
            kept.setdefault(key.removesuffix("file") + "decimal", ".")
    return kept


def _key(key: object) -> str:
    """A scenario takes a dotted key in quotes too, so a name with a dot can stay whole."""
    name = str(key)
    return name if name.isidentifier() and name.isascii() else _text(name)


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
