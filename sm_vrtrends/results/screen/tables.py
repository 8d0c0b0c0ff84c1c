"""The tables of a screen's summary."""

from typing import Any

import numpy as np

from ..._checks import plural
from ..._typing import Array, Indices
from ...data.intake.labels import plain
from ...inference.screen.record import MARKS, Screening
from ...inference.screen.settings import NOUNS
from ..common import wording
from ..common.wording import Block
from . import sentences

_FEWEST_ROWS, _MOST_ROWS = 5, 20


def name(label: Any) -> str:
    """A series' or a group's label as text."""
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _probability(value: float) -> str:
    if np.isnan(value):
        return "untested"
    if value < 1e-13:
        return "<1e-13"
    return f"{value:.3f}" if value >= 0.01 else f"{value:.1e}"


def _tenths(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.1f}" if abs(value) < 1e5 else f"{value:.0e}"


def head(record: Screening) -> Block:
    """What was screened, and how."""
    noun, tried = NOUNS[record.members.shape[1]], sentences.tried(record)
    if record.groups is not None:
        groups = record.groups[(record.groups >= 0) & ~np.isnan(record.own_pvalues)]
        tried += f" within {plural(len(set(groups)), 'group')}"
    if record.benchmark is not None:
        tried += f", each with {record.analysis.sample.labels.column_name(record.benchmark)}"
    if len(record.members) < record.n_subsets:
        tried += f"; the best {len(record.members):,} are kept"
    facts = [("Tried:", tried), ("Test:", f"VR({record.d_left:g},1), trace")]
    if (placebos := record.placebos) is not None:
        drawn = f"{placebos.n_placebo:,}, in blocks of {placebos.block:,} rows"
        facts.append(("Placebos:", f"{drawn}; seed {placebos.seed}"))
    if (holdout := record.holdout) is not None:
        first, last = map(holdout.labels.row_name, (0, holdout.nobs - 1))
        facts.insert(0, ("Held out:", f"{holdout.nobs:,} more, {first} to {last}"))
    return wording.facts(
        f"Screen of {noun}s for cointegration",
        record.analysis,
        *facts,
        ("H0:", f"no combination of the {noun} is stationary"),
        ("H1:", "at least one is"),
    )


def _listed(record: Screening) -> Indices:
    """The discoveries and the next two, without letting marked ones crowd out the rest."""
    marked = record.marks > 0
    rows = np.flatnonzero(~marked | (marked.cumsum() <= _FEWEST_ROWS))
    return rows[: np.clip((rows < record.n_discoveries).sum() + 2, _FEWEST_ROWS, _MOST_ROWS)]


def best(record: Screening, zscores: Array, count: int | None) -> Block:
    """The first ``count`` subsets, or those worth listing."""
    rows = _listed(record) if count is None else np.arange(len(record.members))[:count]
    sample, holdout = record.analysis.sample, record.holdout
    names = [sample.labels.columns[members] for members in record.members[rows]]
    columns = {
        "row": [str(row) for row in rows],
        "members": [", ".join(name(plain(label)) for label in subset) for subset in names],
        "vector": [" ".join(f"{weight:.3g}" for weight in v) for v in record.vectors[rows]],
        "statistic": [wording.number(x).replace("inf", "exact") for x in record.statistics[rows]],
        "p-value": [_probability(p) for p in record.pvalues[rows]],
        "adjusted ": [
            _probability(record.adjusted[row]) + " *"[row < record.n_discoveries]
            for row in rows.tolist()
        ],
        "half-life": [_tenths(life) for life in record.half_lives[rows]],
        "z": [_tenths(score) for score in zscores[rows]],
    }
    if holdout is not None:
        del columns["statistic"], columns["p-value"]  # for room; the frame has them
        columns["later p "] = [
            _probability(p) + " +"[p <= record.signif] for p in holdout.pvalues[rows].tolist()
        ]
        columns["later half-life"] = [_tenths(life) for life in holdout.half_lives[rows]]
    if record.marks[rows].any():
        columns["mark"] = [MARKS[mark] for mark in record.marks[rows]]
    title = f"The best {NOUNS[record.members.shape[1]]}s"
    if skipped := rows[-1] + 1 - len(rows):
        title += f", less {skipped:,} more with a mark"
    title += f"; half-lives in {sample.row_period}s"
    return Block(title, list(columns), list(map(list, zip(*columns.values(), strict=True))), 3)
