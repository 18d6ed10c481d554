"""Labels on matplotlib's plots, judged by the artists' own extents."""

import datetime
import io
import pickle
import string

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.text import Text
from plot_judge import box_of, faults, line_of, shown_texts

import mixlabel
from mixlabel.matplotlib import label_points
from mixlabel.matplotlib._measures import exact_extents, quick_extents
from mixlabel.matplotlib._request import OVERHANG

COUNT = 40
NAMES = [f"point {'x' * (index % 5)}{index}" for index in range(COUNT)]


def scatter(axes, seed=0):
    x, y = np.random.default_rng(seed).uniform(1, 100, (2, COUNT))
    axes.scatter(x, y, s=16)
    axes.margins(0.1)
    return x, y


def places(axes):
    return [text.get_position() for text in shown_texts(axes)]


@pytest.mark.parametrize("seed", range(4))
def test_every_point_gets_an_ordinary_text_of_its_own(axes, seed):
    x, y = scatter(axes, seed)
    limits = axes.axis()
    labels = label_points(axes, x, y, NAMES, fontsize=8, color="navy")
    assert [text.get_text() for text in shown_texts(axes)] == NAMES
    assert {(type(text), text.get_fontsize(), text.get_color()) for text in labels.texts} == {(Text, 8, "navy")}
    assert faults(axes, x, y, labels) == []
    assert labels.left_out == []
    assert axes.axis() == limits


@pytest.mark.parametrize(
    "change",
    [
        lambda axes: axes.set(xscale="log", yscale="log"),
        lambda axes: (axes.invert_xaxis(), axes.invert_yaxis()),
        lambda axes: axes.figure.set_size_inches(7, 8),
        lambda axes: axes.figure.set_dpi(61),
        lambda axes: axes.figure.set_layout_engine("constrained"),
        lambda axes: axes.set_aspect("equal"),
        lambda axes: axes.set_xlim(-100, 150),
        lambda axes: plt.setp(axes.texts, fontsize=10, bbox={"fill": False}),
    ],
)
@pytest.mark.filterwarnings("ignore::mixlabel.LabelWarning")
def test_labels_stay_right_when_the_plot_changes(axes, change):
    x, y = scatter(axes)
    labels = label_points(axes, x, y, NAMES, fontsize=8)
    change(axes)
    assert faults(axes, x, y, labels) == []
    assert len(shown_texts(axes)) == COUNT - len(labels.left_out) > 0.9 * COUNT


@pytest.mark.parametrize("options", [{"dpi": 300}, {"format": "pdf"}, {"format": "svg", "bbox_inches": "tight"}])
def test_a_saved_figure_has_the_labels_where_the_screen_has_them(axes, options):
    x, y = scatter(axes)
    label_points(axes, x, y, NAMES, fontsize=8)
    on_screen = places(axes)
    saved = []
    axes.figure.canvas.mpl_connect("draw_event", lambda _: saved.append(places(axes)))
    axes.figure.savefig(io.BytesIO(), **options)
    assert np.array_equal(saved[-1], on_screen)


@pytest.mark.parametrize("is_added_later", [False, True])
@pytest.mark.filterwarnings("ignore::mixlabel.LabelWarning")
def test_labels_keep_off_lines_bars_the_legend_and_other_text(axes, is_added_later):
    x, y = scatter(axes)
    if is_added_later:
        labels = label_points(axes, x, y, NAMES, fontsize=7)
    along = np.linspace(0, 100, 200)
    curves = axes.plot(along, 50 + 40 * np.sin(along / 12), label="a curve with a long name")
    curves += [axes.axhline(20), *axes.twinx().plot([0, 100], [1, 0])]
    others = [axes.legend(), axes.figure.text(0.45, 0.5, "A remark", size=14), *axes.bar([108], [60], width=6)]
    if not is_added_later:
        labels = label_points(axes, x, y, NAMES, fontsize=7)
    assert faults(axes, x, y, labels) == []
    assert len(shown_texts(axes)) > 0.85 * COUNT
    for shape in [*map(line_of, curves), *map(box_of, others)]:
        assert not any(box_of(text).intersects(shape) for text in shown_texts(axes))


def test_labels_keep_off_an_arrow_that_was_never_drawn(axes):
    axes.set(xlim=(0, 1), ylim=(0, 1))
    arrows = [axes.annotate("", (0.9, y), (0.1, y), arrowprops={"arrowstyle": "->"}) for y in [0.475, 0.525]]
    (text,) = label_points(axes, [0.5], [0.5], ["a name between two arrows"], fontsize=20).texts
    axes.figure.canvas.draw()
    assert not any(box_of(arrow.arrow_patch).intersects(box_of(text)) for arrow in arrows)


def test_a_filled_area_is_a_background_unless_it_is_to_be_avoided(axes):
    area = axes.axvspan(0.2, 0.52, alpha=0.02)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    inside = label_points(axes, [0.35], [0.5], ["inside"])
    axes.figure.canvas.draw()
    assert box_of(area).contains(box_of(inside.texts[0]))
    area.set_alpha(0.3)
    label_points(axes, [], [], [], avoid=[area])
    axes.figure.canvas.draw()
    assert not box_of(area).intersects(box_of(inside.texts[0]))


