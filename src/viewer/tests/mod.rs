//! The viewer, driven through its accessibility tree and pointer events.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui;
use eframe::egui::accesskit::Role;
use eframe::egui::{Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use mixlabel_core::layout::{Kind, Label, Layout};

use super::Start;
use super::app::App;
use super::field_view::FieldView;
use super::store::Store;
use crate::gpu::Gpu;
use crate::options::{Backend, Options};

mod editing;
mod inner_parts;
mod moving;
mod page;
mod points;
mod selecting;

struct Window(Harness<'static, App>);

impl Window {
    fn with(options: Options, device: Option<Gpu>) -> Self {
        Self::start(
            Start { options, fixed_size: false, path: None, is_unsaved: false },
            device,
            Store::default(),
        )
    }

    fn start(start: Start, device: Option<Gpu>, store: Store) -> Self {
        let builder = Harness::builder().with_size([1280.0, 900.0]).with_step_dt(0.05);
        let mut window =
            Self(builder.build_eframe(|context| App::new(&context.egui_ctx, start, device.into(), store)));
        window.0.state_mut().native_dialogs = false;
        window.settle();
        window
    }

    /// On a page of 170 by 120 mm.
    fn on_paper(input: &str, store: Store) -> Self {
        let mut options = Options { inputs: vec![input.into()], font_size: 8.0, ..Options::default() };
        options.set("size", "170x120mm").unwrap();
        Self::start(Start { options, fixed_size: true, path: None, is_unsaved: false }, None, store)
    }

    fn app(&self) -> &App {
        self.0.state()
    }

    fn undo(&mut self) {
        self.keys(Modifiers::COMMAND, Key::Z);
    }

    fn on_label(&self, name: &str) -> Pos2 {
        let centre = self.label(name).bounds().centre();
        self.at(centre.x, centre.y)
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton, modifiers: Modifiers) {
        self.0.hover_at(pos);
        for pressed in [true, false] {
            self.0.event_modifiers(egui::Event::PointerButton { pos, button, pressed, modifiers }, modifiers);
        }
        self.settle();
    }

    fn select(&mut self, name: &str) {
        self.click_at(self.on_label(name), PointerButton::Primary, Modifiers::NONE);
    }

    /// Types into the field that has the keyboard.
    fn enter(&mut self, text: &str) {
        self.0.event(egui::Event::Text(text.into()));
        self.keys(Modifiers::NONE, Key::Enter);
    }

    fn open_demo(&mut self, name: &str) {
        self.click("File");
        self.0.get_by_label_contains("Open demo").click();
        self.settle();
        self.click(name);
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
    window.open_demo("fork");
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
    assert!(!window.app().is_unsaved());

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
    window.click("Reset weights");
    assert_eq!(window.layout().count(Kind::Internal), before);
}

#[test]
fn parts_are_searched_renamed_and_isolated_and_each_step_can_be_undone() {
    let mut window = Window::open("demo:fork");
    window.retype("Search parts", "coil");
    assert!(window.0.query_by_role_and_label(Role::Button, "crown").is_none());
    window.0.get_by_role_and_label(Role::Button, "coil spring").click();
    window.settle();
    assert!(window.0.query_by_label_contains("C1 near").is_none());
    window.click("Scores");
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

    window.open_demo("cell");
    window.click("Cancel");
    window.0.get_by_label("Label: main spring");
    window.open_demo("cell");
    window.click("Discard");
    window.0.get_by_label("Label: nucleolus");
}

#[test]
fn headless_export_reproduces_a_saved_view_label_for_label() {
    let mut window = Window::open("demo:gearbox");
    let folder = tempfile::tempdir().unwrap();
    window.click("Scene");
    window.0.get_by_role_and_label(Role::Slider, "Explode by").set_value_accesskit(0.2);
    window.settle();
    window.drag(window.at(20.0, 20.0), window.at(60.0, 30.0));
    let from = window.0.get_by_label("Label: breather").rect().center();
    window.drag(from, window.at(600.0, 40.0));
    let [settings, exported, headless] =
        ["view.toml", "window.json", "headless.json"].map(|name| folder.path().join(name));
    window.file(Key::S, &settings);
    window.file(Key::E, &exported);
    assert!(!window.app().is_unsaved());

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
