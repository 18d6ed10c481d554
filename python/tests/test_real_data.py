"""These need MIXLABEL_DATA."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import pyvista
import trimesh
from plot_judge import faults, shown_texts
from support import anchor_of, texts
from vtkmodules.vtkRenderingCore import vtkCellPicker

import mixlabel
from mixlabel.matplotlib import label_points
from mixlabel.pyvista import label_parts

pytestmark = [pytest.mark.real_data, pytest.mark.filterwarnings("ignore::mixlabel.LabelWarning")]


def test_gapminder_gets_all_142_labels_with_no_fault(data):
    countries = pd.read_csv(data / "charts/gapminder/gapminder_2007.csv")
    x = np.log10(countries.gdpPercap)
    figure, axes = plt.subplots(figsize=(12, 8), dpi=100)
    axes.scatter(x, countries.lifeExp, s=16)
    labels = label_points(axes, x, countries.lifeExp, countries.country, fontsize=8)
    assert faults(axes, x, countries.lifeExp, labels) == []
    assert len(shown_texts(axes)) == 142
    plt.close(figure)


def test_a_trimesh_scene_of_the_heart_has_the_labels_of_its_file(data):
    path = data / "models/hra-heart/VH_F_Heart.glb"
    assert texts(mixlabel.model(trimesh.load(path)).layout) == texts(mixlabel.model(path).layout)


def test_each_label_of_the_abdomen_in_pyvista_points_at_the_part_that_a_ray_meets(data):
    plotter = pyvista.Plotter(window_size=[1280, 800])
    for mesh in trimesh.load(data / "models/spl-abdomen/abdomen.glb").dump():
        plotter.add_mesh(pyvista.wrap(mesh), name=mesh.metadata["node"])
    plotter.view_xy()
    labels = label_parts(plotter, mode="external", leaders="always")
    plotter.show(interactive_update=True, auto_close=False)
    assert len(labels.layout["labels"]) > 25
    picker = vtkCellPicker()
    picker.SetTolerance(0)
    for label in labels.layout["labels"]:
        row, column = anchor_of(label)
        picker.Pick(column + 0.5, 799.5 - row, 0, plotter.renderer)
        assert picker.GetActor() is plotter.actors[label["name"]]
    plotter.close()
