"""Open the pickles that name classes by their modules of the time: 0.1's, and 0.2's of a VECM."""

import sys
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any

from ._pickles import find

_GONE = (
    *("data.blocks", "data.deterministic", "data.diagnostics", "data.labels", "data.space"),
    *("inference.followup", "inference.model", "inference.options", "results.rows"),
    *("distributions.bootstrap", "inference.analysis", "inference.vecm", "results.comparison"),
    *("inference.vecm_forecasts", "results.fit", "results.rank_test", "results.report"),
    *("results.subspace", "results.summary"),
)


class _Alias(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "FollowUp":
            return SimpleNamespace
        if name in ("CalendarVECM", "CalendarVECMResults"):
            return find("VecmClass")(name).load()
        if name in ("EscapedSummary", "EscapedTable"):
            return getattr(import_module(".results.common.summary", __package__), name)
        if name[0].isupper() and (cls := find(name)) is not None:
            return cls
        raise AttributeError(f"{self.__name__} exists only for old pickles; it has no {name!r}.")


def install() -> None:
    """Let ``pickle`` import the modules that no longer exist."""
    for name in _GONE:
        sys.modules.setdefault(f"{__package__}.{name}", _Alias(f"{__package__}.{name}"))


def _table(result: Any) -> Any:
    return result and vars(result)["_table"]


def _rank_table(old: SimpleNamespace) -> Any:
    first = old._eigenvectors.args[0]
    spec, coordinates = (None, first) if old.test == "johansen" else (first, None)
    parts = old._analysis, old._rows, old._decision, spec, old.notes, coordinates, old._neqs
    return find("RankTable")(old.test, *parts)


def _count(old: SimpleNamespace) -> Any:
    test = find("TestSettings")(**old._next.options)
    settings = find("FitSettings")(old.method, *old._decision, test=test)
    many = old._analysis.sample.neqs > 12
    ratios = None if old._ratios is None else find("Criteria").of_ratios(old.method, old._ratios)
    stages = _table(old.top_down), _table(old.bottom_up)
    parts = old.n_trends, old.max_trends, *stages, ratios, old.notes, old.differenced
    return find("Count")(old._analysis, settings, old._next.spec, *parts, many)


def upgrade(kind: str, state: dict[str, Any]) -> dict[str, Any]:
    """The fields of a result, from those that 0.1 gave it; the results within are done first."""
    old = SimpleNamespace(**state)
    if kind == "RankTestResults":
        return {"_table": _rank_table(old)}
    if kind == "CommonTrendsResults":
        return {"_count": _count(old)}
    if kind == "SubspaceTestResults":
        record = find("SubspaceTest")(**state | {"test": _table(old.test)})
    elif kind == "ResidualTrendsResults":
        counts = old.n_trends_top_down, old.n_trends_bottom_up, old.total_trends
        stages = _table(old.top_down), _table(old.bottom_up)
        record = find("ResidualTrends")(*counts, *stages, old._decision, old._analysis)
    elif kind == "Report":
        tests = tuple(map(_table, old.tests))
        record = find("AllTests")(tests, old._ratios, old._lrs_ratios, old.notes)
    else:
        runs = tuple(run._replace(table=_table(run.table)) for run in old._runs)
        fits = (vars(fit)["_count"] for fit in (old.top_down, old.up_down))
        record = find("Comparison")(runs, *fits, old._lag_rule)
    return {"_record": record}
