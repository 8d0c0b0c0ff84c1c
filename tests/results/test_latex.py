"""The LaTeX of every kind of summary compiles, whatever the labels."""

import shutil
import subprocess

import numpy as np
import pytest
from samples import factors, monthly

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

LABELS = ["[a]_b^2 5% \\x $1$ {#}", "*<R&D>|~ \"x\" 'y'", "Zürich Łódź ą € – 5° ½ ≥ 3", "Δπ 日本"]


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
    yield vrt.screen(y, holdout=0.3)
    yield from (vrt.coint_large(walks), vrt.CommonTrends(walks).fit())
    yield vrt.CommonTrends(factors(neqs=20), grid=np.arange(20)).fit()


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
