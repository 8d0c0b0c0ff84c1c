"""No name reaches a CSV file as a formula."""

import csv

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.cli import main
from sm_vrtrends.results.common.summary import guard_formula

NAMES = ["+1+1", "-e1+e2", "-1-1"]


@pytest.mark.parametrize("cell", [*NAMES, "-e1", "+1", "=1", "@a", " =1", "-1e1+e2", "--1"])
def test_formulas_are_guarded(cell):
    assert guard_formula(cell) == "'" + cell


@pytest.mark.parametrize("cell", ["-1", "-0.25", "-1.000e-07", "-1,234.5", "-5%", "-inf", "a-b"])
def test_numbers_stay_numbers(cell):
    assert guard_formula(cell) == cell


def test_a_name_cannot_begin_a_row():
    assert guard_formula("a\r=1") == "a =1"


@pytest.mark.parametrize("words", ["screen {}", "{} --relations --johansen"])
def test_the_commands(tmp_path, words):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 1)).cumsum(0) + rng.normal(size=(200, 3))
    source, target = tmp_path / "in.csv", tmp_path / "out.csv"
    pd.DataFrame(values, pd.date_range("2000", periods=200, name="date"), NAMES).to_csv(source)
    assert main([*(word.format(source) for word in words.split()), "-o", str(target)]) == 0
    cells = {cell for row in csv.reader(target.read_text("utf-8").splitlines()) for cell in row}
    assert {"'" + name for name in NAMES} <= cells
    assert not [cell for cell in cells if cell.startswith(tuple(NAMES))]
