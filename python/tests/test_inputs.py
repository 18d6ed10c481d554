"""What is in memory gives the figure that its file would."""

import datetime
import json
from pathlib import Path

import geopandas
import nibabel
import numpy as np
import pandas as pd
import pytest
import pyvista
import shapely
import trimesh
from PIL import Image
from support import SAMPLES, anchor_of, cube, label_of, run, texts, two_regions

import mixlabel

FRONT = {"view": "front", "size": (400, 300)}
SMALL_CUBE = pyvista.Cube().scale(0.5).translate((2, 0, 0))
WORLDS = {"x": "diameter", "y": "density", "label": "name"}


def middle_of(figure, part):
    rows, columns = np.nonzero(figure.ids == part)
    return columns.mean(), rows.mean()


def trimesh_cube(x, side=1.0):
    return trimesh.creation.box([side] * 3).apply_translation([x, 0, 0])


def trimesh_scene():
    scene = trimesh.Scene()
    for name, x, side in [("left_box", 0, 1), ("tray", 2, 0.5)]:
        place = trimesh.transformations.translation_matrix([x, 0, 0])
        scene.add_geometry(trimesh_cube(0, side), node_name=name, geom_name=name, transform=place)
    return scene


@pytest.mark.parametrize(
    "model",
    [
        {"left_box": cube(0), "tray": cube(2, 0.5)},
        [("left_box", *cube(0)), ("tray", cube(2, 0.5))],
        {
            "left_box": [array.tolist() for array in cube(0)],
            "tray": [np.asfortranarray(array) for array in cube(2, 0.5)],
        },
        {"left_box": trimesh_cube(0), "tray": SMALL_CUBE.cast_to_unstructured_grid()},
        trimesh_scene(),
        pyvista.MultiBlock({"left_box": pyvista.MultiBlock([pyvista.Cube()]), "gap": None, "tray": SMALL_CUBE}),
    ],
)
def test_every_kind_of_model_has_its_parts_where_they_are(model):
    figure = mixlabel.model(model, raw_names=True, **FRONT)
    assert texts(figure.layout) == ["left box", "tray"]
    left, right = (label_of(figure.layout, text)["id"] for text in ["left box", "tray"])
    assert middle_of(figure, left)[0] < middle_of(figure, right)[0]
    assert (figure.ids == left).sum() > 3 * (figure.ids == right).sum()


def test_meshes_without_names_are_numbered():
    assert texts(mixlabel.model(*cube(0), **FRONT).layout) == ["part"]
    assert texts(mixlabel.model([cube(0), cube(2, 0.5)], **FRONT).layout) == ["part 1", "part 2"]


def test_a_trimesh_mesh_keeps_its_colour():
    red = trimesh_cube(0)
    red.visual.face_colors = [255, 0, 0, 255]
    figure = mixlabel.model({"red": red, "plain": trimesh_cube(2, 0.5)}, mode="external", colors="file", **FRONT)
    red, green, blue, _ = np.median(figure.picture[figure.ids == 1], axis=0)
    assert red > 2 * max(green, blue)


def test_a_block_without_faces_is_left_out_with_a_warning():
    with pytest.warns(mixlabel.LabelWarning, match="'wire' has no faces"):
        figure = mixlabel.model(pyvista.MultiBlock({"box": pyvista.Cube(), "wire": pyvista.Line()}), **FRONT)
    assert texts(figure.layout) == ["box"]


@pytest.mark.parametrize("dtype", ["u2", ">u2", "i4", "i8", "u8", "f2", "f4", "f8"])
def test_a_label_array_of_any_type_and_order_is_its_png(dtype):
    Image.fromarray(two_regions()).save("ids.png")
    Path("names.csv").write_text("id,name\n3,lake\n700,pond")
    spread = np.zeros((600, 200), dtype)
    spread[::2] = two_regions().T
    figure = mixlabel.image(spread[::2].T, names={3: "lake", 700: "pond"})
    assert figure.layout == mixlabel.image("ids.png", names="names.csv").layout
    assert texts(figure.layout) == ["lake", "pond"]


def test_masks_of_booleans_and_of_colours():
    assert texts(mixlabel.image(two_regions() == 3, names={1: "lake"}).layout) == ["lake"]
    colors = np.zeros((200, 300, 3), np.uint8)
    colors[two_regions() == 3] = [255, 0, 0]
    assert texts(mixlabel.image(colors).layout) == ["#ff0000"]


@pytest.mark.parametrize("channels", [(), (3,), (4,)])
@pytest.mark.parametrize("white", [np.uint8(255), np.float64(1), np.int16(3000)])
def test_a_background_array_shows_under_the_regions(channels, white):
    scan = np.zeros((200, 300, *channels), white.dtype)
    scan[:, :150] = white
    if channels == (4,):
        scan[..., 3] = white
    figure = mixlabel.image(two_regions(), background=scan, mode="internal")
    rows, columns = np.nonzero(figure.ids == 3)
    above = figure.picture[rows.min() - 20, :, 0]
    assert above[columns.min()] > 240
    assert above[columns.max()] < 15


