"""Terms that a model removes change no statistic, and move its estimates by exactly themselves.

Each check in `REGISTRY` runs on one sample twice, without added terms and with them, and returns
numbers from which it has taken what was added. The two runs must agree. What was added is known
from this file's own calendars and coefficients, never from the package's terms.

A new function joins with `@covers`; the last tests fail until it has.
"""

import inspect
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends._typing import Method
from sm_vrtrends.distributions import far_tail, tables
from sm_vrtrends.distributions.laws import Law

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning"),
]

NAMES = ["a", "b", "c"]
NORMALIZE = ["a", "b"]
PERIODS, STEPS, BREAK = 168, 5, 70


class Calendar(NamedTuple):
    """Periods of `stride` months, numbered from 0 in January 1980, and those without data."""

    absent: tuple = ()
    stride: int = 1
    blank: bool = False  # the months without data are rows of NaN, not left out


AUGUSTS = tuple(range(7, PERIODS, 12))
CALENDARS = {
    "full": Calendar(),
    "no-august": Calendar(AUGUSTS),
    "quarterly": Calendar(stride=3, blank=True),
    "no-second": Calendar((1,)),
    "no-last-but-one": Calendar((PERIODS - 2,), blank=True),
    "quarterly-gaps": Calendar((1, PERIODS - 2), stride=3, blank=True),
}


class Model(NamedTuple):
    """The highest power of time that a model removes, its other terms, and Johansen's case."""

    degree: int
    seasons: bool = False
    exog: bool = False
    case: str | None = None

    def __str__(self):
        words = [self.case or f"order{self.degree}"]
        return "+".join(words + ["seasons"] * self.seasons + ["exog"] * self.exog)


PLAIN = [Model(-1, True), Model(0, True), Model(1), Model(1, True), Model(2)]
WITH_EXOG = [Model(-1, True), Model(0, True), Model(1, True, True), Model(2)]
RICH = [Model(1, True)]
# "co" and "colo" allow one more power of time in the levels, but only outside the relations.
CASES = [
    Model(degree, seasons, case=case)
    for case, degree in {"n": -1, "ci": 0, "co": 0, "coli": 1, "colo": 1}.items()
    for seasons in (False, True)
    if seasons or degree >= 0
]
CASES_WITH_EXOG = [*CASES, Model(0, True, True, "ci")]

# One row for each of 1, t and t^2, where t is 1 in the first period. No relation cancels them.
POWERS = np.array([[100.0, -40.0, 15.0], [0.5, -0.3, 0.2], [0.002, 0.004, -0.003]])
JUMP = np.array([12.0, -7.0, 5.0])


