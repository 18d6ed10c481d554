//! Each row of a names table goes to its own part, or there is a warning.

use crate::damage::survives_damage;
use crate::naming::odd_box;
use crate::scenes::obj_object;
use crate::support::Folder;
use crate::volumes::{LPS, SMALL, names, nrrd, voxels};

/// Three blocks with the values 1, 2 and 3.
fn with_volume() -> Folder {
    let folder = Folder::new();
    folder.write(
        "seg.nrrd",
        nrrd(LPS, &voxels(|[x, y, _]| if (2..12).contains(&y) { x as u8 / 8 + 1 } else { 0 })),
    );
    folder
}

fn with_meshes(files: &[&str]) -> Folder {
    let folder = Folder::new();
    for (index, file) in (0..).zip(files) {
        folder.write(&format!("meshes/{file}.obj"), obj_object("mesh", &odd_box(index)));
    }
    folder
}

#[track_caller]
fn texts(folder: &Folder, line: &str) -> Vec<String> {
    names(&folder.figure(&format!("{line} {SMALL}"))).into_iter().map(|(_, text)| text.to_owned()).collect()
}

#[test]
fn a_table_that_is_off_gets_a_warning_with_the_offset_that_mends_it() {
    let folder = with_volume();
    for (first, offset) in [(0, 1), (2, -1), (1001, -1000)] {
        let rows: Vec<String> =
            (first..).zip(["pons", "vermis", "uvula"]).map(|(id, name)| format!("{id}\t{name}\n")).collect();
        folder.write("n.tsv", format!("index\tname\n{}", rows.concat()));
        for command in ["model", "image"] {
            let line = format!("{command} seg.nrrd --names n.tsv");
            folder.says(&format!("{line} {SMALL} -o a.json"), &format!("use --id-offset {offset}\n"));
            folder.is_silent_on(&format!("{line} --id-offset {offset} {SMALL} -o a.json"), "warning");
            assert_eq!(texts(&folder, &format!("{line} --id-offset {offset}")), ["pons", "vermis", "uvula"]);
        }
    }
}

#[test]
fn a_table_that_fits_gets_no_warning_though_it_is_partial_or_lists_more() {
    let folder = with_volume();
    for (file, table) in [
        ("n.csv", "id,text\n2,vermis\n"),
        ("n.csv", "id,name\n0,background\n1,pons\n2,vermis\n3,uvula\n"),
        ("n.csv", "id,name,label\n2,VER,vermis\n"),
        ("n.lut", "0 0 0 0 air\n1 0 0 1 pons\n2 0 1 0 vermis\n3 1 0 0 uvula\n"),
        ("n.json", r#"{"labels": {"pons": 1, "vermis": 2, "uvula": 3, "nodulus": 4, "culmen": 9}}"#),
    ] {
        let line = format!("model seg.nrrd --names {file}");
        folder.write(file, table).is_silent_on(&format!("{line} {SMALL} -o a.json"), "warning");
        assert_eq!(texts(&folder, &line)[1], "vermis");
    }
    folder.write("n.ctbl", "3 rib 9 9 9 255\n40 lung 9 9 9 255\n");
    folder
        .says("model seg.nrrd --names n.ctbl -o a.json", "no row for 1, 2, so it may be made for other data");
}

#[test]
fn files_that_are_named_by_ids_abbreviations_or_names_take_their_own_rows() {
    let table = "code,id,name\nAA,1,wrong\nAB,2,wrong too\nPO,30,pons\nVE,4,vermis\nUV,500,uvula\n";
    for (files, how) in [
        (["30", "4", "500"], "by the numbers"),
        (["roi_30", "roi_4", "roi_500"], "by the numbers"),
        (["PO", "VE", "UV"], "by its column 'code'"),
        (["pons", "vermis", "uvula"], "by their names"),
    ] {
        let folder = with_meshes(&files);
        let messages = folder.write("n.csv", table).ok("model meshes --names n.csv -o a.json").messages;
        assert!(messages.contains(how) && !messages.contains("warning"), "{messages}");
        let layout = folder.json("a.json");
        let texts = files.map(|file| crate::support::part(&layout, file)["text"].as_str().unwrap());
        assert_eq!(texts, ["pons", "vermis", "uvula"]);
    }
    with_meshes(&["x", "y"])
        .write("n.csv", table)
        .says("model meshes --names n.csv -o a.json", "id 1 goes to the first part");
}

#[test]
fn ids_stay_the_order_of_the_parts_where_their_numbers_mean_something_else() {
    for files in [["6204", "6205"], ["gear_2", "gear_3"]] {
        let folder = with_meshes(&files);
        folder.write("n.csv", "id,text\n1,inner\n2,outer\n");
        assert_eq!(texts(&folder, "model meshes --names n.csv"), ["inner", "outer"]);
    }
}

#[test]
fn a_names_file_beside_the_input_and_a_column_that_is_not_used_are_noted() {
    let folder = with_volume();
    folder.write("labels.csv", "id,name\n70,other\n").write("seg.txt", "notes\non the\nscan\n");
    folder.is_silent_on("model seg.nrrd -o a.json", "seems to have names");
    folder.write("dseg.tsv", "index\tname\tprioirty\tblank\n1\tpons\t2\tn/a\n2\tvermis\t1\tn/a\n");
    for command in ["model", "image"] {
        folder.says(
            &format!("{command} seg.nrrd -o a.json"),
            "note: dseg.tsv seems to have names for the parts",
        );
    }
    folder
        .says("model seg.nrrd --names dseg.tsv -o a.json", "nothing uses these of its columns: 'prioirty'\n");
}

#[test]
fn damaged_atlases_never_panic() {
    let folder = with_volume();
    for (file, text) in [
        (
            "n.xml",
            "<atlas><header><type>Probabilistic</type></header><label index='0'>a</label><label index='1'>b</label></atlas>",
        ),
        ("n.json", r#"{"R": [0, 9], "G": [0, 9], "B": [0, 9], "I": [0, 1], "labels": ["", "a"]}"#),
        ("n.lut", "1 0.5 0.5 0.5 a\n2 0.1 0.2 0.3 \"b c\"\n"),
    ] {
        survives_damage(folder.write(file, text), file, &format!("image seg.nrrd --names {file}"), 100);
    }
}
