"""Labels in a real PyVista window, judged by its pixels. They need a display."""

import itertools
import os
import subprocess

import numpy as np
import pytest
import pyvista
from support import anchor_of, label_of, overlap, texts

import mixlabel
from mixlabel.pyvista import label_parts

COLORS = {"left_ball": (255, 0, 0), "right_ball": (0, 255, 0), "bead": (0, 0, 255)}
FROM_THE_FRONT = [(0, 0, 14), (0, 0, 0), (0, 1, 0)]
FROM_BEHIND = [(0, 0, -14), (0, 0, 0), (0, 1, 0)]


def balls():
    """From the front, the bead is behind the left ball."""
    return {
        "left_ball": pyvista.Sphere(radius=1, center=(-1.5, 0, 0)),
        "right_ball": pyvista.Sphere(radius=0.3, center=(1.5, 0, 0)),
        "bead": pyvista.Sphere(radius=0.2, center=(-1.7, 0, -2)),
    }


def open_plotter(**options):
    assert os.environ.get("DISPLAY"), "these tests need a display; run them under xvfb-run"
    plotter = pyvista.Plotter(window_size=[640, 480], off_screen=False, **options)
    plotter.set_background("white")
    return plotter


def add_balls(plotter):
    for name, mesh in balls().items():
        plotter.add_mesh(mesh, name=name, color=COLORS[name], lighting=False)
    plotter.camera_position = FROM_THE_FRONT


def show(plotter):
    plotter.show(interactive_update=True, auto_close=False, title="labelled balls")
    plotter.render()


@pytest.fixture
def plotter():
    plotter = open_plotter()
    add_balls(plotter)
    yield plotter
    plotter.close()


def assert_each_points_at_its_part(plotter, layout, left=0):
    """The anchor's own dot, or the text, covers a little of the part."""
    picture = plotter.screenshot()[:, left:]
    assert layout["labels"]
    for label in layout["labels"]:
        row, column = anchor_of(label)
        reach = 6 if label["leader"] else int(label["box"][3]) + 8
        around = picture[row - reach : row + reach, column - reach : column + reach]
        assert (around == COLORS[label["name"]]).all(axis=2).any(), label


def dark_pixels(picture):
    return picture.max(axis=2) < 130


def test_visible_parts_are_named_and_labels_follow_the_camera(plotter):
    labels = label_parts(plotter, leaders="always")
    show(plotter)
    assert texts(labels.layout) == ["left ball", "right ball"]
    assert [(part["name"], part["reason"]) for part in labels.layout["unplaced"]] == [("bead", "hidden")]
    assert_each_points_at_its_part(plotter, labels.layout)
    plotter.camera_position = FROM_BEHIND
    plotter.render()
    assert texts(labels.layout) == ["bead", "left ball", "right ball"]
    assert_each_points_at_its_part(plotter, labels.layout)
    assert not any(overlap(a["box"], b["box"]) for a, b in itertools.combinations(labels.layout["labels"], 2))


def test_dragging_with_the_mouse_moves_the_labels(plotter):
    labels = label_parts(plotter, mode="external", leaders="always")
    show(plotter)
    before = anchor_of(label_of(labels.layout, "right ball"))
    search = ["xdotool", "search", "--sync", "--name", "labelled balls"]
    window = subprocess.run(search, check=True, capture_output=True, text=True, timeout=60).stdout.split()[0]
    for step in [f"mousemove --window {window} 300 240", "mousedown 1", "mousemove_relative --sync 200 0", "mouseup 1"]:
        subprocess.run(["xdotool", *step.split()], check=True, timeout=60)
        plotter.iren.process_events()
    assert before[1] - anchor_of(label_of(labels.layout, "right ball"))[1] > 10
    assert_each_points_at_its_part(plotter, labels.layout)


