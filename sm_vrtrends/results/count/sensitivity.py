"""The result of ``CommonTrendsResults.sensitivity``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..._checks import plural
from ..._notes import doubt
from ..._pickles import stored
from ...data.sample import Sample
from ...inference.count.sensitivity import (
    AT_LEAST,
    CANNOT_RUN,
    CANNOT_TELL,
    ESTIMATE,
    Refit,
    Sensitivity,
)
from ..common import wording
from ..common.base import Results
from ..common.wording import Block
from . import summary

if TYPE_CHECKING:
    import xarray as xr

_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def _word(fits: int) -> str:
    """A number of fits is spelt out, to set it apart from the numbers of trends."""
    return _WORDS[fits] if fits < len(_WORDS) else str(fits)


def _found(fit: Refit) -> str:
    return {ESTIMATE: f"{fit.number}", AT_LEAST: f"at least {fit.number}"}.get(
        fit.status, fit.status
    )


@stored
@dataclass(frozen=True, eq=False, repr=False)
class SensitivityResults(Results):
    """The number of trends of a fit, and of refits that change one choice each.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> vrt.CommonTrends(y).fit().sensitivity()
    <SensitivityResults: 3 trends in all five fits>
    """

    _record: Sensitivity

    @property
    def _sample(self) -> Sample:
        return self._record.count.analysis.sample

    @property
    def n_trends(self) -> pd.Series:
        """The estimates by choice; NaN where a fit cannot run, or a cap decided its count."""
        return self.to_frame()["n_trends"]

    @property
    def matters_most(self) -> tuple[str, ...]:
        """The choices that move the count furthest; none if it stays, or is itself no estimate."""
        own, *others = self._record.fits
        if own.status != ESTIMATE:
            return ()
        moves = {}
        for fit in others:
            move = (fit.number or 0) - (own.number or 0)
            if move and (fit.status == ESTIMATE or (fit.status == AT_LEAST and move > 0)):
                moves[fit.choice] = abs(move)
        return tuple(choice for choice, move in moves.items() if move == max(moves.values()))

    def to_frame(self) -> pd.DataFrame:
        """By choice: ``n_trends``, ``status``, ``at_least``, ``nobs``, ``neqs`` and ``remark``.

        The status is ``"estimate"``; ``"at least"``, for a cap that tests show the trends to
        reach; ``"cannot tell"``, where a cap decided otherwise; or ``"cannot run"``. The remark
        holds a refit's warnings, or the reason why it cannot run.
        """
        fits = self._record.fits
        columns = {
            "n_trends": [fit.number if fit.status == ESTIMATE else None for fit in fits],
            "status": [fit.status for fit in fits],
            "at_least": [fit.number if fit.status == AT_LEAST else None for fit in fits],
            "nobs": [fit.nobs for fit in fits],
            "neqs": [fit.neqs for fit in fits],
            "remark": [" ".join(fit.notes) for fit in fits],
        }
        frame = pd.DataFrame(columns, pd.Index([fit.choice for fit in fits], name="choice"))
        return frame.astype(dict.fromkeys(("n_trends", "at_least", "nobs", "neqs"), float))

    def _verdict(self) -> str:
        ran = [fit for fit in self._record.fits if fit.status != CANNOT_RUN]
        counts = [fit.number or 0 for fit in ran if fit.status == ESTIMATE]
        among = f"of {_word(len(ran))} fits" if len(ran) > 1 else "fit"
        if not counts:
            parts = ["no fit gives an estimate"]
        else:
            usual = max(counts, key=counts.count)  # in a tie, the earliest row's
            share = f"{_word(counts.count(usual))} {among}"
            if counts.count(usual) == len(ran) > 1:
                share = "both fits" if len(ran) == 2 else f"all {_word(len(ran))} fits"
            parts = [f"{plural(usual, 'trend')} in {share}"]
            if min(counts) < max(counts):
                parts = [f"{min(counts)} to {max(counts)} trends", f"{usual} in {share}"]
        others = [_found(fit) for fit in self._record.fits if fit.status != ESTIMATE]
        for found in dict.fromkeys(others):
            number = _word(others.count(found))
            if found == CANNOT_RUN:
                parts.append(f"{number} more cannot run")
            else:
                parts.append(
                    f"{number} {found}" if found == CANNOT_TELL else f"{found} in {number}"
                )
        return "; ".join(parts)

    def _conclusion(self) -> list[str]:
        own, most = self._record.fits[0], self.matters_most
        sentences = [f"Conclusion: {self._verdict()}."]
        if own.status != ESTIMATE:
            sentences.append("A cap decided the fit's own count, so no choice is measured by it.")
        elif most:
            named = [f"{f.choice} (to {_found(f)})" for f in self._record.fits if f.choice in most]
            sentences.append(f"What moves the count most: {', '.join(named)}.")
        return sentences

    def _notes(self) -> list[str]:
        count, choices = self._record.count, dict[str, list[str]]()
        notes = [*summary.remarks(count), *wording.sample_notes(count.analysis)]
        for fit in self._record.fits:
            for note in dict.fromkeys(fit.notes):
                if fit.status == CANNOT_RUN:
                    notes.append(doubt(f"The refit '{fit.choice}' cannot run. {note}"))
                elif note not in notes:
                    choices.setdefault(note, []).append(f"'{fit.choice}'")
        return notes + [doubt(f"In {', '.join(names)}: {note}") for note, names in choices.items()]

    def _blocks(self) -> list[Block]:
        count, fits = self._record.count, self._record.fits
        title = "Sensitivity of the count" + (" in the differences" if count.differenced else "")
        method = f"{count.settings.method}, {wording.percent(count.decision.signif)} level"
        rows = [
            [fit.choice, *(f"{n:,}" if n else "-" for n in (fit.nobs, fit.neqs)), _found(fit)]
            for fit in fits
        ]
        return [
            wording.facts(title, count.analysis, ("Method:", method)),
            Block("One choice changed at a time", ("choice", "rows", "columns", "trends"), rows, 1),
        ]

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        count, frame = self._record.count, self.to_frame()
        columns = {name: ("choice", frame[name].tolist()) for name in frame}
        return xr.Dataset(columns, {"choice": list(frame.index)}).assign_attrs(
            wording.sample_attributes(count.analysis),
            method=count.settings.method,
            signif=count.decision.signif,
            matters_most="; ".join(self.matters_most),
            notes=" ".join(self._sentences()),
        )

    def __repr__(self) -> str:
        return f"<SensitivityResults: {self._verdict()}>"
