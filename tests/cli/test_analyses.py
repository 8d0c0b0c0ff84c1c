"""The second opinion, and the flags of the further analyses."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import monthly
from statsmodels.datasets import macrodata

import sm_vrtrends as vrt
from sm_vrtrends.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def run(frame, *flags):
        frame.to_csv(tmp_path / "data.csv", index=frame.index.name is not None)
        assert main([str(tmp_path / "data.csv"), *flags]) == 0
        return " ".join(capsys.readouterr().out.split())

    return run


def test_second_opinion(run):
    data = macrodata.load_pandas().data[["infl", "tbilrate", "unemp"]][1:]
    count = vrt.CommonTrends(data).fit("combined").n_trends
    assert count < vrt.CommonTrends(data).fit().n_trends
    assert f"Second opinion: the combined test counts {count} trend" in run(data)
    without = run(data, "--no-second-opinion")
    assert "Second opinion" not in without
    assert "--method combined is better" in without
    for flags in (["--json"], ["--latex"], ["--method", "combined"]):
        assert "Second opinion" not in run(data, *flags)


@pytest.mark.parametrize("flags", [[], ["--max-trends", "1"]])
def test_no_second_opinion_where_it_would_be_slow(run, flags):
    walks = np.random.default_rng(0).standard_normal((600, 25)).cumsum(axis=0)
    assert "Second opinion" not in run(pd.DataFrame(walks).add_prefix("s"), *flags)


def test_json_says_that_a_cap_is_no_estimate(run):
    fields = json.loads(run(monthly(neqs=6, n_trends=4), "--max-trends", "1", "--json"))
    assert fields["at_bound"] is True
    assert fields["conclusion"].startswith("at least 1")


def test_relations_and_johansens_case(run, tmp_path):
    data = monthly()
    flags = [
        "--method",
        "combined",
        "--relations",
        "a",
        "b",
        "--johansen",
        "--deterministic",
        "co",
        "--json",
        "-o",
    ]
    fields = json.loads(run(data, *flags, str(tmp_path / "out.nc")))
    fit = vrt.CommonTrends(data).fit("combined")
    assert fields["detectable_half_life"] == pytest.approx(fit.detectable_half_life)
    relations = fit.relations(["a", "b"])
    assert len(fields["relations"]["coefficients"]) == len(relations.to_frame())
    assert_allclose(xr.load_dataset(tmp_path / "out.nc")["relations_params"], relations.params)
    rows = fields["johansen"]["tables"]["johansen-vecm"]
    assert_allclose([row["trace_stat"] for row in rows], vrt.johansen(data, "co").lr1)
