import pytest

from cscp_ros.fitting.kriging import choice, learning, mapping
from cscp_ros.fitting.learning import fit


@pytest.fixture(autouse=True)
def small_fits(monkeypatch):
    monkeypatch.setattr(fit, "MOST_BASES", 225)
    monkeypatch.setattr(fit, "READINGS_TO_SCORE", 1500)
    monkeypatch.setattr(choice, "READINGS_TO_CHOOSE_BY", 250)
    monkeypatch.setattr(learning, "BLOCKS", 3)
    monkeypatch.setattr(mapping, "CELLS", 32)
    monkeypatch.setattr(mapping, "CELLS_IN_A_SERIES", 24)
