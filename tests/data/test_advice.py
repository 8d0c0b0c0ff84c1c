"""Following an error's advice, on the input that raised it, gives a result: for a table in
another layout, the result of the same numbers in the usual one.

Advice that is code is cut from the message and run, each alternative by itself. Advice in
words has its words checked, and is followed by hand.
"""

import ast
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from samples import factors, field, monthly

import sm_vrtrends as vrt
from sm_vrtrends.data import sample
from sm_vrtrends.data.intake.missing import MODES
from sm_vrtrends.exceptions import collected

Y = monthly(60)
DATED = Y.reset_index()
ARRAY = xr.DataArray(Y, dims=("date", "name"))
FIELD = field(60, 4, 4)
WIDE = pd.DataFrame(factors(40, 12).T, columns=[str(year) for year in range(1950, 1990)])
STEP = pd.Series(np.arange(60) >= 30, Y.index)
MODULES = {"pandas": pd, "xarray": xr, "sm_vrtrends": vrt}
_CODE = re.compile(r"(?<!the )\b(?:(?:data|pandas|xarray|sm_vrtrends)(?:\.\w|\[)|\w+=)")


@pytest.fixture(autouse=True)
def _quiet():
    with collected():
        yield


def run(data, new=None, subspace=None, start=None, new_exog=None, **options):
    """A result: the sample's statistics need no null distribution, so none is simulated."""
    model = vrt.CommonTrends(data, **options)
    if subspace is not None:
        return model.subspace_test(subspace, "stationary").statistic
    if new is not None:
        result = model.fit("top-down", max_trends=1, n_boot=99, rng=0, loadings="pca")
        return result.transform(new, start=start, exog=new_exog).values
    return model.coint_vr(max_trends=1, n_boot=99 if "exog" in options else None).lr1


def _call(text):
    return ast.parse(f"f({text})", mode="eval").body


def _longest_code(text):
    """The longest start of ``text`` that is one argument of a call, and no English."""
    for end in range(len(text), 0, -1):
        try:
            call = _call(text[:end])
        except SyntaxError:
            continue
        parts = [*getattr(call, "args", ()), *(k.value for k in getattr(call, "keywords", ()))]
        if len(parts) == 1 and not isinstance(parts[0], ast.BoolOp | ast.Compare):
            return text[:end].rstrip(" ,")
    raise AssertionError(f"no code in {text!r}")


def alternatives(message, data, options):
    """The calls that the last sentence advises."""
    text, found = re.split(r"(?<!\.\.)[.?] (?=[A-Z])", message)[-1].removesuffix("."), []
    while match := _CODE.search(text):
        code = _longest_code(text[match.start() :])
        if not found or text[: match.start()].strip() not in ("with", "and"):
            found.append({"data": data, **options})
        names = MODULES | {"data": data, "exog": options.get("exog")}
        found[-1] |= eval(f"(lambda *a, **k: k or {{'data': a[0]}})({code})", names)
        text = text[match.start() + len(code) :]
    return found


def with_nan(data, *places):
    data = data.copy()
    for place in places:
        data.iloc[place] = np.nan
    return data


def named(*labels):
    return Y.set_axis(labels, axis=1)


MELTED = DATED.melt("date")
STOCKS = MELTED.rename(columns={"value": "Close"}).assign(Volume=np.arange(240) ** 2 % 97)
LONG = {
    "a long table": MELTED,
    "a long table on its dates": Y.melt(ignore_index=False),
    "a long Series": Y.stack(),
    "numbers for names": named(1, 5, 9, 20).reset_index().melt("date").infer_objects(),
    "a long polars table": pl.from_pandas(MELTED),
    "volumes last": STOCKS,
    "volumes first": STOCKS[["date", "Volume", "variable", "Close"]],
    "a row id": MELTED.rename_axis("id").reset_index(),
    "a saved index": MELTED.rename_axis("Unnamed: 0").reset_index(),
    "one series twice": pd.concat([MELTED, MELTED[:60]]),
    "a row twice, on its dates": pd.concat([MELTED, MELTED[:1]]).set_index("date"),
    "a number's row twice": named(1, 5, 9, 20).stack().iloc[[0, *range(240)]],
    "flags and units": MELTED.assign(flag=["A", "A", "E"] * 80, unit="USD", UNIT_MULT=0),
    "dates for names": named(*pd.date_range("2030", periods=4)).stack().reset_index(),
    "years and months": MELTED.assign(
        year=MELTED["date"].dt.year, month=MELTED["date"].dt.month
    ).drop(columns="date"),
}
#: Those whose advice must lead back to ``Y``.
SAME_NUMBERS = {*LONG, "dates across", "text", "text in a dict", "a repeated date"}

