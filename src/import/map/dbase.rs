//! The dBASE table that holds a Shapefile's fields.

const ROW_COUNT_AT: usize = 4;
const HEADER_LENGTH_AT: usize = 8;
const ROW_LENGTH_AT: usize = 10;
/// The header proper has this length, and so has each of the field descriptors after it.
const BLOCK_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
/// A row's first byte, if it is deleted.
const DELETED: u8 = b'*';

/// Text is still in the file's encoding.
pub(super) struct DbaseTable<'a> {
    pub field_names: Vec<&'a [u8]>,
    /// A deleted row is empty.
    pub rows: Vec<Vec<&'a [u8]>>,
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
}

/// Numbers are padded with zeros after the point.
fn without_padding(number: &[u8]) -> &[u8] {
    let is_decimal = number.contains(&b'.') && number.iter().all(|byte| b"-.0123456789".contains(byte));
    let zeros = number.iter().rev().take_while(|&&byte| byte == b'0').count();
    if !is_decimal || zeros == 0 {
        return number;
    }
    let trimmed = &number[..number.len() - zeros];
    trimmed.strip_suffix(b".").unwrap_or(trimmed)
}

fn cells<'a>(row: &'a [u8], fields: &[Field]) -> Option<Vec<&'a [u8]>> {
    let (&status, mut rest) = row.split_first()?;
    let mut cells = Vec::new();
    if status != DELETED {
        for field in fields {
            let cell = rest.split_off(..field.width)?.trim_ascii();
            cells.push(if field.is_number { without_padding(cell) } else { cell });
        }
    }
    Some(cells)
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
        Some(Self {
            field_names: fields.iter().map(|field| field.name).collect(),
            rows: body.chunks_exact(row_length).map(|row| cells(row, &fields)).collect::<Option<_>>()?,
        })
    }

    /// Its cells that are not ASCII, one a line, from which the encoding can be guessed.
    pub fn sample(&self) -> Vec<u8> {
        let cells = self.field_names.iter().chain(self.rows.iter().flatten());
        cells.filter(|cell| !cell.is_ascii()).copied().collect::<Vec<_>>().join(&b'\n')
    }
}
