//! Every label reads true: thin parts, anchors, the middle of a part, close-ups, and the colour of text.

use std::fmt::Write;

use glam::DVec2;
use serde_json::Value;

use crate::judge::{Ids, centre, corners, points};
use crate::support::{Folder, count, labels, part};

/// A head-on camera under which the plane z = 0 from (0, 0) to (640, 400) fills the frame, a unit to a pixel.
const PIXEL_VIEW: &str = "--eye 320,200,200 --target 320,200,0 --fov 90 --size 640x400";

/// A named rectangle: left, bottom, width and height.
type Panel<'a> = (&'a str, [f32; 4]);

/// As an OBJ file in which each lies a hair in front of those before it.
fn panels(panels: &[Panel]) -> String {
    let mut text = String::new();
    for (layer, (name, [left, bottom, width, height])) in panels.iter().enumerate() {
        writeln!(text, "o {name}").unwrap();
        for [across, up] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
            writeln!(text, "v {} {} {}", left + across * width, bottom + up * height, layer as f32 * 0.01)
                .unwrap();
        }
        writeln!(text, "f -4 -3 -2 -1").unwrap();
    }
    text
}

fn figure(folder: &Folder, scene: &[Panel], flags: &str) -> Value {
    folder.write("m.obj", panels(scene)).figure(&format!("model m.obj {PIXEL_VIEW} {flags}"))
}

fn anchor(label: &Value) -> DVec2 {
    points(&label["leader"])[0]
}

const CASE: Panel = ("case", [200.0, 100.0, 240.0, 200.0]);
const WALL: Panel = ("wall", [-500.0, -500.0, 2000.0, 2000.0]);

#[test]
fn a_part_seen_through_a_seam_is_too_small_unless_it_is_asked_for() {
    let folder = Folder::new();
    let scene = [CASE, ("battery", [300.0, 130.0, 2.0, 140.0])];
    assert_eq!(part(&figure(&folder, &scene, ""), "battery")["reason"], "too-small");

    folder.write("n.csv", "name,priority\nbattery,1\n");
    folder.write("pins.json", r#"{"labels": [{"id": 2, "name": "battery", "box": [20, 20, 50, 16], "leader": [[301, 200], [70, 30]], "pinned": true}]}"#);
    for wish in ["--only battery", "--names n.csv", "--min-area 10", "--min-area 16", "--pins pins.json"] {
        assert_eq!(part(&figure(&folder, &scene, wish), "battery")["kind"], "external", "{wish}");
    }
}

#[test]
fn a_wire_keeps_its_label_and_its_leader_has_no_dot() {
    let folder = Folder::new();
    let dots = |width: f32| {
        let scene = [CASE, ("wire", [300.0, 110.0, width, 180.0])];
        assert_eq!(part(&figure(&folder, &scene, "--only wire -o a.svg"), "wire")["kind"], "external");
        assert_eq!(part(&figure(&folder, &scene, ""), "wire")["kind"], "external");
        // A dot is the only round shape in this figure.
        folder.text("a.svg").lines().filter(|line| line.starts_with("<path") && line.contains('Q')).count()
    };
    assert_eq!(dots(3.0), 0);
    assert!(dots(9.0) > 0);
}

#[test]
fn an_anchor_lies_deep_in_the_main_piece_although_a_scrap_is_nearer_to_the_page() {
    let folder = Folder::new();
    let scene = [
        CASE,
        ("a_part_with_a_long_name", [310.0, 190.0, 20.0, 20.0]),
        ("a_part_with_a_long_name", [204.0, 190.0, 4.0, 20.0]),
    ];
    let layout = figure(&folder, &scene, "");
    let anchor = anchor(part(&layout, "a_part_with_a_long_name"));
    assert!(Ids::open(&folder.path("ids.png")).depth(anchor, 6.0) > 3.5, "{anchor}");
}

#[test]
fn a_name_sits_near_the_middle_of_a_very_large_part() {
    let scene = [("floor", [20.0, 20.0, 380.0, 360.0]), ("hall", [400.0, 180.0, 230.0, 40.0])];
    for backend in ["cpu", "gpu"] {
        let layout = figure(&Folder::new(), &scene, &format!("--backend {backend}"));
        let middle = centre(part(&layout, "floor"));
        assert!(middle.distance(DVec2::new(210.0, 200.0)) < 60.0, "{backend}: {middle}");
    }
}

#[test]
fn a_ghost_is_named_where_it_is_seen_alone() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        panels(&[("core", [230.0, 140.0, 180.0, 120.0]), ("shell", [170.0, 90.0, 300.0, 220.0])]),
    );
    let layout = folder.judged(&format!("model m.obj {PIXEL_VIEW} --opacity shell=0.6"), true);
    let shell = part(&layout, "shell");
    let place = if shell["kind"] == "external" { anchor(shell) } else { centre(shell) };
    assert!((place - DVec2::new(320.0, 200.0)).abs().cmpgt(DVec2::new(90.0, 60.0)).any(), "{shell}");
}

