//! A parts list is whole, and leaves the drawing as it is in any language.

use glam::Quat;
use serde_json::Value;

use crate::assemblies::{Assembly, Filling};
use crate::judge::{centre, corners};
use crate::scenes::obj;
use crate::support::{Folder, labels};

const LINE: &str = "model m.obj --up z --numbers --size 170x120mm --font-size 8pt";
const GERMAN: &str = "name,text,item,part_no\nplate A,Grundplatte,10,GP-1\nplate B,Flachdichtung,20,=FD\nplate C,Deckel,30,D-3\n\
    bolt,Sechskantschraube mit Schaft nach DIN 931 aus verzinktem Stahl,40,S-4\nnut,Mutter,50,\n";

fn flange() -> Folder {
    let folder = Folder::new();
    folder.write("m.obj", Assembly::flange().obj()).write("de.csv", GERMAN);
    folder
}

fn rows(folder: &Folder) -> Vec<String> {
    folder.text("a.csv").lines().map(str::to_owned).collect()
}

#[test]
fn it_lists_every_item_and_marks_those_that_the_view_does_not_show() {
    let folder = flange();
    folder.ok(&format!("{LINE} --view top --ortho -o a.csv -o a.pdf"));
    let rows = rows(&folder);
    assert_eq!(rows[0], "item,name,quantity,shown");
    assert!(rows[1..3].iter().any(|row| row.ends_with(",bolt,4,yes")), "{rows:?}");
    assert_eq!(rows[3..], ["3,plate A,1,no", "4,plate B,1,no", "5,nut,4,no"]);
    let page = folder.pdf_text("a.pdf");
    assert!(["(5)", "nut", "not shown in this view"].iter().all(|text| page.contains(text)), "{page}");
}

#[test]
fn items_keep_their_numbers_from_every_side_and_the_list_has_the_users_columns() {
    let folder = flange();
    let columns =
        "--legend-column item=Pos. --legend-column Part~no=Teilenummer --legend-column name=Benennung";
    for view in ["top", "bottom"] {
        folder.is_silent_on(
            &format!("{LINE} --names de.csv --view {view} {columns} -o a.csv -o a.pdf"),
            "part_no",
        );
        let rows = rows(&folder);
        assert_eq!(rows[0], "item,name,quantity,shown,Part no");
        assert_eq!(rows[2], "20,Flachdichtung,1,no,'=FD");
        assert!(rows[5].starts_with("50,Mutter,4,"));
        let page = folder.pdf_text("a.pdf");
        assert!(
            ["Pos.", "Teilenummer", "Benennung", "GP-1"].iter().all(|text| page.contains(text)),
            "{page}"
        );
        assert!(!page.contains("Qty"));
    }
    folder.says(&format!("{LINE} --names de.csv -o a.csv"), "nothing uses these of its columns: 'part_no'");
    folder.fails(
        &format!("{LINE} --names de.csv --legend-column weight -o b.csv"),
        1,
        "'weight' is no column",
    );
}

#[test]
fn items_that_clash_or_are_no_numbers_are_warned_of() {
    let folder = flange();
    let line = format!("{LINE} --names n.csv -o a.csv");
    folder.write("n.csv", "name,item\nbolt,7\nnut,7\n").says(&line, "'bolt' and 'nut' are both item 7");
    folder.write("n.csv", "name,item\nbolt,7\nnut,7a\n").says(&line, "line 3: '7a' is no whole number");
}

#[test]
fn the_drawing_its_balloons_and_its_numbers_are_the_same_in_two_languages() {
    let folder = flange();
    folder.write("de.csv", GERMAN.replace("item", "page"));
    for flags in ["--look lines", "--explode 0.5 --explode-mode axes", "--legend below"] {
        let [english, german] =
            ["", "--names de.csv"].map(|names| folder.figure(&format!("{LINE} {flags} {names}")));
        let balloons = |layout: &Value| -> Vec<Value> {
            labels(layout)
                .iter()
                .flat_map(|label| ["id", "box", "leader", "number"].map(|key| label[key].clone()))
                .collect()
        };
        assert_eq!(english["camera"], german["camera"], "{flags}");
        assert_eq!(balloons(&english), balloons(&german), "{flags}");
    }
    folder.is_silent_on(&format!("{LINE} --names de.csv -o a.png"), "fits only");
}

#[test]
fn the_legend_lies_at_the_right_below_or_nowhere() {
    let folder = flange();
    let [right, below, none] = ["right", "below", "none"].map(|place| {
        let layout = folder.figure(&format!("{LINE} --legend {place} --caption Flange -o a.pdf"));
        assert_eq!(folder.pdf_text("a.pdf").contains("bolt"), place != "none");
        labels(&layout)
            .iter()
            .map(|label| corners(label).high)
            .fold(folder.ids().centroid(3), glam::DVec2::max)
    });
    assert!(right.x < 340.0 && below.y < 260.0 && none.x > right.x, "{right} {below} {none}");
}

#[test]
fn a_long_list_runs_on_in_a_pdf_and_shrinks_elsewhere() {
    let folder = Folder::new();
    let names: Vec<String> = (0..150_u8)
        .map(|index| format!("shim {}{} wide", char::from(b'a' + index / 20), index % 20))
        .collect();
    let shims = names
        .iter()
        .zip(0_u8..)
        .map(|(name, index)| (name.as_str(), [0.0, 0.0, f32::from(index), 99.0, 99.0, 0.9]));
    folder.write("m.obj", obj(&shims.collect::<Vec<_>>()));
    let line = format!("{LINE} --view top --ortho --raw-names");
    folder.says(&format!("{line} -o a.png"), "the legend fits only with its text at");
    folder.is_silent_on(&format!("{line} -o a.pdf"), "fits only");
    let text = folder.pdf_text("a.pdf");
    assert!(text.matches('\u{c}').count() > 1);
    assert!(names.iter().all(|name| text.matches(name).count() == 1), "{text}");
}

#[test]
fn in_a_line_drawing_balloons_stand_outside_in_rows_each_with_a_leader() {
    let folder = Folder::new();
    let fillings = [Filling::BoltFromAbove, Filling::Shaft, Filling::BoltFromBelow].repeat(2);
    folder.write("m.obj", Assembly::new(&[1.5, 0.3, 1.0], 3, &fillings, Quat::IDENTITY).obj());
    let layout =
        folder.figure(&format!("{LINE} --look lines --repeats each --explode 0.5 --explode-mode axes"));
    let balloons = labels(&layout);
    assert!(
        balloons.len() == 15
            && balloons.iter().all(|balloon| balloon["leader"].is_array() && balloon["over"].is_null())
    );
    let is_in_line = |balloon: &&Value| {
        balloons.iter().any(|other| other != *balloon && centre(other).cmpeq(centre(balloon)).any())
    };
    assert!(balloons.iter().filter(is_in_line).count() >= 12);
}
