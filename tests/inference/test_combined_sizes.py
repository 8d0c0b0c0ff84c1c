"""The K that the combined test is expected to use, against the K that it uses."""

import pytest

import sm_vrtrends as vrt
from sm_vrtrends.inference.count.methods.combined import default_sizes
from sm_vrtrends.simulation import persistent_errors


@pytest.mark.parametrize(("neqs", "n_trends"), [(6, 1), (7, 6), (12, 1), (24, 9)])
def test_default_sizes_are_those_of_a_fit(neqs, n_trends):
    model = vrt.CommonTrends(persistent_errors(400, n_trends, neqs=neqs, rho=0.0, rng=0).data)
    expected = default_sizes(model.nobs, neqs, model.fit().n_trends)
    count = model.fit("combined", n_boot=99)._count
    assert len(expected) == count.max_trends
    for row in count.top_down.rows:  # the tests against noise may spare the first ones
        assert row.size == expected[-row.null_trends]
