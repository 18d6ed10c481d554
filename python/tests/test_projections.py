"""Labels in other coordinates than the axes' own."""

import io
from types import SimpleNamespace

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pytest
from plot_judge import faults, shown_texts

import mixlabel
from mixlabel.matplotlib import adjust_text, label_points

DEGREES = ccrs.PlateCarree()
LONGITUDES = np.array([178, -179, 179.5, 150, -150, 160, 161])
LATITUDES = np.array([10, 11, 8, -30, 40, 35, 36])
NAMES = [f"island {index}" for index in range(len(LATITUDES))]


@pytest.fixture(params=[ccrs.PlateCarree(180), ccrs.Robinson(170), ccrs.Orthographic(180, 10)])
def globe(request):
    figure, axes = plt.subplots(subplot_kw={"projection": request.param})
    axes.set_global()
    axes.scatter(LONGITUDES, LATITUDES, s=12, transform=DEGREES)
    yield axes
    plt.close(figure)


def projected(axes):
    return axes.projection.transform_points(DEGREES, LONGITUDES, LATITUDES).T[:2]


def test_points_in_degrees_are_labelled_on_a_map_that_was_never_drawn(globe):
    labels = label_points(globe, LONGITUDES, LATITUDES, NAMES, transform=DEGREES)
    assert faults(globe, *projected(globe), labels) == []
    assert len(shown_texts(globe)) == len(NAMES)


def test_texts_in_degrees_are_adjusted(globe):
    texts = [globe.text(*place, transform=DEGREES) for place in zip(LONGITUDES, LATITUDES, NAMES, strict=True)]
    _, leaders = adjust_text(texts)
    globe.figure.savefig(io.BytesIO(), bbox_inches="tight")
    assert faults(globe, *projected(globe), SimpleNamespace(texts=texts, leaders=leaders)) == []
    assert shown_texts(globe) == texts


def test_a_point_behind_the_globe_is_warned_of():
    figure, axes = plt.subplots(subplot_kw={"projection": ccrs.Orthographic()})
    axes.set_global()
    with pytest.warns(mixlabel.LabelWarning, match="no label for far"):
        assert label_points(axes, [0, 170], [0, 0], ["near", "far"], transform=DEGREES).left_out == ["far"]
    plt.close(figure)


def test_points_in_shares_of_the_axes(axes):
    axes.set(xlim=(100, 200), ylim=(10, 20))
    labels = label_points(axes, [0.2, 0.8], [0.5, 0.5], ["left", "right"], transform=axes.transAxes)
    assert faults(axes, [120, 180], [15, 15], labels) == []
    assert labels.left_out == []
