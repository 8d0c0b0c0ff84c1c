"""``missing="patch"``, the warnings of ``missing="auto"``, and maturities inside keys."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.grid import positions_from_labels
from sm_vrtrends.data.sample import clean_panel
from sm_vrtrends.data.settings import DataSettings
from sm_vrtrends.exceptions import MissingDataWarning

WALKS = pd.DataFrame(
    np.random.default_rng(0).standard_normal((300, 40)).cumsum(axis=0),
    pd.bdate_range("2020", periods=300),
).add_prefix("s")
SCATTERED = WALKS.mask(np.random.default_rng(1).random(WALKS.shape) < 0.03)


def clean(data, missing="patch", **options):
    return clean_panel(data, DataSettings(missing=missing, **options))[0]


def test_patch_fills_as_pandas_does_and_records_it():
    before = SCATTERED.copy()
    panel = clean(SCATTERED)
    assert_allclose(panel.values, SCATTERED.interpolate(limit_direction="both"))
    assert_array_equal(panel.filled, np.argwhere(before.isna().to_numpy()))
    assert f"filled {len(panel.filled)} values" in panel.notes[0]
    assert SCATTERED.equals(before)


def test_patch_at_its_limits():
    data = WALKS.iloc[:, :6].copy()
    data.iloc[50:55, 0] = data.iloc[70:76, 1] = data.iloc[:6, 2] = np.nan
    data.iloc[100:162:2, 3] = data.iloc[200] = np.nan  # over a tenth; a holiday
    panel = clean(data)
    assert list(panel.labels.columns) == ["s0", "s4", "s5"]
    assert panel.labels.time.equals(data.index.delete(200))
    assert panel.filled.tolist() == [[row, 0] for row in range(50, 55)]
    assert "set aside 3: 's1', 's2', 's3'" in panel.notes[0]


def test_patching_does_not_lower_a_screens_pvalues():
    def pvalues(data):
        frame = vrt.screen(data, missing="patch").to_frame()
        return np.sort(frame["pvalue"].to_numpy())

    # The same holes in half of the series are the likeliest to tie them together.
    data = WALKS.copy()
    data.iloc[np.flatnonzero(np.arange(300) % 50 >= 45) - 9, :20] = np.nan
    assert (pvalues(data) <= 0.05).sum() <= (pvalues(WALKS) <= 0.05).sum()


def test_auto_warns_when_most_goes():
    with pytest.warns(MissingDataWarning, match="most of the data.*'patch'.*40 series, 300 rows"):
        clean(SCATTERED, "auto")


def test_staggered_contracts_are_sent_to_curves():
    age = np.arange(300)[:, None] - 8 * np.arange(40) + 40
    contracts = WALKS.where((age >= 0) & (age < 60))
    for mode in ("raise", "auto", "patch"):
        with pytest.raises(ValueError, match="to_grid"):
            clean(contracts, mode)
    contracts["s20"] = WALKS["s20"][50:200]  # listed early, so that "auto" has something to keep
    with pytest.warns(MissingDataWarning, match="most of the data.*to_grid"):
        clean(contracts, "auto")


@pytest.mark.parametrize("mode", ["auto", "patch"])
def test_a_named_series_does_not_go_quietly(mode):
    data = WALKS.iloc[:, :4].copy()
    data.iloc[:100, 3] = np.nan
    data.attrs["named"] = ["s0"]
    assert clean(data, mode).values.shape == (300, 3)
    with pytest.warns(MissingDataWarning, match="'s3', which you named"):
        clean(data, mode, weights=dict.fromkeys(data, 1))
    data.attrs["named"] = ["s0", "s3"]
    with pytest.warns(MissingDataWarning, match="'s3', which you named"):
        clean(data, mode)


@pytest.mark.parametrize("key", ["{}", "SR_{}", "Yield.{}", "YC.B.U2.SR_{}", "Spot rate, {} (%)"])
def test_maturities_inside_keys(key):
    labels = pd.Index([key.format(tenor) for tenor in ("10Y", "1Y6M", "30Y", "3M")])
    assert_allclose(positions_from_labels(labels), [10, 1.5, 30, 0.25])


def test_a_dot_after_a_name_is_no_decimal_point():
    assert_allclose(positions_from_labels(pd.Index(["y.3M", "y.1Y", "y.20Y"])), [0.25, 1, 20])
    assert_allclose(positions_from_labels(pd.Index(["y.5Y", "y1Y"])), [0.5, 1])


@pytest.mark.parametrize("key", ["y_0_{}Y", "a_b_0,{}Y", "a_b_.{}Y", "a_b_1-{}Y"])
def test_part_of_a_number_is_no_maturity(key):
    with pytest.raises(ValueError, match="Cannot read"):
        positions_from_labels(pd.Index([key.format(25), key.format(5)]))


def test_patch_names_the_series_whose_last_value_is_old():
    data = WALKS.iloc[:, :4].copy()
    data.iloc[:2, 0] = data.iloc[-3:, 1] = data.iloc[-1] = np.nan
    assert "carried forward in 's1':" in clean(data).notes[0]
    assert "carried forward" not in clean(data.iloc[:-3]).notes[0]


@pytest.mark.parametrize(
    "labels", [["1Y1Y", "1Y2Y"], ["IF_2Y", "SR_1Y6M"], ["Apr", "Aug", "Dec"], ["A_1_5Y", "A_2Y"]]
)
def test_no_even_grid_is_offered_in_alphabetical_order(labels):
    with pytest.raises(ValueError, match="alphabetical") as error:
        positions_from_labels(pd.Index(labels))
    assert "grid=[" not in str(error.value)