def two_organs():
    """The liver has the higher indices along the first axis."""
    volume = np.zeros((40, 20, 24), np.int16)
    volume[22:37, 4:16, 4:20] = 5
    volume[3:12, 6:14, 8:16] = 9
    return volume


@pytest.mark.parametrize("function", [mixlabel.model, mixlabel.image])
@pytest.mark.parametrize("x_step", [2, -2])
def test_a_volume_keeps_left_and_right(function, x_step):
    affine = np.diag([x_step, 1, 1.5, 1])
    view = {"view": "front"} if function is mixlabel.model else {"slice": "coronal"}
    from_array = function(two_organs(), affine=affine, names={5: "liver", 9: "spleen"}, **view)
    from_nibabel = function(nibabel.Nifti1Image(two_organs(), affine), names={5: "liver", 9: "spleen"}, **view)
    for figure in [from_array, from_nibabel]:
        assert texts(figure.layout) == ["liver", "spleen"]
        # In RAS space x runs to the patient's right, which is the reader's left.
        assert (middle_of(figure, 5)[0] < middle_of(figure, 9)[0]) == (x_step > 0)


def test_a_bare_volume_has_its_spacing_its_scan_and_a_warning():
    with pytest.warns(mixlabel.LabelWarning, match="labels: .*left and right"):
        mixlabel.model(two_organs())
    with pytest.warns(mixlabel.LabelWarning, match="left and right"):
        figure = mixlabel.image(two_organs(), spacing=(1, 2.5, 1), slice="axial", background=two_organs() * 0.5)
    rows, columns = np.nonzero(figure.ids == 5)
    assert np.ptp(rows) / np.ptp(columns) == pytest.approx(12 * 2.5 / 15, rel=0.03)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("name"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.to_records(index=False),
    ],
)
def test_every_kind_of_table_is_its_csv(reshape):
    table = reshape(pd.read_csv(SAMPLES / "worlds.csv"))
    assert mixlabel.chart(table, **WORLDS).layout == mixlabel.chart(SAMPLES / "worlds.csv", **WORLDS).layout


def test_texts_dates_and_gaps_in_a_data_frame_stay_what_they_are():
    names = ['a, "b"; c', "=1+1", "007", "Åsa | 東京", None]
    days = [datetime.date(2024, month, 1) for month in [1, 2, 6, 9, 12]]
    frame = pd.DataFrame({"day": pd.to_datetime(days), "size": [1.234, 2.5, 1e-7, 3, 4], "name": names})
    figure = mixlabel.chart(frame, x="day", y="size", label="name")
    assert texts(figure.layout) == sorted(names[:4])
    first, second, third = (middle_of(figure, part)[0] for part in [1, 2, 3])
    assert (second - first) / (third - first) == pytest.approx(31 / 152, abs=0.01)
    frame.loc[0, "size"] = np.nan
    with pytest.warns(mixlabel.LabelWarning, match="^table: "):
        assert len(mixlabel.chart(frame, x="day", y="size", label="name").layout["labels"]) == 3


def test_the_numbers_of_a_filtered_data_frame_are_no_ids():
    names = pd.DataFrame({"name": ["x", "right", "left"], "text": ["", "R", "L"]})[1:].sort_values("name")
    figure = mixlabel.model({"left": cube(0), "right": cube(2, 0.5)}, names=names, **FRONT)
    assert [label_of(figure.layout, text)["id"] for text in "LR"] == [1, 2]


class Layer:
    def __init__(self, path):
        self.__geo_interface__ = json.loads(path.read_text())


def test_layers_in_memory_are_their_files():
    from_files = mixlabel.map(SAMPLES / "island.geojson", SAMPLES / "rivers.geojson", SAMPLES / "towns.csv")
    layers = {"rivers": Layer(SAMPLES / "rivers.geojson"), "towns": pd.read_csv(SAMPLES / "towns.csv")}
    in_memory = mixlabel.map(Layer(SAMPLES / "island.geojson").__geo_interface__, layers)
    assert in_memory.layout == from_files.layout
    assert np.array_equal(in_memory.picture, from_files.picture)


def test_geometries_are_named_by_a_dict_and_features_by_their_fields():
    fields = {"north field": shapely.box(0, 1, 1, 2), "south field": shapely.box(0, 0, 1, 1)}
    well = {"type": "Feature", "geometry": shapely.Point(0.1, 0.1), "properties": {"name": "well", "depth": np.nan}}
    layout = mixlabel.map(fields, [well]).layout
    assert texts(layout) == ["north field", "south field", "well"]
    assert label_of(layout, "north field")["box"][1] < label_of(layout, "south field")["box"][1]


