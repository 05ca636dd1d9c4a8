from os import PathLike
from typing import TypedDict

from ._calls import Listener, Task

class _Written(TypedDict):
    folder: PathLike[str]
    files: list[str]
    answer: str
    account: str

VERSION: str

def execute(task: Task, listener: Listener) -> _Written: ...
def main(program: str, arguments: list[str]) -> int: ...
