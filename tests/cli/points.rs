//! Named points on models and pictures: where they are drawn, and when.

use std::fmt::Write;

use glam::{DVec2, DVec3, Vec3};
use serde_json::{Value, json};

use crate::judge::{assert_steady, centre, point};
use crate::scenes::{Block, cube_at, obj};
use crate::support::{FRONT, Folder, labels, part, texts};
use crate::volumes::{nifti, nrrd};

const SIZE: DVec2 = DVec2::new(900.0, 700.0);
/// About five pixels. A point plainly shows or is plainly hidden if that holds with the boxes this much larger or smaller.
const MARGIN: f64 = 0.06;

#[derive(Clone, Copy)]
struct Solid {
    low: DVec3,
    high: DVec3,
}

impl Solid {
    fn block(self) -> Block {
        let [x, y, z] = self.low.as_vec3().into();
        let Vec3 { x: width, y: height, z: depth } = (self.high - self.low).as_vec3();
        [x, y, z, width, height, depth]
    }

    /// Whether a segment meets it, after it has grown by `margin`.
    fn blocks(self, from: DVec3, to: DVec3, margin: f64) -> bool {
        let [a, b] = [self.low - margin, self.high + margin].map(|corner| (corner - from) / (to - from));
        a.min(b).max_element().max(0.0) < a.max(b).min_element().min(1.0)
    }
}

struct Landmark {
    at: DVec3,
    host: usize,
    /// That of its face, unless it lies in the middle of its box.
    normal: Option<DVec3>,
}

/// A box in each of eight cells, with two points on, under or over its faces, and one in its middle.
fn scene(rng: &mut fastrand::Rng) -> (Vec<Solid>, Vec<Landmark>) {
    let mut solids = Vec::new();
    let mut landmarks = Vec::new();
    for host in 0..8 {
        let mut shares = || DVec3::new(rng.f64(), rng.f64(), rng.f64());
        let low = DVec3::from([1, 2, 4].map(|bit| if host & bit == 0 { -2.0 } else { 0.2 })) + 0.4 * shares();
        let high = low + 0.7 + 0.6 * shares();
        for inner in [shares(), shares()] {
            let mut at = low + (high - low) * (0.15 + 0.7 * inner);
            let axis = rng.usize(..3);
            let sign = if rng.bool() { 1.0 } else { -1.0 };
            at[axis] = if sign > 0.0 { high[axis] } else { low[axis] }
                + sign * rng.choice([0.0, 0.0, -0.025, 0.025]).unwrap();
            landmarks.push(Landmark { at, host, normal: Some(DVec3::AXES[axis] * sign) });
        }
        landmarks.push(Landmark { at: low.midpoint(high), host, normal: None });
        solids.push(Solid { low, high });
    }
    (solids, landmarks)
}

/// For a camera that looks at the origin, with a field of view of 30 degrees.
fn projected(at: DVec3, eye: DVec3, is_ortho: bool) -> DVec2 {
    let back = eye.normalize();
    let right = DVec3::Y.cross(back).normalize();
    let distance = eye.length() - if is_ortho { 0.0 } else { at.dot(back) };
    let scale = SIZE.y / 2.0 / 15.0_f64.to_radians().tan() / distance;
    SIZE / 2.0 + DVec2::new(at.dot(right), -at.dot(back.cross(right))) * scale
}

