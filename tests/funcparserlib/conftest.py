import pytest

from combi.funcparserlib import running


@pytest.fixture(params=["compiled", "interpreted"])
def path(request, monkeypatch):
    """Runs a test once with every parser compiled at its first use, and once with none ever compiled."""
    monkeypatch.setattr(running, "FEWEST_ITEMS", 0 if request.param == "compiled" else float("inf"))
    monkeypatch.setattr(running, "ITEMS_PER_NODE", 0)
    return request.param
