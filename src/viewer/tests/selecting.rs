//! Selecting many parts, and editing them at once.

use std::path::Path;

use eframe::egui::accesskit::Role;
use eframe::egui::{Key, Modifiers, PointerButton};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::color::Color;

fn selected(window: &Window) -> Vec<u32> {
    window.app().selection.ids().collect()
}

#[test]
fn shift_and_ctrl_select_many_on_the_figure_and_in_the_list() {
    let mut window = Window::open("demo:spheres");
    window.select("Label 2");
    window.click_at(window.on_label("Label 5"), PointerButton::Primary, Modifiers::SHIFT);
    window.click_at(window.on_label("Label 9"), PointerButton::Primary, Modifiers::COMMAND);
    window.click_at(window.on_label("Label 2"), PointerButton::Primary, Modifiers::COMMAND);
    assert_eq!(selected(&window), [5, 9]);

    for (name, modifiers) in
        [("Label 3", Modifiers::NONE), ("Label 6", Modifiers::SHIFT), ("Label 4", Modifiers::COMMAND)]
    {
        window.0.get_by_role_and_label(Role::Button, name).click_modifiers(modifiers);
        window.settle();
    }
    assert_eq!(selected(&window), [3, 5, 6]);
    window.keys(Modifiers::NONE, Key::Escape);
    assert!(selected(&window).is_empty());
}

#[test]
fn a_rubber_band_takes_the_parts_inside_it_while_the_camera_is_locked() {
    let mut window = Window::open("demo:spheres");
    window.click("Lock camera");
    let before = window.layout();
    let [width, height] = before.size.map(|side| side as f32);
    window.drag(window.at(2.0, 2.0), window.at(width / 2.0, height - 2.0));
    assert_eq!(window.layout(), before);

    let frame = window.app().frame.clone().unwrap();
    for label in &before.labels {
        let extent = frame.ids().unwrap().extents().part(label.part_id());
        if (extent.high.x as f32) < width / 2.0 {
            assert!(selected(&window).contains(&label.id));
        } else if (extent.low.x as f32).min(label.rect[0]) > width / 2.0 {
            assert!(!selected(&window).contains(&label.id));
        }
    }
    assert!((2..before.labels.len()).contains(&selected(&window).len()));
}

#[test]
fn all_that_a_search_finds_is_edited_at_once_and_each_edit_is_one_step() {
    let mut window = Window::open("demo:spheres");
    window.keys(Modifiers::COMMAND, Key::F);
    window.enter("label 1");
    let found = [1, 10, 11, 12, 13, 14, 15];
    assert_eq!(selected(&window), found);
    let before = window.layout();
    let entries = |window: &Window| {
        let part_table = window.app().part_table();
        found.map(|id| part_table.get(id).unwrap().clone())
    };
    let untouched = entries(&window);
    let mut check = |button: &str, typed: Option<&str>, holds: &dyn Fn(&Window) -> bool| {
        window.click(button);
        if let Some(text) = typed {
            window.enter(text);
        }
        assert!(holds(&window), "{button}");
        window.undo();
        assert_eq!(entries(&window), untouched, "{button}");
        assert_eq!(window.layout(), before, "{button}");
    };
    let are_unlabelled = |window: &Window| found.iter().all(|&id| window.layout().label(id).is_none());
    check("Hide", None, &|window| entries(window).iter().all(|entry| entry.hidden) && are_unlabelled(window));
    check("No label", None, &|window| {
        entries(window).iter().all(|entry| !entry.hidden) && are_unlabelled(window)
    });
    check("Ghost", None, &|window| window.app().model_view().unwrap().pose.ghosts.len() == found.len());
    check("Isolate", None, &|window| window.layout().labels.iter().all(|label| found.contains(&label.id)));
    check("Teal", None, &|window| {
        entries(window).iter().all(|entry| entry.color == Some(Color::rgb(0x50_af_af)))
    });
    check("Group", Some("cluster"), &|window| {
        window.layout().labels.iter().any(|label| label.text == "cluster" && label.members == found)
    });

    window.retype("Label text", "ball");
    assert!(entries(&window).iter().all(|entry| entry.text == "ball"));
    window.undo();
    assert_eq!(entries(&window), untouched);
}

#[test]
fn the_context_menu_and_the_palette_act_on_the_selection() {
    let mut window = Window::open("demo:spheres");
    window.keys(Modifiers::NONE, Key::F3);
    window.click_at(window.on_label("Label 4"), PointerButton::Secondary, Modifiers::NONE);
    window.0.get_by_label_contains("No label").click();
    window.settle();
    assert!(window.layout().label(4).is_none());

    window.keys(Modifiers::COMMAND, Key::P);
    window.enter("undo");
    assert!(window.layout().label(4).is_some());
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
    window.click("Group");
    window.keys(Modifiers::NONE, Key::Enter);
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
