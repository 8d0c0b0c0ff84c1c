"""The promises of the package: its public names, its stored results and its layers."""

import ast
import dataclasses
import inspect
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli import flags
from sm_vrtrends.inference.settings import DATA_KEYS, TEST_KEYS

TESTS = Path(__file__).parent
SOURCE = Path(vrt.__file__).parent


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([item.replace(annotation=item.empty) for item in parameters]))


def public_surface():
    for module in (vrt, vrt.io, vrt.simulation, vrt.exceptions):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.isclass(item) or issubclass(item, Warning):
                yield path + (signature(item) if inspect.isfunction(item) else "")
                continue
            fields = (
                [field.name for field in dataclasses.fields(item)]
                if dataclasses.is_dataclass(item)
                else []
            )
            yield path + ("" if fields else signature(item))
            for member in sorted({*dir(item), *fields}):
                value = getattr(item, member, None)
                if not member.startswith("_"):
                    yield f"{path}.{member}" + (
                        signature(value) if inspect.isfunction(value) else ""
                    )
    yield from (f"option {name}" for name in DATA_KEYS + TEST_KEYS)
    for parser in (flags.analysis_parser(), flags.replicate_parser()):
        yield from (
            f"{parser.prog} {flag}" for action in parser._actions for flag in action.option_strings
        )


def test_public_names_and_signatures():
    """A line that disappears or changes breaks users' programs. New lines belong in the file."""
    assert list(public_surface()) == (TESTS / "stored" / "api.txt").read_text().splitlines()


def test_results_stored_by_version_0_1_open():
    with (TESTS / "stored" / "0.1.pickle").open("rb") as file:
        results = pickle.load(file)
    dataset = xr.load_dataset(TESTS / "stored" / "0.1.nc")
    fields = json.loads((TESTS / "stored" / "0.1.json").read_text())
    fit = results["fit"]
    assert fit.n_trends == dataset.attrs["n_trends"] == fields["n_trends"]
    assert_allclose(fit.pvalues, fields["pvalues"])
    assert_allclose(fit.loadings, dataset["loadings"])
    assert set(dataset.variables) <= set(fit.dataset.variables)
    assert set(dataset.attrs) <= set(fit.dataset.attrs)
    for result in results.values():
        assert "Observations:" in str(result.summary())
        assert result.dataset.attrs["nobs"] == fit.nobs


@pytest.mark.parametrize(
    "function",
    [
        vrt.coint_vr,
        vrt.coint_inverse_vr,
        vrt.subspace_test,
        vrt.compare_johansen,
        vrt.rolling_trends,
    ],
)
def test_help_lists_every_option(function):
    for name in (*DATA_KEYS, *TEST_KEYS, *inspect.signature(function).parameters):
        assert name == "options" or re.search(rf"^ *(\w+, )*{name}\b", function.__doc__, re.M), name


def loaded_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_imports_are_light():
    fit = "import sm_vrtrends as vrt, numpy as np; vrt.CommonTrends(np.eye(30)[:, :3]).fit()"
    assert not {"matplotlib", "dask", "statsmodels.api", "xarray"} & loaded_after(fit)
    assert not {"numpy", "pandas"} & loaded_after(
        "from sm_vrtrends import cli; cli.analysis_parser().format_help()"
    )


# What each layer may import when it runs, beside the small modules at the top level.
LAYERS = {
    "io": set(),
    "core": set(),
    "data": {"io", "core"},
    "distributions": {"core"},
    "results": {"data", "core", "distributions"},
    "inference": {"data", "core", "distributions", "results"},
    "simulation": {"io", "data", "core", "inference", "results"},
}


def imports(path):
    def walk(node):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            return
        if isinstance(node, ast.ImportFrom) and node.level != 1:
            yield (node.module or "").removeprefix("sm_vrtrends.").partition(".")[0]
        elif isinstance(node, ast.Import):
            names = (alias.name.partition(".")[0] for alias in node.names)
            yield from (name for name in names if name not in sys.stdlib_module_names)
        for child in ast.iter_child_nodes(node):
            yield from walk(child)

    return set(walk(ast.parse(path.read_text(encoding="utf-8"))))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_follow_the_flow_of_data(layer):
    used = set().union(*map(imports, (SOURCE / layer).glob("*.py")))
    assert used & set(LAYERS) - {layer} == LAYERS[layer]
    assert layer != "core" or not used & {"pandas", "xarray", "statsmodels"}
