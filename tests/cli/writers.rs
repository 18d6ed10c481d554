//! Small files in the binary formats that tests need.

use std::io::{Cursor, Write};

use crate::support::Folder;

/// A Shapefile of points.
pub fn shapes(points: &[[f64; 2]]) -> Vec<u8> {
    let words = |bytes: usize| (bytes as u32 / 2).to_be_bytes();
    let mut file =
        [&9994_u32.to_be_bytes()[..], &[0; 20], &words(100 + 28 * points.len()), &[0; 72]].concat();
    for [x, y] in points {
        file.extend(
            [&[0; 4][..], &words(20), &1_u32.to_le_bytes(), &x.to_le_bytes(), &y.to_le_bytes()].concat(),
        );
    }
    file
}

/// A dBASE table with the one field `name`, of the kind `C` or `N`.
pub fn dbase(kind: u8, language_driver: u8, cells: &[&[u8]]) -> Vec<u8> {
    let mut file = vec![0; 65];
    file[4] = cells.len() as u8;
    file[8] = 65;
    file[10] = 25;
    file[29] = language_driver;
    file[32..36].copy_from_slice(b"name");
    file[43] = kind;
    file[48] = 24;
    file[64] = b'\r';
    for cell in cells {
        file.extend([b" ", *cell, &b" ".repeat(24 - cell.len())].concat());
    }
    file
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn worksheet(rows: &str) -> String {
    let cell = |text: &str| match text.strip_prefix('@') {
        Some(day) => format!("<c s=\"1\"><v>{day}</v></c>"),
        None if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        None => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows =
        rows.lines().map(|row| ["<row>", &row.split('|').map(cell).collect::<String>(), "</row>"].concat());
    format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows.collect::<String>())
}

/// An XLSX file with the sheets Notes and Data. Bars part the cells, and `@` marks the number of a day.
pub fn workbook(notes: &str, data: &str) -> Vec<u8> {
    const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{RELATION}/{kind}" Target="{target}"/>"#)
    };
    let root = format!("<Relationships>{}</Relationships>", link("w", "officeDocument", "xl/workbook.xml"));
    let links = [
        link("a", "worksheet", "worksheets/a.xml"),
        link("b", "worksheet", "worksheets/b.xml"),
        link("s", "styles", "styles.xml"),
    ];
    let sheets = r#"<sheet name="Notes" sheetId="1" r:id="a"/><sheet name="Data" sheetId="2" r:id="b"/>"#;
    zipped(&[
        ("_rels/.rels", root.as_bytes()),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{RELATION}"><sheets>{sheets}</sheets></workbook>"#).as_bytes(),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{}</Relationships>", links.concat()).as_bytes(),
        ),
        (
            "xl/styles.xml",
            br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#,
        ),
        ("xl/worksheets/a.xml", worksheet(notes).as_bytes()),
        ("xl/worksheets/b.xml", worksheet(data).as_bytes()),
    ])
}

impl Folder {
    /// Points that are named `own 0`, `own 1` and so on.
    pub fn write_shapefile(&self, stem: &str, points: &[[f64; 2]], prj: &str) -> &Self {
        let names: Vec<String> = (0..points.len()).map(|index| format!("own {index}")).collect();
        let cells: Vec<&[u8]> = names.iter().map(String::as_bytes).collect();
        self.write(&format!("{stem}.shp"), shapes(points))
            .write(&format!("{stem}.dbf"), dbase(b'C', 0, &cells))
            .write(&format!("{stem}.prj"), prj)
    }
}
