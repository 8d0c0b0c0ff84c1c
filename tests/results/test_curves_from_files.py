"""Curves as a file gives them: noisy, drifting, and with text for a header."""

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import DeterministicTermsWarning


def death_rates(drift):
    rng = np.random.default_rng(0)
    common = rng.normal(drift, 0.02, (60, 1)).cumsum(axis=0)
    return pd.DataFrame(common + rng.normal(0, 0.1, (60, 100))).rename(columns=str)


def test_a_drift_that_noise_hides_in_each_column_is_warned_of():
    with pytest.warns(DeterministicTermsWarning, match="average of the columns.*det_order=1"):
        vrt.CommonTrends(death_rates(-0.025), grid="labels")
    vrt.CommonTrends(death_rates(0), grid="labels")


@pytest.mark.parametrize("width", [1, 100])
@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.MissingDataWarning")
def test_a_gap_hides_no_drift(width):
    def model(drift):
        rng = np.random.default_rng(0)
        values = rng.normal(drift, 1, (240, 1)).cumsum(axis=0) + rng.normal(size=(240, width))
        values[50:130] = np.nan
        return vrt.CommonTrends(values, missing="drop")

    with pytest.warns(DeterministicTermsWarning, match="drift"):
        model(2)
    model(0)


def test_a_number_finds_the_column_that_spells_it():
    forecast = vrt.CommonTrends(death_rates(0), grid="labels").fit().get_forecast(2)
    assert [axis.get_title() for axis in forecast.plot(columns=[0, 20]).axes] == ["at 0", "at 20"]
