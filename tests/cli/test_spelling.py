"""Messages name their options as data, and the command line spells those as flags."""

import ast
import pickle
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from joblib import parallel_backend

import sm_vrtrends
from sm_vrtrends._options import advice, carried, option, spelling
from sm_vrtrends._parallel import run_batches
from sm_vrtrends.cli import main, screen
from sm_vrtrends.cli.advice import as_flag, renamed
from sm_vrtrends.cli.flags import analysis_parser, replicate_parser
from sm_vrtrends.core.threads import ordered_map

ANALYSIS = set(vars(analysis_parser().parse_args([])))
SCREEN = set(vars(screen.parser().parse_args(["FILE"])))
REPLICATE = set(vars(replicate_parser().parse_args(["TABLE"])))
#: Keywords that keep Python's spelling: most are in calls, table cells or Python's own errors.
AS_IN_PYTHON = {
    "api/comparison.py": "exog",
    "data/intake/dataframes.py": "columns",
    "data/intake/long_tables.py": "columns values",
    "data/new_rows.py": "exog start",
    "inference/count/sensitivity.py": "det_order",
    "inference/ecm/irf.py": "alpha",
    "inference/johansen/vecm.py": "det_order exog seasons",
    "inference/relations/renormalised.py": "beta k_ar_diff normalize",
    "io/formats/sheet.py": "sep",
    "results/ecm/irf.py": "rng",
    "results/ecm/stability.py": "k_ar_diff",
    "results/ecm/structural.py": "rng",
    "results/ecm/summary.py": "rng",
    "results/johansen/description.py": "k_ar_diff max_lags",
}


def shell(options=ANALYSIS):
    return spelling(partial(as_flag, options), in_shell=True)


@pytest.mark.parametrize(
    ("given", "python", "typed"),
    [
        (("grid", [0.25, 0.5, 1]), "grid=[0.25, 0.5, 1]", "--grid 0.25,0.5,1"),
        (("grid", [-2, -1, ..., 5]), "grid=[-2, -1, ..., 5]", "--grid=-2,-1,...,5"),
        (("grid", "labels"), "grid='labels'", "--curve"),
        (("columns", ["a b", "$1"]), "columns=['a b', '$1']", "--columns \"a b\" '$1'"),
        (("columns", ["c's"]), 'columns=["c\'s"]', '--columns "c\'s"'),
        (("select", {"a b": ["x", 1]}), "select={'a b': ['x', 1]}", '--select "a b=x" "a b=1"'),
        (("missing", "patch"), "missing='patch'", "--missing patch"),
        (("orders", (2, 1)), "orders=(2, 1)", "--orders 2,1"),
        (("standardize", True), "standardize=True", "--standardize"),
        (("dayfirst", False), "dayfirst=False", "--monthfirst"),
        (("exog", ...), "exog=...", "--exog ..."),
        (("max_trends",), "max_trends", "--max-trends"),
        (("missing=",), "missing=", "--missing"),
        (("n_placebo", 0), "n_placebo=0", "n_placebo=0"),  # a flag of another command
    ],
)
def test_each_reader_has_a_spelling(given, python, typed):
    with shell():
        assert option(*given) == typed
    assert option(*given) == python


def test_a_callee_is_spelt_with_its_callers_flags():
    with shell(), renamed("grid", "to_grid"):
        assert (option("grid", [1, 2]), advice("a", "b")) == ("--to-grid 1,2", "b")


def test_threads_spell_as_their_caller():
    with shell(), ordered_map(64) as mapped:
        assert set(mapped(option, ["n_boot"] * 64)) == {"--n-boot"}


def test_a_job_takes_its_spelling_to_a_worker():
    with shell():
        sent = pickle.dumps(carried(option))
    assert (pickle.loads(sent)("n_boot"), option("n_boot")) == ("--n-boot", "n_boot")


def test_joblibs_workers_spell_as_their_caller():
    with shell(), parallel_backend("threading"):
        spelt = run_batches(lambda name: [option(name)], ["n_boot"] * 2, 2, 2, False, "")
    assert spelt == ["--n-boot"] * 2


@pytest.mark.filterwarnings("ignore:The count of 1 sits")
def test_a_test_on_a_capped_count_names_the_flag():
    walks = np.random.default_rng(0).standard_normal((80, 3)).cumsum(axis=0)
    fit = sm_vrtrends.CommonTrends(walks).fit("top-down", max_trends=1)
    with shell(), pytest.warns(UserWarning, match="or set --n-trends"):
        fit.subspace_test([1, 0, 0], "in-nonstationary")


def test_the_users_words_are_not_taken_for_options(capsys):
    assert main(["skip_top=3 n_boot"]) == 1
    assert "skip_top=3 n_boot" in capsys.readouterr().err


def _literals(node):
    """The text in the code, less docstrings, reprs and what is passed to be spelt."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    called = getattr(getattr(node, "func", None), "id", "")
    if docstring or called in ("option", "advice") or getattr(node, "name", "") == "__repr__":
        return
    for child in ast.iter_child_nodes(node):
        if not (called in ("integer", "choice") and child in node.args[1:2]):
            yield from _literals(child)


def test_no_message_spells_an_option_that_has_a_flag():
    keyword = re.compile(rf"(?<![\w-])({'|'.join(ANALYSIS | SCREEN | REPLICATE)})=")
    root, found = Path(sm_vrtrends.__file__).parent, {}
    for path in root.rglob("*.py"):
        file = path.relative_to(root).as_posix()
        source = path.read_text(encoding="utf-8")
        if not keyword.search(" ".join(re.findall(r"""["'].*=""", source))):  # parsing is slow
            continue
        for literal in _literals(ast.parse(source)):
            for name in keyword.findall(literal.value):
                found.setdefault(file, set()).add(name)
    allowed = {file: set(names.split()) for file, names in AS_IN_PYTHON.items()}
    assert found == allowed, "Write new ones with option() or advice(); strike out those gone."
