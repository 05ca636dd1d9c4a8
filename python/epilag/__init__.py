"""Simulates how far a list of infections lags the truth, and plans the tests that shrink the lag.

`run`, `solve`, `fit` and `next_list` match the commands of the `epilag` program:

>>> import epilag
>>> population = {"size": 20, "infection_rate": 0.01, "recovery_rate": 0.1}
>>> results = epilag.run({"population": population, "policy": {"budget": 4, "budget_counts": "tests"}})
>>> results.points.people_tested.tolist()
[20]
"""

from ._calls import Options, fit, next_list, run, solve
from ._errors import EpilagWarning, Error, InputError, RunError
from ._native import VERSION
from ._policies import Problem, Round
from ._results import Results

__version__ = VERSION
__all__ = [
    "EpilagWarning",
    "Error",
    "InputError",
    "Options",
    "Problem",
    "Results",
    "Round",
    "RunError",
    "fit",
    "next_list",
    "run",
    "solve",
]
