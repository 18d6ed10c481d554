//! The viewer, driven through its accessibility tree and pointer events.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui;
use eframe::egui::accesskit::Role;
use eframe::egui::{Key, Modifiers, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use mixlabel_core::layout::{Kind, Label, Layout};

use super::Start;
use super::app::App;
use super::field_view::FieldView;
use crate::gpu::Gpu;
use crate::options::{Backend, Options};

mod inner_parts;
mod moving;

struct Window(Harness<'static, App>);

impl Window {
    fn with(options: Options, device: Option<Gpu>) -> Self {
        let start = Start { options, fixed_size: false, path: None };
        let builder = Harness::builder().with_size([1200.0, 760.0]).with_step_dt(0.05).allow_missing_glyphs();
        let mut window =
            Self(builder.build_eframe(|context| App::new(&context.egui_ctx, start, device.into())));
        window.0.state_mut().native_dialogs = false;
        window.settle();
        window
    }

    fn open(input: &str) -> Self {
        Self::with(Options { inputs: vec![input.into()], ..Options::default() }, None)
    }

    /// Steps until the workers have answered and the labels have come to rest.
    fn settle(&mut self) {
        let start = Instant::now();
        let mut calm = 0;
        while calm < 12 {
            self.0.step();
            let app = self.0.state();
            let has_task = app.exporting.is_some() || app.plates.finding.is_some() || app.searching.is_some();
            let busy = !app.is_settled() || has_task || !app.when_settled.is_empty();
            calm = if busy { 0 } else { calm + 1 };
            std::thread::sleep(Duration::from_millis(if busy { 5 } else { 0 }));
            assert!(start.elapsed() < Duration::from_mins(5), "the viewer hangs");
        }
    }

    fn layout(&self) -> Layout {
        self.0.state().labelled.as_ref().unwrap().figure.layout.clone()
    }

    fn label(&self, name: &str) -> Label {
        self.layout().labels.into_iter().find(|label| label.name == name).unwrap()
    }

    fn at(&self, x: f32, y: f32) -> Pos2 {
        self.0.state().canvas.screen.unwrap().position(glam::Vec2::new(x, y))
    }

    fn click(&mut self, label: &str) {
        self.0.get_by_label(label).click();
        self.settle();
    }

    fn keys(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.0.hover_at(from);
        self.0.drag_at(from);
        for step in 1..=6 {
            self.0.hover_at(from.lerp(to, step as f32 / 6.0));
            self.settle();
        }
        self.0.drop_at(to);
        self.settle();
    }

    fn retype(&mut self, field: &str, text: &str) {
        self.0.get_by_role_and_label(Role::TextInput, field).focus();
        self.0.step();
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.into()));
        self.keys(Modifiers::NONE, Key::Enter);
    }

    /// Answers the file dialog that Ctrl and `key` open.
    fn file(&mut self, key: Key, path: &Path) {
        self.keys(Modifiers::COMMAND, key);
        self.retype("Path", path.to_str().unwrap());
    }
}

#[test]
fn it_opens_demos_and_files_and_keeps_its_scene_when_a_file_is_bad() {
    let mut window = Window::open("demo:spheres");
    let folder = tempfile::tempdir().unwrap();
    window.0.get_by_label("Label: Label 7");
    window.click("Demos");
    window.click("fork");
    window.0.get_by_label("Label: crown");

    let path = folder.path().join("tile.obj");
    std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n").unwrap();
    window.file(Key::O, &path);
    window.0.get_by_label_contains("line 4: vertex index 4 is out of range");
    window.0.get_by_label("Label: crown");

    std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    window.file(Key::O, &path);
    window.0.get_by_label("Label: tile");
}

#[test]
fn dragging_orbits_the_labels_follow_and_then_the_window_rests() {
    let mut window = Window::open("demo:spheres");
    let before = window.layout();
    window.drag(window.at(20.0, 20.0), window.at(110.0, 50.0));
    let after = window.layout();
    assert_ne!(before.camera.unwrap().eye, after.camera.unwrap().eye);
    assert_ne!(before.labels, after.labels);
    assert!(!window.0.state().edits.is_unsaved());

    let serial = window.0.state().labelled.as_ref().unwrap().serial;
    window.0.run();
    window.settle();
    assert_eq!(window.0.state().labelled.as_ref().unwrap().serial, serial);
    assert_eq!(window.layout(), after);
}

