"""The stand-in for adjustText, on the plots that people make."""

import io
import itertools
import warnings
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import Bbox
from plot_judge import ROUNDING, box_of, faults, line_of, shown_texts

import mixlabel
from mixlabel.matplotlib import adjust_text


def crowd(axes, count=25, spread=0.12, **properties):
    x, y = np.random.default_rng(0).normal(0.5, spread, (2, count))
    axes.scatter(x, y, s=14, zorder=3)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    return x, y, [axes.text(x[index], y[index], f"name {index}", size=8, **properties) for index in range(count)]


def boxes(texts):
    texts[0].figure.canvas.draw()
    return np.array([box_of(text).bounds for text in texts])


def overlaps(texts):
    texts[0].figure.canvas.draw()
    return sum(box_of(a).intersection(box_of(b)).area > ROUNDING for a, b in itertools.combinations(texts, 2))


def line_ends(axes, x):
    ends = [0.50, 0.52, 0.51, 0.49, 0.9]
    for end in ends:
        axes.plot([0, 1], [0, end])
    axes.set(xlim=(0, 1), ylim=(0, 1))
    return ends, [axes.text(x, end, f"series {index}", va="center") for index, end in enumerate(ends)]


@pytest.mark.parametrize(
    "write",
    [
        lambda axes, x, y, name: axes.text(x, y, name, size=8),
        lambda axes, x, y, name: axes.text(x, y, name, size=8, ha="right", va="top", rotation=20),
        lambda axes, x, y, name: axes.annotate(name, (x, y), size=8),
        lambda axes, x, y, name: axes.annotate(name, (x, y), (5, 5), textcoords="offset points", size=8),
        lambda axes, x, y, name: axes.annotate(name, (x / 100, y / 100), xycoords="axes fraction", size=8),
    ],
)
def test_each_way_of_writing_a_text_is_adjusted_also_twice(axes, write):
    x, y = np.random.default_rng(0).uniform(10, 90, (2, 60))
    axes.scatter(x, y, s=16)
    axes.set(xlim=(0, 100), ylim=(0, 100))
    texts = [write(axes, x[index], y[index], f"point {index}") for index in range(len(x))]
    for _ in range(2):
        moved, leaders = adjust_text(texts, expand=(1.2, 2), arrowprops={"arrowstyle": "-", "color": "red", "lw": 2})
    assert moved == texts == shown_texts(axes)
    assert {(leader.get_color(), leader.get_linewidth()) for leader in leaders} == {("red", 2)}
    assert len(axes.lines) == len(leaders)
    assert faults(axes, x, y, SimpleNamespace(texts=texts, leaders=leaders)) == []


def test_the_keywords_of_every_release_are_taken_and_a_slip_is_not(axes):
    x, y, texts = crowd(axes)
    old = {"text_from_points": False, "on_basemap": False, "draggable": False, "save_steps": False, "lim": 5}
    new = {"force_static": 1, "max_move": None, "time_lim": 1, "prevent_crossings": True, "min_arrow_len": 1}
    _, leaders = adjust_text(texts, x, y, **old, **new, add_objects=[], fontsize=3, arrowstyle="-", color="grey")
    assert {leader.get_color() for leader in leaders} == {"grey"}
    for keywords, error in [({"colour": "red"}, TypeError), ({"only_move": "z"}, ValueError)]:
        with pytest.raises(error, match=next(iter(keywords))):
            adjust_text(texts, **keywords)


@pytest.mark.parametrize(
    ("only_move", "signs"),
    [("y", ({0}, {-1, 0, 1})), ({"points": "x", "text": ""}, ({-1, 0, 1}, {0})), ("x+y-", ({0, 1}, {-1, 0}))],
)
def test_texts_move_only_as_they_may(axes, only_move, signs):
    *_, texts = crowd(axes, 10, 0.1, ha="center", va="center")
    before = boxes(texts)
    adjust_text(texts, only_move=only_move)
    shifts = np.sign((boxes(texts) - before)[:, :2].round(6))
    assert shifts.any()
    assert set(shifts[:, 0]) <= signs[0]
    assert set(shifts[:, 1]) <= signs[1]
    assert overlaps(texts) == 0


@pytest.mark.parametrize("keywords", [{}, {"only_move": {"text": "y"}, "ensure_inside_axes": False}])
def test_names_beside_the_axes_stay_in_a_column_in_the_order_of_their_lines(axes, keywords):
    ends, texts = line_ends(axes, 1.01)
    before = boxes(texts)
    adjust_text(texts, **keywords)
    after = boxes(texts)
    assert overlaps(texts) == 0
    assert np.allclose(after[:, 0], before[:, 0])
    assert np.array_equal(np.argsort(after[:, 1]), np.argsort(ends))
    assert texts[-1].get_position() == (1.01, 0.9)
    assert axes.get_tightbbox().x1 >= after[:, 2].max()


@pytest.mark.parametrize(("x", "keywords"), [(1.01, {"ensure_inside_axes": True}), (0.99, {})])
def test_texts_are_brought_inside_when_asked_or_when_they_cross_the_frame(axes, x, keywords):
    _, texts = line_ends(axes, x)
    adjust_text(texts, **keywords)
    assert faults(axes, [-9], [-9]) == []
    assert shown_texts(axes) == texts