@dataclass(frozen=True)
class World:
    """Three series with one trend on a calendar, plus `size` times the terms of a model."""

    calendar: Calendar
    model: Model
    size: int

    @cached_property
    def periods(self):
        return np.setdiff1d(np.arange(PERIODS), self.calendar.absent)

    @property
    def future(self):
        return PERIODS + np.arange(STEPS)

    @property
    def per_year(self):
        return 12 // self.calendar.stride

    @property
    def powers(self):
        return self.size * POWERS[: self.model.degree + 1]

    @property
    def jump(self):
        return self.size * self.model.exog * JUMP

    def added(self, periods):
        # The pattern averages zero over the seasons that occur, and so holds no constant.
        seen = np.unique(self.periods % self.per_year)
        draws = 6 * np.random.default_rng(1).standard_normal((len(seen), 3))
        pattern = np.zeros((self.per_year, 3))
        pattern[seen] = self.size * self.model.seasons * (draws - draws.mean(axis=0))
        trend = np.vander(periods + 1.0, self.model.degree + 1, increasing=True) @ self.powers
        return trend + pattern[periods % self.per_year] + np.outer(periods >= BREAK, self.jump)

    def dated(self, values, periods, columns):
        months = pd.period_range("1980-01", periods=3 * (PERIODS + STEPS), freq="M")
        return pd.DataFrame(values, months[periods * self.calendar.stride], columns)

    def rows(self, periods):
        shocks = np.random.default_rng(0).standard_normal((PERIODS + STEPS, 4))
        series = np.outer(shocks[:, 0].cumsum(), [1.0, 2.0, 1.5]) + shocks[:, 1:]
        return self.dated(series[periods] + self.added(periods), periods, NAMES)

    def step(self, periods):
        return self.dated(1.0 * (periods >= BREAK), periods, ["step"])

    def table(self, frame):
        if not self.calendar.blank:
            return frame
        return frame.reindex(pd.period_range(frame.index[0], frame.index[-1]), fill_value=np.nan)

    @cached_property
    def data(self):
        return self.table(self.rows(self.periods))

    @property
    def reading(self):
        return {"missing": "drop"} if self.calendar.blank else {}

    @cached_property
    def options(self):
        options = {"det_order": self.model.degree, **self.reading}
        if self.model.seasons:
            options["seasons"] = self.per_year
        if self.model.exog:
            options["exog"] = self.table(self.step(self.periods)).ffill()
        return options

    @cached_property
    def common_trends(self):
        return vrt.CommonTrends(self.data, **self.options)

    @cached_property
    def fit(self):
        fit = self.common_trends.fit("ratio")
        assert fit.n_trends == 1
        return fit

    @cached_property
    def relations(self):
        return self.fit.relations(NORMALIZE)

    def run_johansen(self, k_ar_diff, **more):
        options = {key: self.options[key] for key in self.options.keys() - {"det_order"}}
        if self.model.exog:
            # A step in the levels is a step in the relations and an impulse in each difference.
            step = self.step(self.periods)
            impulses = pd.concat({lag: step["step"].diff().shift(lag) for lag in (0, 1, 2)}, axis=1)
            options.update(exog=self.table(impulses).fillna(0), exog_coint=options["exog"])
        return vrt.johansen(self.data, self.model.case, k_ar_diff, **options, **more)

    @cached_property
    def johansen(self):
        return self.run_johansen(2)

    @cached_property
    def comparison(self):
        return vrt.compare_johansen(self.data, k_ar_diff=2, **self.options)


world = lru_cache(maxsize=None)(World)
REGISTRY = {}


def covers(*names, models):
    """Register a check of the public functions with these names, to run under each model."""

    def register(check):
        REGISTRY[check] = names, models
        return check

    return register


def rank_table(res):
    return {name: getattr(res, name) for name in ("lr1", "lr2", "trace_stat_pvalues", "n_trends")}


def prefixed(parts):
    return {f"{part} {name}": x for part, numbers in parts.items() for name, x in numbers.items()}


@covers("CommonTrends", "CommonTrends.fit", models=PLAIN)
def fit_methods(w):
    found = {}
    for method in set(get_args(Method)) - {"combined"}:
        res = w.common_trends.fit(method)
        found[method] = res.to_frame().select_dtypes("number")
        found[f"{method} n_trends"] = res.n_trends
    return found


@covers("CommonTrends.fit", models=RICH)
def fit_combined(w):
    res = w.common_trends.fit("combined", n_boot=99, rng=0)
    return {"statistics": res.test_stats, "pvalues": res.pvalues, "n_trends": res.n_trends}


@covers("CommonTrends.fit", models=WITH_EXOG)
def estimates(w):
    res = w.fit
    return {
        "ratios": res.ratios,
        "loadings": res.loadings,
        "loadings_conf_int": res.loadings_conf_int(),
        "trends": res.trends,
        "stationary": res.stationary,
        "coint_vectors": res.coint_vectors(NORMALIZE),
        "deterministic": res.deterministic.values - w.added(w.periods),
    }


@covers("CommonTrendsResults.transform", "RelationsResults.transform", models=WITH_EXOG)
def transform(w):
    found = {}
    for name, periods, options in [
        ("ends", w.periods[[0, 1, -2, -1]], {}),
        ("later", w.future[1:], {}),
        ("later by start", w.future[1:], {"start": PERIODS + 1}),
    ]:
        new, exog = w.rows(periods), w.step(periods) if w.model.exog else None
        found[f"{name} trends"] = w.fit.transform(new, exog=exog, **options)
        found[f"{name} spreads"] = w.relations.transform(new, exog=exog, **options)["resid"]
    return found