def test_texts_fill_their_boxes_as_they_are_typed(plotter):
    names = {"left_ball": "$5 | $6, Åg", "right_ball": ""}
    labels = label_parts(plotter, names=names, mode="external", leaders="never", font_size=20)
    show(plotter)
    x, y, width, height = label_of(labels.layout, names["left_ball"])["box"]
    rows, columns = np.nonzero(dark_pixels(plotter.screenshot()))
    assert x - 1 <= columns.min() < x + 6
    assert x + width - 6 < columns.max() <= x + width
    assert y - 1 <= rows.min() < rows.max() <= y + height
    assert height < 35
    _, magnified_columns = np.nonzero(dark_pixels(plotter.screenshot(scale=2)))
    assert np.ptp(magnified_columns) == pytest.approx(2 * np.ptp(columns), rel=0.06)
    labels.remove()
    plotter.render()
    assert not dark_pixels(plotter.screenshot()).any()


def test_labels_follow_the_scene_and_the_size_of_the_window(plotter):
    show(plotter)
    labels = label_parts(plotter, mode="external", leaders="always")
    plotter.actors["left_ball"].visibility = False
    plotter.actors["right_ball"].position = (0, 1.5, 0)
    plotter.window_size = [800, 500]
    plotter.render()
    assert labels.layout["size"] == [800, 500]
    assert texts(labels.layout) == ["bead", "right ball"]
    assert_each_points_at_its_part(plotter, labels.layout)


def test_a_mesh_without_a_name_hides_parts_unless_it_is_see_through(plotter):
    screen = plotter.add_mesh(pyvista.Plane(center=(1.5, 0, 2), i_size=2, j_size=2))
    labels = label_parts(plotter)
    show(plotter)
    assert texts(labels.layout) == ["left ball"]
    screen.prop.opacity = 0.3
    plotter.render()
    assert texts(labels.layout) == ["left ball", "right ball"]


def test_named_blocks_in_one_view_of_two():
    plotter = open_plotter(shape=(1, 2), border=False)
    plotter.subplot(0, 1)
    _, mapper = plotter.add_composite(pyvista.MultiBlock(balls()), lighting=False)
    for index, color in enumerate(COLORS.values(), start=1):
        mapper.block_attr[index].color = color
    mapper.block_attr[1].visible = False
    plotter.camera_position = FROM_THE_FRONT
    labels = label_parts(plotter, leaders="always")
    show(plotter)
    assert texts(labels.layout) == ["bead", "right ball"]
    assert_each_points_at_its_part(plotter, labels.layout, left=320)
    plotter.close()


@pytest.mark.parametrize("position", ["upper_left", (20, 400)])
def test_labels_keep_off_the_plotters_own_text(plotter, position):
    plotter.add_text("A long title for this view\nof three balls", position=position, color="black")
    plotter.actors["right_ball"].position = (-2.5, 1.7, 0)
    show(plotter)
    title = dark_pixels(plotter.screenshot())
    labels = label_parts(plotter, mode="external", layout="top-bottom")
    assert "right ball" in texts(labels.layout)
    for label in labels.layout["labels"]:
        x, y, width, height = map(int, label["box"])
        assert not title[y : y + height, x : x + width].any()


def test_wrong_arguments_are_named(plotter):
    with pytest.raises(TypeError, match="plotter must be a PyVista Plotter, not PolyData"):
        label_parts(pyvista.Sphere())
    with pytest.raises(TypeError, match="'fontsize'"):
        label_parts(plotter, fontsize=3)
    with pytest.raises(FileNotFoundError, match="absent.ttf"):
        label_parts(plotter, font_file="absent.ttf")
    plotter.clear()
    plotter.add_mesh(pyvista.Sphere())
    with pytest.warns(mixlabel.LabelWarning, match="no mesh has a name"):
        label_parts(plotter)


