//! A scale bar is as long as it says, against a thing of known size.

use glam::DVec2;

use crate::judge::{Ids, corners};
use crate::scenes::obj;
use crate::support::{Folder, part};
use crate::volumes::nrrd;

/// The pixels in the longest dark run of a row, within a box.
fn bar_length(picture: &image::RgbaImage, low: DVec2, high: DVec2) -> f64 {
    let rows = (low.y as u32..high.y as u32).map(|y| {
        let row: Vec<bool> =
            (low.x as u32..high.x as u32).map(|x| picture.get_pixel(x, y)[0] < 128).collect();
        row.split(|&is_dark| !is_dark).map(<[bool]>::len).max().unwrap()
    });
    rows.max().unwrap() as f64
}

/// The most pixels of a part in one row, within a box.
fn width(ids: &Ids, id: u16, low: DVec2, high: DVec2) -> f64 {
    let rows = ids.pixels.chunks(ids.width).take(high.y as usize).skip(low.y as usize);
    rows.map(|row| row[low.x as usize..high.x as usize].iter().filter(|&&own| own == id).count())
        .max()
        .unwrap() as f64
}

/// What the bars say, in millimetres.
fn stated_lengths(folder: &Folder) -> Vec<f64> {
    let svg = folder.text("a.svg");
    let lengths = svg.split('>').filter_map(|text| {
        let (number, rest) = text.split_once(' ')?;
        let (_, millimetres) = [("mm", 1.0), ("cm", 10.0), ("µm", 1e-3), ("in", 25.4)]
            .into_iter()
            .find(|(unit, _)| rest.starts_with(unit))?;
        Some(number.parse::<f64>().ok()? * millimetres)
    });
    lengths.collect()
}

/// `millimetres` is the width of part 1.
#[track_caller]
fn assert_to_scale(folder: &Folder, line: &str, millimetres: f64) {
    folder.figure(&format!("{line} --scale-bar --size 800x600 --backend cpu -o a.png -o a.svg"));
    let page = DVec2::new(800.0, 600.0);
    let wanted = stated_lengths(folder)[0] * width(&folder.ids(), 1, DVec2::ZERO, page) / millimetres;
    let drawn = bar_length(&folder.image("a.png"), DVec2::new(0.0, 575.0), page);
    assert!((drawn - wanted).abs() < 1.5 && (60.0..160.0).contains(&drawn), "{line}: {drawn} for {wanted}");
}

#[test]
fn it_holds_for_a_model_a_slice_and_a_picture() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("plate", [0.0, 0.0, 0.0, 37.0, 20.0, 0.01])]));
    assert_to_scale(&folder, "model m.obj --view front --ortho --units mm", 37.0);
    assert!(!folder.text("a.svg").contains("depth"));
    assert_to_scale(&folder, "model m.obj --view front --units in", 37.0 * 25.4);
    assert!(folder.text("a.svg").contains(" in at the depth of the centre"));
    folder.fails("model m.obj --scale-bar -o b.png", 1, "--scale-bar needs --units");
    folder.says("model m.obj --units mm -o b.json", "--units has no effect");

    let space =
        "space: LPS\nspace directions: (0.5,0,0) (0,2,0) (0,0,3)\nspace units: \"mm\" \"mm\" \"mm\"\n";
    let voxels: Vec<u8> = (0..24 * 16 * 12).map(|index| u8::from((2..22).contains(&(index % 24)))).collect();
    assert_to_scale(folder.write("v.nrrd", nrrd(space, &voxels)), "image v.nrrd --slice axial", 10.0);
    image::GrayImage::from_pixel(300, 200, image::Luma([1])).save(folder.path("mask.png")).unwrap();
    assert_to_scale(&folder, "image mask.png --units 0.5um", 0.15);
}

#[test]
fn an_inset_has_a_bar_of_its_own() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        obj(&[("plate", [0.0, 0.0, 0.0, 100.0, 60.0, 1.0]), ("stud", [80.0, 40.0, 1.0, 3.0, 2.0, 1.0])]),
    );
    let layout = folder.figure("model m.obj --view front --ortho --inset stud --scale-bar --units mm --backend cpu -o a.png -o a.svg");
    assert_eq!(part(&layout, "stud")["inset"], 1);
    let inset = corners(&layout["insets"][0]);
    let stated = stated_lengths(&folder).into_iter().reduce(f64::min).unwrap();
    let wanted = stated * width(&folder.ids(), 2, inset.low, inset.high) / 3.0;
    let drawn = bar_length(
        &folder.image("a.png"),
        DVec2::new(inset.low.x + 3.0, inset.high.y - 25.0),
        inset.high - 3.0,
    );
    assert!((drawn - wanted).abs() < 1.5, "{drawn} for {wanted}");
}