fn wall_with_fittings() -> Vec<Panel<'static>> {
    let names = ["light_switch", "socket", "hook", "air_vent", "key_rack", "fuse_box"];
    let fittings =
        (0_u8..).zip(names).map(|(index, name)| (name, [170.0 + 55.0 * f32::from(index), 190.0, 14.0, 14.0]));
    [WALL].into_iter().chain(fittings).collect()
}

#[test]
fn inside_a_room_labels_lie_over_the_wall_and_hide_no_fitting() {
    let folder = Folder::new();
    for backend in ["cpu", "gpu"] {
        let layout = figure(&folder, &wall_with_fittings(), &format!("--backend {backend}"));
        assert_eq!(labels(&layout).len(), 7);
        assert!(part(&layout, "wall")["over"].is_null());
        let ids = Ids::open(&folder.path("ids.png"));
        for label in labels(&layout).iter().filter(|label| label["name"] != "wall") {
            assert_eq!(label["over"], true, "{label}");
            let level =
                (0..=40).map(|step| corners(label).low.lerp(corners(label).high, f64::from(step) / 40.0));
            assert!(level.into_iter().all(|point| ids.at(point) == 1), "{label}");
        }
    }
}

#[test]
fn without_overlay_the_summary_names_the_first_parts_that_found_no_room() {
    let folder = Folder::new();
    for flags in ["--overlay never", "--preset thesis"] {
        assert_eq!(count(&figure(&folder, &wall_with_fittings(), flags), "no-room"), 6, "{flags}");
        let messages = folder.ok(&format!("model m.obj {PIXEL_VIEW} {flags} -o a.png")).messages;
        assert!(messages.contains("no room for light switch, socket, hook and 3 more"), "{messages}");
    }
}

#[test]
fn a_segmentation_without_background_gets_labels_over_it() {
    let folder = Folder::new();
    let region = |x: u32, y: u32| image::Luma([1 + u8::from(x.abs_diff(160) < 3 && y.abs_diff(100) < 3)]);
    image::GrayImage::from_fn(320, 200, region).save(folder.path("m.png")).unwrap();
    let layout = folder
        .write("n.csv", "id,name\n1,field\n2,a well in the middle\n")
        .figure("image m.png --names n.csv --size 1600x1000 --font-size 9");
    assert_eq!(part(&layout, "a well in the middle")["over"], true);
}

#[test]
fn a_leader_that_is_not_steep_ends_at_the_middle_of_its_label_s_near_side() {
    let layout = Folder::new()
        .figure("model demo:spheres-40 --size 700x500 --mode external --leaders always --backend cpu");
    let mut flat = 0;
    for label in labels(&layout) {
        let leader = points(&label["leader"]);
        let step = (leader[1] - leader[0]).abs();
        if step.x > step.y
            && (leader[0].x < corners(label).low.x - 4.0 || leader[0].x > corners(label).high.x + 4.0)
        {
            assert!((leader[1].y - centre(label).y).abs() < 1.0, "{label}");
            flat += 1;
        }
    }
    assert!(flat >= 10);
}

#[test]
fn text_takes_its_colour_from_a_texture() {
    let folder = Folder::new();
    let model = "mtllib m.mtl\nusemtl skin\nv 200 100 0\nv 440 100 0\nv 440 300 0\nv 200 300 0\nvt 0.5 0.5\no hide\nf 1/1 2/1 3/1 4/1\n";
    folder.write("m.obj", model).write("m.mtl", "newmtl skin\nKd 1 1 1\nmap_Kd t.png\n");
    for (grey, text_is_white) in [(15, true), (240, false)] {
        image::GrayImage::from_pixel(2, 2, image::Luma([grey])).save(folder.path("t.png")).unwrap();
        folder.ok(&format!("model m.obj {PIXEL_VIEW} -o a.svg"));
        let svg = folder.text("a.svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let text = document.descendants().rfind(|node| node.has_tag_name("text")).unwrap();
        let fill = text.ancestors().find_map(|node| node.attribute("fill")).unwrap();
        assert_eq!(fill == "#ffffff", text_is_white, "{fill}");
    }
}

#[test]
fn a_rib_among_ribs_takes_its_name() {
    let folder = Folder::new();
    let ring = |x: u32, y: u32| {
        let radius = DVec2::new(f64::from(x) - 320.0, f64::from(y) - 420.0).length();
        image::Luma([if (120.0..230.0).contains(&radius) && y < 380 {
            1 + ((radius - 120.0) / 22.0) as u8
        } else {
            0
        }])
    };
    image::GrayImage::from_fn(640, 400, ring).save(folder.path("m.png")).unwrap();
    folder.write("n.csv", "id,name\n3,the third rib of the left side of the chest\n");
    let layout = folder.figure("image m.png --names n.csv --curved --only the*");
    assert!(labels(&layout)[0]["outline"].is_array());
}

#[test]
fn a_name_lies_in_the_very_middle_of_a_plain_rectangle() {
    let layout = figure(&Folder::new(), &[CASE], "");
    assert!(centre(part(&layout, "case")).distance(DVec2::new(320.0, 200.0)) < 1.5);
}