@covers("CommonTrendsResults.relations", "RelationsResults.wald_test", models=WITH_EXOG)
def relations(w):
    rel = w.relations
    test = rel.wald_test("a:c = -0.65, b:c = -1.35")
    found = {name: getattr(rel, name) for name in ("params", "bse", "resid", "half_life")}
    found.update(wald=test.statistic, wald_pvalue=test.pvalue)
    if w.model.degree >= 0:
        added = np.vstack([w.powers, *[w.jump] * w.model.exog])
        found["det_coef_coint"] = rel.det_coef_coint.values + added @ rel.params.values
    return found


@covers("coint_vr", "coint_inverse_vr", models=WITH_EXOG)
def variance_ratio_tests(w):
    tests = {
        "vr(2,1)": vrt.coint_vr(w.data, max_trends=1, **w.options),
        "vr(2,0)": vrt.coint_vr(w.data, max_trends=1, orders=(2, 0), **w.options),
        "inverse": vrt.coint_inverse_vr(w.data, max_trends=1, **w.options),
    }
    return prefixed({name: rank_table(res) for name, res in tests.items()})


@covers("subspace_test", models=PLAIN)
def subspace_test(w):
    res = vrt.subspace_test(w.data, [2.0, -1.0, 0.0], "stationary", n_trends=1, **w.options)
    return {"statistic": res.statistic, "pvalue": res.pvalue}


@covers("CommonTrendsResults.i2_check", models=PLAIN)
def i2_check(w):
    return {"table": w.fit.i2_check().to_frame().select_dtypes("number")}


@covers("CommonTrendsResults.report", "CommonTrendsResults.residual_trends", models=RICH)
def follow_ups(w):
    residual = w.fit.residual_trends([1.0, 0.0, 0.0])
    return rank_table(residual.top_down) | {"report": w.fit.report(2).pvalues}


@covers("rolling_trends", models=WITH_EXOG)
def rolling_trends(w):
    # Two windows, one at either end.
    res = vrt.rolling_trends(w.data, 120, step=len(w.periods) - 120, **w.options)
    return {name: res[name] for name in ("n_trends", "loadings", "statistic")}


@covers("screen", models=[Model(0, True), Model(1, True, True), Model(2)])
def screen(w):
    res = vrt.screen(w.data, **w.options)
    names = ("statistics", "pvalues", "vectors", "half_life", "zscores")
    split = vrt.screen(w.data, holdout=0.3, n_placebo=0, **w.options)
    later = ("holdout_pvalues", "holdout_half_life", "zscores")
    return prefixed(
        {
            "whole": {name: getattr(res, name) for name in names},
            "split": {name: getattr(split, name) for name in later},
        }
    )


@covers("coint_large", models=[Model(1)])
def coint_large(w):
    res = vrt.coint_large(w.data, 1, **w.reading)
    return {"statistic": res.statistic, "eigenvalues": res.eigenvalues}


@covers("johansen", models=CASES_WITH_EXOG)
def johansen(w):
    res = w.johansen
    evec = np.asarray(res.evec)
    found = rank_table(res) | {"evec": evec / evec[0]}
    if w.model.case in ("ci", "coli"):
        coefficients = res.dataset["det_coef_coint"].to_pandas()
        added = {"const" if w.model.case == "ci" else "lin_trend": w.powers[-1]}
        if w.model.exog:
            added["exog_coint1"] = w.jump
        for name, row in added.items():
            found[name] = (coefficients.loc[name] + row @ evec) / evec[0]
    return found


@covers("johansen", models=[Model(0, True, case="ci"), Model(1, True, case="coli")])
def johansen_lags_and_bootstrap(w):
    res = w.run_johansen("aic", max_lags=3, n_boot=99, rng=0)
    return rank_table(res) | {"k_ar_diff": res.k_ar_diff}


