"""Figures that come back from other processes."""

import copy
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import SAMPLES, cube

import mixlabel
from mixlabel._stored import FORMATS

SMALL = {"size": (400, 300), "backend": "cpu"}


def test_a_pickle_gives_every_format_without_the_inputs():
    shutil.copy(SAMPLES / "worlds.csv", "worlds.csv")
    figure = mixlabel.chart("worlds.csv", x="diameter", y="density", label="name", size=(400, 300))
    stored = pickle.dumps(figure)
    Path("worlds.csv").unlink()
    again = pickle.loads(pickle.dumps(pickle.loads(stored)))
    assert (again.layout, again.notes) == (figure.layout, figure.notes)
    assert np.array_equal(again.picture, figure.picture)
    assert np.array_equal(again.ids, figure.ids)
    for extension in ["PNG", "svg", "pdf", "html", "json", "csv", "gif"]:
        again.save(f"again.{extension}")
        assert Path(f"again.{extension}").read_bytes() == figure.encode(extension)
    for path, cause in [("a.dxf", "drawing"), ("a.docx", "extension"), ("absent/a.png", "cannot be written")]:
        with pytest.raises(mixlabel.InputError, match=cause):
            again.save(path)
    assert len(list(Path().iterdir())) == 7


def test_no_format_is_missing_from_a_pickle():
    with pytest.raises(mixlabel.InputError) as refusal:
        mixlabel.model({"cube": cube(0)}, **SMALL).encode("none")
    listed = str(refusal.value).partition("; use ")[2].replace(" or ", ", ").split(", ")
    assert [entry.split()[0] for entry in listed if entry] == FORMATS


def test_a_pool_returns_figures_and_sequences():
    meshes = {"left": cube(0), "right": cube(2)}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        figure = pool.submit(mixlabel.model, meshes, **SMALL).result()
        frames = pool.submit(mixlabel.model, meshes, orbit=3, **SMALL).result()
    assert figure.encode("glb") == mixlabel.model(meshes, **SMALL).encode("glb")
    assert [frame.layout for frame in frames] == [frame.layout for frame in mixlabel.model(meshes, orbit=3, **SMALL)]


def test_a_deep_copy_has_a_layout_of_its_own():
    figure = mixlabel.model({"cube": cube(0)}, **SMALL)
    copy.deepcopy(figure).layout["labels"].clear()
    assert figure.layout["labels"]
