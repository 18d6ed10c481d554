//! Going through slices, moving joints, and playing.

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

/// A plate that slides for two seconds, beside one that stays, and a camera.
fn write_slider(path: &std::path::Path) {
    use base64::Engine;
    let numbers: [f32; 17] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 2., 2., 0., 0., 6., 0., 0.];
    let data = base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(&numbers));
    let accessor = |first: u8, count: u8, kind: &str| serde_json::json!({"bufferView": 0, "byteOffset": 4 * first, "componentType": 5126, "count": count, "type": kind});
    let mut file = serde_json::json!({
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": 68, "uri": format!("data:application/gltf-buffer;base64,{data}")}],
        "bufferViews": [{"buffer": 0, "byteLength": 68}],
        "accessors": [accessor(0, 3, "VEC3"), accessor(9, 2, "SCALAR"), accessor(11, 2, "VEC3")],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.9, "znear": 0.1}}],
        "nodes": [
            {"name": "frame", "mesh": 0},
            {"name": "slide", "mesh": 0, "translation": [2, 0, 0]},
            {"name": "tilted", "camera": 0, "translation": [2, 0, 9], "rotation": [0, 0, 0.28, 0.96]},
        ],
        "animations": [{
            "name": "open",
            "samplers": [{"input": 1, "output": 2}],
            "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}],
        }],
    });
    file["accessors"][0]["min"] = serde_json::json!([0, 0, 0]);
    file["accessors"][0]["max"] = serde_json::json!([1, 1, 0]);
    std::fs::write(path, file.to_string()).unwrap();
}

#[test]
fn a_clip_is_played_and_dragged_through_and_its_pose_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("slider.gltf");
    write_slider(&path);
    let mut window = Window::open(path.to_str().unwrap());
    window.click("Scene");
    let slide_x = |window: &Window| {
        let model = &window.app().model_view().unwrap().pose.model;
        model.in_file(model.parts[1].bounds.low.as_dvec3()).x
    };
    window.0.get_by_label("Play").click();
    while slide_x(&window) < 2.5 {
        window.0.step();
    }
    assert_eq!(window.app().edits.options.time, None);
    window.click("Play");
    let time = window.app().edits.options.time.unwrap();
    assert!((slide_x(&window) - 2.0 - 2.0 * time).abs() < 1e-4);

    let camera = window.layout().camera;
    let slider = window.0.get_by_role_and_label(Role::Slider, "Time").rect();
    window.click_at(slider.center(), eframe::egui::PointerButton::Primary, Modifiers::NONE);
    assert!((slide_x(&window) - 4.0).abs() < 0.1);
    assert_eq!(window.layout().camera, camera);
    let saved = folder.path().join("pose.toml");
    window.file(Key::S, &saved);
    let options = Options::from_file(&saved).unwrap();
    assert_eq!(options.animation, ["open"]);
    assert_eq!(crate::Pipeline::open([&path], options).unwrap().figure().unwrap().layout, window.layout());
    window.undo();
    assert_eq!(window.app().edits.options.time, Some(time));
}

#[test]
fn the_view_goes_on_from_a_camera_of_the_file_with_its_lens_and_its_roll() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("slider.gltf");
    write_slider(&path);
    let mut window = Window::open(path.to_str().unwrap());
    window.click("Scene");
    window.0.get_by_role_and_label(Role::ComboBox, "From the file").click();
    window.settle();
    window.click("tilted");
    let own = window.app().model_view().unwrap().camera;
    assert_eq!(own.eye.to_array(), [2.0, 0.0, 9.0]);
    window.drag(window.at(3.0, 3.0), window.at(33.0, 3.0));
    let turned = window.app().model_view().unwrap().camera;
    assert_eq!((turned.fov, turned.roll), (own.fov, own.roll));
    assert!(turned.eye.distance(own.eye) > 0.5 && own.roll > 30.0);
}
