"""Pickles of a VECM on a calendar with gaps."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends import _aliases
from sm_vrtrends.exceptions import DeterministicTermsWarning, collected

# Fitted models on 60 quarters with gaps, with the forecasts and bounds that 0.2 gave.
OLD = (Path(__file__).parents[1] / "stored" / "0.2-vecm.pickle").read_bytes()


class Moved(pickle.Unpickler):
    """Opens a pickle as if none of the package's modules were where they had been."""

    def find_class(self, module, name):
        if module.startswith("sm_vrtrends"):
            return getattr(_aliases._Alias(module), name)
        return super().find_class(module, name)


class EntryOnly(pickle.Unpickler):
    def find_class(self, module, name):
        assert "sm_vrtrends" not in module or name == "restore"
        return super().find_class(module, name)


def stored_again(item):
    return EntryOnly(io.BytesIO(pickle.dumps(item))).load()


@pytest.mark.parametrize("unpickler", [pickle.Unpickler, Moved])
@pytest.mark.parametrize("name", ["middle", "quadratic", "late gap", "absent season"])
def test_a_vecm_of_0_2_forecasts_as_it_did_and_warns_where_that_was_wrong(name, unpickler):
    old = unpickler(io.BytesIO(OLD)).load()[name]
    results = old["results"]
    for res in (results, results.model.fit(), stored_again(results)):
        if name in ("middle", "quadratic"):
            found = res.predict(4, 0.05, **old["future"])
        else:
            with pytest.warns(DeterministicTermsWarning, match="Call to_vecm again"):
                found = res.predict(4, 0.05)
        assert_allclose(found, old["forecasts"], rtol=1e-6)


@pytest.mark.parametrize("seasons", [0, 2, 4])
def test_the_turn_of_the_year_is_no_gap_in_a_vecm_of_0_2(seasons):
    times = np.delete(np.arange(41), 20)
    terms = _aliases.find("CalendarTerms")(times, times % (seasons or 1), seasons, "coli", 2, [0])
    assert_allclose(terms.ahead(2)[1], [[42], [43]])  # a warning would be an error


def fitted(det_order=1):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((120, 1)).cumsum(axis=0) + rng.standard_normal((120, 2))
    data = pd.DataFrame(values, pd.period_range("2000Q1", periods=120, freq="Q"))
    with collected():
        model = vrt.CommonTrends(data.drop(data.index[[40, 118]]), det_order, seasons=4)
        return model.fit("ratio").to_vecm(2)


def test_a_new_pickle_names_no_module_and_opens_in_a_fresh_process(tmp_path):
    results = fitted().fit()
    assert_allclose(stored_again(results).predict(6), results.predict(6))
    assert_allclose(stored_again(results.model).fit().predict(6), results.predict(6))
    (path := tmp_path / "vecm").write_bytes(pickle.dumps(results))
    code = f"import pickle; print(pickle.load(open({str(path)!r}, 'rb')).predict(1)[0, 0].real)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert_allclose(float(printed), results.predict(1)[0, 0])


@pytest.mark.parametrize("det_order", [0, 1])
def test_forecasts_do_not_depend_on_which_columns_were_kept(det_order):
    model = fitted(det_order)
    expected = model.fit().predict(6)
    model.exog = model.exog[:, ::-1] + det_order  # a free constant absorbs the shift
    assert_allclose(model.fit().predict(6), expected, rtol=1e-6)
