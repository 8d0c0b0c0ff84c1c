"""The tables and sentences that describe cointegrating relations."""

import numpy as np
import pandas as pd

from ..._checks import listing, plural
from ..._notes import WARNED, Note, detail, doubt
from ..._options import option
from ..._typing import Array
from ...core.half_life import half_life
from ...data.intake.names import equation_names, series_names
from ...inference.relations import short_samples
from ...inference.relations.dynamic_regression import describe_variance, interval, z_test
from ...inference.relations.record import Relations, adjacent_rows
from ..common import wording
from ..common.wording import Block

_MOST_SHOWN = 20
_TIME = {"const": "", "trend": "t", "trend^2": "t^2"}


def names(relations: Relations) -> list[str]:
    """The name of each relation: that of the series on which it is normalised."""
    return series_names(relations.sample.labels, relations.named)


def period(relations: Relations) -> str:
    """The unit of half-lives."""
    sample = relations.sample
    return "observation" if adjacent_rows(sample) is None else sample.period


def _estimates(relations: Relations) -> tuple[Array, Array]:
    """Relation x variable: the coefficients and standard errors of regressors, then of terms."""
    regression = relations.regression
    return (
        np.hstack([0.0 - regression.slopes, relations.term_params]),
        np.hstack([regression.bse, relations.term_bse]),
    )


def _inference(relations: Relations, alpha: float) -> Array:
    """Relation x variable x the columns of a table of coefficients."""
    params, bse = _estimates(relations)
    return np.dstack([params, bse, *z_test(params, bse), interval(params, bse, alpha)])


def _lives(relations: Relations, alpha: float) -> Array:
    return np.column_stack([half_life(relations.root()), relations.half_life_interval(alpha)])


def frame(relations: Relations, alpha: float) -> pd.DataFrame:
    """The coefficients by relation and variable, with each relation's half-life."""
    table, columns = _inference(relations, alpha), relations.sample.labels.columns.to_flat_index()
    variables = [*columns[relations.carriers], *relations.term_names]
    if not variables:  # the half-lives still need a row each
        table, variables = np.full((len(table), 1, 6), np.nan), [""]
    pairs = columns[relations.named], pd.Index(variables, dtype=object, tupleize_cols=False)
    # Labels of mixed types cannot be sorted, so the levels keep their order.
    codes, levels = zip(*(pd.factorize(part) for part in pairs), strict=True)
    codes = codes[0].repeat(len(variables)), np.tile(codes[1], len(table))
    index = pd.MultiIndex(levels, codes, names=["relation", "variable"])
    values = np.hstack([table.reshape(-1, 6), _lives(relations, alpha).repeat(len(variables), 0)])
    headings = ["params", "bse", "tvalues", "pvalues", "lower", "upper"]
    return pd.DataFrame(
        values, index, [*headings, "half_life", "half_life_lower", "half_life_upper"]
    )


def _figure(value: float, digits: int = 4) -> str:
    return "" if np.isnan(value) else f"{value:.{digits}g}"


def life(value: float) -> str:
    """A half-life, with three digits."""
    return f"{value:,.0f}" if value >= 100 else _figure(round(value, 2), 3)


def equations(relations: Relations, count: int) -> list[str]:
    """The first relations as equations, with the signs of ``params``."""
    labels = relations.sample.labels
    own, variables = (equation_names(labels, p) for p in (relations.named, relations.carriers))
    variables += [_TIME.get(name, name) for name in relations.term_titles]
    seasons, found = " + seasonal effects" * bool(relations.sample.terms.seasons), []
    rows = zip(own[:count], _estimates(relations)[0], relations.exact, strict=False)
    for name, params, exact in rows:
        parts = (
            f" {'-' if value < 0 else '+'} {_figure(abs(value))} {variable}".rstrip()
            for value, variable in zip(params, variables, strict=True)
            if value
        )
        found.append(f"{name}{''.join(parts)}{seasons} = {'0' if exact else 'spread'}")
    return found


def _facts(relations: Relations) -> Block:
    rank, sample = len(relations.named), relations.sample
    more = [("Rank:", f"{rank:,}, with {plural(sample.neqs - rank, 'common trend')}")]
    if len(relations.carriers):
        regressors = relations.regression.regressors
        given = regressors.settings.leads, regressors.settings.lags
        leads, lags = (
            f"{plural(count, noun)} ({'BIC' if own is None else 'given'})"
            for count, noun, own in zip(
                (regressors.leads, regressors.lags), ("lead", "lag"), given, strict=True
            )
        )
        how = "chosen from the data" if relations.automatic else "given"
        more += [
            ("Normalised on:", f"{listing(names(relations), 12)} ({how})"),
            ("Regressors:", listing(series_names(sample.labels, relations.carriers), 12)),
            ("Dynamic OLS:", f"{leads} and {lags}, on {regressors.dynamic.nobs:,} rows"),
        ]
    if rank:
        more.append(("Long-run variance:", describe_variance(relations.regression)))
    return wording.facts("Cointegrating relations", relations.analysis, *more)


