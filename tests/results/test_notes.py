"""Summaries show what could change the conclusion; ``notes`` and stored results hold it all."""

import json
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends._notes import detail, doubt
from sm_vrtrends._options import as_keyword, spelling
from sm_vrtrends.cli import main
from sm_vrtrends.cli.output import render


def walks(nobs=120, neqs=3):
    return np.random.default_rng(0).standard_normal((nobs, neqs)).cumsum(axis=0)


def shown(result):
    lines = result.summary().extra_txt.split("\n")
    return [line.removeprefix("Note: ") for line in lines if line.startswith("Note: ")]


def test_declared_levels_order_the_notes_and_survive_a_pickle():
    fit = vrt.CommonTrends(walks()).fit("bottom-up")
    notes = detail("Minor."), "Plain.", detail("Grave."), doubt("Grave.")
    fit = replace(fit, _count=replace(fit._count, notes=notes))
    for result in (fit, pickle.loads(pickle.dumps(fit))):
        assert result.notes == ("Grave.", "Plain.", "Minor.")
        assert {type(note) for note in result.notes} == {str}
        assert shown(result) == ["Grave.", "Plain."]
        assert "Not shown: 1 minor note;" in result.summary().extra_txt
    assert "Note: Minor." in json.loads(render({"fit": fit}, ".json"))["notes"]
    with spelling(as_keyword, in_shell=True):
        assert "see --json" in " ".join(render({"fit": fit}, ".txt").split())


@pytest.mark.parametrize(
    "run",
    [
        lambda y: vrt.CommonTrends(y, missing="trim").fit("combined", n_boot=99),
        lambda y: vrt.CommonTrends(y, missing="trim").fit().top_down,
        lambda y: vrt.CommonTrends(y, missing="trim").fit().report(),
        lambda y: vrt.CommonTrends(y, missing="trim").fit().relations(),
        lambda y: vrt.CommonTrends(y, missing="trim").fit().subspace_test([1, 0, 0], "stationary"),
        lambda y: vrt.johansen(y, missing="trim", deterministic="n"),
        lambda y: vrt.compare_johansen(y, missing="trim"),
    ],
)
def test_warnings_and_trimmed_rows_are_shown_and_nothing_is_lost(run):
    y = walks() + np.arange(120)[:, None] * [3, 0, 0]
    y[0, 1] = np.nan
    with warnings.catch_warnings(record=True) as log:
        warnings.simplefilter("always")
        result = run(y)
    printed = shown(result)
    assert log
    assert {str(item.message) for item in log} <= set(printed)
    assert any(note.startswith("Trimmed 1") for note in printed)
    assert list(result.notes[: len(printed)]) == printed
    assert all(note in result.dataset.notes for note in result.notes)
    assert ("Not shown" in result.summary().extra_txt) == (len(result.notes) > len(printed))


def test_nulls_far_from_the_decision_stay_out_of_the_summary():
    fit = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
    fit = fit.fit("combined", max_trends=6)
    assert any(note.startswith("The test of 6 trends") for note in fit.notes)
    assert fit.n_trends == 3
    assert shown(fit) == []


def test_a_warning_comes_before_what_was_done_earlier():
    y = walks() + 3 * np.arange(120)[:, None]
    y[0, 1] = np.nan
    with pytest.warns(vrt.exceptions.DeterministicTermsWarning):
        fit = vrt.CommonTrends(y, missing="trim").fit()
    assert "evident drift" in shown(fit)[0]


def test_johansens_warning_comes_first_too():
    y = walks() + 3 * np.arange(120)[:, None]
    y[0, 1] = np.nan
    with pytest.warns(vrt.exceptions.DeterministicTermsWarning) as log:
        result = vrt.johansen(y, "n", missing="trim")
    assert shown(result)[0] == str(log[0].message)


def test_a_column_of_numbers_taken_for_dates_is_shown():
    frame = pd.DataFrame(walks(), columns=list("abc"))
    years = vrt.CommonTrends(frame.assign(year=np.arange(1900, 2020))).fit()
    assert any("'year'" in note for note in shown(years))
    dates = vrt.CommonTrends(frame.assign(day=pd.date_range("2000", periods=120))).fit()
    assert any("'day'" in note for note in set(dates.notes) - set(shown(dates)))


def test_a_large_panels_notes_are_empty_where_its_size_holds():
    frame = pd.DataFrame(walks(200, 10)).assign(day=pd.date_range("2000", periods=200))
    result = vrt.coint_large(frame)
    assert result.notes == ()
    assert any("'day'" in note for note in shown(result))


def test_the_screen_command_points_to_json_which_has_the_minor_notes(tmp_path, capsys):
    path = tmp_path / "walks.csv"
    pd.DataFrame(walks(), columns=list("abc")).to_csv(path, index=False)
    main(["screen", str(path), "--det-order", "2"])
    assert "see --json" in " ".join(capsys.readouterr().out.split())
    main(["screen", str(path), "--det-order", "2", "--json"])
    assert "relative standard error" in " ".join(json.loads(capsys.readouterr().out)["notes"])