@covers("compare_johansen", models=PLAIN)
def compare_johansen(w):
    return prefixed({name: rank_table(res) for name, res in w.comparison.tables.items()})


def forecasts(w, vecm):
    res, future = vecm.fit(), {}
    if w.model.exog:
        future = {"exog_fc": np.zeros((STEPS, 3)), "exog_coint_fc": np.ones((STEPS, 1))}
    elif w.model.degree == 2:
        # The squared trend is the user's to continue, and is 1 in the last period.
        future = {"exog_coint_fc": ((w.future[:, None] + 1) / PERIODS) ** 2}
    paths = np.array(res.predict(STEPS, alpha=0.05, **future))
    found = {name: getattr(res, name) for name in ("alpha", "beta", "gamma", "sigma_u", "llf")}
    return found | {"forecasts and bounds": paths - w.added(w.future)}


@covers("CommonTrendsResults.to_vecm", models=PLAIN)
def fit_forecasts(w):
    return prefixed({f"{lags} lags": forecasts(w, w.fit.to_vecm(lags)) for lags in (0, 2)})


@covers("CommonTrendsResults.to_vecm", models=[Model(0, True), Model(1, True)])
def forecasts_past_an_absent_season(w):
    # Nothing is known of a season that never occurs, but those after it are known again.
    periods = PERIODS + np.arange(w.per_year)
    known = np.isin(periods % w.per_year, w.periods % w.per_year)
    return {"forecasts": (w.fit.to_vecm(2).fit().predict(w.per_year) - w.added(periods))[known]}


@covers("CommonTrendsResults.get_forecast", "CommonTrendsResults.forecast", models=WITH_EXOG)
def get_forecast(w):
    exog, added = w.step(w.future) if w.model.exog else None, w.added(w.future)
    fc = w.fit.get_forecast(STEPS, exog)
    assert fc.predicted_mean.indexes["time"].equals(w.rows(w.future).index)
    return {
        "mean": w.fit.forecast(STEPS, exog) - added,
        "se": fc.se_mean,
        "bounds": fc.conf_int() - added[..., None],
        "paths": fc.simulate(2) - added[..., None],
    }


@covers("EcmResults.get_forecast", models=WITH_EXOG)
def ecm_forecast(w):
    exog, added = w.step(w.future) if w.model.exog else None, w.added(w.future)
    fc = w.fit.ecm(k_ar_diff=2, n_boot=None).get_forecast(STEPS, exog)
    return {"mean": fc.predicted_mean - added, "se": fc.se_mean}


@covers("CommonTrendsResults.backtest", models=WITH_EXOG)
def backtest(w):
    # The walk knows no seasons, so only the forecast's own scores stay.
    table = w.fit.backtest(STEPS, n_origins=2, min_nobs=120).to_frame()
    return {name: table[name] for name in ("rmse", "interval_score", "coverage")}


@covers("JohansenResults.to_vecm", models=CASES_WITH_EXOG)
def johansen_forecasts(w):
    return forecasts(w, w.johansen.to_vecm(2))


def restricted_model(w, res, **options):
    ecm = res.ecm(
        2, beta="1:a = 1, 1:b = 0, 2:a = 0, 2:b = 1", alpha="c = 0", n_boot=None, **options
    )
    names = ("alpha", "beta", "stderr_alpha", "stderr_beta", "resid", "long_run_impact")
    found = {name: getattr(ecm, name) for name in (*names, "transitory")}
    found["permanent"] = ecm.permanent.values - w.added(w.periods)
    if ecm.deterministic in ("ci", "coli"):
        term = "const" if ecm.deterministic == "ci" else "lin_trend"
        found[term] = ecm.det_coef_coint.sel(term=term) + w.powers[-1] @ ecm.beta.values
    return found | {"lr": ecm.lr_test.statistic, "by series": ecm.weak_exogeneity()}


@covers("JohansenResults.ecm", models=CASES_WITH_EXOG)
def johansen_ecm(w):
    return restricted_model(w, w.johansen)


