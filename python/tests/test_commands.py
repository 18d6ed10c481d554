"""The functions give what the command line gives."""

import base64
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import SAMPLES, layout_from_command, run, texts

import mixlabel

SMALL = {"size": (640, 480)}
CASES = [
    (mixlabel.model, ["demo:gearbox"], {}, ""),
    (
        mixlabel.model,
        ["demo:gearbox"],
        {"size": "170x120mm", "font_size": "8pt", "azimuth": -40.5, "ortho": True, "wrap": False, "seed": np.int8(3)},
        "--size 170x120mm --font-size 8pt --azimuth=-40.5 --ortho --no-wrap --seed 3",
    ),
    (
        mixlabel.model,
        ["demo:gearbox"],
        {
            "hide": "housing*",
            "except_": ["*wheel*", "*shaft"],
            "weight": {"leader_length": 3},
            "eye": np.array([3, 4, 9]),
        },
        "--hide housing* --except *wheel* --except *shaft --weight leader-length=3 --eye 3,4,9",
    ),
    (mixlabel.model, [SAMPLES / "lamp.urdf"], {"joint": {"swivel": -40}, "zoom": None}, "--joint swivel=-40"),
    (mixlabel.image, [SAMPLES / "egg.png"], {"names": SAMPLES / "egg.csv"}, f"--names {SAMPLES / 'egg.csv'}"),
    (
        mixlabel.chart,
        [SAMPLES / "worlds.csv"],
        {"x": "diameter", "y": "density", "label": "name", "log_x": True, "log_y": False},
        "--x diameter --y density --label name --log-x",
    ),
    (
        mixlabel.map,
        [SAMPLES / "island.geojson", SAMPLES / "towns.csv"],
        {"areas": "curved", "projection": 3857},
        "--areas curved --projection 3857",
    ),
    (mixlabel.drawing, [SAMPLES / "plant.dxf"], {"tags": SAMPLES / "plant.csv"}, f"--tags {SAMPLES / 'plant.csv'}"),
]


@pytest.mark.parametrize(("function", "inputs", "keywords", "flags"), CASES)
def test_keywords_are_the_flags(function, inputs, keywords, flags):
    layout = function(*inputs, **keywords).layout
    assert layout["labels"]
    assert layout == layout_from_command(function.__name__, *inputs, *flags.split())


@pytest.mark.parametrize("extension", ["png", "svg", "pdf", "html", "json", "csv", "gif", "apng"])
def test_a_figure_saves_the_bytes_that_the_command_writes(extension):
    figure = mixlabel.model("demo:fork", size=(320, 240), dpi=72, leader_color=(1, 0, 0.2))
    figure.save(Path(f"python.{extension}"))
    flags = ["--size", "320x240", "--dpi", 72, "--leader-color", "#ff0033"]
    run("model", "demo:fork", *flags, "-o", f"command.{extension}")
    assert Path(f"python.{extension}").read_bytes() == Path(f"command.{extension}").read_bytes()
    assert figure.encode(extension) == Path(f"python.{extension}").read_bytes()


def test_maps_and_drawings_save_their_own_formats_and_have_no_ids():
    towns = mixlabel.map(SAMPLES / "towns.csv")
    assert len(json.loads(towns.encode("geojson"))["features"]) == len(towns.layout["labels"])
    plant = mixlabel.drawing(SAMPLES / "plant.dxf", tags=SAMPLES / "plant.csv")
    assert b"T-1 buffer tank" in plant.encode("dxf")
    assert towns.ids is None
    assert plant.ids is None


def test_the_picture_and_the_ids_are_those_of_the_files():
    figure = mixlabel.model("demo:cell", dpi=100, page_color="none", **SMALL)
    flags = ["--size", "640x480", "--dpi", 100, "--page-color", "none"]
    run("model", "demo:cell", *flags, "-o", "cell.png", "--ids", "ids.png")
    assert np.array_equal(figure.picture, Image.open("cell.png").convert("RGBA"))
    assert np.array_equal(figure.ids, Image.open("ids.png"))


def test_keywords_override_a_settings_file():
    Path("figure.toml").write_text('inputs = ["demo:fork"]\nsize = [500, 400]\nfont-size = 30')
    expected = mixlabel.model("demo:fork", size=(500, 400), font_size=10)
    assert mixlabel.model(config="figure.toml", font_size=10).layout == expected.layout


def test_a_layout_in_memory_gives_pins():
    layout = mixlabel.model("demo:fork", **SMALL).layout
    moved = layout["labels"][0]
    moved.update(pinned=True, box=[np.float32(8), 8, *moved["box"][2:]])
    pinned = [
        label for label in mixlabel.model("demo:fork", pins=layout, **SMALL).layout["labels"] if "pinned" in label
    ]
    assert [(label["id"], label["box"][:2]) for label in pinned] == [(moved["id"], [8, 8])]


