import pickle
import tracemalloc

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

import sm_vrtrends as vrt
from sm_vrtrends.core import blocks
from sm_vrtrends.core.screen import false_discovery
from sm_vrtrends.distributions import far_tail, tilting
from sm_vrtrends.exceptions import ConstantColumnWarning, collected


def walks(nobs, neqs, seed=0):
    return np.random.default_rng(seed).standard_normal((nobs, neqs)).cumsum(axis=0)


def noise(nobs, root=0.0, seed=9):
    return lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(nobs))


def panel():
    """Eight series, of which b and f are cointegrated."""
    y = pd.DataFrame(walks(400, 8), pd.bdate_range("2020", periods=400), list("abcdefgh"))
    return y.assign(f=2 * y["b"] + noise(400, 0.6))


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(far_tail, "_DRAWS", 2_000)
    monkeypatch.setattr(tilting, "_PILOT", 10)
    yield
    far_tail._simulated.cache_clear()


def assert_rows_are_coint_vr(res, y, det_order=0, rows=range(4), rtol=1e-9, **options):
    for row in rows:
        with collected():
            one = vrt.coint_vr(y[res.subset(row)], det_order, orders=res.orders, **options)
        assert_allclose(res.statistics[row], one.lr1[0], rtol=rtol)
        vector = np.asarray(one.evec)[:, 0]
        assert_allclose(res.vectors[row], vector / vector[0], rtol=1e3 * rtol, atol=1e-6)
    return one


@pytest.mark.parametrize("det_order", [-1, 0, 1])
@pytest.mark.parametrize("size", [2, 3])
def test_rows_are_coint_vr(size, det_order):
    y = panel()
    res = vrt.screen(y, size, det_order, orders=(2, 1))
    one = assert_rows_are_coint_vr(res, y, det_order, rows=(0, 1, 20))
    assert_allclose(res.pvalues[20], one.trace_stat_pvalues[0], atol=0.02)


def test_the_default_order_is_coint_vr_with_that_order():
    y = panel()[:60]
    res = vrt.screen(y)
    one = assert_rows_are_coint_vr(res, y, rows=(0, 3))
    assert_allclose(res.pvalues[3], one.trace_stat_pvalues[0], rtol=0.06)


def test_seasons_and_quadruples_get_their_own_law(few_draws):
    y = panel()[:40].reset_index(drop=True)
    res = vrt.screen(y, 4, orders=(2, 1), seasons=4)
    assert_rows_are_coint_vr(res, y, seasons=4)
    assert "simulated for this sample" in " ".join(res.notes)
    assert "simulated" not in vrt.screen(y).summary().extra_txt


def test_a_break_in_exog_is_removed(few_draws):
    y = panel()[:100]
    step = 1.0 * (np.arange(100) > 40)
    moved = y.assign(f=y["f"] + 60 * step)
    assert vrt.screen(moved).n_discoveries == 0
    assert_allclose(*(vrt.screen(data, exog=step).statistics for data in (y, moved)), rtol=1e-9)


def test_half_lives_are_those_of_a_regression():
    y = panel()
    res = vrt.screen(y, 3)
    for row in (0, 30, 55):
        spread = (y[res.subset(row)] @ res.vectors[row]).to_numpy()
        spread = spread - spread.mean()
        root = np.linalg.lstsq(spread[:-1, None], spread[1:], rcond=None)[0][0]
        assert_allclose(res.half_life[row], np.log(0.5) / np.log(root), rtol=1e-8)


def test_the_table():
    y = panel()
    res = vrt.screen(y)
    frame = res.to_frame()
    assert list(frame) == [
        *("member_1", "member_2", "statistic", "pvalue", "pvalue_adjusted", "reject"),
        *("weight_1", "weight_2", "half_life", "mark", "zscore", "pvalue_gaussian"),
    ]
    assert (res.n_subsets, res.n_discoveries, res.subset()) == (28, 1, ["b", "f"])
    assert frame["statistic"].is_monotonic_decreasing
    reject, adjusted = multipletests(frame["pvalue"], method="fdr_bh")[:2]
    assert_allclose(frame["pvalue_adjusted"], adjusted)
    assert_array_equal(frame["reject"], reject)
    assert_allclose(frame.loc[0, ["weight_2", "half_life"]].tolist(), [-0.5, 1.36], rtol=0.2)
    pd.testing.assert_frame_equal(y, panel())
    frame.loc[0, "statistic"] = 0
    assert res.to_frame().loc[0, "statistic"] > 0