#[test]
fn points_are_drawn_in_their_places_and_just_when_rays_reach_them() {
    let folder = Folder::new();
    let [mut named, mut hidden] = [0; 2];
    for seed in 0..10 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (solids, landmarks) = scene(rng);
        let blocks: Vec<(&str, Block)> =
            "abcdefgh".split_inclusive(|_| true).zip(solids.iter().map(|solid| solid.block())).collect();
        let mut table = "name,x,y,z\n".to_owned();
        for (index, Landmark { at, .. }) in landmarks.iter().enumerate() {
            writeln!(table, "p{index},{},{},{}", at.x, at.y, at.z).unwrap();
        }
        folder.write("m.obj", obj(&blocks)).write("p.csv", table);
        let eye = (DVec3::new(rng.f64(), 0.25 + rng.f64() / 2.0, rng.f64()) - 0.5).normalize() * 15.0;
        let is_ortho = seed % 3 == 0;
        let camera = format!(
            "--eye={},{},{} --target=0,0,0 --fov 30 --up y {}",
            eye.x,
            eye.y,
            eye.z,
            if is_ortho { "--ortho" } else { "" }
        );
        for backend in ["cpu", "gpu"] {
            let layout = folder.figure(&format!(
                "model m.obj --points p.csv --size 900x700 {camera} --backend {backend} -o a.png"
            ));
            let picture = folder.image("a.png");
            assert!(folder.ids().pixels.iter().all(|&id| id <= 8));
            for (index, Landmark { at, host, normal }) in landmarks.iter().enumerate() {
                let entry = part(&layout, &format!("p{index}"));
                let case = format!("seed {seed} on {backend}: {entry}");
                assert_eq!(entry["id"], 9 + index);
                let from = if is_ortho { *at + eye } else { eye };
                let others =
                    || solids.iter().enumerate().filter(|(other, _)| other != host).map(|(_, solid)| solid);
                let faces_eye = normal.is_none_or(|normal| normal.dot((from - *at).normalize()) > 0.3);
                let is_behind_own = normal.is_some() && solids[*host].blocks(from, *at, -MARGIN);
                if is_behind_own || others().any(|solid| solid.blocks(from, *at, -MARGIN)) {
                    assert_eq!(entry["reason"], "hidden", "{case}");
                    hidden += 1;
                } else if faces_eye && !others().any(|solid| solid.blocks(from, *at, MARGIN)) {
                    let position: [f64; 3] = serde_json::from_value(entry["position"].clone()).unwrap();
                    assert!(at.abs_diff_eq(position.into(), 1e-12), "{case}");
                    let pixel = projected(*at, eye, is_ortho);
                    assert!(point(&entry["point"]).distance(pixel) < 0.1, "{case}");
                    assert_eq!(entry["hollow"] == true, normal.is_none(), "{case}");
                    let brightness = picture.get_pixel(pixel.x as u32, pixel.y as u32)[1];
                    let has_own_color = if normal.is_none() { brightness > 200 } else { brightness < 60 };
                    // One mark covers another where two points nearly coincide.
                    let marks = labels(&layout).iter().filter(|label| label["point"].is_array());
                    let marks_here =
                        marks.filter(|label| point(&label["point"]).distance(pixel) < 5.0).count();
                    assert!(has_own_color || marks_here > 1, "{case}");
                    named += 1;
                }
            }
        }
    }
    assert!(named > 150 && hidden > 150, "{named}, {hidden}");
}

/// A cube, with a point on its front, its back and its top, and one in its middle.
fn dice() -> Folder {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("dice", cube_at(0.0))]));
    folder.write("p.csv", "name,x,y,z\nfront,0.3,0.7,1\nback,0.7,0.3,0\ntop,0.5,1,0.4\ncore,0.5,0.5,0.5\n");
    folder
}

fn frames(folder: &Folder, line: &str, count: usize) -> Vec<Value> {
    std::fs::create_dir(folder.path("frames")).unwrap();
    folder.ok(&format!("{line} --orbit {count} --backend cpu -o frames/{{frame}}.json"));
    let files = crate::support::files_under(&folder.path("frames"));
    files.iter().map(|path| folder.json(path.to_str().unwrap())).collect()
}

#[test]
fn on_an_orbit_a_point_goes_once_and_comes_once() {
    let folder = dice();

    let frames = frames(&folder, "model m.obj --points p.csv --size 500x400", 360);
    assert_steady(&frames);
    for (name, changes) in [("front", 2), ("back", 2), ("top", 0), ("core", 0)] {
        let shows: Vec<bool> = frames.iter().map(|frame| part(frame, name)["reason"].is_null()).collect();
        assert_eq!(shows.windows(2).filter(|pair| pair[0] != pair[1]).count(), changes, "{name}");
    }
}

#[test]
fn points_that_nearly_coincide_are_all_named() {
    let folder = dice();
    folder.write("p.csv", "name,x,y,z\none,0.8,0.8,1\ntwo,0.81,0.79,1\nthree,0.8,0.775,1\n");
    let layout = folder.figure(&format!("model m.obj --points p.csv {FRONT}"));
    assert_eq!(texts(&layout), ["dice", "one", "three", "two"]);
}

