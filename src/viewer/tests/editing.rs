//! Moving, renaming and forcing labels by hand.

use eframe::egui::{Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::Queryable;
use glam::Vec2;
use mixlabel_core::layout::{Kind, Label};

use super::Window;
use crate::options::Options;
use crate::viewer::store::Store;

fn gearbox() -> Window {
    Window::on_paper("demo:gearbox", Store::default())
}

fn labels_of(window: &Window, kind: Kind) -> Vec<Label> {
    window.layout().labels.into_iter().filter(|label| label.kind == kind).collect()
}

fn anchor(label: &Label) -> Vec2 {
    label.leader_line().unwrap().anchor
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
    assert!(window.label("crown").pinned);
    window.undo();
    assert_eq!(window.label("crown"), pinned);
    window.undo();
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
fn a_near_miss_grabs_the_label_and_undo_brings_back_those_that_made_way() {
    let mut window = gearbox();
    let before = window.layout();
    let outer = labels_of(&window, Kind::External);
    let highest = outer.iter().min_by(|a, b| a.rect[1].total_cmp(&b.rect[1])).unwrap();
    let neighbour = outer
        .iter()
        .filter(|label| label.id != highest.id)
        .min_by_key(|label| label.bounds().distance(highest.bounds().centre()) as u32)
        .unwrap();
    let just_above = window.at(highest.bounds().centre().x, highest.bounds().min.y) - vec2(0.0, 4.0);
    window.drag(just_above, just_above + (window.on_label(&neighbour.name) - window.on_label(&highest.name)));

    let moved = window.label(&highest.name);
    assert!(moved.pinned && moved.bounds().overlaps(neighbour.bounds()));
    assert!(!moved.bounds().overlaps(window.label(&neighbour.name).bounds()));
    assert_eq!(window.layout().camera, before.camera);
    window.undo();
    assert_eq!(window.layout(), before);
}

#[test]
fn a_dot_is_dragged_along_its_part_and_never_off_it() {
    let mut window = gearbox();
    let frame = window.app().frame.clone().unwrap();
    let ids = frame.ids().unwrap();
    let single = labels_of(&window, Kind::External).into_iter().filter(|label| label.members.is_empty());
    let before = single.max_by_key(|label| ids.extents().part(label.part_id()).count).unwrap();
    let pixels = ids.pixels_showing(before.part_id(), ids.extents().part(before.part_id()));
    let wanted =
        pixels.max_by_key(|pixel| pixel.distance_squared(anchor(&before).as_ivec2())).unwrap().as_vec2()
            + 0.5;

    window.drag(window.at(anchor(&before).x, anchor(&before).y), window.at(wanted.x, wanted.y));
    let moved = window.label(&before.name);
    assert_eq!((anchor(&moved), moved.rect), (wanted, before.rect));

    window.drag(window.at(wanted.x, wanted.y), window.at(2.0, 2.0));
    assert!(ids.shows(anchor(&window.label(&before.name)).as_ivec2(), before.part_id()));
    window.undo();
    assert_eq!(window.label(&before.name), moved);
    window.undo();
    assert_eq!(window.label(&before.name), before);
}

#[test]
fn a_dragged_label_snaps_to_the_column_of_its_neighbour() {
    let mut window = Window::open("demo:fork");
    window.drag(window.on_label("crown"), window.at(80.0, 30.0));
    let column = window.label("crown").bounds().min.x;
    let width = window.label("coil spring").bounds().size().x;
    window.drag(window.on_label("coil spring"), window.at(column + width / 2.0 - 3.0, 62.0));
    assert_eq!(window.label("coil spring").bounds().min.x, column);
}

#[test]
fn arrow_keys_nudge_the_selected_label_and_leave_the_camera() {
    let mut window = gearbox();
    let before = window.layout();
    let label = labels_of(&window, Kind::External).remove(0);
    window.select(&label.name);
    window.keys(Modifiers::NONE, Key::ArrowRight);
    window.keys(Modifiers::SHIFT, Key::ArrowDown);
    assert_eq!(window.label(&label.name).bounds(), label.bounds().moved(Vec2::new(1.0, 10.0)));
    assert_eq!(window.layout().camera, before.camera);

    window.keys(Modifiers::NONE, Key::U);
    assert!(!window.label(&label.name).pinned);
    for _ in 0..3 {
        window.undo();
    }
    assert_eq!(window.layout(), before);
}

#[test]
fn a_double_click_renames_in_place_and_escape_does_not() {
    let mut window = Window::open("demo:fork");
    let pos = window.on_label("crown");
    window.0.hover_at(pos);
    for pressed in [true, false, true, false] {
        window.0.event(eframe::egui::Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }
    window.settle();
    window.enter("fork crown");
    assert_eq!(window.label("crown").text, "fork crown");

    window.keys(Modifiers::NONE, Key::F2);
    window.0.event(eframe::egui::Event::Text("nonsense".into()));
    window.keys(Modifiers::NONE, Key::Escape);
    assert_eq!(window.label("crown").text, "fork crown");
    window.undo();
    assert_eq!(window.label("crown").text, "crown");
}

#[test]
fn a_label_is_forced_outside_and_inside() {
    let mut window = gearbox();
    let before = window.layout();
    let inner = labels_of(&window, Kind::Internal).remove(0);
    window.select(&inner.name);
    window.click("outside");
    assert_ne!(window.label(&inner.name).kind, Kind::Internal);
    window.undo();
    assert_eq!(window.layout(), before);

    assert_ne!(window.label("breather").kind, Kind::Internal);
    window.select("breather");
    window.click("inside");
    assert_eq!(window.label("breather").kind, Kind::Internal);
    window.undo();
    assert_eq!(window.layout(), before);
}

#[test]
fn a_mend_keeps_its_place_on_the_model_when_the_page_changes() {
    let mut window = gearbox();
    let name = labels_of(&window, Kind::External).remove(0).name;
    window.select(&name);
    window.keys(Modifiers::SHIFT, Key::ArrowUp);
    let on_model = |window: &Window| {
        let model = window.app().frame.as_ref().unwrap().ids().unwrap().extents().model;
        (anchor(&window.label(&name)) - model.low.as_vec2()) / model.size().as_vec2()
    };
    let way_out =
        |window: &Window| (window.label(&name).bounds().centre() - anchor(&window.label(&name))).normalize();
    let before = (on_model(&window), way_out(&window));
    window.0.state_mut().edits.options.set("size", "300x200mm").unwrap();
    window.settle();
    assert!(window.label(&name).pinned);
    assert!(on_model(&window).distance(before.0) < 0.02);
    assert!(way_out(&window).dot(before.1) > 0.9);
}
