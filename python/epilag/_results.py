"""The files that a command wrote, as DataFrames and figures."""

import html
import io
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd

_TEXT = (
    *("scenario", "case", "person", "group", "source", "stage", "rule", "assay", "key"),
    *("fixed_label", "last_result", "engine"),
)
_DRAWS = "[uncertain] or simulation.draws"
# The apostrophe that keeps a spreadsheet from running text as a formula.
_GUARD = re.compile(r"^'(?=[\t\r\n]|\s*[-=+@＝＋－＠])")
# Older versions of pandas lose a float's last digit unless asked not to.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD else {}


class Results:
    """What `run`, `solve`, `fit` or `next_list` found.

    Each table is a DataFrame with the columns of the CSV file of its name. Ids are text, and an empty cell is
    missing. `print` shows what the command would, and a notebook shows the report.
    """

    answer: str
    """The answer, in a sentence or two."""
    notes: list[str]
    """What was read, dropped or assumed. Warnings are here too."""
    figures: dict[str, str]
    """The SVG of each figure, by name."""

    def __init__(self, files: Mapping[str, bytes], answer: str, account: str, notes: list[str]) -> None:
        self._files, self._account = files, account
        self.answer, self.notes = answer, notes
        drawn = (name for name in files if name.startswith("figures/"))
        self.figures = {name.removeprefix("figures/").removesuffix(".svg"): files[name].decode() for name in drawn}

    def __repr__(self) -> str:
        return self._account.rstrip()

    def _repr_html_(self) -> str | None:
        # A frame keeps the page's style out of the notebook's.
        pages = (html.escape(page.decode()) for name, page in self._files.items() if name.endswith(".html"))
        frames = (f'<iframe srcdoc="{page}" style="width: 100%; height: 48rem; border: 0"></iframe>' for page in pages)
        return "".join(frames) or None

    def _table(self, name: str, needs: str = "`run` or `solve`") -> pd.DataFrame:
        if f"{name}.csv" not in self._files:
            raise AttributeError(f"these results have no `{name}` table, which needs {needs}")
        contents = self._files[f"{name}.csv"]
        text = list(_TEXT)
        if name == "next":
            # The shown columns follow the list's own, and a bed such as 007 is no number.
            header = list(pd.read_csv(io.BytesIO(contents), nrows=0).columns)
            text += header[header.index("assay") + 1 :]
        table: pd.DataFrame = pd.read_csv(
            io.BytesIO(contents),
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            **_EXACT,
        )
        for column in table.columns.intersection(text):
            table[column] = table[column].str.replace(_GUARD, "", regex=True)
        return table

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each metric of each point, simulated and exact."""
        return self._table("summary")

    @cached_property
    def points(self) -> pd.DataFrame:
        """Each point's plan, spending and bound."""
        return self._table("points")

    @cached_property
    def people(self) -> pd.DataFrame:
        """Each person's rates and errors."""
        return self._table("people", "output.people left on")

    @cached_property
    def groups(self) -> pd.DataFrame:
        """Each metric of each group."""
        return self._table("groups", "people in groups")

    @cached_property
    def lags(self) -> pd.DataFrame:
        """How long wrong labels last."""
        return self._table("lags")

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each point less its baseline, paired by replication."""
        return self._table("differences", "several points")

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """Totals over the horizon, and an outbreak's attack rate and other shares, with their quantiles."""
        return self._table("outcomes", "`run`")

    @cached_property
    def replications(self) -> pd.DataFrame:
        """Each metric of each replication."""
        return self._table("replications", "output.replications = true")

    @cached_property
    def timeline(self) -> pd.DataFrame:
        """Each metric over time."""
        return self._table("timeline", "output.timeline")

    @cached_property
    def stages(self) -> pd.DataFrame:
        """The share of people in each stage over time."""
        return self._table("stages", "[stages] and output.timeline")

    @cached_property
    def rules(self) -> pd.DataFrame:
        """What each rule uses and finds, per unit time."""
        return self._table("rules", "rules in force")

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Each point's cost and its parts, and the cost of each infection averted."""
        return self._table("costs", "[costs], or a test with a cost")

    @cached_property
    def draws(self) -> pd.DataFrame:
        """Each metric of each point in each draw, beside the inputs that were drawn."""
        return self._table("draws", _DRAWS)

    @cached_property
    def doubt(self) -> pd.DataFrame:
        """The range over the draws of each metric and difference, and each point's chance of being lowest."""
        return self._table("doubt", _DRAWS)

    @cached_property
    def influence(self) -> pd.DataFrame:
        """What knowing each drawn input would save on average, per unit time."""
        return self._table("influence", _DRAWS)

    @cached_property
    def events(self) -> pd.DataFrame:
        """The log of each point's first replication."""
        return self._table("events", "output.events = true")

    @cached_property
    def fit(self) -> pd.DataFrame:
        """The fitted values and their intervals."""
        return self._table("fit", 'a value that is "fit"')

    @cached_property
    def next(self) -> pd.DataFrame:
        """Each person's place on today's list, label and chance of infection."""
        return self._table("next", "`next_list`")

    @cached_property
    def alerts(self) -> pd.DataFrame:
        """Whether each group has more new positives than the scenario's rates explain."""
        return self._table("alerts", "`next_list`")

    @cached_property
    def alert_history(self) -> pd.DataFrame:
        """Every alert that the records would have raised."""
        return self._table("alert_history", "`next_list`")
