//! URDF: links, joints and the meshes that they name.

use glam::{DVec2, DVec3};

use crate::damage::survives_damage;
use crate::meshes::collada;
use crate::support::{Folder, count, labels, part};

fn ball(name: &str) -> String {
    format!(r#"<link name="{name}"><visual><geometry><sphere radius="0.1"/></geometry></visual></link>"#)
}

fn joint(name: &str, kind: &str, [parent, child]: [&str; 2], inside: &str) -> String {
    format!(
        r#"<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>{inside}</joint>"#
    )
}

fn robot(pieces: &[String]) -> String {
    format!("<?xml version=\"1.0\"?>\n<robot name=\"r\">\n{}\n</robot>\n", pieces.join("\n"))
}

/// Its joints are listed from the tip back.
fn arm() -> String {
    robot(&[
        ["base", "elbow", "hand", "finger", "thumb"].map(ball).concat(),
        r#"<link name="upper"/><link name="wrist"/><gazebo><sensor:camera/></gazebo>"#.into(),
        joint(
            "pinch",
            "prismatic",
            ["hand", "thumb"],
            r#"<origin xyz="0 -0.4 0"/><axis xyz="0 2 0"/><mimic joint="grip" multiplier="-1" offset="-0.1"/>"#,
        ),
        joint(
            "grip",
            "prismatic",
            ["hand", "finger"],
            r#"<origin xyz="0 0.4 0"/><axis xyz="0 1 0"/><limit lower="0" upper="0.5"/>"#,
        ),
        joint("palm", "fixed", ["wrist", "hand"], r#"<origin xyz="0.8 0 0"/>"#),
        joint(
            "bend",
            "revolute",
            ["elbow", "wrist"],
            r#"<axis xyz="0 0 1"/><limit lower="-1.5708" upper="1.5708"/>"#,
        ),
        joint("tilt", "fixed", ["upper", "elbow"], r#"<origin xyz="1 0 0.5" rpy="0.3 -0.4 0.5"/>"#),
        joint("turn", "continuous", ["base", "upper"], r#"<origin xyz="0 0 0.3"/><axis xyz="0 0 1"/>"#),
    ])
}

/// About the axis with this index, by the textbook's formula.
fn turned(point: DVec3, axis: usize, radians: f64) -> DVec3 {
    let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    let mut result = point;
    result[u] = point[u] * radians.cos() - point[v] * radians.sin();
    result[v] = point[u] * radians.sin() + point[v] * radians.cos();
    result
}

/// The middle of a part, from a view down z and one along y. Each shows 6 metres in 600 pixels.
fn place(folder: &Folder, line: &str, name: &str) -> DVec3 {
    let [top, front] = ["0,0,3", "0,-3,0"].map(|eye| {
        let camera = format!("--ortho --fov 90 --eye {eye} --target 0,0,0 --size 600x600 --backend cpu");
        folder.write(
            "only.toml",
            format!("[[part]]\nglob = '*'\nhide = true\n[[part]]\nname = '{name}'\nhide = false"),
        );
        let layout = folder.figure(&format!("model {line} {camera} --config only.toml"));
        (folder.ids().centroid(part(&layout, name)["id"].as_u64().unwrap() as u16) - 300.0)
            / DVec2::new(100.0, -100.0)
    });
    top.extend(front.y)
}

#[test]
fn links_lie_where_their_joints_put_them() {
    let folder = Folder::new();
    folder.write("arm.urdf", arm());
    assert_eq!(folder.parts("arm.urdf"), ["base", "elbow", "hand", "finger", "thumb"]);
    for (flags, [turn, bend, grip]) in
        [("", [0.0_f64; 3]), ("--joint turn=130 --joint *=0.3 --joint BEND=-70", [130.0, -70.0, 0.3])]
    {
        for (name, across) in [("hand", 0.0), ("finger", 0.4 + grip), ("thumb", -0.5 - grip)] {
            let bent = turned(DVec3::new(0.8, across, 0.0), 2, bend.to_radians());
            let tilted = turned(turned(turned(bent, 0, 0.3), 1, -0.4), 2, 0.5) + DVec3::new(1.0, 0.0, 0.5);
            let wanted = turned(tilted, 2, turn.to_radians()) + DVec3::Z * 0.3;
            let found = place(&folder, &format!("arm.urdf {flags}"), name);
            assert!(found.distance(wanted) < 0.01, "{name} {flags}: {found}, not {wanted}");
        }
    }
    // A robot faces along x, and has its left towards y.
    for (view, axis) in [("front", 0), ("left", 1)] {
        let camera = &folder.figure(&format!("model arm.urdf --view {view} --backend cpu"))["camera"];
        assert!(
            camera["eye"][axis].as_f64().unwrap() > camera["target"][axis].as_f64().unwrap() + 1.0,
            "{view}"
        );
    }
    let messages =
        folder.ok("model arm.urdf --joint knee=3 --joint bend=120 -o a.json --save-config a.toml").messages;
    assert!(
        messages.contains("'knee' matches no joint that can be moved; those are turn, bend, grip"),
        "{messages}"
    );
    assert!(messages.contains("'bend' is set past its limits"), "{messages}");
    folder.ok("model --config a.toml -o b.json");
    assert_eq!(folder.json("a.json"), folder.json("b.json"));
    assert!(folder.ok("model demo:cell --joint a=1 -o a.json").messages.contains("no joints that move"));
}

fn showing(name: &str, shape: &str, more: &str) -> String {
    format!(r#"<link name="{name}"><visual><geometry>{shape}</geometry>{more}</visual></link>"#)
}

#[test]
fn simple_solids_have_their_sizes_and_named_colours() {
    let folder = Folder::new();
    for (shape, area) in [
        (r#"<box size="1 3 2"/>"#, 2.0),
        (r#"<cylinder radius="0.5" length="2"/>"#, 2.0),
        (r#"<capsule radius="0.5" length="2"/>"#, 2.785),
        (r#"<sphere radius="0.5"/>"#, 0.785),
    ] {
        let material = r#"<material name="paint"><color rgba="0 0.8 0 1"/></material>"#;
        folder.write("r.urdf", robot(&[showing("a", shape, r#"<material name="paint"/>"#), material.into()]));
        folder.figure(
            "model r.urdf --ortho --fov 90 --eye 0,-3,0 --target 0,0,0 --size 600x600 --backend cpu -o a.png",
        );
        assert!((folder.ids().area(1) as f64 / 1e4 / area - 1.0).abs() < 0.02, "{shape}");
        let [red, green, ..] = folder.image("a.png").get_pixel(300, 325).0;
        assert!(green > 120 && red < 80, "{shape}");
    }
}

#[test]
fn meshes_are_found_in_their_package_and_scaled() {
    let folder = Folder::new();
    // A slanting square about (1, 2, 3), which shows from both sides. The COLLADA file is in centimetres.
    let square = "v 0.8 1.8 2.8\nv 1.2 1.8 2.8\nv 1.2 2.2 3.2\nv 0.8 2.2 3.2\nf 1 2 3 4\n";
    let node = r##"<node><translate>100 200 300</translate><rotate>1 0 0 45</rotate><scale>40 40 40</scale>
        <translate>-0.5 -0.5 0</translate><instance_geometry url="#square"/></node>"##;
    folder
        .write("src/renamed/meshes/visual/Arm.OBJ", square)
        .write("src/renamed/urdf/arm.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        .write("src/other/arm.dae", collada(r#"<unit meter="0.01"/><up_axis>Y_UP</up_axis>"#, node));
    for file in ["package://bot/meshes/visual/arm.obj", "../meshes/visual/Arm.OBJ", "package://other/arm.dae"]
    {
        let mesh = format!(r#"<mesh filename="{file}" scale="-1 0.5 0.5"/>"#);
        folder.write("src/renamed/urdf/r.urdf", robot(&[showing("a", &mesh, r#"<origin xyz="0 0 -1"/>"#)]));
        let found = place(&folder, "src/renamed/urdf/r.urdf", "a");
        assert!(found.distance(DVec3::new(-1.0, 1.0, 0.5)) < 0.01, "{file}: {found}");
    }
    folder.fails("model src/renamed/urdf/r.urdf --save-config src/other/arm.dae", 1, "also an input");
}

#[test]
fn a_robot_that_cannot_be_put_together_is_refused_with_the_cause() {
    let folder = Folder::new();
    let links = ["a", "b", "c"].map(ball).concat();
    let fixed = |name: &str, ends: [&str; 2]| joint(name, "fixed", ends, "");
    let mimic = |name: &str, ends: [&str; 2], other: &str| {
        joint(name, "revolute", ends, &format!("<mimic joint='{other}'/>"))
    };
    let with_mesh = |file: &str| robot(&[showing("a", &format!("<mesh filename='{file}'/>"), "")]);
    folder.write("cut.stl", "solid a\nfacet normal 0 0 1\n");
    for (name, text, cause) in [
        (
            "r.urdf",
            robot(&[links.clone(), fixed("i", ["a", "b"]), fixed("j", ["b", "c"]), fixed("k", ["c", "a"])]),
            "a loop of joints",
        ),
        (
            "r.urdf",
            robot(&[links.clone(), fixed("i", ["a", "b"]), fixed("j", ["a", "c"]), fixed("k", ["b", "c"])]),
            "line 6: the joint 'k' makes a loop",
        ),
        (
            "r.urdf",
            robot(&[links.clone(), mimic("i", ["a", "b"], "j"), mimic("j", ["a", "c"], "i")]),
            "mimic each other in a loop",
        ),
        ("r.urdf", robot(&[links.clone(), fixed("i", ["a", "d"])]), "is 'd', and there is no such link"),
        (
            "r.urdf",
            robot(&[links.clone(), fixed("i", ["a", "b"])]),
            "no joints lead from the link 'a' to the link 'c'",
        ),
        ("r.urdf", robot(&[links.clone(), ball("b")]), "two links are called 'b'"),
        ("r.urdf", arm().replace("0.3 -0.4", "0.3 x"), "'x' in <origin> is not a number"),
        ("r.urdf", arm()[..400].into(), "truncated"),
        (
            "r.urdf",
            with_mesh("package://p/lost.stl"),
            "line 3: the mesh 'package://p/lost.stl' was not found",
        ),
        ("r.urdf", with_mesh("https://localhost/a.stl"), "nothing is ever fetched"),
        ("r.urdf", with_mesh("cut.stl"), "cut.stl: the file is truncated"),
        ("r.urdf", with_mesh("r.urdf"), "this is not a model that mixlabel reads"),
        (
            "r.urdf",
            "<!DOCTYPE r [<!ENTITY e 'a'>]><robot><link name='&e;'/></robot>".into(),
            "entities are not expanded",
        ),
        ("r.urdf", robot(&["<xacro:leg side='left'/>".into()]), "xacro robot.xacro > robot.urdf"),
        ("r.urdf.xacro", robot(&[]), "xacro robot.xacro > robot.urdf"),
        ("r.xml", "<mujoco><worldbody/></mujoco>".into(), "MJCF is not read; convert it to URDF"),
    ] {
        folder.write(name, text).fails(&format!("model {name} -o x.png"), 1, cause);
    }
    survives_damage(folder.write("arm.urdf", arm()), "arm.urdf", "model arm.urdf --joint *=0.4", 150);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn real_robots_open_whole() {
    let folder = Folder::new();
    for (file, least) in [
        ("r2d2/r2d2.urdf", 10),
        ("r2d2/r2d2-package.urdf", 10),
        ("allegro/urdf/allegro_hand_description_right.urdf", 18),
    ] {
        let layout = folder.figure(&format!("model $DATA/formats/urdf/{file} --backend cpu"));
        assert!(labels(&layout).len() >= least && count(&layout, "no-room") == 0, "{file}");
        folder.ok(&format!(
            "model $DATA/formats/urdf/{file} --joint *=20 --plates --strict --backend cpu -o p.csv"
        ));
    }
}

#[test]
fn quaternions_commas_and_limits_put_a_link_in_its_place() {
    let folder = Folder::new();
    let tip = joint("arm", "fixed", ["hub", "tip"], r#"<origin xyz="1, 0,0"/>"#);
    let quarter_turn = r#"<origin quat_xyzw="0 0 0.70710678 0.70710678"/>"#;
    for (version, inside, expected) in [
        ("1.1", quarter_turn, DVec3::Y),
        ("1.0", r#"<axis xyz="0,0,1"/><limit lower="-3" upper="-1.5707963"/>"#, DVec3::NEG_Y),
        ("1.2", r#"<axis xyz="0 0 1"/><limit lower="1.5707963"/>"#, DVec3::Y),
    ] {
        let pieces = [
            ball("base"),
            "<link name='hub'/>".into(),
            ball("tip"),
            joint("swing", "revolute", ["base", "hub"], inside),
            tip.clone(),
        ];
        folder.write("r.urdf", robot(&pieces).replace("<robot ", &format!("<robot version='{version}' ")));
        assert!(place(&folder, "r.urdf", "tip").abs_diff_eq(expected, 0.02), "{inside}");
        folder.is_silent_on("model r.urdf -o a.json", "warning");
    }
}

#[test]
fn an_empty_mesh_and_a_mesh_from_another_package_get_a_warning() {
    let folder = Folder::new();
    folder
        .write("leg/meshes/shell.stl", crate::formats::ascii_stl(&["a"]))
        .write("leg/meshes/frame.stl", [0; 84]);
    let write = |files: [&str; 2]| {
        let [hip, foot] = files.map(|file| format!("<mesh filename='package://{file}'/>"));
        let pieces =
            [showing("hip", &hip, ""), showing("foot", &foot, ""), joint("j", "fixed", ["hip", "foot"], "")];
        folder.write("leg/r.urdf", robot(&pieces))
    };
    write(["leg/meshes/shell.stl", "leg/meshes/frame.stl"])
        .says("parts leg/r.urdf", "frame.stl: it has no faces");
    assert_eq!(folder.parts("leg/r.urdf"), ["hip"]);
    write(["leg/meshes/shell.stl", "shoe/meshes/shell.stl"])
        .says("parts leg/r.urdf", "'shoe' was not found, so");
    // A package whose folder has only been renamed is no cause for doubt.
    write(["old/meshes/shell.stl"; 2]).is_silent_on("parts leg/r.urdf", "warning");
    folder
        .write("leg/package.xml", "<package><name>leg</name></package>")
        .says("parts leg/r.urdf", "'old' was not found");
}