@pytest.mark.parametrize("held", [100, 1_000_000])
def test_top_changes_nothing_but_the_length(held, monkeypatch):
    y = walks(200, 24)
    y[:, :6] = y[:, :1] + np.random.default_rng(1).standard_normal((200, 6))
    whole = vrt.screen(y, 3)
    monkeypatch.setattr(false_discovery, "HELD", held)
    for top in (5, 600, 5_000):
        res = vrt.screen(y, 3, top=top)
        pd.testing.assert_frame_equal(res.to_frame(), whole.to_frame()[:top], rtol=1e-12)
        assert 5 < res.n_discoveries == whole.n_discoveries < 600


def test_top_bounds_the_memory(monkeypatch):
    monkeypatch.setattr(false_discovery, "HELD", 50_000)
    y = walks(60, 220)
    vrt.screen(y[:, :4], 3)
    tracemalloc.start()
    res = vrt.screen(y, 3, top=10, n_placebo=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * res.n_subsets


def by_members(res):
    frame = res.to_frame()
    keys = frame.filter(like="member").apply(lambda row: "".join(sorted(row)), axis=1)
    return frame.set_index(keys)[["statistic", "pvalue", "half_life"]].sort_index()


def test_units_levels_and_order_do_not_matter():
    y = panel()
    other = ((y + 1e3) * np.geomspace(1e-60, 1e60, 8)).iloc[:, ::-1]
    assert_allclose(by_members(vrt.screen(other, 3)), by_members(vrt.screen(y, 3)), rtol=1e-6)


SECTORS = dict(zip("abcdefgh", "xyxyxyxz", strict=True))


@pytest.mark.parametrize(
    "groups",
    [
        SECTORS | {"absent": "x"},
        pd.Series(SECTORS)[::-1],
        list(SECTORS.values()),
        pd.Categorical(list(SECTORS.values())),
        {"y": ["b", "d", "f"], "x": list("aceg"), "z": ["h"]},
        xr.DataArray(list(SECTORS.values()), {"series": list(SECTORS)}),
    ],
    ids=["dict", "series", "list", "categorical", "lists", "xarray"],
)
def test_groups(groups):
    res = vrt.screen(panel(), groups=groups, n_placebo=0)
    found = by_members(res)
    assert list(found.index) == ["ac", "ae", "ag", "bd", "bf", "ce", "cg", "df", "eg"]
    assert_allclose(found, by_members(vrt.screen(panel(), n_placebo=0)).loc[found.index], rtol=1e-9)
    frame = res.to_frame()
    assert list(frame["group"]) == [SECTORS[name] for name in frame["member_1"]]
    assert_allclose(res.pvalues_adjusted, multipletests(res.pvalues, method="fdr_bh")[1])
    assert "Column 'h' is in no pair" in res.summary().extra_txt


def test_groups_from_a_level_or_a_coordinate_and_after_dropping_a_column():
    y = panel()
    y.iloc[5, 0] = np.nan
    levels = pd.MultiIndex.from_tuples(SECTORS.items(), names=["ticker", "sector"])
    array = xr.DataArray(y, dims=("time", "ticker")).assign_coords(
        sector=("ticker", list(SECTORS.values()))
    )
    expected = vrt.screen(y.iloc[:, 1:], groups=SECTORS)
    cases = (y.set_axis(levels, axis=1), "sector"), (array, "sector"), (y, list(SECTORS.values()))
    for data, groups in cases:
        res = vrt.screen(data, groups=groups, missing="drop-columns")
        assert_allclose(res.statistics, expected.statistics)
        assert list(res.to_frame()["group"]) == list(res.dataset["group"])


@pytest.mark.parametrize(
    ("size", "groups", "count"), [(2, None, 7), (3, None, 21), (3, SECTORS | {"b": None}, 7)]
)
def test_against(size, groups, count):
    y = panel()
    res = vrt.screen(y, size, against="b", groups=groups, orders=(2, 1))
    assert res.n_subsets == count
    assert set(res.to_frame()[f"member_{size}"]) == {"b"}
    assert_rows_are_coint_vr(res, y, rows=range(7))


def test_against_needs_no_square_matrix():
    y = walks(40, 12_000)
    with collected():
        res = vrt.screen(y, against=100, orders=(2, 1))
        with pytest.raises(ValueError, match=r"3\.5 GB of memory"):
            vrt.screen(y, top=5)
    assert_rows_are_coint_vr(res, pd.DataFrame(y), rows=(0, 5_000, 11_998))


def marks(res):
    frame = res.to_frame()
    return frame.set_index(frame.filter(like="member").sum(axis=1))["mark"]


def test_marks():
    y = panel()
    y = y.assign(c=noise(400, 0.5, 1), g=3 * y["a"] + 1, h=(1.7 * y["d"]).round(2))
    res = vrt.screen(y)
    found = marks(res)
    assert set(found.index[found == "stationary"]) == {key for key in found.index if "c" in key}
    assert set(found.index[found == "duplicate"]) == {"ag", "dh"}
    assert found["bf"] == ""
    assert list(res.series.query("stationary").index) == ["c"]
    assert (res.statistics[0], res.pvalues[0]) == (np.inf, 0)
    assert_allclose(res.vectors[0], [1, -1 / 3])
    assert "7 stationary, 2 duplicate" in res.summary().extra_txt
    listed = [row[1] for row in res.summary().tables[1].data[1:]]
    assert "b, f" in listed
    assert sum(found[names.replace(", ", "")] != "" for names in listed) == 5
    triples = vrt.screen(y, 3)
    assert list(marks(triples)[["bef", "aeg", "ceg", "ade"]]) == [
        *("pair", "duplicate", "stationary", "")
    ]
    assert_allclose(triples.vectors[marks(triples).index.get_loc("abg")], [1, 0, -1 / 3])


def test_the_summary_says_how_many_discoveries_lean_on_marked_ones():
    y = walks(300, 60)
    y[:, :12] = np.random.default_rng(1).standard_normal((300, 12))
    y[:, 20] = y[:, 21] + noise(300)
    res = vrt.screen(y, n_placebo=0)
    frame = res.to_frame()
    clean = frame.query("mark == ''")
    alone = multipletests(frame["pvalue"].where(frame["mark"] == "", 1), method="fdr_bh")[0]
    assert 1 <= alone.sum() < clean["reject"].sum()
    assert f"{alone.sum()} of the {clean['reject'].sum()} without" in res.summary().extra_txt


def test_a_true_triple_has_no_mark_and_an_identity_is_a_duplicate():
    y = pd.DataFrame(walks(400, 8), columns=list("abcdefgh"))
    res = vrt.screen(y.assign(c=y["a"] + y["b"] + noise(400), g=y["e"] - y["f"]), 3)
    assert marks(res)[:2].to_dict() == {"efg": "duplicate", "abc": ""}


@pytest.mark.parametrize("scale", [1e-3, 1e-5, 1e-8])
@pytest.mark.parametrize("size", [2, 3])
def test_near_copies_keep_their_digits(size, scale):
    y = panel()
    y["h"] = y["a"] + scale * noise(400, 0.8, 2)
    res = vrt.screen(y, size, orders=(2, 1))
    rows = [row for row in range(res.n_subsets) if {"a", "h"} <= set(res.subset(row))]
    row = next(row for row in rows if not {"b", "f"} & set(res.subset(row)))
    assert_rows_are_coint_vr(res, y, rows=[row], rtol=1e-5)
    assert_allclose(res.half_life[row], np.log(0.5) / np.log(0.8), rtol=0.3)


@pytest.mark.parametrize("size", [2, 3])
def test_a_constant_is_stationary_by_itself(size):
    with pytest.warns(ConstantColumnWarning):
        res = vrt.screen(panel().assign(d=7.3), size)
    frame = res.to_frame()
    holds = (frame.filter(like="member") == "d").to_numpy()
    assert_array_equal(np.isinf(frame["statistic"]), holds.any(axis=1))
    assert_array_equal(frame["mark"] == "stationary", holds.any(axis=1))
    assert_array_equal(res.vectors[holds.any(axis=1)], holds[holds.any(axis=1)])


def test_independent_walks_seldom_give_a_discovery():
    with collected():
        found = [vrt.screen(walks(100, 40, seed), top=1).n_discoveries for seed in range(200)]
    assert 0.005 < np.mean(np.array(found) > 0) < 0.1


@pytest.mark.parametrize(("rows", "words"), [(slice(80), "20% of"), (slice(320, None), "80% of")])
def test_uneven_volatility_gets_a_note(rows, words):
    y = panel()
    steps = y.diff().fillna(0)
    steps.iloc[rows] *= 3
    moved = steps.cumsum().assign(f=lambda frame: 2 * frame["b"] + noise(400))
    (note,) = vrt.screen(moved, n_placebo=0).notes
    assert "volatility is uneven" in note
    assert words in note
    assert vrt.screen(y, n_placebo=0).notes == ()


def test_large_and_lazy_data_give_the_same(monkeypatch):
    y = panel().to_numpy()
    expected = vrt.screen(y, det_order=1).to_frame()
    monkeypatch.setattr(blocks, "SMALL", 100)
    for data in (y, da.from_array(y, chunks=(150, 3))):
        pd.testing.assert_frame_equal(vrt.screen(data, det_order=1).to_frame(), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 1}, "size must be an integer from 2 to 4"),
        ({"top": 0}, "top must be"),
        ({"signif": 5}, "signif must be"),
        ({"orders": (2, 0)}, r"\(d_left, 1\)"),
        ({"orders": (3, 1)}, "at most 2"),
        ({"against": "z"}, "labels that the data do not have"),
        ({"against": np.ones(400)}, "Join the benchmark"),
        ({"against": "a", "groups": SECTORS}, "does not apply"),
        ({"groups": {"a": 1, "b": 1}}, "no group for column 'c'"),
        ({"groups": {"A": 1}}, "names none"),
        ({"groups": {"x": ["a", "b"], "y": list("bcdefgh")}}, "'b' twice"),
        ({"groups": [1, 2]}, "2 entries for 8 series"),
        ({"groups": "sector"}, "level or coordinate"),
        ({"groups": 3}, "groups must give"),
        ({"groups": range(8)}, "no group has 2 series"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        vrt.screen(panel(), **options)


def test_a_repeated_date_can_be_left_out():
    y = panel()
    res = vrt.screen(y.iloc[[*range(50), *range(49, 400)]], duplicates="first")
    assert_allclose(res.statistics, vrt.screen(y).statistics)


@pytest.mark.parametrize("name", ["slack", "basis", "standardize", "gruops"])
def test_options_that_do_not_apply(name):
    with pytest.raises(TypeError, match=f"no option '{name}'"):
        vrt.screen(panel(), **{name: 1})


def test_what_cannot_be_done_is_refused():
    y = walks(500, 500)
    with pytest.raises(ValueError, match="2,573,031,125 quadruples"):
        vrt.screen(y, 4, top=10)
    with pytest.raises(ValueError, match=r"20,708,500 triples.*top=1000"):
        vrt.screen(y, 3)
    with pytest.raises(ValueError, match="collinear to many digits"):
        vrt.screen(y[:, :2] @ y[:2], 3, top=10)
    with pytest.raises(ValueError, match="the data have 2 series"):
        vrt.screen(y[:, :2], 3)


def test_the_progress_bar(capsys):
    vrt.screen(panel())
    assert capsys.readouterr().err == ""
    vrt.screen(panel(), progress=True)
    assert "Screening pairs" in capsys.readouterr().err


def test_summary_dataset_and_pickle(tmp_path):
    res = vrt.screen(panel().rename(columns={"b": "<b>$"}), top=10)
    text = " ".join(str(res.summary()).split())
    for part in ("1 discovery (*) among 28 pairs", "in trading days", "in-sample", "best 10"):
        assert part in text
    assert "by itself has a p-value of at most 0.0063" in text
    assert "<b>" not in res._repr_html_()
    assert len(res.summary(rows=7).tables[1].data) == 8
    res.dataset.to_netcdf(tmp_path / "screen.nc")
    stored = xr.load_dataset(tmp_path / "screen.nc")
    assert list(stored["members"][0]) == ["<b>$", "f"]
    assert_allclose(stored["pvalue_adjusted"], res.pvalues_adjusted)
    assert stored.attrs["n_subsets"] == 28
    assert str(pickle.loads(pickle.dumps(res)).summary()) == str(res.summary())
    with pytest.raises(ValueError, match="read-only"):
        res.pvalues[0] = 1


def test_the_plot_draws_the_best_spread_without_a_mark():
    y = panel().assign(c=noise(400, 0.0, 1))
    res = vrt.screen(y)
    axes = res.plot(1).axes
    spread = y[["b", "f"]] @ res.vectors[marks(res).index.get_loc("bf")]
    assert_allclose(axes[1].lines[0].get_ydata(), spread - spread.mean(), atol=1e-9)
    assert sum(len(line.get_xdata()) for line in axes[0].lines[:-2]) == 28
    assert len(res.plot(ax=pyplot.subplots()[1]).axes) == 1


def test_the_placebos_have_a_limit():
    with pytest.raises(ValueError, match=r"n_placebo must .*100,?000"):
        vrt.screen(panel(), n_placebo=100_001)