def test_a_movement_has_the_frames_of_the_command_in_any_order():
    frames = mixlabel.model("demo:fork", explode=0.5, play=True, fps=1, **SMALL)
    run("model", "demo:fork", "--explode", 0.5, "--play", "--fps", 1, "--size", "640x480", "-o", "{frame}.json")
    expected = [json.loads(path.read_text()) for path in sorted(Path().glob("*.json"))]
    assert [frames[index].layout for index in [-1, 1]] == [expected[-1], expected[1]]
    assert mixlabel.model("demo:fork", explode=0.5, time=1, **SMALL).layout["moves"] == expected[1]["moves"]
    assert len(mixlabel.model("demo:fork", explode=0.5, play=True, orbit=4, **SMALL)) == 4
    with pytest.raises(mixlabel.InputError, match="no animation '0'"):
        mixlabel.model("demo:fork", animation=0)


def test_an_orbit_has_the_frames_of_the_command_in_any_order():
    frames = mixlabel.model("demo:gearbox", orbit=5, sweep=20, **SMALL)
    run("model", "demo:gearbox", "--orbit", 5, "--sweep", 20, "--size", "640x480", "-o", "{frame}.json")
    expected = [json.loads(path.read_text()) for path in sorted(Path().glob("*.json"))]
    assert len(frames) == 5
    assert [frame.layout for frame in frames] == expected
    assert [frames[index].layout for index in [3, 1, -1]] == [expected[3], expected[1], expected[4]]
    assert [frame.layout for frame in frames[::-2]] == expected[::-2]
    frames.save("orbit.gif")
    assert Image.open("orbit.gif").n_frames == 5
    assert frames[2].layout == expected[2]
    with pytest.raises(IndexError):
        frames[5]


def test_a_book_has_the_figures_that_were_saved():
    run("model", "demo:fork", "--size", "640x480", "--inset", "crown", "-o", "a.json", "--save-config", "a.toml")
    book = mixlabel.book("a.toml", Path("a.toml"), title="Forks")
    assert [figure.layout for figure in book] == [json.loads(Path("a.json").read_text())] * 2
    book.save("book.html")
    assert "<title>Forks</title>" in Path("book.html").read_text()


def test_plates_are_those_of_the_command():
    plates = mixlabel.model("demo:gearbox", plates=True, per_plate=12, strict=True, **SMALL)
    run("model", "demo:gearbox", "--plates", "--per-plate", 12, "--size", "640x480", "-o", "{frame}.json")
    expected = [json.loads(path.read_text()) for path in sorted(Path().glob("*.json"))]
    assert len(expected) > 1
    assert [plate.layout for plate in plates] == expected
    plates.save("plates.pdf")
    assert Path("plates.pdf").read_bytes().startswith(b"%PDF")
    assert plates._repr_html_().count("<img") == len(expected)


def test_figures_show_themselves_in_a_notebook():
    figure = mixlabel.model("demo:fork", **SMALL)
    assert Image.open(io.BytesIO(figure._repr_png_())).size == (640, 480)
    assert f"{len(texts(figure.layout))} labels" in repr(figure)
    encoded = re.search('base64,(.*)"', mixlabel.model("demo:fork", orbit=3, **SMALL)._repr_html_())[1]
    assert Image.open(io.BytesIO(base64.b64decode(encoded))).n_frames == 3


def test_only_a_live_figure_shows_itself_as_a_page_and_this_build_says_how_to_get_that():
    assert mixlabel.model("demo:fork", **SMALL)._repr_html_() is None
    live = mixlabel.model("demo:fork", live=True, **SMALL)
    assert live.encode("glb").startswith(b"glTF")
    with pytest.raises(ValueError, match="--features live"):
        live._repr_html_()


def test_the_docstring_lists_the_keywords():
    assert "font_size: Text size" in mixlabel.chart.__doc__
    assert "azimuth" not in mixlabel.chart.__doc__


def test_the_command_starts_without_numpy():
    script = "import sys, mixlabel.__main__; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
    assert set(mixlabel.__all__) <= set(dir(mixlabel))
    assert not hasattr(mixlabel, "modle")


def test_the_command_has_the_version_and_the_exit_codes_of_the_program():
    assert run("--version").stdout.split() == ["mixlabel", mixlabel.__version__]
    assert run("model", "absent.obj", check=False).returncode == 1
    assert run("model", "--no-such-flag", check=False).returncode == 2
