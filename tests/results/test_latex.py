"""The LaTeX of every kind of summary compiles, whatever the labels."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from samples import factors, monthly

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected
from sm_vrtrends.results.common import latex

LABELS = ["[a]_b^2 5% \\x $1$ {#}", "*<R&D>|~ \"x\" 'y'", "Zürich Łódź ą € – 5° ½ ≥ 3", "Δπ 日本"]
LONG = [f"REAL_GDP_PER_WORKING_HOUR_{i} at the market prices of 2015" for i in range(8)]


def results():
    y = monthly().set_axis(LABELS, axis=1)
    model = vrt.CommonTrends(y, 1, seasons=12)
    fit = model.fit()
    walks = np.random.default_rng(0).standard_normal((400, 30)).cumsum(axis=0)
    yield from (fit, model.fit("ratio"), model.fit("ipc"), model.fit("combined", n_boot=99))
    yield from (model.coint_vr(), model.coint_inverse_vr(), fit.report(), fit.i2_check())
    yield from (fit.subspace_test(LABELS[0], "stationary"), fit.residual_trends(LABELS[1]))
    yield from (fit.relations(), vrt.johansen(y), vrt.compare_johansen(y), vrt.screen(y))
    yield vrt.johansen(y).ecm(3, alpha=[None, 0, 0, 0], n_boot=99)
    yield vrt.johansen(y).ecm(1).test_granger_causality(LABELS[0])
    shocks = vrt.johansen(y).ecm(1, n_boot=99).structural()
    yield from (shocks, shocks.irf())
    ecm = vrt.johansen(y).ecm(1, n_boot=99)
    yield from (ecm.stability(), ecm.get_forecast(3))
    yield vrt.screen(y, holdout=0.3)
    yield vrt.CommonTrends(y, 2).fit(n_boot=99).sensitivity()
    yield from (vrt.coint_large(walks), vrt.CommonTrends(walks).fit())
    yield vrt.CommonTrends(factors(neqs=20), grid=np.arange(20)).fit()
    wide = pd.DataFrame(walks[:, :8] * 10.0 ** np.arange(-8, 8, 2), columns=LONG)
    yield vrt.johansen(wide, k_ar_diff=1).ecm(7, n_boot=None)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex, with booktabs")
def test_every_summary_compiles(tmp_path):
    with collected():
        body = "\n\\clearpage\n".join(result.summary().as_latex() for result in results())
    head = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\\raggedright\n"
    (tmp_path / "all.tex").write_text(f"{head}{body}\n\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace", check=False)
    assert run.returncode == 0, [line for line in run.stdout.splitlines() if line.startswith("!")]
    assert "Overfull \\hbox" not in run.stdout


def test_a_wide_table_continues_with_its_labels_and_keeps_errors_by_their_estimates():
    header = ["", *(cell for j in range(9) for cell in (f"V{j}", ""))]
    cells = [cell for j in range(9) for cell in (f"{j}.23456", f"({j}.001)")]
    lines = latex.tabulars(header, [["gdp", *cells]], 1)
    parts = [line.removesuffix(r" \\").split(" & ") for line in lines if line.startswith("gdp")]
    assert len(parts) > 1
    assert all(part[-1].startswith("(") for part in parts)
    assert [cell for part in parts for cell in part[1:]] == cells
