//! Reveal, plates and "show me".

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::Window;

/// Two small cubes in a large one.
fn nest() -> Window {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("nest.obj");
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