IN_CODE = {
    "a list of Series": ([Y["a"], Y["b"]], {}),
    "ragged rows": ([*Y.values.tolist(), [1.0]], {}),
    "three dimensions": (Y.values.reshape(60, 2, 2), {}),
    "no time dimension": (xr.DataArray(factors(30, 20)), {}),
    "a wrong time dimension": (ARRAY, {"time_dim": "time"}),
    "time_dim for a table": (Y, {"time_dim": "date"}),
    "unlike variables": (xr.Dataset({"y": ARRAY[0].drop_vars("date"), "x": ARRAY}), {}),
    "dates across": (Y.T, {}),
    "years across, and names": (WIDE.assign(place=list("abcdefghijkl")), {}),
    "too short": (factors(60, 4).T, {}),
    "too many terms": (Y, {"seasons": 58}),
    "too large": (pd.DataFrame(factors(60, 60)), {}),
    **{name: (table, {}) for name, table in LONG.items()},
    "text": (Y.assign(unit="USD"), {}),
    "numbers as text": (Y.astype({"b": str, "c": str}), {}),
    "a word among numbers": (Y.assign(b=["n/a", *Y["b"][1:]]), {}),
    "text in a dict": (Y.assign(unit="USD").to_dict("list"), {}),
    "a repeated date": (pd.concat([Y, Y[-1:]]), {}),
    "a constant without one": (Y.assign(k=1.0), {"det_order": -1}),
    "labels that are no grid": (
        pd.DataFrame(factors(60, 9), columns=list("qwertyuio")),
        {"grid": "labels"},
    ),
    "labels in two units": (named("3M", "10", "20", "30"), {"grid": "labels"}),
    "hundredths": (named("ZC025YR", "ZC100YR", "ZC500YR", "ZC3000YR"), {"basis": "legendre"}),
    "midnight": (named("06:00", "12:00", "18:00", "00:00"), {"grid": "labels"}),
    "one position twice": (Y, {"grid": [1, 2, 2, 3]}),
    "a curve of one point": (Y["a"], {"grid": [1]}),
    "a word for a grid": (named(1, 2, 4, 8), {"grid": "columns"}),
    "a grid for a field": (FIELD, {"basis": "legendre"}),
    "n_basis alone": (named(1, 2, 4, 8), {"n_basis": 3}),
    "too large a basis": (Y.values, {"basis": "legendre", "n_basis": 9}),
    "a function without a grid": (Y, {"subspace": np.sqrt}),
    "exog on other dates": (Y, {"exog": STEP.shift(1, "D")}),
    "exog without its dates": (Y, {"exog": STEP.set_axis(range(100, 160))}),
}


@pytest.mark.parametrize("name", IN_CODE)
def test_advice_in_code(name, monkeypatch):
    monkeypatch.setattr(sample, "MAX_SHORT_SIDE", 50)
    data, options = IN_CODE[name]
    with pytest.raises(ValueError, match=r"\w") as error:
        run(data, **options)
    calls = alternatives(str(error.value), data, options)
    assert calls, error.value
    if name in LONG:  # what follows "If not" is for other tables
        calls = alternatives(str(error.value).partition(" If not")[0], data, options)
    for call in calls:
        assert np.isfinite(found := run(**call)).all()
        if name in SAME_NUMBERS:
            assert found == pytest.approx(run(Y))


@pytest.mark.parametrize("extra", ["code", "maturity", "yr"])
@pytest.mark.parametrize("dtype", [float, str])
def test_a_column_fixed_by_series_or_date_is_not_the_values(extra, dtype):
    long = Y.rename_axis("date").reset_index().melt("date", var_name="k", value_name="v")
    long.insert(2, extra, long["date"].dt.year if extra == "yr" else pd.factorize(long["k"])[0])
    long["v"] = long["v"].astype(dtype)
    with pytest.raises(ValueError, match=r"pivot\(index='date', columns='k', values='v'\)"):
        run(long)


