"""The promises of the package: its public names, its stored results and its layers."""

import ast
import graphlib
import inspect
import io
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends import _pickles
from sm_vrtrends.cli import flags, screen
from sm_vrtrends.data import settings as data_settings
from sm_vrtrends.exceptions import collected
from sm_vrtrends.inference.common import settings

TESTS = Path(__file__).parent
SOURCE = Path(vrt.__file__).parent


MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in SOURCE.rglob("*.py")
}
API = (TESTS / "stored" / "api.txt").read_text().splitlines()
OPTIONS = [line.split()[1] for line in API if line.startswith("option ")]
DATA_OPTIONS, TEST_OPTIONS = OPTIONS[:9], OPTIONS[9:17]


def public_names():
    for module in (vrt, vrt.io, vrt.simulation, vrt.exceptions):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, item
            if inspect.isclass(item) and not issubclass(item, Warning):
                for member in sorted({*dir(item), *getattr(item, "__dataclass_fields__", ())}):
                    if not member.startswith("_"):
                        yield f"{path}.{member}", getattr(item, member, None)


def public_flags():
    for parser in (flags.analysis_parser(), flags.replicate_parser(), screen.parser()):
        yield from (f"{parser.prog} {flag}" for a in parser._actions for flag in a.option_strings)


def test_no_public_name_comes_or_goes_unnoticed():
    """A name that goes breaks users' programs. New ones belong in the file."""
    recorded = {line.partition("(")[0] for line in API if not line.startswith("option ")}
    assert {*dict(public_names()), *public_flags()} == recorded


@pytest.mark.parametrize("line", [x for x in API if "(" in x], ids=lambda x: x.partition("(")[0])
def test_old_calls_still_bind(line):
    path, _, parameters = line.partition("(")
    old = inspect.signature(eval(f"lambda {parameters[:-1]}: None")).parameters.values()
    new = inspect.signature(dict(public_names())[path])
    named = [item for item in old if item.kind != item.VAR_KEYWORD]
    by_name = {item.name: item.name for item in named}
    if len(named) < len(old):
        model, method = path.endswith("CommonTrends"), named[0].name == "self"
        options = DATA_OPTIONS * (not method) + TEST_OPTIONS * (not model)
        by_name |= {name: name for name in options}
    assert new.bind(**by_name).arguments == by_name
    in_order = [item.name for item in named if item.kind == item.POSITIONAL_OR_KEYWORD]
    assert list(new.bind_partial(*in_order).arguments) == in_order
    shortest = new.bind(**{item.name: item.empty for item in named if item.default is item.empty})
    shortest.apply_defaults()
    assert all(shortest.arguments[item.name] == item.default for item in named)


def test_signatures_and_help_list_every_option():
    for path, item in public_names():
        if inspect.isfunction(item) or item is vrt.CommonTrends:
            parameters = inspect.signature(item).parameters
            assert all(p.kind != p.VAR_KEYWORD for p in parameters.values()), path
            if "Other Parameters" in (item.__doc__ or ""):
                for name in parameters.keys() - {"self"}:
                    assert re.search(rf"^ *(\w+, )*{name}\b", item.__doc__, re.M), (path, name)


def test_type_checkers_know_the_same_options():
    data, test = data_settings.DataSettings(), settings.TestSettings()
    assert ["det_order", *data_settings.DataOptions.__annotations__] == list(vars(data))
    assert list(settings.TestOptions.__annotations__) == list(vars(test))


def test_results_stored_by_version_0_1_open():
    results = pickle.loads((TESTS / "stored" / "0.1.pickle").read_bytes())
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


class Witness(pickle.Unpickler):
    """Refuses to look up anything of the package's but the entry point."""

    def find_class(self, module, name):
        assert "sm_vrtrends" not in module or (module, name) == ("sm_vrtrends._pickles", "restore")
        return super().find_class(module, name)


