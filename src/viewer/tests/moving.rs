//! Going through slices, and moving joints.

use eframe::egui::accesskit::Role;
use eframe::egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::options::Options;

#[test]
fn the_wheel_goes_through_slices_and_labels_stay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rods.nrrd");
    let header = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 60 60 9\nspace: LPS\nencoding: raw\n\
        space directions: (1,0,0) (0,1,0) (0,0,5)\nSegment0_Name:=a rod with a long name\nSegment1_Name:=bar\n\n";
    // The bar widens from slice to slice.
    let voxels = (0..60 * 60 * 9).map(|index| match [index % 60, index / 60 % 60, index / 3600] {
        [50..54, 0..4, _] => 1,
        [x, 20..60, z] if x < 30 + z / 2 => 2,
        _ => 0,
    });
    std::fs::write(&path, header.bytes().chain(voxels).collect::<Vec<u8>>()).unwrap();
    let mut window = Window::open(path.to_str().unwrap());
    window.click("Scene");
    assert!(window.layout().camera.is_some());
    window.click("Slices");
    let number = |window: &Window| window.0.state().slice().unwrap().number;
    assert_eq!(number(&window), 8);
    let before = window.layout();

    window.0.hover_at(window.at(20.0, 20.0));
    for wanted in [7, 6, 5] {
        let delta = vec2(0.0, -1.0);
        window.0.event(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta,
            phase: TouchPhase::Move,
            source: MouseWheelSource::Unknown,
            modifiers: Modifiers::NONE,
        });
        window.settle();
        assert_eq!(number(&window), wanted);
        for (old, new) in before.labels.iter().zip(&window.layout().labels) {
            assert!(old.bounds().centre().distance(new.bounds().centre()) < 20.0, "{}", old.name);
        }
    }
    window.keys(Modifiers::NONE, Key::PageDown);
    assert_eq!(number(&window), 6);
    assert_eq!(window.0.state().edits.options.camera.zoom, 1.0);
    assert!(!window.app().is_unsaved());
    window.click("coronal");
    assert_eq!(window.layout().labels.len(), 1);
    window.click("Surfaces");
    assert!(window.layout().camera.is_some());
}

#[test]
fn a_slider_moves_a_joint_and_that_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lever.urdf");
    let link = |name: &str, x: u8| {
        format!(
            "<link name='{name}'><visual><origin xyz='{x} 0 0'/><geometry><box size='1 1 1'/></geometry></visual></link>"
        )
    };
    let joint = "<joint name='hinge' type='continuous'><parent link='post'/><child link='lever'/><axis xyz='0 1 0'/></joint>";
    std::fs::write(&path, format!("<robot>{}{}{joint}</robot>", link("post", 0), link("lever", 2))).unwrap();
    let mut window = Window::open(path.to_str().unwrap());
    window.click("Scene");
    let lever_height =
        |window: &Window| window.0.state().model_view().unwrap().pose.model.parts[1].bounds.centre().z;
    let level = lever_height(&window);

    let slider = window.0.get_by_role_and_label(Role::Slider, "hinge").rect();
    window.drag(slider.center(), slider.center() - vec2(slider.width() / 4.0, 0.0));
    assert!(window.0.state().edits.options.joints["hinge"] < -45.0);
    assert!(lever_height(&window) > level + 0.5);
    assert_eq!(window.layout().labels.len(), 2);
    window.keys(Modifiers::COMMAND, Key::Z);
    assert_eq!(lever_height(&window), level);
}

#[test]
fn a_selected_part_of_an_exploded_view_is_dragged_along_its_axis_and_a_turn_moves_no_part() {
    let mut options = Options { inputs: vec!["demo:gearbox".into()], explode: 0.5, ..Options::default() };
    options.set("explode-mode", "axes").unwrap();
    let mut window = Window::with(options, None);
    let before = window.layout().moves;
    window.drag(window.at(3.0, 3.0), window.at(83.0, 13.0));
    assert_eq!(window.layout().moves, before);

    let cover = window.label("inspection cover");
    let offset =
        |window: &Window| window.layout().moves.iter().find(|moved| moved.id == cover.id).unwrap().by;
    let usual = offset(&window);
    window.select("inspection cover");
    let ids = window.app().frame.as_ref().unwrap().ids().unwrap();
    let pixels =
        ids.pixels_showing(cover.part_id(), ids.extents().part(cover.part_id())).map(|pixel| pixel.as_vec2());
    let grip = pixels
        .max_by(|a, b| a.distance(cover.attachment()).total_cmp(&b.distance(cover.attachment())))
        .unwrap()
        + 0.5;
    window.drag(window.at(grip.x, grip.y), window.at(grip.x + 30.0, grip.y - 40.0));
    let [x, y, z] = offset(&window);
    assert!([x, z] == [usual[0], usual[2]] && y > usual[1] + 0.3, "{usual:?} to {x}, {y}, {z}");
    window.undo();
    assert_eq!(offset(&window), usual);
}
