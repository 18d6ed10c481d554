//! Names as exporters write them, against the texts that a person would give.

use glam::dvec3;

use crate::analysis::builder::ModelBuilder;
use crate::scene::Mesh;

/// Each part is a triangle. A name that begins with `=` has the shape of the one before.
fn texts(names: &[&str]) -> Vec<String> {
    let mut builder = ModelBuilder::default();
    let mut size = 1.0;
    for (index, name) in (0..).zip(names) {
        let bare = name.strip_prefix('=').unwrap_or_else(|| {
            size *= 1.2;
            name
        });
        let z = f64::from(index);
        let positions = vec![dvec3(0.0, 0.0, z), dvec3(size, 0.0, z), dvec3(0.0, size, z)];
        builder.add(bare, vec![Mesh { positions, triangles: vec![[0, 1, 2]], ..Mesh::default() }]).unwrap();
    }
    builder.build().unwrap().parts.into_iter().map(|part| part.text).collect()
}

#[track_caller]
fn assert_tidied(names: &str, expected: &str) {
    assert_eq!(texts(&names.split(", ").collect::<Vec<_>>()).join(", "), expected);
}

#[test]
fn shared_codes_go() {
    assert_tidied("XY_M_radius_R, XY_M_ulna_R", "radius R, ulna R");
    assert_tidied("XY M radius, XY M ulna", "radius, ulna");
    assert_tidied("SM_Door_v2, SM_Hinge_v2", "Door, Hinge");
    assert_tidied("PRJ2041_PUMP, PRJ2041_VALVE", "PUMP, VALVE");
    assert_tidied("Model_3_liver, Model_12_spleen", "liver, spleen");
    assert_tidied("rig:arm, rig:leg", "rig:arm, rig:leg");
}

#[test]
fn meaning_stays() {
    for names in [
        "left lung, left kidney",
        "L femur, L tibia",
        "LEFT ARM, LEFT LEG",
        "GEAR BOX, GEAR SHAFT",
        "M6 bolt, M6 nut",
        "T12 body, T12 arch",
        "rib 1, =rib 2",
        "part 1, =part 2",
        "PN 1001, PN 1002",
        "4711.001, =4711.002",
        "wire mesh, frame, lid",
        "Master Cylinder, Slave Cylinder",
        "mRNA, ATPase, McBurney point, pH probe",
        "Body, Shell, Cylinder",
        "gear 3:1, =gear 3:2, shaft, key, lid",
    ] {
        assert_tidied(
            &names.replace(", ", ",").replace(' ', "_").replace(',', ", "),
            &names.replace('=', ""),
        );
    }
    assert_tidied("CPU fan, CPU socket", "CPU fan, CPU socket");
}

#[test]
fn exporters_suffixes_go() {
    assert_tidied("bolt, =bolt.001, =bolt.117", "bolt, bolt, bolt");
    assert_tidied("608:1, =608:2, Hub v12:1", "608, 608, Hub");
    assert_tidied("pin<1>, =pin<2>, cap (1), cup(Clone), rod.STEP", "pin, pin, cap, cup, rod");
    assert_tidied("lid_geo, tray_LOD0, knob_primitive1", "lid, tray, knob");
    assert_tidied("LidShape, TrayShape", "Lid, Tray");
    assert_tidied("Hood_Cube.004, Lamp_Sphere, Cab_Cab.001, Door_Cab.002", "Hood, Lamp, Cab, Door");
}

#[test]
fn a_suffix_that_tells_different_shapes_apart_comes_back() {
    assert_tidied("rib.001, rib.002, =rib.003", "rib 1, rib 2, rib 2");
}

#[test]
fn words_are_split() {
    assert_tidied(
        "FrontWheelHub, USBPort, PostVL, rib10, KühlerÖl",
        "Front Wheel Hub, USB Port, Post VL, rib 10, Kühler Öl",
    );
}

#[test]
fn nameless_parts_are_numbered_and_their_copies_alike() {
    assert_tidied("Object_4, NAUO2, =mesh_7, SOLID, lid", "part 1, part 2, part 2, part 4, lid");
}

#[test]
fn no_name_ends_up_empty() {
    let pieces =
        ["VH", "_", " ", ".", "001", ":", "1", "Cube", "é", "<", ">", "(", ")", "geo", "v", "Shape", "L"];
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..400 {
        let names: [String; 3] = std::array::from_fn(|_| {
            (0..rng.usize(0..7)).map(|_| pieces[rng.usize(..pieces.len())]).collect()
        });
        let tidied = texts(&names.each_ref().map(String::as_str));
        assert!(tidied.iter().all(|text| !text.trim().is_empty()), "{names:?}");
    }
}

#[test]
fn what_particular_programs_add_goes() {
    assert_tidied("ulna.l, ulna.r.001, rib_l, tank_5_l, v1.r2", "ulna L, ulna R, rib L, tank 5 l, v1.r2");
    assert_tidied(
        "Door:Oak 90:310452 #77, =IfcDoor/Door:Oak 90:310499, Roof [512345]",
        "Door Oak 90, Door Oak 90, Roof",
    );
    assert_tidied(r"_X2_8F74_X0__1_2, a_X2_00E400DF_X0_b, \X2\00D8\X0\8", "轴, aäßb, Ø8");
    assert_tidied(
        "item-0a1b2c3d-1111-2222-3333-444455556666-body, Stair_{0A1B2C3D-1111-2222-3333-444455556667}, 2O2Fr$t4X7Zf8NOew3FLOH",
        "part 1, Stair, part 3",
    );
    assert_tidied("3D_Printer_Frame_Left1, lid", "3D Printer Frame Left 1, lid");
}

#[test]
fn a_long_stem_goes_only_if_a_program_made_it() {
    assert_tidied("Spare parts kit 2031 - Cog, Spare parts kit 2031 - Pawl", "Cog, Pawl");
    assert_tidied("old_tram_visual_model_left_door, old_tram_visual_model_left_step", "left door, left step");
    assert_tidied("old_tram_visual_model_.000, old_tram_visual_model_.001", "part 1, part 2");
    let arteries = "superior mesenteric artery trunk, superior mesenteric artery branch";
    assert_tidied(arteries, arteries);
}

#[test]
fn a_position_stays_and_different_parts_never_come_to_read_alike() {
    assert_tidied("Left wing assembly - Rib, Left wing assembly - Spar", "Left Rib, Left Spar");
    assert_tidied(
        "Wall:Brick:100001, Wall:Brick:100002, Wall Brick 1",
        "Wall Brick 2, Wall Brick 3, Wall Brick 1",
    );
    let pieces =
        ["lid", "Lid", "_geo", ".001", ":2", " (1)", "_Cube", ".stl", "_left", ".r", "FL_", "Shape", "_lod0"];
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..400 {
        let mut names: Vec<String> = (0..5)
            .map(|_| (0..rng.usize(1..4)).map(|_| pieces[rng.usize(..pieces.len())]).collect())
            .collect();
        names.sort();
        names.dedup();
        let tidied = texts(&names.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(
            tidied.iter().collect::<std::collections::HashSet<_>>().len(),
            names.len(),
            "{names:?} {tidied:?}"
        );
        for word in ["FL", "left"] {
            assert!(
                names.iter().zip(&tidied).all(|(name, text)| !name.contains(word) || text.contains(word)),
                "{names:?} {tidied:?}"
            );
        }
    }
}