def test_a_geodataframe_keeps_its_coordinate_system():
    towns = geopandas.GeoDataFrame(
        {"name": ["Paris", "Lyon"]}, geometry=geopandas.points_from_xy([2.35, 4.84], [48.86, 45.76]), crs=4326
    )
    france = {"France": shapely.box(-4, 42, 8, 51)}
    expected = label_of(mixlabel.map(france, towns).layout, "Paris")["point"]
    for system in [2154, "+proj=laea +lat_0=47 +lon_0=3"]:
        layout = mixlabel.map(france, towns.to_crs(system)).layout
        assert label_of(layout, "Paris")["point"] == pytest.approx(expected, abs=0.5)


def test_a_drawing_and_its_tags_in_memory():
    sheet = np.ones((300, 400))
    sheet[100:200, 150] = 0
    Image.fromarray((sheet * 255).astype(np.uint8)).save("sheet.png")
    tags = {"name": ["rod"], "x": [150], "y": [120]}
    figure = mixlabel.drawing(sheet, tags=tags)
    assert figure.layout == mixlabel.drawing("sheet.png", tags=tags).layout
    assert figure.picture[anchor_of(label_of(figure.layout, "rod"))][0] < 128


def test_step_needs_no_set_up(monkeypatch):
    Path("triangle.step").write_text(step_triangle("gusset"))
    # No Python is on the path, so only this package's own can convert it.
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("MIXLABEL_PYTHON", raising=False)
    assert texts(mixlabel.model("triangle.step").layout) == ["gusset"]
    assert "gusset" in run("parts", "triangle.step").stdout


def step_triangle(name):
    return f"""ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
#1=APPLICATION_CONTEXT('');
#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT('{name}','{name}','',(#2));
#4=PRODUCT_DEFINITION_FORMATION('','',#3);
#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#6=PRODUCT_DEFINITION('design','',#4,#5);
#7=PRODUCT_DEFINITION_SHAPE('','',#6);
#8=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#9=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#8))REPRESENTATION_CONTEXT('',''));
#10=CARTESIAN_POINT('',(0.,0.,0.));
#11=CARTESIAN_POINT('',(10.,0.,0.));
#12=CARTESIAN_POINT('',(0.,0.,10.));
#13=POLY_LOOP('',(#10,#11,#12));
#14=FACE_OUTER_BOUND('',#13,.T.);
#15=DIRECTION('',(0.,-1.,0.));
#16=DIRECTION('',(1.,0.,0.));
#17=AXIS2_PLACEMENT_3D('',#10,#15,#16);
#18=PLANE('',#17);
#19=FACE_SURFACE('',(#14),#18,.T.);
#20=OPEN_SHELL('',(#19));
#21=SHELL_BASED_SURFACE_MODEL('',(#20));
#22=MANIFOLD_SURFACE_SHAPE_REPRESENTATION('',(#21),#9);
#23=SHAPE_DEFINITION_REPRESENTATION(#7,#22);
ENDSEC;
END-ISO-10303-21;
"""


def test_points_come_from_a_dict_a_table_or_a_file(tmp_path):
    vertices, faces = cube(0)
    front = [*np.mean(vertices, axis=0)[:2].tolist(), float(np.max(vertices, axis=0)[2])]
    table = pd.DataFrame([{"name": "spot", "x": front[0], "y": front[1], "z": front[2]}])
    table.to_csv(tmp_path / "points.csv", index=False)
    for points in [{"spot": front}, table, table.to_dict("list"), tmp_path / "points.csv", [tmp_path / "points.csv"]]:
        figure = mixlabel.model({"box": (vertices, faces)}, points=points, **FRONT)
        assert label_of(figure.layout, "spot")["position"] == front
        assert label_of(figure.layout, "spot")["point"] == pytest.approx(middle_of(figure, 1), abs=1.5)
    with pytest.raises(mixlabel.InputError, match="the point 'spot' has a number that is not finite"):
        mixlabel.model({"box": (vertices, faces)}, points={"spot": [0, np.nan, 0]})
    photograph = np.random.default_rng(1).integers(0, 255, (60, 80, 3), dtype=np.uint8)
    figure = mixlabel.image(photograph, points={"spot": (20, 30)})
    assert label_of(figure.layout, "spot")["position"] == [20, 30]


def test_an_array_splits_a_surface_into_regions():
    ball = pyvista.Sphere()
    ball["half"] = np.where(ball.points[:, 0] < 0, 4, 9)
    by_face = np.where(ball.cell_centers().points[:, 0] < 0, 4, 9)
    for mesh, regions in [(ball, "half"), (ball, ball["half"]), ((ball.points, ball.regular_faces), by_face.tolist())]:
        figure = mixlabel.model(mesh, regions=regions, names={4: "west", 9: "east"}, up="y", **FRONT)
        assert [label_of(figure.layout, text)["id"] for text in ["west", "east"]] == [4, 9]
        assert middle_of(figure, 4)[0] < middle_of(figure, 9)[0]
    figure = mixlabel.model(ball, regions=np.where(by_face == 4, "a", "b"), up="y", **FRONT)
    assert texts(figure.layout) == ["a", "b"]
    with pytest.raises(mixlabel.InputError, match="it has 3 labels"):
        mixlabel.model(ball, regions=[1, 2, 3])
