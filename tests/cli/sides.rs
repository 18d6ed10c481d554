//! What a volume's header says about its space, and what is done when that is in doubt.

use crate::support::Folder;
use crate::volumes::{LPS, SMALL, blocks, letters, names, nifti, nrrd, voxels};

/// In RAS space, the steps of a volume that is stored as LPS.
const LPS_STEPS: [f32; 3] = [-1.0, -1.0, 2.0];
/// Places in the header of NIfTI-1.
const DIMENSIONS: usize = 40;
const INTENT: usize = 68;
const UNITS: usize = 123;
const QFORM_CODE: usize = 252;
const QUATERNION_D: usize = 264;
const SFORM: usize = 280;

fn with(mut bytes: Vec<u8>, at: usize, value: &[u8]) -> Vec<u8> {
    bytes[at..at + value.len()].copy_from_slice(value);
    bytes
}

fn image(input: &str) -> String {
    format!("image {input} --slice axial {SMALL} -o a.svg -o a.png")
}

#[test]
fn an_sform_and_a_qform_that_disagree_on_any_axis_get_a_warning() {
    let folder = Folder::new();
    // With no turn, the qform is RAS.
    let both = with(nifti(Some(LPS_STEPS), "", &blocks()), QFORM_CODE, &[1]);
    folder
        .write("a.nii", &both)
        .says(&image("a.nii"), "first axis points to L in its sform and to R in its qform");
    folder.is_silent_on(&image("a.nii --axes RAS"), "warning");
    folder
        .write("a.nii", with(both, QUATERNION_D, &1_f32.to_le_bytes()))
        .is_silent_on(&image("a.nii"), "warning");
}

#[test]
fn stated_axes_give_what_a_right_header_gives() {
    let folder = Folder::new();
    let right = "space: LPS\nspace directions: (0,1,0) (0,0,-1) (-2,0,0)\n";
    folder.write("right.nrrd", nrrd(right, &blocks())).write("wrong.nrrd", nrrd(LPS, &blocks()));
    folder.write("none.nrrd", nrrd("spacings: 1 1 2\n", &blocks()));
    for command in ["model --view front", "image --slice sagittal=3"] {
        let expected = folder.figure(&format!("{command} right.nrrd {SMALL}"));
        for file in ["wrong.nrrd", "none.nrrd"] {
            let line = format!("{command} {file} --axes pir {SMALL}");
            assert_eq!(folder.figure(&format!("{line} -o a.svg"))["labels"], expected["labels"], "{line}");
            assert_eq!(letters(&folder, "a.svg").len(), 4);
            folder.is_silent_on(&format!("{line} -o a.json"), "warning");
        }
    }
    folder.fails("model wrong.nrrd --axes LRS -o x.png", 2, "is not three axes");
}

#[test]
fn paired_names_that_contradict_the_header_get_a_warning() {
    let folder = Folder::new();
    folder.write("a.nrrd", nrrd(LPS, &blocks()));
    for line in [image("a.nrrd --names n.txt"), format!("model a.nrrd --names n.txt {SMALL} -o a.json")] {
        folder
            .write("n.txt", "5 Right-Kidney\n9 Left-Kidney\n200 left lobe\n")
            .is_silent_on(&line, "warning");
        folder
            .write("n.txt", "5 kidney_L\n9 kidney_R\n200 liver\n")
            .says(&line, "left and right may be swapped");
        folder.is_silent_on(&format!("{line} --axes RPS"), "warning");
    }
}

#[test]
fn labels_are_laid_on_a_scan_of_their_size_when_their_header_is_wrong_or_missing() {
    let folder = Folder::new();
    let scan = voxels(|[x, _, _]| x as u8 * 10);
    folder
        .write("scan.nii", nifti(Some(LPS_STEPS), "", &scan))
        .write("a.nii", nifti(Some(LPS_STEPS), "", &blocks()));
    let line = image("a.nii --background scan.nii");
    folder.is_silent_on(&line, "warning");
    let expected = folder.image("a.png");

    folder
        .write("a.nii", nifti(Some([-0.5, -0.5, 1.0]), "", &blocks()))
        .says(&line, "voxel for voxel, use --axes LPS");
    folder.write("a.nii", nifti(Some([1.0; 3]), "", &blocks())).fails(&line, 1, "use --axes LPS");
    folder.is_silent_on(&format!("{line} --axes LPS"), "warning");
    assert!(folder.image("a.png") == expected);
    folder.write("a.nii", nifti(None, "", &blocks())).says(&line, "the labels have no orientation");
    assert!(folder.image("a.png") == expected);

    folder.write("a.nii", nifti(Some(LPS_STEPS), "", &blocks())).write("scan.nii", nifti(None, "", &scan));
    folder.says(&line, "scan.nii: it has no orientation");
    assert!(folder.image("a.png") == expected);
}

