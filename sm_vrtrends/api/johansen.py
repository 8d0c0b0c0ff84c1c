"""``johansen``."""

from dataclasses import replace
from typing import Any

from .._checks import choice
from .._notes import warned
from .._options import NAME_ONLY, option, translating
from .._typing import Functional, Rng, Signif
from ..data.detrending.event_dates import is_auto
from ..data.detrending.exog import exog_titles, read_exog
from ..data.sample import clean_panel, make_sample
from ..data.settings import DataSettings
from ..exceptions import DeterministicTermsWarning, ShortSampleWarning, collected, warn
from ..inference.common.analysis import Analysis
from ..inference.common.settings import TestSettings, make_decision
from ..inference.common.signatures import takes
from ..inference.johansen.error_correction import (
    DET_ORDERS,
    Case,
    ErrorCorrection,
    Infeasible,
    LagRule,
)
from ..inference.johansen.likelihood_ratio import johansen_test, misleads
from ..results.johansen.result import JohansenResults


def _as_case(name: str, value: Any) -> tuple[str, Any]:
    """The data's ``det_order`` as the simplest case that has it."""
    if name != "det_order":
        return name, value
    cases = (case for case, order in DET_ORDERS.items() if order == value)
    return "deterministic", next(cases, NAME_ONLY)


def _read(endog: Any, case: str, exog_coint: Any, settings: DataSettings) -> ErrorCorrection:
    """The model of the user's data, as yet without lags."""
    panel, exog = clean_panel(endog, settings)
    given = exog_coint
    if given is not None:
        exog_coint = read_exog(given, panel, settings.duplicates, "exog_coint")
    with collected() as log, translating(_as_case):
        sample = make_sample(panel, None, settings)
    notes = list(sample.notes)
    for message, category in log:
        notes = [note for note in notes if note != message]
        # The user's own terms may be the mean or the drift that the case lacks.
        if category is not DeterministicTermsWarning or (exog is None and exog_coint is None):
            notes.append(warned(message, category))
    exog, exog_coint = (x if x is not None and x.size else None for x in (exog, exog_coint))
    sample, titles = replace(sample, notes=tuple(notes)), exog_titles(given, panel.labels)
    return ErrorCorrection(sample, case, 0, exog, exog_coint, coint_titles=titles)


@takes(DataSettings, only=("missing", "time_dim", "duplicates", "outliers", "breaks"))
def johansen(
    endog: Any,
    deterministic: Case = "ci",
    k_ar_diff: int | str = 1,
    *,
    seasons: int | None = 0,
    exog: Any = None,
    exog_coint: Any = None,
    max_lags: int | None = None,
    n_boot: int | None = None,
    rng: Rng = None,
    signif: Signif = 0.05,
    functional: Functional = "trace",
    **options: Any,
) -> JohansenResults:
    """Johansen's trace and max-eigenvalue tests in the five standard cases, with p-values.

    The model is that of statsmodels' ``VECM`` with the same arguments. With the squared
    canonical correlations ``l`` of the differences and the lagged levels, the trace statistic
    of rank ``r`` is ``-n sum(log(1 - l[r:]))``, where ``n = nobs - k_ar_diff - 1``.

    `outliers` and `breaks` move the levels. A break stands inside the relations, and a trend break
    brings a free step. Equations that hold an outlier or a break's jump do not count in ``n``.

    Parameters
    ----------
    endog : array_like, DataFrame, DataArray or Dataset
        The series, with time down the rows or along a dimension.
    deterministic : {"n", "ci", "co", "coli", "colo"}, default "ci"
        No constant; a constant inside the relations; a free constant, for series that drift;
        that and a trend inside the relations; or a free constant and a free trend.
    k_ar_diff : int or {"aic", "aicc", "bic", "hqic", "fpe"}, default 1
        The number of lagged differences, or the criterion that selects it.
    seasons : int, default 0
        The number of seasons; centred dummies enter the regression.
    exog : array_like or DataFrame, optional
        Regressors outside the relations, such as impulse dummies and stationary series.
        Where they leave no limit law, as a step does, the bootstrap runs by itself.
    exog_coint : array_like or DataFrame, optional
        Regressors inside the relations; for a break, prefer `breaks`. As in ``VECM``, they are
        lagged once, with the levels. The null distributions are simulated for them.
    max_lags : int, optional
        The most lags that a criterion may choose. The default is ``12 (nobs / 100)^(1/4)``, or
        less to leave three observations for each coefficient of an equation.
    n_boot : int, optional
        Take the p-values from this many draws of a wild bootstrap under each rank, from 99
        to 100,000. It suits short samples and changing variances.
    rng : int or numpy.random.Generator, optional
        The bootstrap's seed.
    {decision}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    JohansenResults
        With the attributes of statsmodels' ``JohansenTestResult``, p-values and ``to_vecm``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> res = vrt.johansen(money, "ci", k_ar_diff=1, seasons=4, functional="maxeig")
    >>> res.lr1.round(2)
    array([49.14, 19.06,  8.69,  2.35])
    >>> res.rank
    1
    """
    case = choice(deterministic, "deterministic", DET_ORDERS)
    rule, draws = LagRule.checked(k_ar_diff, max_lags), TestSettings(n_boot=n_boot, rng=rng)
    make_decision(signif, functional, 1)
    if n_boot is None and exog is None and not is_auto(options.get("breaks")):
        draws.refuse(("rng",), f"a test without {option('n_boot')}, which draws nothing at random")
    model = _read(endog, case, exog_coint, DataSettings(DET_ORDERS[case], seasons, exog, **options))
    decision = make_decision(signif, functional, model.sample.nobs)
    try:
        test = johansen_test(Analysis(model.sample), model, rule, decision, draws)
    except Infeasible as error:
        raise ValueError(f"Johansen's test cannot run: {error.reason}. {error.remedy}") from None
    if misleads(test.table, test.model.lags):
        warn(
            "There are too many series or lags for the sample, so Johansen's limit laws find "
            f"relations that are not there. Pass {option('n_boot', 499)}, or use coint_large.",
            ShortSampleWarning,
        )
    return JohansenResults(test.table, test)
