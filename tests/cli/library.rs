//! The public API.

use glam::DVec2;
use mixlabel::{IdImage, Kind, LabelSpec, Labeler, Layout, NamedMesh, Options, Pipeline, Settings};
use serde_json::Value;

use crate::judge::{Ids, corners, faults};
use crate::support::{Folder, part, project};

fn small() -> Options {
    let mut options = Options::default();
    options.size = [500, 360];
    options.set("backend", "cpu").unwrap();
    options
}

fn as_json(layout: &Layout) -> Value {
    serde_json::from_str(&layout.to_json()).unwrap()
}

fn square(name: &str, left: f32) -> NamedMesh {
    let corners = [[left, 0.0, 0.0], [left + 1.0, 0.0, 0.0], [left + 1.0, 1.0, 0.0], [left, 1.0, 0.0]];
    NamedMesh::new(name, &corners, &[[0, 1, 2], [0, 2, 3]])
}

#[test]
fn a_pipeline_gives_the_bytes_that_each_command_writes() {
    let folder = Folder::new();
    let samples = project("assets/samples");
    let tags = samples.join("plant.csv");
    for (command, input) in [
        ("model", "lighthouse.obj"),
        ("image", "egg.png"),
        ("chart", "worlds.csv"),
        ("map", "island.geojson"),
        ("drawing", "plant.dxf"),
    ] {
        let mut options = small();
        let mut line = format!(
            "{command} $ASSETS/samples/{input} --size 500x360 --backend cpu -o a.json -o a.png -o a.svg"
        );
        if command == "drawing" {
            options.set("drawing.tags", tags.display()).unwrap();
            line += " --tags $ASSETS/samples/plant.csv";
        }
        if command == "chart" {
            for (key, column) in [("x", "diameter"), ("y", "density"), ("label", "name")] {
                options.set(&format!("chart.{key}"), column).unwrap();
            }
            line += " --x diameter --y density --label name";
        }
        folder.ok(&line);
        let figure = Pipeline::open([samples.join(input)], options).unwrap().figure().unwrap();
        assert!(figure.layout().labels.len() >= 5, "{command}");
        for format in ["json", "png", "svg"] {
            assert!(
                figure.encode(format).unwrap() == folder.read(&format!("a.{format}")),
                "{command} {format}"
            );
        }
    }
}

#[test]
fn meshes_in_memory_follow_the_camera_and_the_settings() {
    let mut pipeline = Pipeline::from_meshes([square("west", 0.0), square("east", 2.0)], small()).unwrap();
    let mut west_of_east = |azimuth: f64| {
        pipeline.options_mut().camera.azimuth = azimuth;
        let layout = as_json(pipeline.figure().unwrap().layout());
        corners(part(&layout, "west")).low.x < corners(part(&layout, "east")).low.x
    };
    assert!(west_of_east(0.0));
    assert!(!west_of_east(180.0));

    pipeline.options_mut().set("labels.mode", "external").unwrap();
    let figure = pipeline.figure().unwrap();
    assert_eq!(figure.layout().labels.len(), 2);
    assert!(figure.layout().labels.iter().all(|label| label.kind != Kind::Internal));

    pipeline.options_mut().set("only", "north").unwrap();
    assert!(pipeline.figure().unwrap().layout().labels.is_empty());
    assert_eq!(pipeline.take_warnings(), ["the setting `only` 'north' matches no part"]);
}

#[test]
fn a_caller_s_mistakes_are_errors_that_name_the_cause() {
    let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, f32::NAN, 0.0]];
    let of_mesh = |triangles: &[[u32; 3]]| {
        Pipeline::from_meshes([NamedMesh::new("a", &points, triangles)], small()).unwrap_err()
    };
    let mut pipeline = Pipeline::from_meshes([square("a", 0.0)], small()).unwrap();
    let figure = pipeline.figure().unwrap();
    pipeline.options_mut().size = [0, 10];
    for (error, cause) in [
        (of_mesh(&[]), "has no triangles"),
        (of_mesh(&[[0, 1, 7]]), "index 7 is out of range"),
        (of_mesh(&[[0, 1, 2]]), "NaN"),
        (Pipeline::from_meshes([], small()).unwrap_err(), "no faces"),
        (Pipeline::open(["lost.obj"], small()).unwrap_err(), "lost.obj: there is no such file"),
        (pipeline.figure().unwrap_err(), "size"),
        (figure.encode("bmp").unwrap_err(), "bmp"),
        (small().set("font-sise", 9).unwrap_err(), "font-sise"),
        (small().set("labels.mode", "sideways").unwrap_err(), "external"),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
        assert!(!error.to_string().contains("--"), "{error}");
    }
}

#[test]
fn a_labeler_keeps_its_pins_and_keeps_off_its_obstacles() {
    let pixels = (0..400 * 200).map(|index| match (index % 400, index / 400) {
        (130..138, 70..78) => 2,
        (120..280, 60..140) => 1,
        _ => 0,
    });
    let ids = Ids { width: 400, pixels: pixels.collect() };
    let image = IdImage::new(400, 200, &ids.pixels).unwrap();
    let specs = [LabelSpec::new(1, "block", [40.0, 16.0]), LabelSpec::new(2, "stud", [32.0, 16.0])];
    let label = |labeler: &mut Labeler| {
        let layout = as_json(&labeler.label(&image, &specs, &Settings::default()).unwrap());
        assert_eq!(faults(&layout, Some(&ids), false), Vec::<String>::new());
        part(&layout, "stud").clone()
    };
    let mut labeler = Labeler::cpu();
    assert!(corners(&label(&mut labeler)).high.y < 100.0);

    labeler.set_obstacles(&[[0.0, 0.0, 400.0, 58.0], [0.0, 58.0, 118.0, 42.0]]);
    let displaced = corners(&label(&mut labeler));
    assert!(displaced.low.y >= 100.0 || displaced.low.x >= 280.0, "{displaced:?}");

    labeler.pin(2, [330.0, 170.0]);
    assert_eq!(corners(&label(&mut labeler)).low, DVec2::new(330.0, 170.0));
    labeler.unpin(2);
    assert_ne!(label(&mut labeler)["pinned"], true);
}