#[test]
fn a_point_moves_with_its_part_and_is_hidden_or_cut_away_with_it() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("west", cube_at(0.0)), ("east", cube_at(1.5))]));
    folder.write("p.csv", "name,x,y,z\nspot,2,0.5,1\n");
    let line = format!("model m.obj --points p.csv {FRONT}");
    let layout = folder.figure(&format!("{line} --explode 2"));
    assert!(point(&part(&layout, "spot")["point"]).distance(folder.ids().centroid(2)) < 1.0);
    assert_eq!(part(&layout, "spot")["position"], json!([2.0, 0.5, 1.0]));
    for flags in ["--hide east", "--clip z=0.5"] {
        assert_eq!(part(&folder.figure(&format!("{line} {flags}")), "spot")["reason"], "hidden");
    }

    let link = |name: &str, x: f32| {
        format!(
            "<link name='{name}'><visual><origin xyz='{x} 0 0'/><geometry><box size='1 1 1'/></geometry></visual></link>"
        )
    };
    let joint = "<joint name='elbow' type='continuous'><parent link='base'/><child link='arm'/><axis xyz='0 0 1'/></joint>";
    folder
        .write("r.urdf", format!("<robot name='r'>{}{}{joint}</robot>", link("base", 0.0), link("arm", 2.0)));
    folder.write("p.csv", "name,x,y,z\nspot,2,0,0.5\n");
    let layout =
        folder.figure("model r.urdf --points p.csv --joint elbow=70 --view top --ortho --backend cpu");
    assert!(point(&part(&layout, "spot")["point"]).distance(folder.ids().centroid(2)) < 1.5);
}

#[test]
fn points_have_priorities_numbers_pins_and_rows_as_parts_do() {
    let folder = dice();
    let mut crowd = "name,x,y,z,priority,item\n".to_owned();
    for index in 0..400_u16 {
        let [x, y] = [index % 20, index / 20].map(|step| 0.03 + f32::from(step) / 20.0);
        writeln!(crowd, "spot {index},{x},{y},1,{}", if index == 210 { "5,77" } else { "," }).unwrap();
    }
    let layout = folder.write("crowd.csv", crowd).figure(&format!("model m.obj --points crowd.csv {FRONT}"));
    assert!(part(&layout, "spot 210")["reason"].is_null());
    assert!(layout["unplaced"].as_array().unwrap().iter().all(|entry| entry["reason"] == "no-room"));
    let layout =
        folder.figure(&format!("model m.obj --points crowd.csv {FRONT} --numbers --legend none -o list.csv"));
    assert_eq!(part(&layout, "spot 210")["number"], 77);
    assert!(folder.text("list.csv").contains("77,spot 210,1,yes"));

    folder.write("names.csv", "name,text\nfront,face\n");
    let line = "model m.obj --points p.csv --names names.csv --backend cpu";
    let mut layout = folder.figure(&format!("{line} --size 600x400"));
    let front =
        layout["labels"].as_array_mut().unwrap().iter_mut().find(|label| label["text"] == "face").unwrap();
    front["pinned"] = true.into();
    front["box"][0] = 540.into();
    front["box"][1] = 370.into();
    let pinned = folder
        .write("pins.json", layout.to_string())
        .figure(&format!("{line} --size 900x600 --pins pins.json"));
    assert_eq!(part(&pinned, "front")["pinned"], true);
    assert!(centre(part(&pinned, "front")).cmpgt(DVec2::new(700.0, 500.0)).all());
}

#[test]
fn the_best_view_plates_and_insets_find_the_points() {
    let folder = dice();
    folder.write("behind.csv", "name,x,y,z\nback,0.5,0.5,0\n");
    let layout = folder.figure("model m.obj --points behind.csv --view best --backend cpu");
    assert_eq!(texts(&layout), ["back", "dice"]);

    folder.write("nest.obj", obj(&[("crate", [-1.0, -1.0, -1.0, 3.0, 3.0, 3.0]), ("dice", cube_at(0.0))]));
    for model in ["m.obj", "nest.obj"] {
        folder.ok(&format!("model {model} --points p.csv --plates --strict --size 500x400 --backend cpu -o all.csv --save-config {{frame}}.toml"));
        for name in ["front", "back", "top", "core", "dice"] {
            assert!(folder.text("all.csv").contains(&format!(",{name},")), "{name} on {model}");
        }
    }

    let layout = folder.figure("model m.obj --points p.csv --inset front --backend cpu");
    assert_eq!(part(&layout, "front")["inset"], 1);
    assert!(part(&layout, "dice")["inset"].is_null() && part(&layout, "dice")["reason"].is_null());
    assert_eq!(folder.ids().at(point(&part(&layout, "front")["point"])), 1);
}