def test_two_numbered_series_of_unequal_length_are_not_averaged():
    wide = Y[["a", "b"]].set_axis([101, 102], axis=1).rename_axis("date")
    long = wide.reset_index().melt("date", var_name="k").astype({"k": int}).iloc[1:]
    with pytest.raises(ValueError, match=r"pivot\(index='date', columns='k', values='value'\)"):
        run(long, duplicates="mean")


def test_advice_lists_the_columns_of_values():
    with pytest.raises(ValueError, match="could hold the values are 'Close', 'Volume'"):
        run(LONG["volumes first"])


@pytest.mark.parametrize("position", ["years_to_maturity", "x"])
def test_curves_at_moving_points_are_sent_to_a_grid(position):
    at = np.tile(np.arange(1.0, 5), 60) - np.repeat(np.arange(60), 4) / 61
    # Straight lines, which any way of fitting must give back.
    lines = Y["a"].to_numpy().repeat(4) + Y["b"].to_numpy().repeat(4) * at
    points = pd.DataFrame({"date": Y.index.repeat(4), "y": lines, position: at})
    advice = re.escape(f"vrt.to_grid(data, time='date', position={position!r}, value='y')")
    with pytest.raises(ValueError, match=advice) as error:
        run(points)
    curves = eval(re.search(advice, str(error.value))[0], {"vrt": vrt, "data": points})
    right = Y[["a"]].to_numpy() + np.outer(Y["b"], curves.columns)
    assert curves.to_numpy() == pytest.approx(right, abs=1e-3)
    merged = vrt.coint_vr(points, duplicates="mean")
    assert re.search(advice, " ".join(merged.notes))


def test_advice_to_read_a_file(tmp_path):
    Y.to_csv(path := tmp_path / "y.csv")
    with pytest.raises(ValueError, match="read_table") as error:
        run(str(path))
    (call,) = alternatives(str(error.value), str(path), {})
    assert run(**call) == pytest.approx(run(Y))


HOLES = {
    "ends": with_nan(Y, np.s_[:3, 0]),
    "inside": with_nan(Y, np.s_[7, 0]),
    "a blank row and an empty column": with_nan(Y, 7, np.s_[:, 0]),
    "no shared dates": with_nan(Y, np.s_[:30, 0], np.s_[25:, 1], 40),
    "few shared dates": with_nan(Y, np.s_[:30, 0], np.s_[35:, 1]),
    "taking turns": with_nan(Y[["a", "b"]], np.s_[::2, 0], np.s_[1::2, 1]),
    "lazy": xr.DataArray(with_nan(Y, np.s_[7, 0], 9), dims=("date", "name")).chunk({"date": 30}),
    "a field": FIELD.where((FIELD.time != FIELD.time[9]) | (FIELD.lat < 0)),
}


@pytest.mark.parametrize("name", HOLES)
def test_each_missing_mode_works_or_names_only_those_that_do(name):
    data, works, advised = HOLES[name], set(), []
    for mode in MODES:
        try:
            run(data, missing=mode)
            works.add(mode)
        except ValueError as error:
            advised.append({call["missing"] for call in alternatives(str(error), data, {})})
    assert advised
    assert all(modes and modes <= works for modes in advised), (advised, works)


