//! Surfaces and slices against what nibabel and pynrrd read.

use std::path::{Path, PathBuf};
use std::process::Command;

use glam::{DVec3, IVec2};
use serde::Deserialize;

use crate::import::Names;
use crate::io::Reader;
use crate::options::{Options, Plane, Slice};
use crate::scene::{AxesClaim, Segmentation};

#[derive(Deserialize)]
struct Answer {
    path: PathBuf,
    parts: Vec<PartAnswer>,
    slices: Vec<SliceAnswer>,
    /// Its longest side.
    voxel: f64,
}

#[derive(Deserialize)]
struct PartAnswer {
    id: u32,
    voxels: usize,
    volume: f64,
    /// In RAS space.
    centroid: [f64; 3],
}

#[derive(Deserialize)]
struct SliceAnswer {
    plane: Plane,
    number: i32,
    most: usize,
    pixels: Vec<Vec<u16>>,
}

fn answers(folder: &Path, files: &[PathBuf]) -> Vec<Answer> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/volume_answers.py");
    let output = Command::new("python3").arg(script).arg(folder).args(files).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn check_surfaces(answer: &Answer) {
    let inputs = [answer.path.clone()];
    let model = Reader::default()
        .model(&Options { inputs: inputs.into(), ..Options::default() }, &mut Names::default())
        .unwrap();
    let to_ras = model.posture.named_axes().unwrap().signs_in_lps() * AxesClaim::Ras.signs_in_lps();
    assert_eq!(model.parts.len(), answer.parts.len());
    for wanted in &answer.parts {
        let mut volume = 0.0;
        let mut moment = DVec3::ZERO;
        for face in model.faces(model.instances_of(model.part(wanted.id).unwrap())) {
            let [a, b, c] = face.map(|corner| model.in_file(corner.as_dvec3()));
            volume += a.dot(b.cross(c)) / 6.0;
            moment += a.dot(b.cross(c)) / 6.0 * (a + b + c) / 4.0;
        }
        let case = format!("{:?}, id {} of {} voxels", answer.path, wanted.id, wanted.voxels);
        let tolerance = if wanted.voxels < 100 { 0.1 } else { 0.04 };
        assert!((volume / wanted.volume - 1.0).abs() < tolerance, "{case}: {}", volume / wanted.volume);
        let offset = (moment / volume * to_ras).distance(wanted.centroid.into());
        // Of a part in scattered specks, the small ones lose a little to the large ones.
        let scatter = f64::from(model.part(wanted.id).unwrap().bounds.diagonal()) * model.radius;
        assert!(offset < answer.voxel / 2.0 + 0.03 * scatter, "{case}: {offset} off, in {scatter}");
    }
}

/// The rows of the box around its regions.
fn cropped(mask: &Segmentation) -> Vec<Vec<u16>> {
    let size = mask.whole().size().as_ivec2();
    let all = (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y)));
    let labelled = all.filter(|&pixel| mask.at(pixel) != 0);
    let low = labelled.clone().fold(IVec2::MAX, IVec2::min);
    let high = labelled.fold(IVec2::MIN, IVec2::max);
    (low.y..=high.y).map(|y| (low.x..=high.x).map(|x| mask.at(IVec2::new(x, y))).collect()).collect()
}

fn check_slices(answer: &Answer) {
    let (stacks, parts) =
        Reader::default().slice_stacks(&answer.path, &Options::default(), &mut Names::default()).unwrap();
    for wanted in &answer.slices {
        let plane = Some(wanted.plane);
        let numbered = stacks.cut(Slice { plane, number: Some(wanted.number) }, &parts).unwrap();
        assert!(cropped(&numbered.mask) == wanted.pixels, "{:?}, {plane:?}", answer.path);
        let fullest = stacks.cut(Slice { plane, number: None }, &parts).unwrap();
        let ids: std::collections::HashSet<u16> =
            cropped(&fullest.mask).concat().into_iter().filter(|&id| id != 0).collect();
        assert_eq!(ids.len(), wanted.most, "{:?}, {plane:?}", answer.path);
    }
}

#[test]
#[ignore = "needs python3 with nibabel and pynrrd"]
fn every_axis_order_gives_the_same_patient() {
    let folder = tempfile::tempdir().unwrap();
    let answers = answers(folder.path(), &[]);
    assert_eq!(answers.len(), 24);
    for answer in &answers {
        check_surfaces(answer);
        check_slices(answer);
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA, and python3 with nibabel and pynrrd"]
fn real_parts_keep_their_places_and_volumes() {
    let data = PathBuf::from(
        std::env::var_os("MIXLABEL_DATA")
            .unwrap_or_else(|| panic!("set MIXLABEL_DATA to the folder of real data")),
    );
    let files =
        ["spl-abdomen/seg.nrrd", "slicer-chest/Segmentation.seg.nrrd", "totalsegmentator/example_seg.nii.gz"];
    for answer in answers(&data, &files.map(|file| data.join("volumes").join(file))) {
        check_surfaces(&answer);
        check_slices(&answer);
    }
}
