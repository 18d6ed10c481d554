//! Reveal, plates, insets and "show me".

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use glam::Vec2;
use mixlabel_core::geometry::Rect;

use super::Window;

/// Two small cubes in a large one.
fn nest() -> Window {
    nest_in(tempfile::tempdir().unwrap().path())
}

fn nest_in(folder: &std::path::Path) -> Window {
    let path = folder.join("nest.obj");
    std::fs::write(&path, [("crate", 0.0, 9.0), ("pearl", 1.5, 2.5), ("bead", 5.0, 2.5)].map(cube).concat())
        .unwrap();
    let mut window = Window::open(path.to_str().unwrap());
    window.click("Scene");
    window
}

fn cube((name, low, side): (&str, f32, f32)) -> String {
    const FACES: &str =
        "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3";
    let vertices = (0..8).map(|corner: u8| {
        let [x, y, z] = [0, 1, 2].map(|axis| low + side * f32::from(corner >> axis & 1));
        format!("v {x} {y} {z}\n")
    });
    format!("o {name}\n{}{FACES}\n", vertices.collect::<String>())
}

fn names(window: &Window) -> Vec<String> {
    window.layout().labels.into_iter().map(|label| label.name).collect()
}

#[test]
fn the_switch_reveals_and_can_be_undone() {
    let mut window = nest();
    assert_eq!(names(&window), ["crate"]);
    window.click("Reveal");
    assert_eq!(names(&window), ["crate", "pearl", "bead"]);
    window.0.get_by_label("ghosted: crate");
    window.keys(Modifiers::COMMAND, Key::Z);
    assert_eq!(names(&window), ["crate"]);
}

#[test]
fn show_me_brings_a_hidden_part_into_plain_sight() {
    let mut window = nest();
    window.0.state_mut().selection.set([2]);
    window.settle();
    window.click("Show me");
    assert!(names(&window).contains(&"pearl".into()));
    window.keys(Modifiers::NONE, Key::A);
    assert_eq!(names(&window), ["crate"]);
}

#[test]
fn plates_can_be_stepped_through_touched_up_and_exported() {
    let mut window = nest();
    window.click("Find plates");
    assert_eq!(names(&window), ["crate"]);
    window.keys(Modifiers::NONE, Key::PageDown);
    assert_eq!(names(&window), ["pearl", "bead"]);
    window.0.state_mut().selection.set([2]);
    window.settle();
    window.retype("Label text", "black pearl");
    let touched_up = window.layout();

    window.click("Whole model");
    assert_eq!(window.layout().unplaced[0].text, "pearl");
    assert!(window.app().is_unsaved());
    window.keys(Modifiers::NONE, Key::PageUp);
    assert_eq!(window.layout().labels, touched_up.labels);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plates.html");
    window.click("Export plates…");
    window.retype("Path", path.to_str().unwrap());
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .contains("<li><a href=\"#plate-2\" data-parts=\"2\">black pearl</a>")
    );
}

#[test]
fn the_search_for_plates_can_be_stopped() {
    let mut window = Window::open("demo:spheres-400");
    window.click("Scene");
    window.0.get_by_label("Find plates").click();
    window.0.run_steps(2);
    window.click("Stop");
    assert!(window.0.query_by_label("Whole model").is_none());
}

#[test]
fn show_me_takes_back_its_own_glass_and_leaves_that_of_the_user() {
    let mut window = nest();
    let glass = crate::options::PartEdit { id: Some(3), glass: Some(true), ..Default::default() };
    window.0.state_mut().edits.options.parts.push(glass);
    for (shown, is_crate_glass) in [(2, true), (1, false)] {
        window.0.state_mut().selection.set([shown]);
        window.settle();
        window.click("Show me");
        let edits = &window.0.state().edits;
        assert_eq!([edits.is_made_glass(1), edits.is_made_glass(3)], [is_crate_glass, true]);
    }
}

#[test]
fn the_list_of_plates_takes_the_present_view_and_is_reordered_retitled_and_saved() {
    let mut window = nest();
    window.click("Find plates");
    window.click("Whole model");
    window.keys(Modifiers::NONE, Key::Num5);
    let from_above = window.layout();
    window.click("Add this view");
    window.click("Plate 3");
    assert_eq!(window.layout(), from_above);
    window.retype("Plate title", "Plate 3: the lid");
    window.click("Move up");
    window.keys(Modifiers::NONE, Key::PageUp);
    window.click("Remove");
    assert!(window.app().is_unsaved());

    let folder = tempfile::tempdir().unwrap();
    window.click("Export plates…");
    window.retype("Path", folder.path().join("{frame}.toml").to_str().unwrap());
    let title = |name: &str| crate::Options::from_file(folder.path().join(name)).ok()?.style.title;
    assert_eq!(title("001.toml").unwrap(), "Plate 1: the lid");
    assert!(title("002.toml").is_some_and(|title| title.starts_with("Plate 2:") && title.contains("pearl")));
    assert_eq!(title("003.toml"), None);
}

#[test]
fn an_inset_is_made_of_the_selection_dragged_resized_saved_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = nest_in(folder.path());
    window.0.state_mut().selection.set([2, 3]);
    window.keys(Modifiers::NONE, Key::M);
    let inset = |window: &Window| Rect::from_xywh(window.layout().insets[0].rect);
    let first = inset(&window);
    let camera = window.layout().camera;
    assert_eq!([window.label("pearl").inset, window.label("crate").inset], [Some(1), None]);

    let grip = first.min + Vec2::new(30.0, 3.0);
    let by = (Vec2::new(350.0, 400.0) - first.centre()).signum() * 40.0;
    window.drag(window.at(grip.x, grip.y), window.at(grip.x + by.x, grip.y + by.y));
    let moved = inset(&window);
    assert_eq!(moved, first.moved(by));
    assert!(moved.encloses(window.label("pearl").bounds()));
    assert_eq!(window.layout().camera, camera);
    window.drag(
        window.at(moved.max.x - 2.0, moved.max.y - 2.0),
        window.at(moved.max.x + 18.0, moved.max.y + 28.0),
    );
    assert_eq!(inset(&window), Rect { max: moved.max + Vec2::new(20.0, 30.0), ..moved });

    window.0.state_mut().selection.set([2]);
    window.drag(window.on_label("pearl"), window.on_label("pearl") + eframe::egui::vec2(0.0, 14.0));
    assert!(window.label("pearl").pinned && window.label("pearl").inset == Some(1));
    let path = folder.path().join("a.toml");
    window.file(Key::S, &path);
    let saved = crate::Options::from_file(path).unwrap();
    let again = crate::Pipeline::open([""; 0], saved).unwrap().figure().unwrap();
    assert_eq!(again.layout(), &window.layout());

    for _ in 0..3 {
        window.undo();
    }
    assert_eq!(inset(&window), first);
    window.0.state_mut().selection.set([2, 3]);
    window.keys(Modifiers::NONE, Key::M);
    assert_eq!(names(&window), ["crate"]);
}
