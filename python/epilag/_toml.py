"""Python values as the TOML and the files that a scenario is read from."""

import csv
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError


class Writer:
    """Writes values as TOML. A DataFrame or a graph goes to a file in `folder`, and is named by its path."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files = 0

    def scenario(self, scenario: Mapping[str, Any]) -> str:
        """One line for each key, so that an error can point at it."""
        sections = {name: keys for name, keys in scenario.items() if isinstance(keys, Mapping)}
        lines = [self._pair(key, value) for key, value in scenario.items() if key not in sections and value is not None]
        for name, keys in sections.items():
            lines += [f"[{_key(name)}]", *self._pairs(keys)]
        return "\n".join(lines) + "\n"

    def overrides(self, values: Mapping[str, Any]) -> list[str]:
        """As `--set` takes them."""
        return [f"{key}={self._value(key, value)}" for key, value in _with_headers(values).items()]

    def _pairs(self, keys: Mapping[str, Any]) -> list[str]:
        return [self._pair(key, value) for key, value in _with_headers(keys).items()]

    def _pair(self, key: str, value: object) -> str:
        return f"{_key(key)} = {self._value(key, value)}"

    def _value(self, key: str, value: object) -> str:
        if _is_table(value):
            return _text(str(self._file(value)))
        if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
            return self._value(key, value.tolist())
        if isinstance(value, str | os.PathLike):
            return _text(os.fsdecode(value))
        if isinstance(value, bool | int | float):
            return repr(value).lower()
        if isinstance(value, Mapping):
            return "{ " + ", ".join(self._pairs(value)) + " }"
        if isinstance(value, list | tuple | range):
            return "[" + ", ".join(self._value(key, item) for item in value) + "]"
        raise InputError(f"`{key}` cannot be a {type(value).__name__}; give a number, text, a list or a dict")

    def _file(self, table: Any) -> Path:
        is_frame = isinstance(table, pd.DataFrame)
        frame = _with_index(table) if is_frame else _edges(table)
        self.files += 1
        path = self.folder / f"{'DataFrame' if is_frame else 'Graph'}-{self.files}.csv"
        # With text in quotes, an id such as "# 3" is never taken for a comment.
        frame.convert_dtypes().to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC)
        return path


def _is_table(value: object) -> bool:
    return isinstance(value, pd.DataFrame) or (hasattr(value, "nodes") and hasattr(value, "edges"))


def _with_headers(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Drops what is None. A DataFrame has a header and decimal points, so neither is left to a guess."""
    kept = {key: value for key, value in keys.items() if value is not None}
    for key, value in keys.items():
        if _is_table(value) and key.rpartition(".")[2] == "file":
            kept.setdefault(key.removesuffix("file") + "header", True)
            kept.setdefault(key.removesuffix("file") + "decimal", ".")
    return kept


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name is a column, and one of text holds ids."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        return frame.reset_index()
    if pd.api.types.is_string_dtype(frame.index) and "id" not in frame.columns:
        return frame.reset_index(names="id")
    return frame


def _edges(graph: Any) -> pd.DataFrame:
    """Each node is first paired with itself, which keeps the nodes' order and those with no edge."""
    edges = [{"source": str(a), "target": str(b), **_numbers(data)} for a, b, data in graph.edges(data=True)]
    nodes = [{"source": str(node), "target": str(node)} for node in graph.nodes]
    # As in networkx, an edge without a weight weighs 1.
    return pd.DataFrame(nodes + edges).fillna(1)


def _numbers(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    numbers = {str(name): value for name, value in attributes.items() if isinstance(value, int | float | np.number)}
    return {name: value for name, value in numbers.items() if name not in ("source", "target")}


def _key(key: object) -> str:
    """A scenario takes a dotted key in quotes too, so a name with a dot can stay whole."""
    name = str(key)
    return name if name.isidentifier() and name.isascii() else _text(name)


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
