"""Run the variance-ratio tests over a range of nulls."""

from collections.abc import Iterable, Sequence

from ..._checks import listing
from ..._notes import warned
from ..._options import option
from ..._progress import progress_bar
from ...core.kernels import PLAIN
from ...distributions.tables import MAX_SIZE, is_shipped
from ...exceptions import ExtractorWarning, IndefiniteVarianceWarning, ScaleWarning, collected
from ..common.analysis import Analysis
from ..common.settings import TestSpec
from .rows import Decision, Row
from .table import RankTable

# A smoothed extractor favours whatever moves slowly. Given more directions of similar noise
# than this, it finds some that do so by chance, and the tests then count too many trends.
CROWDED = 20

_PAST = 3  # the rows that a shortened table has beyond its decision


def _table(
    analysis: Analysis, spec: TestSpec, rows: Sequence[Row], decision: Decision
) -> RankTable:
    notes = []
    redone = [row.null_trends for row in rows if row.kernel != spec.tuning.kernel]
    if redone:
        notes.append(
            warned(
                f"The {spec.tuning.kernel} kernel gave an indefinite long-run variance in the "
                f"{'inverse' if spec.inverse else 'top-down'} test of {listing(redone, 10)} "
                f"trends, which was redone with the Parzen kernel. Pass "
                f"{option('kernel', 'parzen')} to use it throughout.",
                IndefiniteVarianceWarning,
            )
        )
    test = "inverse" if spec.inverse else "vr"
    return RankTable(test, analysis, tuple(rows), decision, spec, tuple(notes))


def is_crowded(analysis: Analysis, spec: TestSpec, tests: RankTable) -> bool:
    """Whether a smoothed extractor had many directions of similar noise to choose from."""
    if spec.own_extractor or spec.tuning.extractor_window == PLAIN or analysis.rank <= CROWDED:
        return False
    rest = analysis.decomposition().singular_values[tests.read[-1].size :]
    shares = (rest / rest[:1]) ** 2
    return bool(shares.sum() ** 2 > CROWDED * (shares @ shares))


def with_plain_extractor(spec: TestSpec) -> TestSpec:
    """The same test with ``bw_extractor=0``."""
    return spec._replace(tuning=spec.tuning._replace(extractor=0))


def check_extractor(analysis: Analysis, spec: TestSpec, tests: RankTable) -> RankTable:
    """Warn if the data are crowded, and the plain extractor finds fewer trends."""
    if not is_crowded(analysis, spec, tests):
        return tests
    with collected():
        plain = table(analysis, with_plain_extractor(spec), tests.nulls, tests.decision)
    if plain.n_trends >= tests.n_trends:
        return tests
    message = (
        f"The {tests.name} test finds more trends than it does with {option('bw_extractor', 0)}. "
        f"With so many directions of similar noise, the default extractor finds some that look "
        f"like trends; prefer {option('bw_extractor', 0)}."
    )
    return tests.with_notes((warned(message, ExtractorWarning),))


def table(
    analysis: Analysis, spec: TestSpec, nulls: Sequence[int], decision: Decision, whole: bool = True
) -> RankTable:
    """The tests of ``nulls`` in that order: all, or up to a few past the first that stands."""
    highest = max(nulls)
    size = analysis.check(spec, highest)
    steps: Iterable[int] = nulls
    if spec.n_boot or highest > MAX_SIZE or not is_shipped(analysis.law(spec, highest, size)):
        steps = progress_bar("Nulls", nulls)
    if nulls[0] != highest:
        analysis.solve(spec, size)  # the largest problem first, as it holds all the others
    rows, standing = [], 0
    for null in steps:
        rows.append(analysis.row(spec, null))
        standing += not whole and (standing > 0 or not rows[-1].rejects(decision))
        if standing > _PAST:
            break
    return check_extractor(analysis, spec, _table(analysis, spec, rows, decision))


def descend(analysis: Analysis, spec: TestSpec, start: int, decision: Decision) -> RankTable:
    """A fit's top-down stage. Hundreds of rows that nobody reads would take minutes."""
    return table(analysis, spec, range(start, 0, -1), decision, whole=start <= MAX_SIZE)


def climb(analysis: Analysis, spec: TestSpec, highest: int, decision: Decision) -> RankTable:
    """Inverse tests from zero trends up to the first that is not rejected, or to ``highest``."""
    rows, nulls = [], range(min(highest, analysis.highest_null(spec)) + 1)
    for null in nulls if len(nulls) <= MAX_SIZE else progress_bar("Nulls", nulls):
        rows.append(analysis.row(spec, null))
        if not rows[-1].rejects(decision):
            break
    return _table(analysis, spec, rows, decision)


def check_scale(analysis: Analysis, smallest_size: int) -> tuple[str, ...]:
    """Warn if the extractor chose among columns in very different units."""
    if smallest_size >= analysis.rank or (message := analysis.sample.scale_gap()) is None:
        return ()
    return (warned(message, ScaleWarning),)
