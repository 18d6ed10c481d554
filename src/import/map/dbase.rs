//! The dBASE table that holds a Shapefile's fields.

use encoding_rs::{Encoding, ISO_8859_2, ISO_8859_4, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};

use crate::import::table::number;
use crate::io::CodePage;

const ROW_COUNT_AT: usize = 4;
const HEADER_LENGTH_AT: usize = 8;
const ROW_LENGTH_AT: usize = 10;
const LANGUAGE_DRIVER_AT: usize = 29;
/// The header proper has this length, and so has each of the field descriptors after it.
const BLOCK_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
/// A row's first byte, if it is deleted.
const DELETED: u8 = b'*';

/// Each code page, with the language drivers that stand for it.
const LANGUAGE_DRIVERS: &[(u16, &[u8])] = &[
    (437, &[1, 9, 11, 13, 15, 17, 21, 24, 25, 27]),
    (737, &[106, 134]),
    (850, &[2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55]),
    (852, &[31, 34, 35, 64, 100, 135]),
    (857, &[107, 136]),
    (860, &[36]),
    (861, &[103]),
    (863, &[28, 108]),
    (865, &[8, 23, 102]),
    (866, &[38, 101]),
    (874, &[80, 124]),
    (932, &[19, 123]),
    (936, &[77, 122]),
    (949, &[78, 121]),
    (950, &[79, 120]),
    (1250, &[200]),
    (1251, &[201]),
    (1252, &[3, 88, 89]),
    (1253, &[203]),
    (1254, &[202]),
    (1255, &[125]),
    (1256, &[126]),
    (1257, &[204]),
    (10000, &[4]),
    (10007, &[150]),
];

/// This driver stands for the code page of its writer's Windows, whichever that was.
const ANSI_DRIVER: u8 = 87;
/// The code pages that a few accented letters cannot tell from the Western one.
const LATIN: [&Encoding; 6] =
    [WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, ISO_8859_2, ISO_8859_4];
/// Polish letters, which are signs such as `£` and `³` in the Western code page.
const NOT_WESTERN_LETTERS: &[u8] = &[0xa3, 0xa5, 0xaf, 0xb3, 0xb9, 0xbf];

pub(super) fn code_page_of_driver(driver: u8) -> Option<CodePage> {
    let (number, _) = LANGUAGE_DRIVERS.iter().find(|(_, drivers)| drivers.contains(&driver))?;
    CodePage::numbered(*number)
}

/// Text is still in the file's encoding.
pub(super) struct DbaseTable<'a> {
    fields: Vec<Field<'a>>,
    /// A deleted row is `None`.
    pub rows: Vec<Option<Vec<&'a [u8]>>>,
    language_driver: u8,
}

struct Field<'a> {
    name: &'a [u8],
    is_number: bool,
    width: usize,
}

impl<'a> Field<'a> {
    fn parse(descriptor: &'a [u8; BLOCK_BYTES]) -> Self {
        const KIND_AT: usize = 11;
        const WIDTH_AT: usize = 16;
        Self {
            name: descriptor[..KIND_AT].split(|&byte| byte == 0).next().unwrap_or_default(),
            is_number: matches!(descriptor[KIND_AT], b'N' | b'F'),
            width: usize::from(descriptor[WIDTH_AT]).max(1),
        }
    }

    fn text(&self, cell: &[u8], code_page: CodePage) -> String {
        let text = code_page.decode(cell);
        let text = text.trim_end_matches(['\0', ' ']);
        if !self.is_number {
            text.to_owned()
        } else if text.starts_with('*') {
            // Asterisks stand for a number that is missing, or too wide for its field.
            String::new()
        } else {
            number::tidy_text(text)
        }
    }
}

/// `None` if the row is too short for its fields.
fn cells<'a>(mut row: &'a [u8], fields: &[Field]) -> Option<Vec<&'a [u8]>> {
    fields.iter().map(|field| Some(row.split_off(..field.width)?.trim_ascii())).collect()
}

fn length_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

impl<'a> DbaseTable<'a> {
    /// `None` if the file is cut short or damaged.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let row_count = u32::from_le_bytes(*bytes.get(ROW_COUNT_AT..)?.first_chunk()?) as usize;
        let header_length = length_at(bytes, HEADER_LENGTH_AT)?;
        let row_length = length_at(bytes, ROW_LENGTH_AT)?.max(1);
        let descriptors = bytes.get(BLOCK_BYTES..header_length)?.as_chunks().0;
        let fields: Vec<Field> = descriptors
            .iter()
            .take_while(|descriptor: &&[u8; BLOCK_BYTES]| descriptor[0] != END_OF_FIELDS)
            .map(Field::parse)
            .collect();
        let body = bytes.get(header_length..header_length + row_count * row_length)?;
        let mut rows = Vec::new();
        for row in body.chunks_exact(row_length) {
            let (&status, row) = row.split_first()?;
            rows.push(if status == DELETED { None } else { Some(cells(row, &fields)?) });
        }
        Some(Self { fields, rows, language_driver: bytes[LANGUAGE_DRIVER_AT] })
    }

    /// The code page that the header names. A table that is marked ANSI is Western, as for GDAL, unless its text
    /// cannot be. `guess` is what its text suggests.
    pub fn code_page(&self, guess: &'static Encoding) -> Option<CodePage> {
        if self.language_driver != ANSI_DRIVER {
            return code_page_of_driver(self.language_driver);
        }
        let may_be_western = guess == WINDOWS_1252
            || (LATIN.contains(&guess)
                && !self.sample().iter().any(|byte| NOT_WESTERN_LETTERS.contains(byte)));
        may_be_western.then_some(CodePage::Standard(WINDOWS_1252))
    }

    pub fn field_names(&self, code_page: CodePage) -> Vec<String> {
        self.fields.iter().map(|field| code_page.decode(field.name)).collect()
    }

    /// A deleted row is empty.
    pub fn texts(&self, code_page: CodePage) -> Vec<Vec<String>> {
        let rows = self.rows.iter().map(|row| row.iter().flatten().zip(&self.fields));
        rows.map(|cells| cells.map(|(cell, field)| field.text(cell, code_page)).collect()).collect()
    }

    /// Its cells that are not ASCII, one a line, from which the encoding can be guessed.
    pub fn sample(&self) -> Vec<u8> {
        let cells = self.fields.iter().map(|field| &field.name).chain(self.rows.iter().flatten().flatten());
        cells.filter(|cell| !cell.is_ascii()).copied().collect::<Vec<_>>().join(&b'\n')
    }
}