def test_a_label_keeps_off_the_whole_of_a_large_marker(axes):
    axes.scatter([0], [0], s=80**2)
    labels = label_points(axes, [0], [0], ["bubble"], leaders="always")
    middle = shapely.Point(axes.transData.transform((0, 0)))
    radius = 40 * axes.figure.dpi / 72
    assert box_of(labels.texts[0]).distance(middle) > radius
    assert line_of(labels.leaders[0]).distance(middle) == pytest.approx(radius, abs=2)


@pytest.mark.parametrize("family", ["DejaVu Sans", "DejaVu Serif", "DejaVu Sans Mono", "STIXGeneral"])
@pytest.mark.parametrize("style", ["normal", "italic"])
def test_quick_sizes_hold_the_texts_closely(axes, family, style):
    random = np.random.default_rng(1)
    letters = list(string.ascii_letters + string.digits + ".,:'&+-")
    words = ["".join(random.choice(letters, random.integers(1, 20))) for _ in range(100)]
    texts = [axes.text(0, 0, word, family=family, style=style) for word in [*words, "Å", "a\nb", "$x^2$", "a b"]]
    renderer = axes.figure.canvas.get_renderer()
    spare = (quick_extents(texts, renderer) - exact_extents(texts, renderer)) * [-1, -1, 1, 1]
    assert (spare[:, :2] + spare[:, 2:]).min() > -OVERHANG
    assert np.abs(spare[:, [0, 1, 3]]).max() < OVERHANG
    assert np.median(spare[:, 2]) < 2


def test_a_point_that_stands_alone_needs_no_leader(axes):
    axes.scatter([0, 1], [0, 1])
    axes.margins(0.3)
    assert label_points(axes, [0, 1], [0, 1], ["here", "there"]).leaders == []


@pytest.mark.parametrize("projection", ["polar", "rectilinear"])
@pytest.mark.filterwarnings("ignore::mixlabel.LabelWarning")
def test_labels_keep_off_the_numbers_of_an_axis_inside_the_plot(axes, projection):
    figure = axes.figure
    axes.remove()
    axes = figure.add_subplot(projection=projection)
    x, y = scatter(axes)
    if projection == "rectilinear":
        axes.spines[["left", "bottom"]].set_position("center")
    label_points(axes, x, y, NAMES, fontsize=8)
    assert faults(axes, x, y) == []
    assert len(shown_texts(axes)) > COUNT / 2
    for number in axes.get_xticklabels() + axes.get_yticklabels():
        assert not any(box_of(number).intersects(box_of(text)) for text in shown_texts(axes))


def test_names_with_commas_can_be_told_apart_in_a_warning(axes):
    axes.set(xlim=(0, 3), ylim=(0, 3))
    with pytest.warns(mixlabel.LabelWarning, match="for Korea, Rep.; Congo, Rep.;"):
        label_points(axes, [1, 2], [1, 2], ["Korea, Rep.", "Congo, Rep."], fontsize=300)


def test_what_is_left_out_is_reported_and_comes_back_with_room(axes):
    x, y = scatter(axes)
    axes.figure.set_size_inches(2.5, 2)
    priorities = np.arange(COUNT) == 7
    with pytest.warns(mixlabel.LabelWarning, match="there is no room for point") as caught:
        labels = label_points(axes, x, y, NAMES, priorities=priorities)
    assert caught[0].filename == __file__
    assert sorted(labels.left_out + [text.get_text() for text in shown_texts(axes)]) == sorted(NAMES)
    assert NAMES[7] not in labels.left_out
    assert faults(axes, x, y, labels) == []
    axes.figure.set_size_inches(12, 9)
    axes.figure.canvas.draw()
    assert labels.left_out == []
    axes.set_xlim(0, 50)
    axes.figure.canvas.draw()
    assert labels.left_out == [name for name, across in zip(NAMES, x, strict=True) if across > 50]


def test_missing_texts_give_no_label_and_missing_points_a_warning(axes):
    axes.set(xscale="log", xlim=(1, 10), ylim=(0, 9))
    names = pd.Series(["a", None, "gap", "zero", "", "b", "endless"], dtype="string")
    with pytest.warns(mixlabel.LabelWarning) as caught:
        labels = label_points(axes, pd.Series([2, 3, np.nan, 0, 5, 6, np.inf]), range(1, 8), names)
    assert all(name in " ".join(str(warning.message) for warning in caught) for name in labels.left_out)
    assert [text.get_text() for text in shown_texts(axes)] == ["a", "b"]
    assert labels.left_out == ["gap", "zero", "endless"]


