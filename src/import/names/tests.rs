//! Each form that a list of names comes in, against what it says.

use std::path::Path;

use super::Names;
use crate::color::Color;
use crate::io::Reader;

fn read(file: &str, text: &str) -> Result<Names, String> {
    let mut reader = Reader::default();
    reader.surroundings.files.insert(file.into(), text.as_bytes().into());
    reader.names(Path::new(file)).map_err(|error| error.to_string())
}

#[track_caller]
fn row_for(value: i64, file: &str, text: &str) -> (String, Option<Color>) {
    let names = read(file, text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let row = names.rows.into_iter().find(|row| row.value == Some(value)).unwrap_or_else(|| panic!("{text}"));
    (row.edit.text.unwrap_or_default(), row.edit.color)
}

#[test]
fn every_kind_of_colour_table_names_and_colours_a_region() {
    for (file, text) in [
        ("a.ctbl", "# Color table file\n7 left_lung 51 102 153 255\n"),
        ("a.txt", "#No. Label Name: R G B A\n\n7   left_lung   51  102  153  0 # a note\n"),
        ("a.txt", "7 left_lung 51 102 153 0 2\n8 heart 9 9 9 0 1\n"),
        ("a.txt", "7,left lung,51,102,153,\n"),
        ("a.csv", "7,left lung,51,102,153\n8,heart,1,2,3\n"),
        ("a.label", "# ITK-SnAP\n    7   51  102  153   1  1  1   \"left lung\"\n"),
        ("a.lut", "7 0.2 0.4 0.6 left lung\n8 1.0 0 0 3 rd rib\n"),
        ("a.txt", "heart\n8 1 2 3 255\nleft_lung\n7 51 102 153 255\n"),
        ("a.csv", "Index;Name;Color\n7;left_lung;#336699\n"),
        ("a.csv", "LabelValue,Name,Color_R,Color_G,Color_B\n7,left lung,51,102,153\n"),
        ("a.csv", "label,name,color\n7,left lung,#336699\n"),
        ("a.csv", "id,structure_name,color_hex_triplet\n7,left lung,336699\n"),
        ("a.tsv", "index\tname\tcolor\n7\tleft lung\t#336699\n8\theart\tn/a\n"),
        (
            "a.json",
            r#"{"R": [0, 51], "G": [0, 102], "B": [0, 153], "I": [0, 7], "labels": ["air", "left lung"]}"#,
        ),
        (
            "a.json",
            r#"[{"id": 1, "name": "a", "children": [{"id": 7, "name": "left lung", "rgb_triplet": [51, 102, 153]}]}]"#,
        ),
        (
            "a.xml",
            r#"<LabelTable><Label Key="7" Red="0.2" Green="0.4" Blue="0.6">left lung</Label></LabelTable>"#,
        ),
    ] {
        assert_eq!(row_for(7, file, text), ("left lung".into(), Some(Color::rgb(0x33_66_99))), "{text}");
    }
}

#[test]
fn every_kind_of_list_gives_a_name_its_own_id() {
    let fsl = |kind: &str, index: u8| {
        format!(
            "<atlas><header><type>{kind}</type></header><data><label index='{index}'>rib 2</label></data></atlas>"
        )
    };
    for (file, text) in [
        ("a.xml", fsl("Probabilistic", 1).as_str()),
        ("a.xml", &fsl("Label", 2)),
        ("a.xml", "<atlas><data><label><index>2</index><name>rib_2</name></label></data></atlas>"),
        (
            "a.json",
            r#"{"labels": {"background": 0, "ribs": [1, 2], "rib 2": [2], "rib 1": 1}, "numTraining": 4}"#,
        ),
        ("a.json", r#"{"labels": {"0": "background", "2": "rib 2"}}"#),
        ("a.json", r#"{"R": [0, 0, 0], "labels": ["air", "rib 1", "rib 2"]}"#),
        ("a.txt", r#"{"2": "rib 2"}"#),
        ("a.csv", "1,rib 1,\n2,rib 2,\n"),
        ("a.csv", "\"1\",\"rib, first\"\n\"2\",\"rib 2\"\n"),
        ("a.txt", "Ribs\n1 rib 1\n2 rib 2\n"),
        ("a.txt", "1 rib_1 2001\n2 rib_2 2002\n"),
        ("a.txt", "1 rib 1 9 9 9 255\n2 rib 2 9 9 9 255\n"),
        ("a.yaml", "names:\n  1: rib 1\n  2: 'rib 2'\n"),
        ("a.txt", "rib 1,\nrib 2,\n"),
        ("a.csv", "\"1\",\"rib 1\",\"\"\n\"2\",\"rib 2\",\"\"\n"),
        ("a.txt", "No. Name R G B\n1 rib_1 9 9 9\n2\u{a0}rib_2 9 9 9\n"),
        ("a.json", r#"{"rib 2": 2.0}"#),
    ] {
        assert_eq!(row_for(2, file, text).0, "rib 2", "{text}");
    }
}

#[test]
fn what_is_plainly_something_else_is_no_list_of_names() {
    for (text, cause) in [
        ("<html>\n<body>\nliver\n</body>\n</html>\n", "this XML lists no names"),
        ("<atlas>\n<label index='1'>liver</label>\n", "truncated"),
        ("{\n\"spacing\": [0.5, 0.5],\n\"kind\": \"CT\"\n}\n", "this JSON lists no names"),
        ("{1: 'liver',\n2: 'spleen'}\n", "not valid JSON"),
        ("[labels]\nliver\n", "line 1 reads '[labels]'"),
        ("import os\nnames = load()\n", "line 2 reads"),
        ("path: data\nclasses: two\n", "line 1 reads"),
        ("0.5\n0.25\n", "line 1 reads"),
        ("1 liver\n2 spleen\nkidney\n4 heart\n", "line 3 does not have an id"),
        ("1\tLV\tliver\n2\tSP\tspleen\n", "there is no column 'name'"),
        ("liver\u{1}\u{2}\n", "it is not text"),
    ] {
        let error = read("a.txt", text).map(|names| names.rows).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
