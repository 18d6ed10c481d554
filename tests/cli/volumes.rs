//! Label volumes, as surfaces and as slices.

use std::io::Write;

use serde_json::Value;

use crate::damage::survives_damage;
use crate::support::{Folder, count, entries, labels, part};

const SIZE: [usize; 3] = [24, 16, 12];
pub const SMALL: &str = "--size 500x400 --backend cpu";
pub const LPS: &str = "space: left-posterior-superior\nspace directions: (1,0,0) (0,1,0) (0,0,2)\n";

pub fn voxels(value_at: impl Fn([usize; 3]) -> u8) -> Vec<u8> {
    let [width, height, depth] = SIZE;
    (0..width * height * depth)
        .map(|index| value_at([index % width, index / width % height, index / width / height]))
        .collect()
}

/// 5 has the low x and 9 the high x; 200 lies high in z, and hides nothing from the front.
pub fn blocks() -> Vec<u8> {
    voxels(|voxel| match voxel {
        [2..10, 2..12, 1..=5] => 5,
        [13..22, 2..8, 1..=5] => 9,
        [6..18, 5..14, 7..11] => 200,
        _ => 0,
    })
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn nrrd(fields: &str, voxels: &[u8]) -> Vec<u8> {
    let header = format!("NRRD0004\ntype: uchar\ndimension: 3\nsizes: 24 16 12\nencoding: raw\n{fields}\n");
    [header.as_bytes(), voxels].concat()
}

/// `steps` are those of its sform in RAS space. With none it has no orientation.
pub fn nifti(steps: Option<[f32; 3]>, extension: &str, voxels: &[u8]) -> Vec<u8> {
    let mut extension = extension.as_bytes().to_vec();
    if !extension.is_empty() {
        let length = (extension.len() + 8).next_multiple_of(16);
        extension.splice(..0, [length as i32, 0].into_iter().flat_map(i32::to_le_bytes));
        extension.resize(length, 0);
    }
    let mut bytes = vec![0; 352];
    let mut put = |at: usize, value: &[u8]| bytes[at..at + value.len()].copy_from_slice(value);
    put(0, &348_i32.to_le_bytes());
    put(40, [3_i16, 24, 16, 12, 1, 1, 1, 1].map(i16::to_le_bytes).as_flattened());
    put(70, &[2, 0, 8, 0]);
    put(108, &(352.0 + extension.len() as f32).to_le_bytes());
    put(254, &[steps.is_some().into()]);
    for (axis, step) in steps.into_iter().flatten().enumerate() {
        put(280 + 20 * axis, &step.to_le_bytes());
    }
    put(344, b"n+1\0\x01");
    [&bytes, &extension, voxels].concat()
}

/// The texts of an SVG file that are no labels: those at the left, right, top and bottom.
pub fn letters(folder: &Folder, name: &str) -> Vec<String> {
    let text = folder.text(name);
    let document = roxmltree::Document::parse(&text).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    let words = texts.map(|node| {
        node.descendants().filter(roxmltree::Node::is_text).filter_map(|own| own.text()).collect::<String>()
    });
    let mut words: Vec<String> =
        words.filter(|word| word.chars().all(|letter| letter.is_ascii_uppercase())).collect();
    words.dedup();
    words
}

pub fn names(layout: &Value) -> Vec<(u64, &str)> {
    let mut names: Vec<_> = entries(layout)
        .map(|entry| (entry["id"].as_u64().unwrap(), entry["text"].as_str().unwrap()))
        .collect();
    names.sort_unstable();
    names
}

#[test]
fn the_patient_s_right_is_on_the_left_whatever_the_file_s_axes() {
    let folder = Folder::new();
    let mirrored: Vec<u8> = blocks().chunks(SIZE[0]).flat_map(|row| row.iter().rev().copied()).collect();
    folder
        .write("a.nrrd", nrrd(LPS, &blocks()))
        .write("b.NII.GZ", gzip(&nifti(Some([-1.0, -1.0, 2.0]), "", &blocks())))
        .write("c.nii", nifti(Some([1.0, -1.0, 2.0]), "", &mirrored));
    for file in ["a.nrrd", "b.NII.GZ", "c.nii"] {
        for line in [format!("model {file} --view front --ortho"), format!("image {file} --slice coronal")] {
            let layout = folder.figure(&format!("{line} {SMALL} -o a.svg"));
            assert_eq!(names(&layout), [(5, "5"), (9, "9"), (200, "200")]);
            let ids = folder.ids();
            let [right, left, head] = [5, 9, 200].map(|id| ids.centroid(id));
            // The blocks' middles are 11.5 mm apart across, and 11 mm upwards.
            let ratio = (left.x - right.x) / (right.y - head.y);
            assert!(left.x > right.x && (ratio - 11.5 / 11.0).abs() < 0.04, "{line}: {ratio}");
            assert_eq!(letters(&folder, "a.svg"), ["R", "L", "S", "I"], "{line}");
        }
        folder.figure(&format!("image {file} --slice AXIAL=3 {SMALL} -o a.svg"));
        assert!(folder.ids().centroid(9).y < folder.ids().centroid(5).y);
        assert_eq!(letters(&folder, "a.svg"), ["R", "L", "A", "P"]);
        folder.figure(&format!("model {file} --view left --ortho {SMALL} -o a.svg"));
        assert!(folder.ids().area(9) > folder.ids().area(5));
        assert_eq!(letters(&folder, "a.svg"), ["A", "P", "S", "I"]);
    }
    let messages = folder.ok(&format!("model a.nrrd --no-orientation {SMALL} -o a.svg")).messages;
    assert!(messages.contains("the file has no real names for its parts"), "{messages}");
    assert!(letters(&folder, "a.svg").is_empty());
}

#[test]
fn a_volume_with_no_orientation_gets_a_warning_and_no_letters() {
    let folder = Folder::new();
    folder.write("a.nrrd", nrrd("spacings: 1 1 2\n", &blocks())).write("b.nii", nifti(None, "", &blocks()));
    for line in ["model a.nrrd", "image a.nrrd", "model b.nii", "image b.nii --slice"] {
        assert!(
            folder.ok(&format!("{line} {SMALL} -o a.svg")).messages.contains("left and right may be swapped")
        );
        assert!(letters(&folder, "a.svg").is_empty());
    }
}

#[test]
fn the_slice_with_the_most_wanted_parts_is_chosen() {
    let folder = Folder::new();
    folder.write("a.nrrd", nrrd(LPS, &blocks()));
    for (flags, chosen) in
        [("--slice", "coronal=6"), ("--slice axial", "axial=3"), ("--slice axial --only 200", "axial=9")]
    {
        let messages =
            folder.ok(&format!("image a.nrrd {flags} {SMALL} -o a.json --save-config a.toml")).messages;
        assert!(messages.contains(&format!("--slice {chosen};")), "{messages}");
        folder.ok("image --config a.toml -o b.json");
        assert_eq!(folder.json("a.json"), folder.json("b.json"));
    }
    assert_eq!(count(&folder.figure("image a.nrrd --slice axial=6"), "hidden"), 3);
    folder.fails("image a.nrrd --slice axial=12 -o x.png", 1, "they run from 0 to 11");
    folder.fails("image a.nrrd --slice level -o x.png", 2, "not one of axial, coronal, sagittal");
}

#[test]
fn names_and_colours_come_from_the_header_and_else_from_a_table() {
    let folder = Folder::new();
    let table = r#"<CaretExtension><LabelTable><Label Key="5" Red="1" Green="0" Blue="0"><![CDATA[kidney_right]]></Label>
        <Label Key="77">absent</Label></LabelTable></CaretExtension>"#;
    folder
        .write("a.nii", nifti(Some([-1.0, -1.0, 2.0]), table, &blocks()))
        .write("n.ctbl", "9 spleen 0 0 255 255\n");
    for line in ["model a.nii --view front --look plain", "image a.nii --slice coronal"] {
        let layout = folder.figure(&format!("{line} --names n.ctbl --mode external {SMALL} -o a.png"));
        assert_eq!(names(&layout), [(5, "kidney right"), (9, "spleen"), (200, "200")]);
        assert_eq!(part(&layout, "spleen")["id"], 9);
        for (id, channel) in [(5, 0), (9, 2)] {
            let at = folder.ids().centroid(id).as_uvec2();
            let pixel = folder.image("a.png").get_pixel(at.x - 20, at.y + 20).0;
            assert!(pixel[channel] > 150 && pixel[1] < 90, "{line}: {pixel:?}");
        }
    }
}

fn layered() -> Vec<u8> {
    let inner = voxels(|voxel| if matches!(voxel, [4..8, 4..9, 2..5]) { 5 } else { 0 });
    let header = "NRRD0004\ntype: unsigned char\ndimension: 4\nspace: LPS\nsizes: 2 24 16 12\nencoding: raw\n\
        space directions: none (1, 0, 0) (0,1,0) (0,0,2)\nkinds: list domain domain domain\n\
        Segment0_Name:=liver\nSegment0_Layer:=0\nSegment0_LabelValue:=5\nSegment0_Color:=0.8 0.3 0.2\n\
        Segment1_Name:=Läsion\nSegment1_Layer:=1\nSegment1_LabelValue:=5\n\n";
    header.bytes().chain(blocks().into_iter().zip(inner).flat_map(<[u8; 2]>::from)).collect()
}

#[test]
fn layers_overlap_and_reveal_and_plates_find_what_is_inside() {
    let folder = Folder::new();
    folder.write("a.seg.nrrd", layered());
    let layout = folder.figure(&format!("model a.seg.nrrd {SMALL}"));
    assert_eq!(names(&layout), [(5, "liver"), (9, "9"), (200, "200"), (201, "Läsion")]);
    assert_eq!(part(&layout, "Läsion")["reason"], "hidden");
    assert_eq!(labels(&folder.judged(&format!("model a.seg.nrrd --reveal {SMALL}"), true)).len(), 4);
    assert_eq!(labels(&folder.figure(&format!("image a.seg.nrrd --slice coronal {SMALL}"))).len(), 4);
    folder.write("n.csv", "id,text,group\n201,cyst,\n9,a,pair\n200,b,pair\n");
    let layout = folder.judged(&format!("model a.seg.nrrd --names n.csv --reveal {SMALL}"), true);
    let texts: Vec<&Value> = labels(&layout).iter().map(|label| &label["text"]).collect();
    assert_eq!(texts, ["liver", "pair", "cyst"]);
    folder.ok(&format!("model a.seg.nrrd --plates --per-plate 2 --strict {SMALL} -o p.csv"));
    assert!(["liver", "Läsion", "200"].iter().all(|name| folder.text("p.csv").contains(name)));
    folder.ok(&format!("model a.seg.nrrd --clip y=0.5 --explode 0.3 --orbit 3 --sweep 6 {SMALL} -o a.gif"));
}

#[test]
fn a_pipeline_goes_from_surfaces_to_slices() {
    let folder = Folder::new();
    folder.write("a.nrrd", nrrd(LPS, &blocks()));
    let mut pipeline =
        mixlabel::Pipeline::open([folder.path("a.nrrd")], mixlabel::Options::default()).unwrap();
    assert_eq!(pipeline.figure().unwrap().layout().labels.len(), 3);
    pipeline.options_mut().set("slice", "axial=9").unwrap();
    assert_eq!(pipeline.figure().unwrap().layout().labels.len(), 1);
}

fn noise() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    blocks().into_iter().map(|value| if value == 0 { 1 } else { rng.u8(100..180) }).collect()
}

