import os
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def data():
    return Path(os.environ["MIXLABEL_DATA"])


@pytest.fixture
def axes():
    figure, axes = plt.subplots(figsize=(9, 6))
    yield axes
    plt.close(figure)
