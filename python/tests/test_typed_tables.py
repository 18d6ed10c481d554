"""Values from Python reach the figure as they are."""

import datetime
import decimal
import re

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from support import texts

import mixlabel

LIBRARIES = [pd.DataFrame, polars.DataFrame, pyarrow.table, dict]


def chart(table, **keywords):
    return mixlabel.chart(table, x="x", y="y", label="name", **keywords)


def written(figure):
    return re.findall(r">([^<>]+)</t(?:ext|span)", figure.encode("svg").decode())


def share_across(figure):
    """Where the second of three points lies between the others."""
    first, second, third = (np.nonzero(figure.ids == part)[1].mean() for part in [1, 2, 3])
    return (second - first) / (third - first)


def with_x(x):
    return {"name": ["a", "b", "c"], "x": x, "y": [1, 3, 2]}


@pytest.mark.parametrize("library", LIBRARIES)
def test_numbers_keep_their_value_whatever_the_texts_hold(library):
    table = {"name": ["1,5", "2,5", "3,5"], "x": [1.234, 2.345, 3.456], "y": [1, 3, 2]}
    assert "2.5" in written(chart(library(table)))


@pytest.mark.parametrize(
    "x",
    [
        [20210101, 20210201, 20210501],
        [decimal.Decimal(text) for text in ["1.001", "1.002", "1.005"]],
        np.array([0.1, 0.2, 0.5], np.float32),
        pd.to_timedelta([1, 2, 5], "h"),
        np.array([1, 2, 5], "timedelta64[ms]"),
        np.datetime64("2024-03-01T10:00") + np.array([1, 2, 5], "timedelta64[ms]"),
        pd.Timestamp("2024-03-01", tz="Asia/Tokyo") + pd.to_timedelta([100, 200, 500], "us"),
        # The clocks go forward between the second and the third.
        pd.Timestamp("2024-03-31", tz="Europe/Berlin") + pd.to_timedelta([0, 1, 4], "h"),
        [datetime.datetime.fromisoformat(f"2024-01-01 12:00{zone}") for zone in ["+02:00", "+01:00", "-02:00"]],
    ],
)
def test_a_point_lies_where_its_value_says(x):
    table = {"name": ["a", "b", "c"], "date": x, "y": [1, 3, 2]}
    assert share_across(mixlabel.chart(table, x="date", y="y", label="name")) == pytest.approx(0.25, abs=0.003)


def test_times_show_on_their_own_clock_and_the_title_names_it_if_there_are_two():
    hours = pd.to_timedelta([0, 1, 4], "h")
    assert {"x", "12:00"} <= set(written(chart(with_x(pd.Timestamp("2024-03-01 09:00", tz="Asia/Tokyo") + hours))))
    assert "x (UTC+01:00)" in written(chart(with_x(pd.Timestamp("2024-03-31", tz="Europe/Berlin") + hours)))


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        pyarrow.table,
        lambda frame: polars.DataFrame(with_x(polars.Series(list(frame.x), dtype=polars.Enum(["9", "500", "30"])))),
    ],
)
def test_categories_keep_their_order_even_if_they_look_like_numbers(convert):
    frame = pd.DataFrame(with_x(pd.Categorical(["30", "500", "9"], ["9", "unused", "500", "30"])))
    on_axis_then_in_legend = [text for text in written(chart(convert(frame), color="x")) if text in list(frame.x)]
    assert on_axis_then_in_legend == ["9", "500", "30"] * 2


@pytest.mark.parametrize("library", LIBRARIES)
def test_only_a_missing_value_is_missing(library):
    table = {"name": ["NA", "NA", None, "null"], "x": [1, 2, 3, 4], "y": [1, 3, 2, 4]}
    assert texts(chart(library(table)).layout) == ["NA", "NA", "null"]


def test_the_points_of_a_map_keep_their_values():
    places = {"name": ["1,5", "2,5"], "x": [100.001, 300.001], "y": [50.001, 50.001]}
    layout = mixlabel.map(places, crs="pixel", size=(400, 200)).layout
    assert [round(label["box"][0], -2) for label in layout["labels"]] == [100, 300]
