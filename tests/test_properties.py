"""What must hold for any combination of data options, container and calendar.

Each seed draws a case. The truth is built on the case's own times, without the package.
"""

import pickle
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected
from sm_vrtrends.inference.common.analysis import Analysis
from sm_vrtrends.inference.count.record import Count

SEEDS = range(14)
NOBS, NEQS, NOISE = 160, 6, 0.1
CALENDARS = ("none", "months", "quarters", "years", "hours", "trading days", "trading hours")
GRID = np.array([0, 1, 2, 4, 7, 10.0])
QUADRATICS = np.vander(GRID / 10, 3)
#: Names of our own dimensions and variables.
AWKWARD = ("trend", "vector", "series", "time", "grid", "level", "j", "functional", "loadings")


@pytest.fixture(autouse=True)
def _quick_and_quiet(monkeypatch):
    # No property depends on the null distribution, so none is simulated for a case's own terms.
    law = Analysis.law

    def tabulated(self, *args):
        own = law(self, *args)
        return own._replace(det_order=min(own.det_order, 1), design=None)

    monkeypatch.setattr(Analysis, "law", tabulated)
    # Nor on the power study, which only words the warning about a count at its cap.
    monkeypatch.setattr(Count, "too_short", False)
    with collected():  # holes and shuffled rows are announced, as other tests check
        yield