#[test]
fn a_scan_in_another_unit_is_converted_unless_only_the_unit_differs() {
    let [millimetres, microns] = [[2], [3]];
    let folder = Folder::new();
    folder.write("a.nii", with(nifti(Some(LPS_STEPS), "", &blocks()), UNITS, &millimetres));
    let picture = |scale: f32, unit: [u8; 1]| {
        let scan = nifti(Some(LPS_STEPS.map(|step| step * scale)), "", &voxels(|[x, _, _]| x as u8 * 10));
        folder
            .write("scan.nii", with(scan, UNITS, &unit))
            .is_silent_on(&image("a.nii --background scan.nii"), "warning");
        folder.image("a.png")
    };
    let expected = picture(1.0, millimetres);
    assert!(picture(1000.0, microns) == expected && picture(1.0, microns) == expected);
}

#[test]
fn a_slice_of_a_sheared_grid_has_its_true_shape() {
    let folder = Folder::new();
    // Each step along the second axis also goes half a voxel along the first, so these two lie straight behind each other.
    let values = voxels(|voxel| match voxel {
        [12..16, 1..5, _] => 1,
        [7..=10, 11..15, _] => 2,
        _ => 0,
    });
    folder.write("a.nii", with(nifti(Some(LPS_STEPS), "", &values), SFORM + 4, &(-0.5_f32).to_le_bytes()));
    folder.figure(&format!("image a.nii --slice axial {SMALL}"));
    let way = folder.ids().centroid(2) - folder.ids().centroid(1);
    assert!(way.x.abs() < 0.03 * way.y, "{way}");
}

#[test]
fn each_channel_of_a_one_hot_volume_is_a_part_and_a_series_is_not() {
    let folder = Folder::new();
    let write = |values: &[u8]| {
        let channels =
            values.iter().flat_map(|&value| blocks().into_iter().map(move |own| u8::from(own == value)));
        let shape = [4, 24, 16, 12, values.len() as i16].map(i16::to_le_bytes);
        folder.write(
            "a.nii",
            with(
                nifti(Some(LPS_STEPS), "", &channels.collect::<Vec<u8>>()),
                DIMENSIONS,
                shape.as_flattened(),
            ),
        );
    };
    for values in [&[9, 77, 5][..], &[0, 9, 77, 5]] {
        write(values);
        assert_eq!(
            names(&folder.figure(&format!("image a.nii --slice axial {SMALL}"))),
            [(1, "1"), (3, "3")]
        );
        assert!(folder.ids().centroid(3).x < folder.ids().centroid(1).x);
    }
    write(&[5, 5]);
    folder.says(&image("a.nii"), "it holds 2 volumes, and only the first is read");
}

#[test]
fn a_space_with_time_gives_its_first_volume_and_cifti_is_refused() {
    let folder = Folder::new();
    let header = "NRRD0005\ntype: uchar\ndimension: 4\nsizes: 24 16 12 2\nencoding: raw\nspace: LPST\n\
                  space directions: (1,0,0,0) (0,1,0,0) (0,0,2,0) (0,0,0,5)\n\n";
    folder.write("a.nrrd", [header.as_bytes(), &blocks(), &voxels(|_| 7)].concat());
    assert_eq!(folder.parts("a.nrrd"), ["5", "9", "200"]);
    let labelled = with(nifti(None, "", &blocks()), INTENT, &3007_i16.to_le_bytes());
    for bytes in [labelled, nifti(None, "<CIFTI Version='2'/>", &blocks())] {
        folder.write("a.nii", bytes).fails("model a.nii -o x.png", 1, "this is CIFTI");
    }
}
