import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `reference/`, which the project does not ship."""
    folder = os.environ.get("VRTRENDS_DATA")
    if not folder or not (Path(folder) / "data").is_dir():
        pytest.skip("set VRTRENDS_DATA to the folder that holds data/ and reference/")
    return Path(folder)