def calendar(kind, rng):
    """Dates, each one's time and season, and the number of seasons."""
    if kind.startswith("trading"):
        days = pd.bdate_range("2021-03-03", periods=NOBS + 6)
        days = days[np.delete(np.arange(NOBS + 6), [9, 10, 25, 31, 77, 140])]
        if kind == "trading days":
            return days, np.arange(NOBS), days.day_of_week.to_numpy(), 5
        hours = days[: NOBS // 4].repeat(4) + pd.to_timedelta(np.arange(NOBS) % 4 + 9.5, unit="h")
        return hours, np.arange(NOBS), np.arange(NOBS) % 4, 4
    if kind == "none":
        return pd.RangeIndex(NOBS), np.arange(NOBS), np.arange(NOBS) % 4, 4
    absent = rng.choice([0, 5])
    times = np.delete(np.arange(NOBS + absent), rng.choice(NOBS - 2, absent, replace=False) + 1)
    count, hour = NOBS + absent, pd.Timedelta(hours=1)
    dates = {
        "months": pd.date_range("1990-03", periods=count, freq="MS") + pd.offsets.BMonthEnd(),
        "quarters": pd.period_range("1970Q2", periods=count, freq="Q"),
        "years": pd.Index(1850 + np.arange(count)),
        "hours": pd.date_range("2021-03-26", periods=count, freq=hour, tz="Europe/Paris"),
    }[kind]
    return dates[times], times, times % 4, 4


@dataclass
class Case:
    """Data with one trend, and options under which that is the truth."""

    kind: str
    data: pd.DataFrame
    options: dict
    design: pd.DataFrame  # the deterministic terms
    loading: pd.Series

    def fit(self, data=None, **changes):
        options = self.options | changes
        model = vrt.CommonTrends(self.data if data is None else data, **options)
        return model.fit("top-down", max_trends=1, signif=0.001)

    @cached_property
    def result(self):
        return self.fit()

    @cached_property
    def facts(self):
        return facts(self.result)

    @cached_property
    def used(self):
        """The rows and columns that were analysed, as filled."""
        result = self.result
        parts = result.deterministic + result.nonstationary + result.stationary
        rows = self.data.index.get_indexer(parts.indexes["time"])
        columns = self.data.columns
        if parts.shape[1] < NEQS:
            columns = columns.delete(NEQS - 1)
        return pd.DataFrame(parts.values, self.data.index[rows], columns)


@cache
def draw(seed):
    rng = np.random.default_rng(seed)
    kind = CALENDARS[seed % len(CALENDARS)]
    dates, times, season, seasons = calendar(kind, rng)
    columns = pd.RangeIndex(NEQS) if rng.random() < 0.5 else pd.Index(list("uvwxyz"))
    options = {"det_order": int(rng.integers(-1, 3)), "standardize": bool(rng.integers(2))}
    terms = [np.vander(times / 30, options["det_order"] + 1)]
    if rng.random() < 0.5:
        options["seasons"] = seasons
        terms.append(np.eye(seasons)[season] - 1 / seasons)
    if rng.random() < 0.3:
        terms.append(np.column_stack([times > 70, np.sin(times / 9)]))
        options["exog"] = pd.DataFrame(terms[-1], dates, ["step", "wave"])
    if rng.random() < 0.4:
        options["weights"] = pd.Series(rng.uniform(0.5, 3, NEQS), columns)
    options |= [
        {},
        {},
        {"grid": pd.Series(GRID, columns)},
        {"grid": pd.Series(GRID, columns), "basis": "legendre", "n_basis": 3},
        {"basis": pd.DataFrame(QUADRATICS, columns)},
    ][rng.integers(5)]
    design, loading = np.hstack(terms), QUADRATICS @ rng.uniform(1, 4, 3)
    values = design @ rng.normal(0, 30, (design.shape[1], NEQS))
    values += np.outer(rng.standard_normal(times[-1] + 1).cumsum()[times], loading)
    values += NOISE * rng.standard_normal((NOBS, NEQS))

    missing = ("raise", "auto", "trim", "drop", "drop-columns", "interpolate")[rng.integers(6)]
    options["missing"] = missing
    if missing in ("auto", "drop-columns"):
        values[:90, -1] = np.nan
    if missing not in ("raise", "drop-columns"):
        values[:3, 0] = values[-2:, 1] = np.nan
    if missing in ("auto", "drop"):
        values[[20, 50, 51, 100], [0, 2, 2, 3]] = np.nan
    if missing == "interpolate":
        values[60, :] = np.nan
    data = pd.DataFrame(values, dates, columns)
    return Case(kind, data, options, pd.DataFrame(design, dates), pd.Series(loading, columns))


@pytest.fixture(params=SEEDS)
def case(request):
    return draw(request.param)


@pytest.fixture
def rng(request):
    return np.random.default_rng(request.node.callspec.params["case"])


def close(actual, expected):
    assert_allclose(actual, expected, rtol=1e-6, atol=1e-6)


def test_the_parts_add_up_and_no_trend_is_left(case):
    result, used = case.result, case.used
    given = case.data.loc[used.index, used.columns]
    close(used.where(given.notna()), given)
    design = case.design.loc[used.index].to_numpy()
    close(result.deterministic, design @ np.linalg.lstsq(design, used, rcond=None)[0])
    if result.n_trends and case.options["missing"] != "interpolate":
        assert result.stationary.std("time").max() < 3 * NOISE
        ratios = result.loadings.values[:, 0] / case.loading[used.columns]
        assert np.ptp(ratios) < 0.05 * abs(ratios).mean()


def test_nearly_all_cases_find_their_trend():
    assert np.mean([draw(seed).result.n_trends for seed in SEEDS]) > 0.85


def test_transform_of_own_rows_gives_the_trends(case, rng):
    result = pickle.loads(pickle.dumps(case.result))
    used = case.data.loc[case.used.index, case.used.columns]
    complete = np.flatnonzero(used.notna().all(axis=1))
    for rows in (complete, complete[-9:], complete[70:71], np.sort(rng.choice(complete, 9, False))):
        new, expected = used.iloc[rows], case.result.trends[rows]
        close(result.transform(new), expected)
        close(result.transform(new.iloc[:, ::-1]), expected)
        close(result.transform(new.to_numpy()), expected)
        close(result.transform(xr.DataArray(new, dims=("time", "name")).T), expected)


def test_a_later_date_has_one_value(case):
    exog = {key: case.options[key] for key in ("exog",) if key in case.options}
    result = case.fit(case.data[:120])
    later = case.data[120:-2].dropna()
    whole = result.transform(later, **exog)
    for rows in (slice(5, None), slice(3, None, 7), slice(-1, None)):
        close(result.transform(later[rows], **exog), whole[rows])


def facts(result, order=slice(None)):
    """Numbers from the fit and its follow-ups, as they would be for the case's own columns."""
    parts = [result.nonstationary, result.stationary]
    found = [part.values.reshape(result.nobs, -1)[:, order] for part in parts]
    found += [result.top_down.lr1, abs(result.trends.values)]
    if result.n_trends:
        relations = result.relations(result.loadings[result.loadings.dims[0]].values[order][1:])
        found += [relations.params.values[order], relations.bse.values[order]]
    return [*found, result.i2_check().top_down.lr1, result.report(1).to_frame().iloc[:4, -1]]


def assert_same(result, case, **how):
    for actual, expected in zip(facts(result, **how), case.facts, strict=True):
        close(actual, expected)


def by_position(case):
    """The options without labels."""
    return {k: v.to_numpy() for k, v in case.options.items() if hasattr(v, "to_numpy")}


def test_permuting_changes_nothing(case, rng):
    data = case.data.iloc[:, [4, 3, 2, 1, 0, 5] if rng.integers(2) else rng.permutation(NEQS)]
    changes = {}
    if case.kind != "none":
        data = data.sample(frac=1, random_state=0)
        changes = {k: v[::-1] for k, v in case.options.items() if k == "exog"}
    result = case.fit(data, **changes)
    kept = data.columns[data.columns.isin(case.used.columns)]
    assert_same(result, case, order=kept.get_indexer(case.used.columns))
    close(abs(result.transform(case.used)), abs(case.result.trends))
    vector = case.loading[case.used.columns]
    close(*(x.subspace_test(vector, "stationary").statistic for x in (result, case.result)))


def test_the_deterministic_terms_change_no_follow_up(case, rng):
    shift = case.design.to_numpy() @ rng.normal(0, 30, (case.design.shape[1], NEQS))
    case = replace(case, data=case.data.fillna(case.used))  # filling is not linear in the terms
    moved = case.fit(case.data + shift)
    assert_same(moved, case)
    if case.options["det_order"] in (0, 1) and not {"exog", "basis"} & set(case.options):
        options = {key: case.options.get(key, 0) for key in ("seasons", "missing")}
        terms = ("ci", "coli")[case.options["det_order"]]
        close(*(vrt.johansen(case.data + x, terms, **options).lr1 for x in (shift, 0)))
        # statsmodels inverts moment matrices, whose condition numbers here reach 1e13.
        assert_allclose(*(x.to_vecm(2).fit().resid for x in (moved, case.result)), atol=1e-4)


def test_the_container_changes_nothing(case, rng):
    data, options = case.data, by_position(case)
    array = xr.DataArray(data, dims=("time", "name"))
    forms = [array.T.chunk({"time": 90, "name": 4}), array.to_dataset("name")]
    if case.kind == "none":
        forms += [data.to_numpy(), array.drop_vars(["time", "name"])]
    elif case.kind in ("months", "trading days", "trading hours"):
        table = data.rename(columns=str).rename_axis("date").reset_index()
        forms.append(pl.from_pandas(table))
        if "exog" in options:
            options["exog"] = pl.from_pandas(case.options["exog"].rename_axis("day").reset_index())
    form = forms[rng.integers(len(forms))]
    if getattr(form, "chunks", None) and case.options["missing"] == "interpolate":
        with pytest.raises(ValueError, match="would load the whole Dask array"):
            case.fit(form, **options)
        form = form.compute()
    assert_same(case.fit(form, **options), case)


def test_rescaling_changes_nothing_where_it_should_not(case, rng):
    options = case.options
    each = options["standardize"] and not isinstance(options.get("basis"), str)
    units = pd.Series(10.0 ** rng.integers(-4, 5, NEQS if each else 1) * np.ones(NEQS))
    units.index = case.data.columns
    basis = {"basis": options["basis"].mul(units, axis=0)} if each and "basis" in options else {}
    result, kept = case.fit(case.data * units, **basis), units[case.used.columns].to_numpy()
    close(result.top_down.lr1, case.result.top_down.lr1)
    close(result.stationary / kept, case.result.stationary)


def test_a_window_is_a_fit_to_its_rows(case):
    options, last = case.options, len(case.used) - 1
    windows = vrt.rolling_trends(
        case.data, last - 29, step=30, method="top-down", max_trends=1, **options
    )
    rows = case.data.index.get_indexer(case.used.index[[30, last]])
    part = case.data.iloc[rows[0] : rows[1] + 1][case.used.columns]
    alone = vrt.coint_vr(part, max_trends=1, **options)
    close(windows["statistic"].values[-1, -1], alone.lr1[0])


def test_names_change_nothing_and_the_dataset_is_the_result(case, rng, tmp_path):
    time, first, second, extra = map(str, rng.choice(AWKWARD, 4, replace=False))
    options = by_position(case)
    array = xr.DataArray(case.data, dims=(time, first))
    if "grid" not in options and rng.integers(2):
        coords = {time: array[time], second: [7, 8, 9]}
        array = xr.DataArray(array.values.reshape(NOBS, 2, 3), coords, (time, first, second))
    array = array.assign_coords({extra: (first, np.arange(array.sizes[first]) + 0.5)})
    result = case.fit(array, time_dim=time, **options)
    close(result.top_down.lr1, case.result.top_down.lr1)
    close(result.trends, case.result.trends)
    assert result.stationary.dims == array.dims
    assert result.loadings[extra].dims == (first,)

    result.dataset.to_netcdf(tmp_path / "fit.nc")
    for dataset in (result.dataset, xr.load_dataset(tmp_path / "fit.nc")):
        assert dataset.attrs["n_trends"] == result.n_trends
        if result.n_trends:
            close(
                dataset["loadings_" if "loadings" in (*array.dims, extra) else "loadings"],
                result.loadings,
            )
            close(dataset["trends"], result.trends)
