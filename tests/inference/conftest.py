import pytest

from sm_vrtrends.inference.common.analysis import Analysis


@pytest.fixture
def shipped_laws(monkeypatch):
    """For a test that reads no p-value: the law without exog stands in for a simulated one."""
    law = Analysis.law
    monkeypatch.setattr(Analysis, "law", lambda *args: law(*args)._replace(design=None))