#[test]
fn the_wheel_zooms_on_what_is_under_the_pointer() {
    let mut window = Window::open("demo:spheres");
    let frame = window.0.state().frame.clone().unwrap();
    let label = window.label("Label 8");
    let pose = frame.model_view().unwrap().pose.clone();
    let centre = pose.on_screen(pose.model.parts[7].bounds.centre()).unwrap().truncate();
    window.0.hover_at(window.at(centre.x, centre.y));
    window.0.event(egui::Event::Zoom(2.5));
    window.settle();
    let zoomed = window.0.state().frame.clone().unwrap();
    assert_eq!(u32::from(zoomed.ids().unwrap().owner(centre.as_ivec2())), label.id);
    let area = |frame: &crate::figure::Frame| frame.ids().unwrap().extents().part(label.part_id()).count;
    assert!(area(&zoomed) > 4 * area(&frame));
}

#[test]
fn a_slider_changes_the_layout_without_new_fields() {
    let mut window = Window::open("demo:spheres-mixed");
    let before = window.layout().count(Kind::Internal);
    window.0.get_by_role_and_label(Role::Slider, "Threshold").set_value_accesskit(0.0);
    window.settle();
    assert!(window.layout().count(Kind::Internal) > before);
    let clock = &window.0.state().figure().unwrap().clock;
    assert!(clock.stage_ms("scores").is_some());
    assert_eq!(clock.stage_ms("fields"), None);
    window.click("Reset");
    assert_eq!(window.layout().count(Kind::Internal), before);
}

#[test]
fn parts_are_searched_renamed_and_isolated_and_each_step_can_be_undone() {
    let mut window = Window::open("demo:fork");
    window.retype("Search parts", "coil");
    assert!(window.0.query_by_role_and_label(Role::Button, "crown").is_none());
    window.click("coil spring");
    window.0.get_by_label_contains("C1 near");
    window.retype("Label text", "main spring");
    window.0.get_by_label("Label: main spring");
    window.click("Isolate");
    assert_eq!(window.layout().labels.len(), 1);

    window.keys(Modifiers::COMMAND, Key::Z);
    assert!(window.layout().labels.len() > 20);
    window.keys(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.label("coil spring").text, "coil spring");
    window.keys(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.label("coil spring").text, "main spring");

    window.click("Demos");
    window.click("cell");
    window.click("Cancel");
    window.0.get_by_label("Label: main spring");
    window.click("Demos");
    window.click("cell");
    window.click("Discard");
    window.0.get_by_label("Label: nucleolus");
}

#[test]
fn a_dragged_label_is_pinned_until_that_is_undone() {
    let mut window = Window::open("demo:fork");
    let from = window.0.get_by_label("Label: crown").rect().center();
    window.drag(from, window.at(100.0, 60.0));
    let pinned = window.label("crown");
    assert!(pinned.pinned);
    assert_eq!(pinned.kind, Kind::External);
    assert!(pinned.bounds().centre().distance(glam::Vec2::new(100.0, 60.0)) < 1.5, "{pinned:?}");
    window.drag(window.at(20.0, 400.0), window.at(50.0, 400.0));
    assert_eq!(window.label("crown").rect, pinned.rect);
    window.keys(Modifiers::COMMAND, Key::Z);
    assert!(!window.label("crown").pinned);
}

#[test]
fn a_label_lands_where_it_is_dropped_however_fast() {
    let mut window = Window::open("demo:fork");
    let from = window.0.get_by_label("Label: crown").rect().center();
    window.0.hover_at(from);
    window.0.drag_at(from);
    window.0.hover_at(window.at(150.0, 90.0));
    window.settle();
    window.0.drop_at(window.at(100.0, 60.0));
    window.settle();
    assert!(window.label("crown").bounds().centre().distance(glam::Vec2::new(100.0, 60.0)) < 1.5);
}

