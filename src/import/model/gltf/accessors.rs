//! The numbers in an accessor, whatever their type in the file.

const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;

#[derive(Clone, Copy)]
pub(super) struct Accessor<'a> {
    pub bytes: &'a [u8],
    pub component_type: u32,
    /// The components in one element.
    pub width: usize,
    /// Whether integers stand for shares of their type's largest value.
    pub is_normalized: bool,
}

impl Accessor<'_> {
    fn component_size(self) -> usize {
        match self.component_type {
            BYTE | UNSIGNED_BYTE => 1,
            SHORT | UNSIGNED_SHORT => 2,
            _ => 4,
        }
    }

    pub fn len(self) -> usize {
        self.bytes.len() / (self.component_size() * self.width.max(1))
    }

    fn integer(self, value: impl Into<f64>, largest: impl Into<f64>) -> f64 {
        if self.is_normalized { (value.into() / largest.into()).max(-1.0) } else { value.into() }
    }

    #[inline]
    fn component(self, element: usize, component: usize) -> Option<f64> {
        if component >= self.width {
            return None;
        }
        let start = (element * self.width + component) * self.component_size();
        let bytes = self.bytes.get(start..)?;
        Some(match self.component_type {
            BYTE => self.integer(i8::from_le_bytes(*bytes.first_chunk()?), i8::MAX),
            UNSIGNED_BYTE => self.integer(*bytes.first()?, u8::MAX),
            SHORT => self.integer(i16::from_le_bytes(*bytes.first_chunk()?), i16::MAX),
            UNSIGNED_SHORT => self.integer(u16::from_le_bytes(*bytes.first_chunk()?), u16::MAX),
            UNSIGNED_INT => u32::from_le_bytes(*bytes.first_chunk()?).into(),
            _ => f32::from_le_bytes(*bytes.first_chunk()?).into(),
        })
    }

    /// Its elements as indices.
    pub fn indices(self) -> Vec<u32> {
        match self.component_type {
            UNSIGNED_INT => self.bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect(),
            _ => (0..self.len()).map(|index| self.get::<1>(index)[0] as u32).collect(),
        }
    }

    /// The components of one element after another.
    pub fn numbers(self) -> impl Iterator<Item = f64> {
        (0..self.len())
            .flat_map(move |element| (0..self.width).filter_map(move |index| self.component(element, index)))
    }

    /// Components that the element lacks are 1, and an element that is missing is all ones.
    pub fn get<const N: usize>(self, element: usize) -> [f64; N] {
        std::array::from_fn(|component| self.component(element, component).unwrap_or(1.0))
    }
}
