"""A networkx graph as an edge list."""

import numbers
import sys
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._errors import InputError

_PAIR = ["source", "target"]


def is_graph(value: object) -> bool:
    return not isinstance(value, pd.DataFrame) and hasattr(value, "nodes") and hasattr(value, "edges")


def has_weights(graph: Any) -> bool:
    return any("weight" in data for _, _, data in graph.edges(data=True))


def edge_list(graph: Any, weights: list[str | int]) -> pd.DataFrame:
    """`weights` are the columns that `contacts.weight` names. No other attribute is read."""
    edges = list(graph.edges(data=True))
    # Each node is first paired with itself, which keeps the nodes' order and those with no edge.
    nodes = [str(node) for node in graph.nodes]
    columns: dict[str, list[Any]] = {
        "source": nodes + [str(a) for a, _, _ in edges],
        "target": nodes + [str(b) for _, b, _ in edges],
    }
    attributes = _attributes(edges) if weights else []
    used = {_find(weight, attributes) for weight in weights}
    last_numbered = max((weight for weight in weights if isinstance(weight, int)), default=0)
    for number, attribute in enumerate(attributes, start=len(_PAIR) + 1):
        if attribute in used:
            columns[str(attribute)] = [1.0] * len(nodes) + [_weight(edge, attribute) for edge in edges]
        elif number < last_numbered:
            # This only keeps a later column at its number.
            columns[f"unused {number}"] = [1.0] * (len(nodes) + len(edges))
    return pd.DataFrame(columns)


def _attributes(edges: list[Any]) -> list[Any]:
    """In the order that column numbers count them, which puts those that hold a number first."""
    every = [(name, value) for _, _, data in edges for name, value in data.items() if name not in _PAIR]
    numeric = [name for name, value in every if isinstance(value, int | float | np.number)]
    return list(dict.fromkeys(numeric + [name for name, _ in every]))


def _find(weight: str | int, attributes: list[Any]) -> Any:
    names = [str(attribute) for attribute in attributes]
    found = _native.columns_named(names, weight) if isinstance(weight, str) else [weight - len(_PAIR) - 1]
    if len(found) == 1 and 0 <= found[0] < len(attributes):
        return attributes[found[0]]
    known = ", ".join(f"`{name}`" for name in names[:8]) or "none"
    raise InputError(f"contacts.weight names `{weight}`, but the attributes of the graph's edges are: {known}")


def _weight(edge: Any, attribute: Any) -> float:
    a, b, data = edge
    # As in networkx, an edge without the attribute weighs 1.
    weight = data.get(attribute, 1)
    if _is_weight(weight):
        return float(weight)
    raise InputError(
        f"the edge ({a!r}, {b!r}) has `{attribute}` = {weight!r}, but a weight must be a finite number, 0 or more; "
        "mend it, or delete the attribute for a weight of 1"
    )


def _is_weight(value: Any) -> bool:
    # Python counts a bool as a number, and numpy a length of time.
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        return False
    try:
        return 0 <= float(value) <= sys.float_info.max
    except (OverflowError, ValueError):
        return False