def blocks(relations: Relations, alpha: float) -> list[Block]:
    """The facts, a table under each equation, and the half-lives."""
    found, table = [_facts(relations)], _inference(relations, alpha)
    ends = f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"
    variables = [*series_names(relations.sample.labels, relations.carriers), *relations.term_titles]
    for i, equation in enumerate(equations(relations, _MOST_SHOWN) if variables else []):
        rows = []
        for variable, (coef, bse, z, pvalue, *bounds) in zip(variables, table[i], strict=True):
            # An interval needs the digits in which its ends differ.
            digits = 4 if np.isnan(z) else int(np.clip(np.log10(abs(z) + 1) + 3, 4, 12))
            cells = [_figure(coef, digits), _figure(bse, 3), "", "", "", ""]
            if not np.isnan(z):
                cells[2:4] = f"{z:.2f}", wording.probability(pvalue)
                cells[4:] = (_figure(bound, digits) for bound in bounds)
            rows.append([variable, *cells])
        header = "", "coef", "std err", "z", "P>|z|", *ends
        found.append(Block(f"Relation {i + 1}: {equation}", header, rows, 1))
    if len(relations.named) and (breaks := relations.sample.break_names):
        rows = [
            [name, title, _figure(0.0 - coef), _figure(bse, 3)]
            for name, own in zip(names(relations)[:_MOST_SHOWN], table, strict=False)
            for title, (coef, bse) in zip(breaks, own[-len(breaks) :, :2], strict=True)
        ]
        headings = "relation", "break", "shift", "std err"
        found.append(Block("Breaks' shifts in the relations", headings, rows, 2))
    if len(relations.named):
        spreads = relations.spreads
        columns = names(relations)[:_MOST_SHOWN], spreads.sd, spreads.order, relations.root()
        rows = [
            [
                name,
                _figure(sd),
                *([f"{order:.0f}", f"{root:.3f}"] if sd else ["", ""]),
                *map(life, lives),
            ]
            for name, sd, order, root, lives in zip(
                *columns, _lives(relations, alpha), strict=False
            )
        ]
        header = "relation", "std dev", "AR order", "AR root", "half-life", *ends
        found.append(Block(f"Spreads, with half-lives in {period(relations)}s", header, rows, 1))
    return found


def _on_terms(relations: Relations) -> list[str]:
    sample, found = relations.sample, []
    if sample.terms.det_order > 0:
        found.append(f"t counts {sample.period}s, and is 1 at {sample.labels.row_name(0)}.")
    if sample.break_names:
        found.append(
            "A break's coefficient is minus its shift of the combination: once for 'level', and "
            f"per {sample.period} for 'trend'."
        )
    if sample.terms.broken:
        found.append(
            detail("The regression leaves out the rows whose leads or lags reach an event.")
        )
    if np.isnan(relations.term_bse).any():
        found.append(
            detail(
                "The coefficients of exog get no standard errors, nor do other terms that exog "
                "repeats."
            )
        )
    if sample.space.root is not None:
        found.append(
            "The coefficients apply to the series as they are, without the weights of the inner "
            "product; those of coint_vectors() apply with them."
        )
    return found


def _on_spreads(relations: Relations, alpha: float) -> list[str]:
    labels, named, found = relations.sample.labels, relations.named, []
    if len(exact := named[relations.exact]):
        found.append(
            f"The relation is exact for {labels.column_names(exact)}, so it has no sampling error, "
            "no z-score and no half-life."
        )
    if len(slow := named[np.isinf(relations.half_life_interval(alpha)[:, 1])]):
        found.append(
            doubt(
                f"The half-life has no upper bound for {labels.column_names(slow)}: a unit root "
                "in the spread cannot be ruled out. Standard errors are too small where "
                f"reversion is so slow. Check the rank with {option('method', 'combined')}, if it "
                "came from another."
            )
        )
    adjacent = adjacent_rows(relations.sample)
    if adjacent is None:
        found.append("Too few rows are one period apart, so half-lives count rows, not periods.")
    elif skipped := int((~adjacent).sum()):
        where = "at events or " * bool(relations.sample.terms.broken) + "across absent periods"
        text = f"Half-lives leave out {plural(skipped, 'step')} {where}."
        found.append(detail(text) if skipped == len(relations.sample.terms.broken) else text)
    return found


def conclusion(relations: Relations) -> list[str]:
    """What the tables show, and what they are conditional on."""
    if not len(relations.named):
        first = (
            "There is no relation to estimate: the cointegration rank is 0, so no combination of "
            "the series was found to be stationary."
        )
    elif not len(relations.carriers):
        first = "There is no common trend, so each series is a relation of its own."
    else:
        first = (
            "The coefficients are those of the cointegrating vectors, so each is minus the slope "
            "of a regression. All inference takes the rank as known."
        )
    return [first]


def notes(relations: Relations, alpha: float) -> list[str]:
    """All that qualifies the tables."""
    rank, notes = len(relations.named), []
    if rank > _MOST_SHOWN:
        notes.append(
            f"These are the first {_MOST_SHOWN} of {rank:,} relations; to_frame() has all."
        )
    if rank:
        notes += [
            Note(note, WARNED) for note in (*relations.notes, *short_samples.notes(relations))
        ]
        notes += relations.regression.regressors.notes
        notes += [*_on_spreads(relations, alpha), *_on_terms(relations)]
    return [*notes, *relations.sample.notes, *relations.analysis.rank_notes()]