@covers("CommonTrendsResults.ecm", models=PLAIN)
def fit_ecm(w):
    return restricted_model(w, w.fit, k_ar_diff=2)


@covers("JohansenComparison.to_vecm", models=PLAIN)
def comparison_forecasts(w):
    return forecasts(w, w.comparison.to_vecm())


@covers("CommonTrendsResults.to_vecm", models=PLAIN)
def granger_causality(w):
    return {"statistic": w.fit.to_vecm(2).fit().test_granger_causality("a").test_statistic}


@pytest.fixture(scope="module", autouse=True)
def _no_simulated_laws():
    """Stand a shipped law in for each simulated one, which would take minutes in all.

    A law depends on the terms and not on the data, so both runs read the same one either way.
    """

    def quantiles(law, rough):
        return tables.shipped_quantiles(Law("vr", max(law.n_trends, 1), 0))

    def tail(design, d_left, size):
        return far_tail.tail_curve(np.full((PERIODS, 1), PERIODS**-0.5), 0, d_left, size)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "_simulate", quantiles)
        patch.setattr(far_tail, "_simulated", tail)
        yield
    tables.distributions.cache_clear()  # no later test may read a stand-in


def differences(before, after):
    """The largest change in each of the numbers that did not stay as they were."""
    assert before.keys() == after.keys()
    changed = {}
    for name in before:
        # VECM's estimates can have a complex type, from a general eigenvalue routine.
        old, new = (np.asarray(found[name], dtype=complex) for found in (before, after))
        assert not old.size or np.isfinite(old).any(), f"{name} has no number to compare"
        if old.shape != new.shape:
            changed[name] = f"shape {old.shape} to {new.shape}"
        elif not np.allclose(new, old, rtol=1e-6, atol=1e-6, equal_nan=True):
            changed[name] = f"{np.nanmax(np.abs(new - old)):.3g}"
    return changed


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize(
    ("check", "model"),
    [
        pytest.param(check, model, id=f"{check.__name__}-{model}")
        for check, (_, models) in REGISTRY.items()
        for model in models
    ],
)
def test_added_terms_move_estimates_by_themselves_and_change_nothing_else(check, model, calendar):
    changed = differences(*(check(world(CALENDARS[calendar], model, size)) for size in (0, 1)))
    assert not changed, f"changed by {changed}"


def test_a_term_that_the_model_keeps_is_noticed():
    plain, trending = (World(CALENDARS["full"], Model(1), size) for size in (0, 1))
    assert differences(*(rank_table(vrt.coint_vr(w.data, 0)) for w in (plain, trending)))


TERMS = {"det_order", "deterministic", "seasons", "exog", "exog_coint"}
FORECASTS = re.compile("forecast|predict|backtest|ecm$")
TAKE_NO_DATA = {"critical_values", "pvalue"}


def public_callables():
    for module, prefix in [(vrt, ""), (vrt.io, "io."), (vrt.simulation, "simulation.")]:
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing):
                yield prefix + name, thing
            if inspect.isclass(thing):
                for method, function in inspect.getmembers(thing, inspect.isfunction):
                    if not method.startswith("_"):
                        yield f"{prefix}{name}.{method}", function


def must_join(name, function):
    if inspect.isclass(function) and hasattr(function, "summary"):
        return False  # a result, which users do not construct
    parameters = inspect.signature(function).parameters
    return bool(TERMS & set(parameters) or "steps" in parameters or FORECASTS.search(name))


def test_every_function_with_terms_or_forecasts_is_in_the_registry():
    public = dict(public_callables())
    due = {name for name, function in public.items() if must_join(name, function)}
    assert due >= {"johansen", "CommonTrends", "CommonTrendsResults.to_vecm"} | TAKE_NO_DATA
    covered = {name for names, _ in REGISTRY.values() for name in names}
    assert not due - covered - TAKE_NO_DATA, "Write a check with @covers for each of these."
    assert not covered - public.keys(), "These are in the registry, but are not public."
