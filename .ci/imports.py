#!/usr/bin/env python3
"""Fails if files of `src/` import each other in a circle.

A file imports another if its code names an item that the other defines. Re-exports are followed to
the definition, and are not imports themselves. Tests are left out.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"

COMMENT_OR_TEXT = re.compile(r"""//[^\n]*|r(#+)".*?"\1|'\\?"'|"(?:\\.|[^"\\])*["]""", re.DOTALL)
INLINE_TESTS = re.compile(r"#\[cfg\(test\)\]\s*mod \w+ \{.*", re.DOTALL)
USE = re.compile(r"\b(?:pub(?:\([^)]*\))? )?use ([^;]+);")
MOD = re.compile(r"\bmod \w+;")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)*")

RustPath = tuple[str, ...]


@dataclass
class Module:
    file: Path
    # Each name that a `use` brings in, with the path that it was given.
    aliases: dict[str, RustPath] = field(default_factory=dict)
    # Every name or path in the rest of the code.
    mentions: set[RustPath] = field(default_factory=set)


def flatten(tree: str) -> Iterator[tuple[str, RustPath]]:
    """Each name in a `use` tree such as `a::{b, c::d as e}`, with its path."""
    prefixes: list[RustPath] = [()]
    for text, mark in re.findall(r"([^{},]*)([{},]|$)", tree):
        written, _, alias = text.strip().partition(" as ")
        steps = tuple(step for step in written.split("::") if step not in ("", "self"))
        path = prefixes[-1] + steps
        if mark == "{":
            prefixes.append(path)
        elif written:
            yield alias or path[-1], path
        if mark == "}":
            prefixes.pop()


def read(file: Path) -> Module:
    code = COMMENT_OR_TEXT.sub("", file.read_text(encoding="utf-8"))
    code = INLINE_TESTS.sub("", code)
    module = Module(file.relative_to(SOURCE))
    for tree in USE.findall(code):
        module.aliases.update(flatten(tree))
    body = MOD.sub("", USE.sub("", code))
    module.mentions = {tuple(path.split("::")) for path in PATH.findall(body)}
    return module


def read_crate() -> dict[RustPath, Module]:
    modules = {}
    for file in sorted(SOURCE.rglob("*.rs")):
        steps = file.relative_to(SOURCE).with_suffix("").parts
        if "tests" not in steps and steps != ("main",):
            modules[tuple(step for step in steps if step not in ("mod", "lib"))] = read(file)
    return modules


def home(modules: dict[RustPath, Module], place: RustPath, path: RustPath) -> RustPath:
    """The module that defines what `path` names, as seen from the module `place`."""
    for index, step in enumerate(path):
        rest = path[index + 1 :]
        alias = modules[place].aliases.get(step)
        if step == "crate":
            place = ()
        elif step == "super":
            place = place[:-1]
        elif (*place, step) in modules and (rest or alias is None):
            place = (*place, step)
        elif alias is not None and alias[0] != step:
            return home(modules, place, alias + rest)
        elif alias is not None and (*place, step) in modules:
            return (*place, step)
        else:
            break
    return place


def imports(modules: dict[RustPath, Module]) -> dict[Path, set[Path]]:
    graph = {}
    for place, module in modules.items():
        # A bare word is a variable or a field, unless a `use` brought it in.
        paths = [path for path in module.mentions if len(path) > 1 or path[0] in module.aliases]
        homes = {home(modules, place, path) for path in paths}
        graph[module.file] = {modules[other].file for other in homes - {place}}
    return graph


def circles(graph: dict[Path, set[Path]]) -> Iterator[list[Path]]:
    """Circles with no import in common, until there are no more."""
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield circle
            for importer, imported in pairwise(circle):
                graph[importer].discard(imported)


def main() -> int:
    found = list(circles(imports(read_crate())))
    for circle in found:
        print("import circle:", " -> ".join(map(str, circle)), file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