#[test]
fn a_callout_on_a_drawing_is_dragged_and_pinned_and_the_other_stays() {
    let folder = tempfile::tempdir().unwrap();
    let sheet = folder.path().join("d.svg");
    let tags = folder.path().join("t.csv");
    std::fs::write(&sheet, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 90"><circle cx="45" cy="45" r="9"/></svg>"#).unwrap();
    std::fs::write(&tags, "name,x,y\nleft,36,45\nright,54,45\n").unwrap();
    let mut options = Options { inputs: vec![sheet], ..Options::default() };
    options.drawing.tags = Some(tags);
    let mut window = Window::with(options, None);
    let from = window.0.get_by_label("Label: left").rect().center();
    let before = window.layout();
    window.drag(from, window.at(100.0, 60.0));
    let pinned = window.label("left");
    assert!(pinned.pinned);
    assert!(pinned.bounds().centre().distance(glam::Vec2::new(100.0, 60.0)) < 1.5, "{pinned:?}");
    assert_eq!(pinned.leader.unwrap()[0], before.labels[0].leader.as_ref().unwrap()[0]);
    assert_eq!(window.label("right").rect, before.labels[1].rect);
}

#[test]
fn headless_export_reproduces_a_saved_view_label_for_label() {
    let mut window = Window::open("demo:gearbox");
    let folder = tempfile::tempdir().unwrap();
    window.0.get_by_role_and_label(Role::Slider, "Explode by").set_value_accesskit(0.2);
    window.settle();
    window.drag(window.at(20.0, 20.0), window.at(60.0, 30.0));
    let from = window.0.get_by_label("Label: breather").rect().center();
    window.drag(from, window.at(600.0, 40.0));
    let [settings, exported, headless] =
        ["view.toml", "window.json", "headless.json"].map(|name| folder.path().join(name));
    window.file(Key::S, &settings);
    window.file(Key::E, &exported);
    assert!(!window.0.state().edits.is_unsaved());

    let run = |more: &[&str]| {
        let arguments = [
            "mixlabel",
            "model",
            "--backend=cpu",
            "--config",
            settings.to_str().unwrap(),
            "-o",
            headless.to_str().unwrap(),
        ];
        assert_eq!(crate::run_command_line(arguments.iter().chain(more)), std::process::ExitCode::SUCCESS);
        std::fs::read_to_string(&headless).unwrap()
    };
    assert_eq!(run(&[]), window.layout().to_json());
    assert_eq!(std::fs::read_to_string(&exported).unwrap(), window.layout().to_json());
    assert_eq!(Layout::from_json(&run(&["--mode=external"])).unwrap().count(Kind::Internal), 0);

    let shown = window.layout();
    window.file(Key::O, Path::new("demo:cell"));
    window.file(Key::O, &settings);
    assert_eq!(window.layout(), shown);
}

#[test]
fn every_field_view_gives_a_picture_of_its_own() {
    let ids = crate::fields::tests::random_ids(4, glam::UVec2::new(200, 150), 6);
    let mut settings = crate::Settings::default();
    settings.min_area = 1;
    let mut labeler = mixlabel_core::Labeler::cpu();
    let specs = [crate::LabelSpec::new(6, "six", [30.0, 12.0])];
    labeler.label(&ids, &specs, &settings).unwrap();
    let views = &<FieldView as clap::ValueEnum>::value_variants()[1..];
    let inspector = labeler.inspector(&ids).unwrap();
    let pictures: Vec<_> = views.iter().map(|view| view.picture(inspector, specs.first()).unwrap()).collect();
    for (index, picture) in pictures.iter().enumerate() {
        assert!(!pictures[..index].contains(picture), "{:?}", views[index]);
    }
}

#[test]
fn it_survives_a_window_of_no_size_and_a_lost_device() {
    let gpu = Gpu::open_on(Gpu::drivers()).unwrap().optional();
    let mut window = Window::with(
        Options { inputs: vec!["demo:spheres".into()], backend: Backend::Gpu, ..Options::default() },
        Some(gpu.clone()),
    );
    assert_eq!(window.layout().backend, "gpu");
    for size in [vec2(1.0, 1.0), vec2(530.0, 90.0), vec2(1100.0, 700.0)] {
        window.0.set_size(size);
        window.settle();
    }
    gpu.device.destroy();
    window.keys(Modifiers::NONE, Key::Num1);
    assert_eq!(window.layout().backend, "cpu");
    assert_eq!(window.layout().labels.len(), 15);
    window.0.get_by_label_contains("the CPU has taken over");
}

/// A cart that lies on its side by the convention of glTF, with its two wheels in an assembly.
fn write_cart(path: &Path) {
    use base64::Engine;
    let corner = |index: u8| [0, 1, 2].map(|axis| f32::from(index >> axis & 1));
    let faces: [[u8; 4]; 6] =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let cube: Vec<[f32; 3]> = faces.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).map(corner).collect();
    let data = base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(&cube));
    let document = serde_json::json!({
        "asset": {"version": "2.0", "generator": "Open CASCADE Technology"},
        "buffers": [{"uri": format!("data:application/octet-stream;base64,{data}"), "byteLength": 432}],
        "bufferViews": [{"buffer": 0, "byteLength": 432}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 36, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 1]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "nodes": [
            {"name": "body", "mesh": 0, "translation": [0, -1, 0.5], "scale": [5, 2, 1]},
            {"name": "cab", "mesh": 0, "translation": [3, -1, 1.5], "scale": [2, 2, 1]},
            {"name": "axle", "children": [3, 4]},
            {"name": "left wheel", "mesh": 0, "translation": [0, 1, 0]},
            {"name": "right wheel", "mesh": 0, "translation": [0, -2, 0]},
        ],
    });
    std::fs::write(path, document.to_string()).unwrap();
}