@pytest.mark.parametrize("path", sorted(TESTS.glob("stored/*-every-class.*")), ids=lambda p: p.name)
def test_every_stored_class_opens_whole_and_is_stored_again_without_its_layout(path):
    if not path.name.startswith("0.1") and int(pd.__version__.split(".")[0]) < 3:
        pytest.skip("pandas 3 wrote its periods, in a form that pandas 2.0 cannot read")
    stored = Witness(io.BytesIO(pickle.dumps(pickle.loads(path.read_bytes())))).load()
    for name, result in stored["results"].items():
        assert "Observations:" in str(result.summary())
        for variable, values in stored["numbers"][name].items():
            found = result.dataset[variable]
            if "method" in found.dims and path.name.startswith("0.1"):
                found = found[found["method"] != "johansen-vecm"]
            assert_allclose(found, values, rtol=1e-7, atol=1e-10, err_msg=f"{name}: {variable}")
        if isinstance(result, vrt.CommonTrendsResults) and result.n_trends:
            whole = result.deterministic + result.nonstationary + result.stationary
            assert_allclose(result.transform(whole), result.trends, atol=1e-8)
            with collected():
                assert result.i2_check().differenced
    assert_allclose(stored["model"].fit().pvalues, stored["results"]["fit"].pvalues)
    assert stored["results"]["comparison"].to_vecm().neqs == 3
    assert stored["draw"].n_trends == 1
    if path.name >= "0.3":
        vecm, forecast = stored["vecm"]
        assert_allclose(vecm.predict(3), forecast)
        assert_allclose(stored["results"]["restricted ecm"].lr_test[:4], stored["lr_test"][:4])


def test_pickles_open_in_a_process_that_has_imported_nothing(tmp_path):
    old = TESTS / "stored" / "0.1-every-class.pickle"
    (tmp_path / "new").write_bytes(pickle.dumps(pickle.loads(old.read_bytes())))
    for path in (old, tmp_path / "new"):
        code = f"import pickle; pickle.load(open({str(path)!r}, 'rb'))"
        assert "sm_vrtrends.results.count.result" in loaded_after(code)


def test_a_pickle_of_a_later_version_asks_for_an_upgrade():
    with pytest.raises(ValueError, match="upgrade"):
        _pickles.restore(_pickles.VERSION + 1, "Decision", {})


def loaded_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_imports_are_light():
    fit = "import sm_vrtrends as vrt, numpy as np; vrt.CommonTrends(np.eye(30)[:, :3]).fit()"
    assert not {"matplotlib", "dask", "statsmodels.api", "xarray"} & loaded_after(fit)
    assert not {"numpy", "pandas"} & loaded_after(
        "from sm_vrtrends import cli; cli.analysis_parser().format_help()"
    )


# Each layer may import those before it, and the small modules at the top level.
LAYERS = ["core", "distributions", "io", "data", "inference", "results", "api", "simulation", "cli"]


def imports(module):
    """Every import: at the top, inside functions, and for type checkers."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = module.split(".")[: -node.level] if node.level else []
            base += (node.module or "").removeprefix("sm_vrtrends").split(".")
            for alias in node.names:
                ends = ([alias.name], [alias.name, "__init__"], [], ["__init__"])
                names = [".".join(filter(None, base + end)) for end in ends]
                if alias.name != "__version__":
                    yield next((name for name in names if name in MODULES), node.module)


def test_imports_go_one_way():
    graph = {module: set(imports(module)) for module in MODULES}
    graphlib.TopologicalSorter(graph).prepare()  # raises at a circle
    for module, used in graph.items():
        layer, layers = module.split(".")[0], {name.split(".")[0] for name in used}
        if not module.startswith("__"):
            place = LAYERS.index(layer) + 1 if layer in LAYERS else 0
            assert not layers & set(LAYERS[place:]), module
        assert layer != "core" or not layers & {"pandas", "xarray", "statsmodels"}, module


def test_subjects_have_the_same_small_folders():
    inference, results = (
        {path.parent.name for path in (SOURCE / layer).glob("*/__init__.py")}
        for layer in ("inference", "results")
    )
    assert inference == results
    for path in SOURCE.rglob("__init__.py"):
        assert len(list(path.parent.glob("*.py"))) - 1 <= 16, path.parent


def test_no_module_reaches_into_private_names():
    for module, tree in MODULES.items():
        assert not list(private_names(list(ast.walk(tree)))), module


def private_names(nodes):
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {"_replace", "_asdict", "_getframe"}
    for node in nodes:
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
            if ast.unparse(node.value) not in ("self", "old") and node.attr not in own:
                yield node.attr
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (alias.name for alias in node.names if re.match("_[a-zA-Z]", alias.name))
