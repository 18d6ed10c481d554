"""Plots of the kinds that people label. The data is Gapminder's and Natural Earth's, or random with a fixed seed."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cartopy.io.shapereader import Reader
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

SIZE = (6.4, 4.8)
CENTRED = {"ha": "center", "va": "center"}


@dataclass
class Panel:
    """An axes, and the texts that are to go on it."""

    axes: Axes
    x: Any
    y: Any
    names: list[str]
    markers: list[PathCollection] = field(default_factory=list)
    names_markers: bool = False
    """Whether the texts name the last of the markers."""
    colors: list[Any] | None = None
    alignment: dict[str, Any] = field(default_factory=dict)
    wishes: dict[str, Any] = field(default_factory=dict)
    """The keywords for `adjust_text`."""
    projection: Any = None


def gapminder_table(data: Path) -> Any:
    return pd.read_csv(data / "charts/gapminder/gapminder.csv")


def gapminder(data: Path) -> list[Panel]:
    countries = gapminder_table(data).query("year == 2007")
    x = np.log10(countries.gdpPercap.to_numpy())
    y = countries.lifeExp.to_numpy()
    _, axes = plt.subplots(figsize=(12, 8))
    return [Panel(axes, x, y, list(countries.country), [axes.scatter(x, y, s=16)], names_markers=True)]


def volcano(_: Path) -> list[Panel]:
    random = np.random.default_rng(1)
    change = random.laplace(0, 0.6, 6000)
    significance = np.abs(change) * random.uniform(0.5, 3, len(change)) + random.exponential(0.3, len(change))
    hits = np.argsort(-significance)[:40]
    axes = plt.subplots(figsize=SIZE)[1]
    cloud = axes.scatter(change, significance, s=4, color="0.75", linewidth=0)
    named = axes.scatter(change[hits], significance[hits], s=10, color="firebrick")
    axes.axhline(2, color="0.4", linestyle="--", linewidth=0.6)
    names = [f"gene {hit}" for hit in hits]
    return [Panel(axes, change[hits], significance[hits], names, [cloud, named], names_markers=True)]


def clusters(_: Path) -> list[Panel]:
    random = np.random.default_rng(5)
    middles = random.normal(0, 5, (16, 2))
    axes = plt.subplots(figsize=SIZE)[1]
    markers = []
    for index, middle in enumerate(middles):
        x, y = random.normal(middle, random.uniform(0.5, 1.1, 2), (500, 2)).T
        markers.append(axes.scatter(x, y, s=3, linewidth=0, color=plt.get_cmap("Set3")(index % 12)))
    names = [f"cell type {index + 1}" for index in range(len(middles))]
    return [Panel(axes, middles[:, 0], middles[:, 1], names, markers, alignment=CENTRED)]


def line_ends(data: Path) -> list[Panel]:
    table = gapminder_table(data).query("continent == 'Americas'")
    lives = table.pivot(index="year", columns="country", values="lifeExp").iloc[:, :14]
    figure, axes = plt.subplots(figsize=SIZE)
    figure.subplots_adjust(right=0.78)
    colors = [line.get_color() for line in axes.plot(lives.index, lives.to_numpy())]
    axes.set_xlim(1952, 2007)
    axes.spines[["top", "right"]].set_visible(False)
    x = np.full(len(colors), 2007.6)
    wishes = {"only_move": "y", "ensure_inside_axes": False}
    ends = lives.iloc[-1].to_numpy()
    return [Panel(axes, x, ends, list(lives), colors=colors, alignment={"va": "center"}, wishes=wishes)]


def stacked_bars(data: Path) -> list[Panel]:
    people = gapminder_table(data).query("year >= 1982").pivot_table("pop", "year", "continent", aggfunc="sum") / 1e6
    people = people[["Asia", "Africa", "Oceania", "Americas", "Europe"]]
    bottoms = people.cumsum(axis=1) - people
    axes = plt.subplots(figsize=SIZE)[1]
    for continent, color in zip(people, plt.get_cmap("Pastel1")(range(5)), strict=True):
        axes.bar(people.index, people[continent], 4, bottom=bottoms[continent], color=color)
    x = np.repeat(people.index.to_numpy(), people.shape[1])
    y = (bottoms + people / 2).to_numpy().ravel()
    return [Panel(axes, x, y, [f"{value:,.0f}" for value in people.to_numpy().ravel()], alignment=CENTRED)]


def biplot(data: Path) -> list[Panel]:
    table = gapminder_table(data).query("year in [1952, 1972, 1992, 2007]")
    values = np.log(table.pivot(index="country", columns="year", values=["lifeExp", "gdpPercap", "pop"]))
    scores, _, loadings = np.linalg.svd(((values - values.mean()) / values.std()).to_numpy(), full_matrices=False)
    axes = plt.subplots(figsize=SIZE)[1]
    markers = axes.scatter(2 * scores[:, 0], 2 * scores[:, 1], s=8, color="0.7")
    for tip in loadings[:2].T:
        axes.annotate("", tip, (0, 0), arrowprops={"arrowstyle": "->", "color": "firebrick", "shrinkB": 0})
    axes.set(xlim=(-0.7, 0.7), ylim=(-0.8, 0.8))
    x, y = 1.08 * loadings[:2]
    return [Panel(axes, x, y, [f"{measure} {year}" for measure, year in values], [markers], alignment=CENTRED)]


def time_series(_: Path) -> list[Panel]:
    random = np.random.default_rng(3)
    days = np.arange(19_700.0, 20_065.0)
    level = random.normal(0, 1, len(days)).cumsum()
    events = np.sort(random.choice(len(days), 18, replace=False))
    axes = plt.subplots(figsize=SIZE)[1]
    axes.plot(days, level, linewidth=1)
    axes.xaxis_date()
    markers = axes.scatter(days[events], level[events], s=14, color="black", zorder=3)
    names = [f"release {index + 1}.0" for index in range(len(events))]
    return [Panel(axes, days[events], level[events], names, [markers], names_markers=True)]


def cartopy_map(data: Path) -> list[Panel]:
    places = json.loads((data / "maps/natural-earth/ne_10m_populated_places_simple.geojson").read_text("utf-8"))
    cities = pd.DataFrame(feature["properties"] for feature in places["features"])
    cities[["longitude", "latitude"]] = [feature["geometry"]["coordinates"] for feature in places["features"]]
    cities = cities.query("-10 < longitude < 25 and 38 < latitude < 58").nlargest(45, "pop_max")
    degrees = ccrs.PlateCarree()
    axes: Any = plt.subplots(figsize=SIZE, subplot_kw={"projection": ccrs.LambertAzimuthalEqualArea(8, 48)})[1]
    axes.set_extent([-12, 28, 36, 59], degrees)
    countries = Reader(data / "maps/shapefile-countries/naturalearth_lowres.shp").geometries()
    axes.add_geometries(list(countries), degrees, facecolor="wheat", edgecolor="white")
    x = cities.longitude.to_numpy()
    y = cities.latitude.to_numpy()
    markers = axes.scatter(x, y, s=10, color="firebrick", transform=degrees, zorder=2)
    return [Panel(axes, x, y, list(cities.name), [markers], names_markers=True, projection=degrees)]


def shared_axes(data: Path) -> list[Panel]:
    table = gapminder_table(data).query("continent == 'Americas' and gdpPercap < 14000")
    all_axes = plt.subplots(2, 2, figsize=(8, 6), sharex=True, sharey=True, layout="constrained")[1]
    panels = []
    for axes, year in zip(all_axes.flat, [1952, 1972, 1992, 2007], strict=True):
        countries = table[table.year == year].nlargest(14, "pop")
        x = countries.gdpPercap.to_numpy() / 1000
        y = countries.lifeExp.to_numpy()
        axes.set_title(str(year))
        panels.append(Panel(axes, x, y, list(countries.country), [axes.scatter(x, y, s=12)], names_markers=True))
    return panels


PLOTS: dict[str, Callable[[Path], list[Panel]]] = {
    "Gapminder": gapminder,
    "Volcano": volcano,
    "UMAP with cluster names": clusters,
    "Line ends": line_ends,
    "Stacked bars": stacked_bars,
    "Biplot": biplot,
    "Time series": time_series,
    "Map in cartopy": cartopy_map,
    "Shared axes": shared_axes,
}