def test_an_array_gives_regions_and_points_hide_behind_the_mesh():
    plotter = open_plotter()
    ball = pyvista.Sphere(radius=2, theta_resolution=60, phi_resolution=60)
    ball["half"] = np.where(ball.points[:, 0] < 0, 1, 2)
    plotter.add_mesh(ball, scalars="half", cmap=["red", "blue"], lighting=False, show_scalar_bar=False)
    plotter.add_mesh(pyvista.Sphere(radius=0.1, center=(1.2, 0, 1.6)), color="lime", lighting=False)
    plotter.camera_position = FROM_THE_FRONT
    points = {"near_spot": (1.24, 0, 1.7), "far spot": (0, 1.2, -1.6)}
    labels = label_parts(plotter, scalars="half", names={1: "west", 2: "east"}, points=points)
    show(plotter)
    assert sorted(texts(labels.layout)) == ["east", "near spot", "west"]
    assert label_of(labels.layout, "west")["box"][0] < label_of(labels.layout, "east")["box"][0]
    x, y = label_of(labels.layout, "near spot")["point"]
    plotter.camera_position = FROM_BEHIND
    plotter.render()
    assert sorted(texts(labels.layout)) == ["east", "far spot", "west"]
    labels.remove()
    plotter.camera_position = FROM_THE_FRONT
    plotter.render()
    assert plotter.screenshot()[int(y), int(x)].tolist() == [0, 255, 0]
    with pytest.raises(mixlabel.InputError, match="no mesh has an array 'halves'; they have: .*half"):
        label_parts(plotter, scalars="halves")
    plotter.close()


def test_what_pyvista_adds_by_itself_gets_no_label(plotter):
    plotter.add_mesh(pyvista.Cone(center=(0, 2, 0)), name="cone", silhouette={"line_width": 12}, show_vertices=True)
    plotter.add_mesh(pyvista.Cube(center=(0, -2, 0)), name="cone-outline")
    plotter.add_point_labels([(2.0, 2.0, 0.0)], ["note"], name="notes", point_size=30)
    plotter.add_floor("-z")
    plotter.reset_camera_clipping_range()
    layout = label_parts(plotter).layout
    assert texts(layout) == ["cone", "cone-outline", "left ball", "right ball"]
    assert [part["text"] for part in layout["unplaced"]] == ["bead"]


def picture_of_label(name, magnification=1):
    plotter = pyvista.Plotter(window_size=[400, 300], off_screen=True)
    plotter.set_background("white")
    plotter.add_mesh(pyvista.Sphere(), name=name, color="white", lighting=False)
    (label,) = label_parts(plotter, font_size=24).layout["labels"]
    is_ink = plotter.screenshot(scale=magnification)[..., 0] < 128
    plotter.close()
    rows, columns = np.nonzero(is_ink)
    x, y, width, height = np.multiply(label["box"], magnification)
    assert x - 1 <= columns.min() < columns.max() <= x + width + 1
    assert y - 1 <= rows.min() < rows.max() <= y + height + 1
    return is_ink[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def test_other_scripts_and_signs_print_as_typed():
    assert not np.array_equal(picture_of_label("α-cell"), picture_of_label("β-cell"))
    assert picture_of_label("in|out").shape[1] == pytest.approx(picture_of_label("inlout").shape[1], abs=4)
    # Arabic letters join, so three of one kind leave no gap.
    assert picture_of_label("ببب").any(axis=0).all()
    assert np.allclose(picture_of_label("שלום $", 3).shape, np.multiply(picture_of_label("שלום $").shape, 3), atol=5)


def test_a_letter_that_no_font_has_is_warned_of(plotter):
    with pytest.warns(mixlabel.LabelWarning, match="no font has a glyph for .*U.10FFFD.*font_file"):
        label_parts(plotter, names={"left_ball": "ball \U0010fffd"})


@pytest.mark.parametrize("kind", ["points", "cells", "rgba"])
def test_a_shell_is_see_through_where_its_colours_make_it_so(plotter, kind):
    shell = pyvista.Plane(center=(0, 0, 3), i_size=6, j_size=3, i_resolution=30)
    across = (shell.cell_centers() if kind == "cells" else shell).points[:, 0]
    shell["alpha"] = np.where(across < 0, 0.1, 1.0)
    if kind == "rgba":
        plotter.add_mesh(shell, name="shell", scalars=np.repeat(shell["alpha"][:, None], 4, axis=1), rgba=True)
    else:
        plotter.add_mesh(shell, name="shell", opacity="alpha", show_scalar_bar=False)
    plotter.reset_camera_clipping_range()
    assert texts(label_parts(plotter).layout) == ["left ball", "shell"]


def test_names_that_match_nothing_are_warned_of(plotter):
    plotter.actors["bead"].visibility = False
    with pytest.warns(mixlabel.LabelWarning, match="names has 0, 1, and no mesh.*scalars"):
        label_parts(plotter, names={"bead": "hidden for now", 0: "left", 1: "right"})