def test_names_stay_on_their_clusters_bars_and_bubbles(axes):
    random = np.random.default_rng(0)
    for middle in [(2, 8), (3.5, 8)]:
        axes.scatter(*random.normal(middle, 0.6, (500, 2)).T, s=5)
    axes.bar([6, 6], [2, 3], bottom=[0, 2], color=["navy", "red"])
    axes.scatter([8], [8], s=60**2)
    places = [(2, 8), (3.5, 8), (6, 1), (6, 3.5), (8, 8), (1, 1)]
    texts = [axes.text(*place, "name", ha="center", va="center") for place in places]
    assert adjust_text(texts)[1] == []
    axes.figure.canvas.draw()
    assert [text.get_position() for text in texts] == places


def test_objects_are_kept_off_at_any_resolution(axes):
    axes.set(xlim=(0, 1), ylim=(0, 1))
    area = axes.axvspan(0.6, 0.7, alpha=0.2)
    texts = [axes.text(0.3, 0.5, "on a box"), axes.text(0.62, 0.5, "on an area")]
    shares = Bbox([[0.25, 0.45], [0.4, 0.55]])
    adjust_text(texts, objects=[shares.transformed(axes.transAxes), area])
    axes.figure.set_dpi(170)
    first, second = (Bbox.from_extents(*box) for box in boxes(texts))
    assert not first.padded(-1).overlaps(shares.transformed(axes.transAxes))
    assert not second.overlaps(area.get_window_extent())


def test_on_a_full_plot_every_text_stays_visible_and_a_warning_says_so(axes):
    *_, texts = crowd(axes, 150, 0.2)
    axes.figure.set_size_inches(3, 2.5)
    before = overlaps(texts)
    with pytest.warns(mixlabel.LabelWarning, match="there is no free room for name"):
        adjust_text(texts)
    assert 0 < overlaps(texts) < before / 2
    assert shown_texts(axes) == texts


def test_a_zoom_hides_no_text(axes):
    *_, texts = crowd(axes)
    adjust_text(texts)
    axes.set(xlim=(0.5, 0.6), ylim=(0.5, 0.6))
    axes.figure.canvas.draw()
    assert shown_texts(axes) == texts


@pytest.mark.parametrize("calls_again", [False, True])
def test_a_text_that_its_owner_has_moved_names_its_new_place(axes, calls_again):
    *_, texts = crowd(axes, spread=0.05)
    _, leaders = adjust_text(texts)
    texts[0].set_position((0.05, 0.9))
    if calls_again:
        _, leaders = adjust_text(texts)
    axes.figure.canvas.draw()
    assert texts[0].get_position() == (0.05, 0.9)
    assert all(line_of(line).distance(box_of(texts[0])) > 50 for line in leaders if line.get_visible())


def test_an_arrow_has_its_head_and_lies_as_high_as_it_is_told_or_as_its_text(axes):
    x, y, texts = crowd(axes, spread=0.05, zorder=10)
    assert {leader.get_zorder() for leader in adjust_text(texts)[1]} == {10}
    _, arrows = adjust_text(texts, arrowprops={"arrowstyle": "-|>", "color": "red", "zorder": 7, "shrinkA": 5})
    assert {(type(arrow), arrow.get_zorder()) for arrow in arrows} == {(FancyArrowPatch, 7)}
    assert list(axes.lines) == []
    axes.figure.canvas.draw()
    for arrow in arrows:
        *_, tip, _, _ = arrow.get_transform().transform(arrow.get_path().vertices)
        assert np.hypot(*(axes.transData.transform(np.column_stack([x, y])) - tip).T).min() < 8


def test_leaders_that_a_change_makes_necessary_are_in_the_first_picture(axes):
    *_, texts = crowd(axes, 12, 0.15)
    adjust_text(texts, arrowprops={"color": "red"})
    axes.set(xlim=(-2, 3), ylim=(-2, 3))
    pictures = [io.BytesIO(), io.BytesIO()]
    count_before = len(axes.lines)
    for picture in pictures:
        axes.figure.savefig(picture, format="raw")
    assert len(axes.lines) > count_before
    first, second = (np.frombuffer(picture.getvalue(), np.uint8).astype(int) for picture in pictures)
    assert np.abs(first - second).max() < 30


def test_the_limits_grow_when_asked(axes):
    axes.set(xlim=(0, 1), ylim=(0, 1))
    text = axes.text(0.98, 0.5, "a name that sticks out")
    adjust_text([text], expand_axes=True)
    assert text.get_position() == (0.98, 0.5)
    assert faults(axes, [-9], [-9]) == []


def test_odd_texts_do_no_harm(axes):
    *_, texts = crowd(axes, 5)
    odd = [axes.text(np.nan, 0.5, "nowhere"), axes.text(1e3, 0.5, "far"), axes.text(0.5, 0.5, ""), texts[0]]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        adjust_text(texts + odd)
        plt.draw()
    assert all(text.get_visible() for text in odd)
    assert overlaps(texts) == 0
