"""The tables and sentences of an error-correction model's summary."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._checks import listing, plural
from ..._notes import Note, doubt, level_of
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...data.intake.names import series_names
from ...inference.common.analysis import Analysis
from ...inference.ecm.lr_tests import LrTest
from ...inference.ecm.record import Ecm
from ...inference.ecm.restrictions import Restriction, mere_scales, row_names, term_names
from ..common import wording
from ..common.wording import Block
from ..johansen.description import model_facts

_ACROSS = 3  # vectors side by side
_MOST_VECTORS = 6


@stored
class Source(NamedTuple):
    """The count from which a model was reached."""

    analysis: Analysis
    rank: int  # that it found
    method: str
    signif: float
    lags: str  # in words
    notes: tuple[str, ...]


class BySeries(NamedTuple):
    """The tests of weak exogeneity and of exclusion."""

    weak_exogeneity: Sequence[LrTest]
    exclusion: Sequence[LrTest]
    n_boot: int | None


def names(record: Ecm) -> list[str]:
    """How tables name the rows of beta."""
    sample = record.model.sample
    return series_names(sample.labels, np.arange(sample.neqs)) + term_names(record.model)


def echo(record: Ecm, restrictions: Sequence[Restriction]) -> list[tuple[str, str]]:
    """The restrictions as they were understood, by the vectors that they concern."""
    known, groups = row_names(record.model), dict[str, list[str]]()
    for item in sorted(restrictions, key=lambda item: (item.of != "beta", item.vectors)):
        where = "across vectors" if item.vectors else "every vector"
        if len(item.vectors) == 1:
            where = f"vector {item.vectors[0] + 1}"
        text = item.text(known, len(item.vectors) > 1) + " (from normalize)" * item.normalizes
        groups.setdefault(item.of + f", {where}" * (record.rank > 1), []).append(text)
    return [(where, ", ".join(texts)) for where, texts in groups.items()]


def _cells(value: float, error: float) -> tuple[str, str]:
    if error == 0:
        return f"{value + 0.0:.6g}", ""
    return wording.number(value), "(n/a)" if math.isnan(error) else f"({wording.number(error)})"


def _estimates(title: str, rows: list[str], values: Array, errors: Array) -> list[Block]:
    blocks, shown = [], min(values.shape[1], _MOST_VECTORS)
    for first in range(0, shown, _ACROSS):
        vectors = range(first, min(first + _ACROSS, shown))
        header = [cell for j in vectors for cell in (f"Vector {j + 1}", "")]
        lines = [
            [name, *(cell for j in vectors for cell in _cells(value[j], error[j]))]
            for name, value, error in zip(rows, values, errors, strict=False)
        ]
        blocks.append(Block(title, ["", *header], lines, 1))
        title = title.partition(",")[0] + ", continued"
    return blocks


def _test_block(record: Ecm, test: LrTest) -> Block:
    header = ["LR", "df", *["p-value, bootstrap"] * bool(record.n_boot), "p-value, chi-square"]
    statistic, *pvalues = _test_cells(test, record.n_boot)
    row = [statistic, str(test.df), *pvalues]
    return Block("Likelihood-ratio test of the restrictions", header, [row])


def _test_cells(test: LrTest, n_boot: int | None) -> list[str]:
    pvalues = [test.pvalue] * bool(n_boot) + [test.pvalue_asymptotic]
    cells = ["-" if math.isnan(pvalue) else wording.probability(pvalue) for pvalue in pvalues]
    return [f"{max(test.statistic, 0):.3f}", *cells]


def _series_block(record: Ecm, tests: BySeries, restricted: bool) -> Block:
    def cells(found: Sequence[LrTest], row: int) -> list[str]:
        if row >= len(found) or math.isnan(found[row].statistic):
            return ["-"] * (2 + bool(tests.n_boot))
        return _test_cells(found[row], tests.n_boot)

    pvalues = ["p boot"] * bool(tests.n_boot) + ["p chi2"]
    rows = [
        [name, *cells(tests.weak_exogeneity, row), *cells(tests.exclusion, row)]
        for row, name in enumerate(names(record))
    ]
    title = (
        "Weak exogeneity (a zero row of alpha) and exclusion (a zero row of beta): LR tests "
        f"against the unrestricted model, {record.rank} df"
    )
    if restricted:
        title = f"WITHOUT the restrictions above. {title}"
    return Block(title, ["", "Exogeneity", *pvalues, "Exclusion", *pvalues], rows, 1)


def blocks(
    record: Ecm,
    restrictions: Sequence[Restriction],
    source: Source,
    test: LrTest | None,
    by_series: BySeries | None,
    long_run: list[Block],
) -> list[Block]:
    """All tables: the fitted model's, and after them the unrestricted model's tests by series."""
    found = f"{source.method} found {source.rank}"
    facts = [
        ("Lags:", source.lags),
        ("Rank:", f"{record.rank} ({found})"),
        ("Log-likelihood:", f"{record.llf:.3f}"),
    ]
    # Unless a restriction singles out a vector, the normalisation is the usual one.
    if not record.identified and any(item.vectors for item in restrictions):
        facts.append(("Beta:", "NOT IDENTIFIED; the estimates are one choice among many"))
    if not record.converged:
        facts.append(("Fit:", "NOT CONVERGED; the estimates and the test may be wrong"))
    if record.n_boot and ((by_series and by_series.n_boot) or (test and test.df)):
        facts.append(("Bootstrap:", f"{record.n_boot:,} draws under each null, rng={record.seed}"))
    tables = [model_facts("Error-correction model", source.analysis, record.model, *facts)]
    if restrictions:
        rows = [(f"{where}:", text) for where, text in echo(record, restrictions)]
        tables.append(Block("Restrictions; all else is free", (), rows, 2))
    own = []
    for title, values, errors in (
        ("Cointegrating vectors (beta)", record.beta, record.stderr_beta),
        ("Adjustment (alpha)", record.alpha, record.stderr_alpha),
    ):
        own += _estimates(f"{title}, standard errors in brackets", names(record), values, errors)
    breaks = [n for n in record.model.sample.break_names if n in record.model.additive.names]
    if count := len(breaks):  # they are the last rows of beta
        shifts, errors = -record.beta[-count:], record.stderr_beta[-count:]
        title = "Breaks' shifts in the relations, standard errors in brackets"
        own += _estimates(title, breaks, shifts, errors)
    own += long_run
    if restrictions:
        own = [block._replace(title=f"Restricted model: {block.title}") for block in own]
    tables += own
    if test and test.df:
        tables.append(_test_block(record, test))
    return tables + ([_series_block(record, by_series, bool(restrictions))] if by_series else [])


def _verdict(record: Ecm, test: LrTest, signif: float) -> str:
    if not test.df and test.statistic > 0:
        return "Conclusion: there is no test, though the restrictions worsen the fit; see the note."
    if not test.df:
        remedy = f"To test the value of an entry, fix another too, or pass {option('normalize')}."
        if record.rank > 1:
            remedy = (
                f"At rank {record.rank}, a vector can be given its scale and "
                f"{plural(record.rank - 1, 'restriction')} at no cost. Add more; or write an "
                f"equation without a vector's number, to hold in all; or pass {option('normalize')}"
                " and call the vector by its series, as in wald_test."
            )
        return (
            "Conclusion: there is nothing to test, since the restrictions only normalise the "
            f"vectors. {remedy}"
        )
    if not record.converged or math.isnan(test.pvalue):
        failed = "bootstrap gave no p-value" if record.converged else "fit did not converge"
        return f"Conclusion: cannot tell whether the restrictions hold, since the {failed}."
    rejected, law = test.pvalue <= signif, "bootstrap" if record.n_boot else "chi-square"
    sentence = (
        f"Conclusion: the restrictions are {'rejected' if rejected else 'not rejected'} at the "
        f"{wording.percent(signif)} level ({law} p-value {wording.probability(test.pvalue)}), "
        f"given rank {record.rank}."
    )
    if not rejected and test.pvalue_asymptotic <= signif:
        sentence += " The chi-square law would reject them, but does so too often in short samples."
    return sentence


def conclusion(
    record: Ecm, test: LrTest | None, by_series: BySeries | None, signif: float
) -> list[str]:
    """The test of the restrictions; without any, what the tests by series find."""
    if test:
        return [_verdict(record, test, signif)]
    if not record.rank:
        return [
            "Conclusion: at rank 0 there is no relation, and so no alpha or beta. The model is an "
            "autoregression of the differences."
        ]
    if by_series is None:
        return [
            "Conclusion: at full rank there is no trend. The model is an autoregression of the "
            "levels, and no series can be weakly exogenous or excluded."
        ]

    def rejected(tests: Sequence[LrTest]) -> str:
        pairs = zip(names(record), tests, strict=False)
        return listing([name for name, test in pairs if test.pvalue <= signif], 12) or "no series"

    law = f"{by_series.n_boot:,} bootstrap draws" if by_series.n_boot else "chi-square"
    return [
        f"Conclusion: given rank {record.rank}, weak exogeneity is rejected for "
        f"{rejected(by_series.weak_exogeneity)}, and exclusion for {rejected(by_series.exclusion)} "
        f"({wording.percent(signif)} level, one test at a time, {law})."
    ]


def _series_notes(record: Ecm, tests: BySeries) -> list[str]:
    """Each note of the tests by series once, with the tests that it concerns."""
    if record.n_boot and not tests.n_boot:
        return [
            doubt(
                "To stay quick, the table by series has chi-square p-values alone, which are too "
                "small in a short sample. weak_exogeneity() and exclusion() run the bootstraps."
            )
        ]
    concerned: dict[str, list[str]] = {}
    for kind, found in (("weak exogeneity", tests.weak_exogeneity), ("exclusion", tests.exclusion)):
        for name, test in zip(names(record), found, strict=False):
            for note in test.notes:
                concerned.setdefault(note, []).append(f"{kind} of {name}")
    return [
        Note(f"In testing {listing(where, 3)}: {note}", level_of(note))
        if len(where) < len(tests.weak_exogeneity) + len(tests.exclusion)
        else note
        for note, where in concerned.items()
    ]


def _scale_notes(record: Ecm, restrictions: Sequence[Restriction]) -> list[str]:
    """Beside other restrictions, a number that tests nothing would seem to have been tested."""
    known = row_names(record.model)
    return [
        doubt(
            f"In {item.of}, '{item.text(known, record.rank > 1)}' only sets a vector's scale, so "
            "that number is not tested. To test it, fix an entry of beta at 1, or pass "
            f"{option('normalize')}."
        )
        for item in mere_scales(restrictions, record.rank)
    ]


def notes(
    record: Ecm,
    restrictions: Sequence[Restriction],
    source: Source,
    test: LrTest | None,
    by_series: BySeries | None,
) -> list[str]:
    """All that qualifies the estimates and the tests."""
    found = list(record.notes)
    if test and test.df:
        found += [*_scale_notes(record, restrictions), *test.notes]
    found += source.notes
    if record.rank != source.rank:
        found.append(
            doubt(
                f"Rank {record.rank} was imposed, but {source.method} found {source.rank}. All "
                "standard errors and tests take the rank as known; try both."
            )
        )
    if by_series:
        found += _series_notes(record, by_series)
    if record.rank and (absorbed := record.model.additive.absorbed):
        found.append(
            f"The model allows for {listing(absorbed)}, but beta has no such row: in the equations "
            "used, other terms span it, as a trend break's free step spans a level break there. "
            "The relations() of a CommonTrends fit give its coefficient."
        )
    if record.model.squared:
        found.append("exog_coint1 is the squared trend, scaled to 1 in the last period.")
    if (rest := record.rank - _MOST_VECTORS) > 0:
        found.append(f"The tables leave out {plural(rest, 'vector')}; to_frame() has them all.")
    return [*found, *record.model.sample.notes]