#[test]
fn an_assembly_is_folded_labelled_as_one_ghosted_and_hidden() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cart.gltf");
    write_cart(&path);
    let mut window = Window::open(path.to_str().unwrap());
    window.0.get_by_label_contains("mirror plane");
    window.click("Dismiss");
    window.click("Fold axle");
    assert!(window.0.query_by_role_and_label(Role::Button, "left wheel").is_none());
    window.click("Unfold axle");
    window.0.get_by_role_and_label(Role::Button, "left wheel");

    window.0.get_by_role_and_label(Role::Button, "axle").click();
    window.settle();
    window.click("Label as one");
    assert!(window.layout().labels.iter().any(|label| label.text == "axle" && label.members == [3, 4]));
    window.click("Ghost");
    assert_eq!(window.0.state().model_view().unwrap().pose.ghosts.len(), 2);
    window.click("Draw axle");
    assert_eq!(window.layout().labels.len(), 2);

    // It stays upright when the camera becomes an exact one, and the best view is a fitted one again.
    window.drag(window.at(20.0, 400.0), window.at(60.0, 400.0));
    assert_eq!(window.layout().camera.unwrap().up, [0.0, 0.0, 1.0]);
    window.keys(Modifiers::NONE, Key::B);
    assert!(window.0.state().edits.options.camera.eye.is_none());
    assert_eq!(window.layout().labels.len(), 2);
}

#[test]
fn an_export_has_the_size_on_paper_the_resolution_and_the_title() {
    let mut options = Options { inputs: vec!["demo:spheres-3".into()], ..Options::default() };
    options.set("size", "127x76.2mm").unwrap();
    let mut window = Window::with(options.clone(), None);
    window.0.state_mut().fixed_size = true;
    window.0.state_mut().edits.options = options;
    for name in ["Inner parts", "Labels", "Weights", "Model"] {
        window.0.get_by_role_and_label(Role::DisclosureTriangle, name).click();
        window.settle();
    }
    window.click("Resolution");
    window.retype("Title", "Three spheres");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("figure.png");
    window.file(Key::E, &path);
    assert_eq!(image::image_dimensions(&path).unwrap(), (1500, 900));
    assert!(window.0.state().frame.as_ref().unwrap().prepared.captions.top > 20.0);
}
