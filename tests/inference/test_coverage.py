"""Short runs of `tests/benchmarks/relations.py`: do 95% intervals cover?"""

import pytest
from benchmarks import relations as studies


@pytest.mark.slow
@pytest.mark.parametrize(("root", "least"), [(0.0, 0.92), (0.5, 0.92), (0.8, 0.89)])
def test_coefficients(root, least):
    assert least <= studies.rates(studies.coefficients, 250, root=root)["slope"] < 0.99


@pytest.mark.parametrize("root", [0.5, 0.97])
def test_half_lives(root):
    assert 0.90 <= studies.rates(studies.half_lives, 30, root=root, rank=10)["covers"] < 1


def test_bands():
    assert 0.90 <= studies.rates(studies.bands, 50, root=0.5)["covers"] < 0.99