#[test]
fn a_folder_of_masks_is_one_part_a_file() {
    let folder = Folder::new();
    let mask = |value: u8| {
        nrrd(LPS, &blocks().iter().map(|&own| if own == value { 255 } else { 0 }).collect::<Vec<u8>>())
    };
    let shifted = [b"NRRD0004\nspace origin: (30,0,0)", &mask(9)[8..]].concat();
    folder
        .write("masks/kidney_right.nrrd", mask(5))
        .write("masks/not_found.nrrd", mask(1))
        .write("masks/spleen.nrrd", shifted)
        .write("masks/scan.nrrd", nrrd(LPS, &noise()));
    for line in ["model masks --view front --ortho", "image masks --slice axial"] {
        let layout = folder.figure(&format!("{line} {SMALL}"));
        assert_eq!(names(&layout), [(1, "kidney right"), (2, "spleen")]);
        let ids = folder.ids();
        // They lie 41.5 mm apart, and the first is 8 mm wide and 10 high or deep.
        let millimetre = (ids.area(1) as f64 / 80.0).sqrt();
        assert!(((ids.centroid(2).x - ids.centroid(1).x) / millimetre / 41.5 - 1.0).abs() < 0.1, "{line}");
    }
    assert!(folder.ok("parts masks").messages.contains("scan.nrrd: it is left out"));
    folder.write("pair/labels.nrrd", nrrd(LPS, &blocks())).write("pair/scan.nrrd", nrrd(LPS, &noise()));
    assert_eq!(folder.parts("pair"), ["5", "9", "200"]);
    // Meshes beside them come first.
    folder.write("masks/tile.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(folder.parts("masks"), ["tile"]);
}

#[test]
fn a_scan_lies_under_the_labels_in_its_own_axes() {
    let folder = Folder::new();
    // Bright at the patient's left, which this file has first.
    let scan = voxels(|[x, _, _]| if x < 12 { 250 } else { 10 });
    let mut mirrored = nifti(Some([1.0, -1.0, 2.0]), "", &scan);
    mirrored[292..296].copy_from_slice(&(-23.0_f32).to_le_bytes());
    folder.write("a.nrrd", nrrd(LPS, &blocks())).write("scan.nii", &mirrored);
    let shades = |flags: &str| {
        folder.figure(&format!("image a.nrrd --slice axial --background scan.nii {flags} {SMALL} -o a.png"));
        let ids = folder.ids();
        let below = ids.centroid(5).y + 5.5 * (ids.centroid(9).x - ids.centroid(5).x) / 11.5 + 12.0;
        [5, 9].map(|id| folder.image("a.png").get_pixel(ids.centroid(id).x as u32, below as u32)[0])
    };
    assert_eq!(shades(""), [0, 255]);
    assert_eq!(shades("--window -245,265"), [128, 248]);
    mirrored[292..296].copy_from_slice(&900_f32.to_le_bytes());
    folder.write("scan.nii", mirrored).fails(
        "image a.nrrd --background scan.nii -o x.png",
        1,
        "not in the same space",
    );
}

#[test]
fn what_is_no_label_volume_is_refused_with_the_cause() {
    let folder = Folder::new();
    let whole = nifti(Some([1.0; 3]), "", &blocks());
    let mut scaled = whole.clone();
    scaled[112..116].copy_from_slice(&0.1_f32.to_le_bytes());
    let mut corrupt = gzip(&whole);
    let checksum = corrupt.len() - 8;
    corrupt[checksum] ^= 1;
    let replaced =
        |old: &str, new: &str| String::from_utf8(nrrd(LPS, &[])).unwrap().replace(old, new).into_bytes();
    for (name, bytes, cause) in [
        ("a.nrrd", nrrd(LPS, &noise()), "this looks like a scan"),
        ("a.nii", scaled, "it has values such as 0.5"),
        ("a.nii", whole[..2000].to_vec(), "it has 1648 of its 4608 voxels"),
        ("a.nii", whole[..200].to_vec(), "truncated"),
        ("a.nii.gz", gzip(&whole)[..100].to_vec(), "truncated"),
        ("a.nii.gz", corrupt, "damaged"),
        ("a.nii", b"NRRD0004".to_vec(), "this is not NIfTI"),
        ("a.nrrd", nrrd(LPS, &voxels(|_| 0)), "nothing to label"),
        ("a.nrrd", replaced("24 16 12", "2000 2000 2000"), "million voxels, the limit"),
        ("a.nrrd", replaced("24 16 12", "24 16"), "inconsistent"),
        ("a.nrrd", replaced("(0,0,2)", "(1,1,0)"), "no size"),
        ("a.nrrd", replaced("raw", "bzip2"), "'bzip2' is not read"),
        ("a.nhdr", replaced("raw\n", "raw\ndata file: lost.raw\n"), "'lost.raw' was not found"),
    ] {
        folder.write(name, bytes);
        for command in ["model", "image"] {
            folder.fails(&format!("{command} {name} -o x.png"), 1, cause);
        }
    }
}

#[test]
fn damaged_volumes_never_panic() {
    let folder = Folder::new();
    // Most of the damage is to fall on the headers.
    let few = |bytes: Vec<u8>, dropped: usize| bytes[..bytes.len() - dropped].to_vec();
    let mut flat = few(
        nifti(Some([1.0; 3]), "<LabelTable><Label Key='5'>a</Label></LabelTable>", &blocks()[384..]),
        3840,
    );
    flat[46] = 1;
    let text = "NRRD0005\ntype: int\ndimension: 4\nsizes: 2 2 1 2\nspace: RAS\nencoding: ascii\nspace origin: (1,2,3)\n\
        space directions: (1,0,0) (0,1,0) (0,0,1) none\nSegment0_Name:=a\nSegment1_Name:=b\n\n1 0 0 1 1 1 0 0\n";
    folder.write("a.nii", flat).write("a.nrrd", text);
    survives_damage(&folder, "a.nii", "model a.nii", 100);
    survives_damage(&folder, "a.nrrd", "model a.nrrd", 100);
    survives_damage(&folder, "a.nrrd", "image a.nrrd", 100);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn real_volumes_open_with_their_names() {
    let folder = Folder::new();
    for (input, parts, right, left) in [
        ("spl-abdomen/seg.nrrd --names $DATA/volumes/spl-abdomen/colors.ctbl", 94, "liver", "spleen"),
        ("slicer-chest/SegmentationOverlapping.seg.nrrd", 8, "right lung", "left lung"),
        ("totalsegmentator/example_seg.nii.gz", 41, "kidney_right", "kidney_left"),
    ] {
        let only = format!("--only {} --only {}", right.replace(' ', "~"), left.replace(' ', "~"));
        let layout = folder.figure(&format!("model $DATA/volumes/{input} --backend cpu"));
        assert!(entries(&layout).count() >= parts && count(&layout, "no-room") == 0, "{input}");
        let layout =
            folder.figure(&format!("image $DATA/volumes/{input} --slice axial {only} --backend cpu"));
        let [right, left] = [right, left]
            .map(|name| folder.ids().centroid(part(&layout, name)["id"].as_u64().unwrap() as u16));
        assert!(right.x < left.x, "{input}");
    }
    for scan in ["slicer-chest/CTChest4.nrrd", "totalsegmentator/example_ct_sm.nii.gz"] {
        folder.fails(&format!("model $DATA/volumes/{scan} -o x.png"), 1, "looks like a scan");
    }
}