#[test]
fn a_photograph_is_labelled_at_its_pixels() {
    let folder = Folder::new();
    let rng = &mut fastrand::Rng::with_seed(1);
    let is_red = |x: u32, y: u32| (40..44).contains(&x) && (20..24).contains(&y);
    let photo = image::RgbImage::from_fn(200, 150, |x, y| {
        image::Rgb(if is_red(x, y) { [255, 0, 0] } else { [0, rng.u8(..), 200] })
    });
    folder.write("p.csv", "Label;X;Y\nberry;42;22\nleaf;150,5;100\n");
    for name in ["photo.png", "photo.jpg"] {
        photo.save(folder.path(name)).unwrap();
        let layout = folder.flat(&format!("image {name} --points p.csv -o a.png"));
        assert_eq!(part(&layout, "leaf")["position"], json!([150.5, 100.0]));
        let beside_mark = point(&part(&layout, "berry")["point"]) + DVec2::new(4.0, 4.0);
        assert!(folder.image("a.png").get_pixel(beside_mark.x as u32, beside_mark.y as u32)[0] > 100);
    }
    folder.fails("image photo.png -o b.png", 1, "--points");
    folder
        .write("p.csv", "name,x,y\na,0.2,0.4\nb,0.9,0.5\n")
        .says("image photo.png --points p.csv -o a.png", "another unit");
}

#[test]
fn a_slice_shows_the_points_that_lie_in_it_whatever_their_axes() {
    let folder = Folder::new();
    let mut voxels = vec![0; 24 * 16 * 12];
    for (x, y, z, label) in [(3, 4, 2, 1), (18, 10, 7, 2), (6, 12, 2, 3)] {
        voxels[(z * 16 + y) * 24 + x] = label;
    }
    folder.write("v.nii", nifti(Some([2.0, 1.0, 3.0]), "", &voxels));
    folder.write("ras.csv", "name,x,y,z\nspot,36,10,21.9\n");
    folder.write("lps.fcsv", "# CoordinateSystem = LPS\n# columns = id,x,y,z,label\n1,-36,-10,21.9,spot\n");
    for file in ["ras.csv", "lps.fcsv"] {
        let layout = folder.figure(&format!("image v.nii --points {file} --slice axial"));
        assert!(point(&part(&layout, "spot")["point"]).distance(folder.ids().centroid(2)) < 1.0);
        assert_eq!(part(&layout, "spot")["position"], json!([36.0, 10.0, 21.9]));
    }
    assert_eq!(
        part(&folder.figure("image v.nii --points ras.csv --slice axial=8"), "spot")["reason"],
        "hidden"
    );

    let rng = &mut fastrand::Rng::with_seed(2);
    let scan: Vec<u8> = voxels.iter().map(|_| rng.u8(..)).collect();
    folder.write("scan.nrrd", nrrd("", &scan)).write("p.csv", "name,x,y,z\nspot,5,5,5\n");
    assert_eq!(texts(&folder.flat("image scan.nrrd --points p.csv")), ["spot"]);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn real_landmarks_are_named_with_no_doubt_and_their_orbits_are_steady() {
    let bones = "$DATA/landmarks/opensim-bones";
    for line in [
        "model $DATA/landmarks/turbocharger/turbocharger.glb --points $DATA/landmarks/turbocharger/points.csv".to_owned(),
        format!("model {bones}/pelvis_l.obj {bones}/pelvis_r.obj --points {bones}/pelvis.landmarks.csv"),
        format!("model {bones}/femur_r.obj --points {bones}/femur_r.landmarks.csv"),
    ] {
        let folder = Folder::new();
        folder.is_silent_on(&format!("{line} --strict -o a.png"), "warning");
        assert!(labels(&folder.figure(&format!("{line} --view best"))).len() >= 6);
        assert_steady(&frames(&folder, &line, 360));
    }
}