def test_odd_neighbours_do_no_harm(axes):
    figure = axes.figure
    axes.remove()
    axes = figure.subfigures(1, 2)[1].add_subplot()
    x, y = scatter(axes)
    axes.text(50, 50, "\u200b")
    axes.text(np.nan, 50, "nowhere")
    axes.scatter([], [])
    axes.plot([np.nan], [np.inf], "o")
    axes.contour([0, 100], [0, 100], [[0, 1], [1, 2]])
    axes.annotate("", (10, 10), (30, 30), arrowprops={})
    inset = axes.inset_axes((0.02, 0.02, 0.05, 0.05), xticks=[], yticks=[])
    labels = label_points(axes, x[:5], y[:5], NAMES[:5], fontsize=8)
    figure.savefig(io.BytesIO(), format="pdf")
    assert labels.left_out == []
    assert not any(box_of(inset).intersects(box_of(text)) for text in labels.texts)


def test_dates_and_categories(axes):
    days = [datetime.date(2024, month, 1) for month in [1, 5, 9]]
    axes.plot(days, ["low", "high", "low"], "o")
    labels = label_points(axes, days, ["low", "high", "low"], ["winter", "spring", "autumn"])
    assert faults(axes, axes.convert_xunits(days), [0, 1, 0], labels) == []
    assert len(shown_texts(axes)) == 3


def test_two_calls_share_the_room_and_one_can_be_removed(axes):
    x, y = scatter(axes)
    first = label_points(axes, x[:20], y[:20], NAMES[:20], fontsize=8, leaders="always")
    second = label_points(axes, x[20:], y[20:], NAMES[20:], fontsize=9, leader_properties={"color": "red"})
    assert faults(axes, x, y) == []
    assert {leader.get_color() for leader in second.leaders} == {"red"}
    first.remove()
    assert list(axes.texts) == second.texts
    assert {line.get_color() for line in axes.lines} == {"red"}
    assert faults(axes, x[20:], y[20:], second) == []


def test_labels_of_twins_keep_off_each_other_and_come_to_rest(axes):
    x, y = scatter(axes)
    twin = axes.twinx()
    twin.set_ylim(axes.get_ylim())
    twin.scatter(x[:10], y[:10] + 3, s=16)
    label_points(axes, x[:10], y[:10], NAMES[:10])
    label_points(twin, x[:10], y[:10] + 3, NAMES[10:20])
    axes.figure.canvas.draw()
    assert not any(box_of(own).intersects(box_of(other)) for own in shown_texts(axes) for other in shown_texts(twin))
    before = places(axes) + places(twin)
    axes.figure.canvas.draw()
    assert np.array_equal(places(axes) + places(twin), before)


def test_a_pickled_figure_goes_on_placing_its_labels(axes):
    x, y = scatter(axes)
    label_points(axes, x, y, NAMES, fontsize=8)
    copy = pickle.loads(pickle.dumps(axes.figure))
    copy.set_size_inches(7, 8)
    assert faults(copy.axes[0], x, y) == []
    plt.close(copy)


def test_labels_lie_on_a_pale_cloud_that_leaves_no_free_ground(axes):
    axes.scatter(*np.random.default_rng(1).uniform(-10, 110, (2, 20_000)), s=4, color="0.85")
    x, y = scatter(axes)
    axes.margins(0)
    labels = label_points(axes, x, y, NAMES, fontsize=8)
    assert labels.left_out == []
    assert faults(axes, x, y, labels) == []


def test_dollars_are_dollars_unless_formulas_are_asked_for(axes):
    axes.set(xlim=(0, 3), ylim=(0, 3))
    price, _ = label_points(axes, [1, 2], [1, 1], ["US$5 to US$10", "$5 (10%) to $9"]).texts
    (formula,) = label_points(axes, [1], [2], ["US$5 to US$10"], parse_math=True).texts
    axes.figure.canvas.draw()
    assert price.get_window_extent().width > formula.get_window_extent().width + 10


def test_a_label_that_is_moved_by_hand_stays_there_and_its_leader_follows(axes):
    x, y = scatter(axes)
    labels = label_points(axes, x[:3], y[:3], NAMES[:3])
    labels.texts[0].set_position((50, 105))
    axes.figure.set_size_inches(8, 7)
    assert faults(axes, x[:3], y[:3], labels) == []
    assert labels.texts[0].get_position() == (50, 105)


@pytest.mark.parametrize(
    ("arguments", "keywords", "error", "message"),
    [
        (([1, 2], [1], ["a", "b"]), {}, ValueError, "x has 2 values, and y has 1"),
        (([1], [1], ["a", "b"]), {}, ValueError, "2 texts for 1 points"),
        (([[1]], [1], ["a"]), {}, ValueError, r"x must have the shape \(n,\)"),
        (([1], [{}], ["a"]), {}, TypeError, "y must hold numbers"),
        (([1], [1], "a"), {}, TypeError, "texts must be a sequence"),
        (([1], [1], ["a"]), {"font_sise": 3}, TypeError, "font_sise"),
        (([1], [1], ["a"]), {"effort": "huge"}, ValueError, "effort.*fast, normal, best"),
        (([1], [1], ["a"]), {"avoid": [3]}, TypeError, "each of avoid must be a matplotlib Artist"),
    ],
)
def test_a_wrong_argument_is_named_and_changes_nothing(axes, arguments, keywords, error, message):
    children = axes.get_children()
    with pytest.raises(error, match=message):
        label_points(axes, *arguments, **keywords)
    assert axes.get_children() == children
