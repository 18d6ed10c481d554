//! The page, the camera, and what the viewer keeps between runs.

use eframe::egui::accesskit::Role;
use eframe::egui::{Key, Modifiers, Theme, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::options::Options;
use crate::viewer::Start;
use crate::viewer::commands::{MENUS, entries};
use crate::viewer::store::Store;

#[test]
fn a_fixed_page_fills_the_window_and_is_zoomed_and_panned_without_the_camera() {
    let mut window = Window::on_paper("demo:gearbox", Store::default());
    let before = window.layout();
    let canvas = window.0.get_by_label("Figure view").rect();
    let width = |window: &Window| window.at(482.0, 0.0).x - window.at(0.0, 0.0).x;
    let fitted = width(&window);
    assert!((0.9 * canvas.width()..canvas.width()).contains(&fitted));

    window.click("+");
    window.click("+");
    assert!((width(&window) / fitted - 2.0).abs() < 0.01);
    let corner = window.at(0.0, 0.0);
    window.0.key_down(Key::Space);
    window.drag(canvas.center(), canvas.center() + vec2(60.0, 30.0));
    window.0.key_up(Key::Space);
    assert!(window.at(0.0, 0.0).distance(corner + vec2(60.0, 30.0)) < 12.0);
    assert_eq!(window.layout(), before);
    assert!(!window.app().edits.can_undo());

    window.click("Fit page");
    assert_eq!(width(&window), fitted);
}

#[test]
fn a_turn_keeps_the_model_in_the_frame_and_can_be_undone() {
    let mut window = Window::on_paper("demo:fork", Store::default());
    let before = window.layout();
    for _ in 0..3 {
        window.drag(window.at(3.0, 3.0), window.at(53.0, 33.0));
        let ids = window.app().frame.as_ref().unwrap().ids().unwrap();
        assert!(!ids.extents().model.is_cut_by(ids.size));
    }
    assert_ne!(window.layout().camera, before.camera);
    for _ in 0..3 {
        window.undo();
    }
    assert_eq!(window.layout(), before);

    window.click("Lock camera");
    window.keys(Modifiers::NONE, Key::Num2);
    window.drag(window.at(3.0, 3.0), window.at(53.0, 33.0));
    assert_eq!(window.layout().camera, before.camera);
}

#[test]
fn a_paper_size_is_asked_about_on_quitting_and_can_be_undone() {
    let mut window = Window::open("demo:spheres-3");
    let before = window.layout().size;
    window.click("Page");
    window.click("Paper");
    assert_eq!(window.layout().size, [482, 340]);
    window.keys(Modifiers::COMMAND, Key::Q);
    window.click("Cancel");
    window.undo();
    assert_eq!(window.layout().size, before);
    assert!(!window.app().is_unsaved());
}

#[test]
fn a_camera_move_is_unsaved_once_there_is_a_settings_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open("demo:spheres-3");
    window.file(Key::S, &folder.path().join("view.toml"));
    assert!(!window.app().is_unsaved());
    window.keys(Modifiers::NONE, Key::Num2);
    assert!(window.app().is_unsaved());
}

#[test]
fn unsaved_edits_are_offered_again_after_a_crash_and_only_then() {
    let folder = tempfile::tempdir().unwrap();
    let store = || Store::in_folder(folder.path().join("state"));
    let mut window = Window::on_paper("demo:gearbox", store());
    window.drag(window.on_label("breather"), window.at(60.0, 20.0));
    let mended = window.layout();
    assert!(store().abandoned().is_none(), "the first window still has them");
    drop(window);

    let mut window = Window::on_paper("demo:spheres-3", store());
    window.click("Restore them");
    assert_eq!(window.layout(), mended);
    assert!(window.app().is_unsaved());
    window.file(Key::S, &folder.path().join("mended.toml"));
    drop(window);
    assert!(store().abandoned().is_none());
}

#[test]
fn the_theme_and_the_recent_files_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let store = || Store::in_folder(folder.path().join("state"));
    let mut window = Window::on_paper("demo:fork", store());
    window.file(Key::S, &folder.path().join("fork.toml"));
    window.click("View");
    window.click("Light theme");
    assert_eq!(window.app().context.theme(), Theme::Light);
    drop(window);

    let mut window = Window::on_paper("demo:spheres-3", store());
    // The harness sets a theme of its own once the window is made.
    assert_eq!(window.app().store.theme(), Theme::Light.into());
    window.click("File");
    window.0.get_by_label_contains("Open recent").click();
    window.settle();
    window.click("fork.toml");
    window.0.get_by_label("Label: crown");
}

/// The harness fails on any letter that no font has.
#[test]
fn every_menu_and_tab_can_be_drawn_and_no_two_commands_share_keys() {
    let mut window = Window::open("demo:spheres-3");
    for menu in MENUS {
        window.0.get_by_role_and_label(Role::Button, menu.name).click();
        window.settle();
        assert!(window.0.query_all_by_label_contains(menu.sections[0][0].name).next().is_some());
        window.keys(Modifiers::NONE, Key::Escape);
    }
    for tab in ["Scene", "Page"] {
        window.click(tab);
    }
    window.keys(Modifiers::NONE, Key::F1);
    window.0.get_by_label("Nudge the selected labels");

    let keys: Vec<_> = entries().filter_map(|entry| entry.keys).collect();
    assert!(keys.iter().enumerate().all(|(index, first)| !keys[index + 1..].contains(first)));
}

#[test]
fn an_export_has_the_size_on_paper_the_resolution_and_the_title() {
    let mut options = Options { inputs: vec!["demo:spheres-3".into()], ..Options::default() };
    options.set("size", "127x76.2mm").unwrap();
    let mut window = Window::start(
        Start { options, fixed_size: true, path: None, is_unsaved: false },
        None,
        Store::default(),
    );
    window.click("Page");
    window.click("Resolution");
    window.retype("Title", "Three spheres");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("figure.png");
    window.file(Key::E, &path);
    assert_eq!(image::image_dimensions(&path).unwrap(), (1500, 900));
    assert!(window.0.state().frame.as_ref().unwrap().prepared.captions.top > 20.0);
}
