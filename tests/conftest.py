import os
import sys
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "agg")
# The tests run in parallel processes, whose linear algebra should not compete for the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `reference/`, which the project does not ship."""
    folder = os.environ.get("VRTRENDS_DATA")
    if not folder or not (Path(folder) / "data").is_dir():
        pytest.skip("set VRTRENDS_DATA to the folder that holds data/ and reference/")
    return Path(folder)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
