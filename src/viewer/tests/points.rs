//! Named points, added and mended by hand.

use super::*;
use crate::figure::Pipeline;

#[test]
fn points_are_added_moved_deleted_saved_and_exported() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("mesh.obj");
    std::fs::write(&model, "v 0 0 0\nv 4 0 0\nv 4 3 0\nv 0 3 0\nf 1 2 3 4\n").unwrap();
    let mut window = Window::on_paper(model.to_str().unwrap(), Store::default());
    let spot = |window: &Window, x: f64, y: f64| {
        let pose = &window.app().model_view().unwrap().pose;
        let pixel = pose.on_screen(pose.model.place_of(glam::DVec3::new(x, y, 0.0))).unwrap();
        window.at(pixel.x, pixel.y)
    };
    let lies_at =
        |label: Label, [x, y]: [f64; 2]| (label.position[0] - x).hypot(label.position[1] - y) < 0.02;

    let corner = spot(&window, 4.0, 3.0);
    window.keys(Modifiers::NONE, Key::D);
    for (name, [x, y]) in [("first", [1.0, 1.0]), ("second", [3.0, 2.0]), ("", [2.0, 2.5])] {
        window.click_at(spot(&window, x, y), PointerButton::Primary, Modifiers::NONE);
        window.enter(name);
    }
    assert_eq!(window.layout().labels.len(), 2);
    assert!(lies_at(window.label("first"), [1.0, 1.0]));
    assert!(spot(&window, 4.0, 3.0).distance(corner) < 0.5, "the model must stay under the pointer");

    window.keys(Modifiers::NONE, Key::Escape);
    window.drag(spot(&window, 3.0, 2.0), spot(&window, 3.5, 0.5));
    assert!(lies_at(window.label("second"), [3.5, 0.5]));
    window.drag(window.on_label("second"), window.at(440.0, 320.0));
    window.select("second");
    window.keys(Modifiers::NONE, Key::F2);
    window.enter("=corner");
    window.select("first");
    window.keys(Modifiers::NONE, Key::Delete);
    let layout = window.layout();
    assert!(matches!(&layout.labels[..], [only] if only.text == "=corner" && only.pinned && only.id == 2));

    let settings = folder.path().join("scan.toml");
    window.file(Key::S, &settings);
    let mut saved = Pipeline::open([&model], Options::from_file(&settings).unwrap()).unwrap();
    assert_eq!(saved.figure().unwrap().layout.labels, layout.labels);

    let table = folder.path().join("points.csv");
    window.click("File");
    window.click("Export points…");
    window.retype("Path", table.to_str().unwrap());
    let mut from_table =
        Pipeline::open([&model], Options { points: vec![table.clone()], ..Options::default() }).unwrap();
    let label = from_table.figure().unwrap().layout.labels.remove(0);
    assert_eq!((&label.text, &label.position), (&layout.labels[0].text, &layout.labels[0].position));

    window.undo();
    assert_eq!(window.layout().labels.len(), 2);
}
