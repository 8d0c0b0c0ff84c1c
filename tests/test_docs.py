"""The examples in the README and the docs, and the notebooks, run."""

import doctest
import os
import re
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from samples import monthly

from sm_vrtrends.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


def place(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "(?:pycon|console)")], ids=place)
def test_examples(page, tmp_path, monkeypatch):
    """The commands may read two stock files, or those that the page's Python wrote."""
    monkeypatch.chdir(tmp_path)
    (100 + monthly().set_axis(["gdp", "cons", "inv", "rate"], axis=1)).to_csv("data.csv")
    yields = monthly().set_axis(["3M", "1Y", "5Y", "10Y"], axis=1)
    yields.reset_index().melt("date", var_name="maturity").to_csv("yields.csv", index=False)
    python, shell = ("\n".join(blocks(page, language)) for language in ("pycon", "console"))
    test = doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert (outcome.attempted > 0, outcome.failed) == (bool(python), 0)
    commands = re.findall(r"^\$ vrtrends(.*)", shell.replace("\\\n", " "), re.M)
    assert bool(commands) == bool(shell)
    for command in commands:
        assert main(shlex.split(command, comments=True)) == 0, command


def test_no_example_escapes_that_test():
    assert not [page.name for page in PAGES if blocks(page, "python")]


@pytest.mark.parametrize("page", PAGES, ids=place)
def test_links(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def execute(path, folder):
    notebook = nbformat.read(path, as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def needs_data(path):
    return "VRTRENDS_DATA" in path.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path, request, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    if needs_data(path):
        monkeypatch.setenv("VRTRENDS_DATA", os.fspath(request.getfixturevalue("shared").resolve()))
    assert any("image/png" in output.get("data", {}) for output in execute(path, tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize("path", list(filter(needs_data, NOTEBOOKS)), ids=lambda path: path.stem)
def test_notebook_without_its_data(path, tmp_path, monkeypatch):
    monkeypatch.delenv("VRTRENDS_DATA", raising=False)
    with pytest.raises(CellExecutionError) as caught:
        execute(path, tmp_path)
    assert caught.value.ename == "FileNotFoundError"
    assert "Download" in caught.value.evalue
