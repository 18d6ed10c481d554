//! The public API.

use glam::DVec2;
use mixlabel::{
    IdImage, Interrupt, Job, Kind, LabelSpec, Labeler, Layout, NamedMesh, Options, Pipeline, Point, Sequence,
    Settings,
};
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
    assert_eq!(
        pipeline.take_warnings(),
        [
            "the setting `only` 'north' matches no part",
            "the figure has no label: every part is hidden, left out, or has no text"
        ]
    );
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

#[test]
fn a_job_takes_the_flags_of_its_command_and_files_in_memory() {
    let folder = Folder::new();
    let table = "name,a,b\nfirst,1,2\nsecond,30,1\nthird,200,5\n";
    let expected = folder.write("t.csv", table).figure("chart t.csv --x a --y b --label name --log-x");
    let mut job = Job::new("chart").unwrap();
    job.add_file_in_memory("not on disk.csv", table.into());
    job.add_input("not on disk.csv");
    for (name, value) in [("x", Some("a")), ("y", Some("b")), ("label", Some("name")), ("log-x", None)] {
        job.add_flag(name, value.map(AsRef::as_ref)).unwrap();
    }
    for (name, value, cause) in [
        ("azimuth", Some("3"), "no such flag"),
        ("log-y", Some("yes"), "takes no value"),
        ("seed", None, "needs a value"),
        ("seed", Some("many"), "not a whole number"),
    ] {
        let error = job.add_flag(name, value.map(AsRef::as_ref)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let figure = job.open(&Interrupt::default()).unwrap().figure().unwrap();
    assert_eq!(as_json(figure.layout()), expected);
    assert_eq!(figure.ids().unwrap(), folder.ids().pixels);
}

#[test]
fn an_orbit_gives_the_same_frames_in_any_order_and_can_be_stopped() {
    let folder = Folder::new();
    let pipeline = Pipeline::open(["demo:fork"], small()).unwrap();
    let mut orbit = Sequence::orbit(pipeline, 3, Some(12.0), None).unwrap();
    let interrupt = Interrupt::default();
    orbit.save(folder.path("{frame}.json"), &interrupt).unwrap();
    let files = folder.files();
    for index in [2, 0, 1] {
        let frame = orbit.figure(index, &interrupt).unwrap();
        assert_eq!(as_json(frame.layout()), folder.json(&files[index as usize]));
    }
    assert!(orbit.figure(3, &interrupt).is_err());

    interrupt.raise();
    assert!(orbit.save(folder.path("stopped.gif"), &interrupt).is_err());
    assert_eq!(folder.files(), files);
}

#[test]
fn a_plate_is_the_same_however_often_and_in_whatever_order_it_is_asked_for() {
    let interrupt = Interrupt::default();
    let pipeline = Pipeline::open(["demo:gearbox"], small()).unwrap();
    let mut plates = Sequence::plates(pipeline, Some(8), &interrupt).unwrap();
    let folder = Folder::new();
    plates.save(folder.path("{frame}.json"), &interrupt).unwrap();
    for index in [1, 1, 0, 0, 2] {
        let saved = folder.json(&folder.files()[index as usize]);
        assert!(!saved["labels"].as_array().unwrap().is_empty());
        assert_eq!(as_json(plates.figure(index, &interrupt).unwrap().layout()), saved);
    }
}

#[test]
fn labels_of_points_keep_off_the_ink() {
    let is_inked = |row: usize| (60..96).contains(&row);
    let ink: Vec<bool> = (0..400 * 200).map(|index| is_inked(index / 400)).collect();
    let point = |id, x| Point::new(LabelSpec::new(id, id.to_string(), [50.0, 14.0]), [x, 90.0], 3.0);
    let label = |ink: &[bool], points: &[Point]| {
        Labeler::cpu().label_points([400, 200], ink, points, &Settings::default())
    };
    let layout = as_json(&label(&ink, &[point(1, 100.0), point(2, 110.0)]).unwrap());
    for name in ["1", "2"] {
        let corners = corners(part(&layout, name));
        assert!(!(corners.low.y as usize..corners.high.y as usize).any(is_inked), "{corners:?}");
    }
    assert!(label(&ink[1..], &[point(1, 100.0)]).is_err());
    assert!(label(&ink, &[point(u16::MAX, 100.0)]).is_err());
    assert!(label(&ink, &[point(1, f32::NAN)]).is_err());
}