DAY_FIRST = Y[:12].set_axis([f"01/{i:02}/2020" for i in range(1, 13)])
UNEVEN = Y.set_axis(
    pd.Timestamp("2000") + pd.to_timedelta(np.arange(60) ** 2 + 9 * np.arange(60), "D")
)
TREND = {"data": Y[:50], "det_order": 1}
#: The call, the advice, and what a user who takes it changes.
IN_WORDS = [
    (
        {"data": DATED.assign(date=DATED["date"].shift())},
        "leave out the 1 row",
        {"data": DATED[1:]},
    ),
    (
        {"data": DAY_FIRST},
        "to_datetime, giving their format",
        {"data": DAY_FIRST.set_axis(pd.to_datetime(DAY_FIRST.index, format="%d/%m/%Y"))},
    ),
    (
        {"data": Y.replace(Y.iloc[7, 0], np.inf)},
        "set it to NaN and use missing='auto'",
        {"data": with_nan(Y, (7, 0)), "missing": "auto"},
    ),
    ({"data": Y * 1e120}, "Rescale it", {"data": Y}),
    ({"data": Y, "grid": [0, 2, ..., 7]}, "must be even", {"grid": [0, 2, ..., 6]}),
    ({"data": Y, "weights": [1, -1, 1, 1]}, "must be positive", {"weights": [1, 2, 1, 1]}),
    ({"data": Y, "weights": [1, 2]}, "one row for each of the data's 4", {"weights": [1] * 4}),
    ({"data": Y, "weights": np.ones((4, 2))}, "one number for each", {"weights": [1] * 4}),
    (
        {"data": Y, "weights": {"a": 1}},
        "no finite value for column 'b'",
        {"weights": dict.fromkeys("abcd", 1)},
    ),
    ({"data": Y, "basis": np.ones((4, 2))}, "Use fewer", {"basis": np.ones((4, 1))}),
    ({"data": Y, "standardize": "yes"}, "True or False", {"standardize": True}),
    ({"data": Y, "duplicates": "frist"}, "Did you mean 'first'", {"duplicates": "first"}),
    ({"data": Y, "exog": STEP.values[1:]}, "one for each row", {"exog": STEP.values}),
    ({"data": Y, "exog": STEP[1:]}, "1990-01-01. Add that row", {"exog": STEP}),
    (
        {"data": Y, "exog": STEP.astype(float).shift()},
        "fill it in",
        {"exog": STEP.astype(float).shift().fillna(0)},
    ),
    ({"data": Y, "exog": np.eye(60, 501, -30)}, "Use fewer", {"exog": np.eye(60, 1, -30)}),
    ({"data": Y.to_period("M"), "exog": STEP.resample("D").ffill()}, "keep one", {"exog": STEP}),
    ({"data": Y, "subspace": []}, "at least one spanning vector", {"subspace": ["a"]}),
    ({"data": Y, "subspace": "aa"}, "Did you mean 'a'", {"subspace": "a"}),
    ({"data": named(*"aacd"), "subspace": "c"}, "Rename one of them", {"data": Y}),
    (
        {"data": HOLES["ends"], "missing": "drop-columns", "subspace": "a"},
        "another missing option",
        {"missing": "trim"},
    ),
    (
        {"data": FIELD, "subspace": FIELD[0, 0]},
        "lacks the data's dimension 'lat'",
        {"subspace": FIELD[0]},
    ),
    (TREND | {"new": Y.values[0]}, "a table of one row", {"new": Y.values[:1]}),
    (TREND | {"new": Y[["a", "b", "c"]]}, "do not have: 'd'", {"new": Y}),
    (
        TREND | {"new": HOLES["inside"]},
        "Leave out the incomplete",
        {"new": HOLES["inside"].dropna()},
    ),
    (TREND | {"new": Y.iloc[[55, 55]]}, "one row for each date", {"new": Y.iloc[[55]]}),
    (TREND | {"new": Y, "new_exog": STEP}, "Pass exog=None", {"new_exog": None}),
    (
        TREND | {"new": Y[50:].set_axis(pd.date_range("1995", periods=10))},
        "Pass start=",
        {"start": 50},
    ),
    (
        TREND | {"new": Y[50:].set_axis(pd.Index(range(10), name="time"))},
        "Pass start=",
        {"start": 50},
    ),
    (TREND | {"data": UNEVEN[:50], "new": UNEVEN[50:]}, "Pass start=", {"start": 50}),
    (TREND | {"exog": STEP, "new": Y}, "pass exog=", {"new_exog": STEP}),
    (TREND | {"exog": STEP, "new": Y, "new_exog": Y}, "the same columns", {"new_exog": STEP}),
    ({"data": FIELD, "new": FIELD.rename(lat="y")}, "Rename them", {"new": FIELD}),
]


@pytest.mark.parametrize(("call", "advice", "changes"), IN_WORDS, ids=[row[1] for row in IN_WORDS])
def test_advice_in_words(call, advice, changes):
    with pytest.raises(ValueError, match=re.escape(advice)):
        run(**call)
    assert np.isfinite(run(**call | changes)).all()
