//! Numbers as binary files store them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NumberType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// The names of the types in C, PLY and NRRD, in lower case.
const NAMES: [(NumberType, &[&str]); 10] = [
    (NumberType::U8, &["uchar", "uint8", "uint8_t", "unsigned char"]),
    (NumberType::I8, &["char", "int8", "int8_t", "signed char"]),
    (NumberType::U16, &["ushort", "uint16", "uint16_t", "unsigned short", "unsigned short int"]),
    (NumberType::I16, &["short", "int16", "int16_t", "short int", "signed short", "signed short int"]),
    (NumberType::U32, &["uint", "uint32", "uint32_t", "unsigned int"]),
    (NumberType::I32, &["int", "int32", "int32_t", "signed int"]),
    (NumberType::U64, &["ulonglong", "uint64", "uint64_t", "unsigned long long", "unsigned long long int"]),
    (
        NumberType::I64,
        &[
            "longlong",
            "int64",
            "int64_t",
            "long long",
            "long long int",
            "signed long long",
            "signed long long int",
        ],
    ),
    (NumberType::F32, &["float", "float32"]),
    (NumberType::F64, &["double", "float64"]),
];

/// Calls `each` with every number that `bytes` hold whole. `read` takes the lowest byte first.
#[inline]
fn for_each<const N: usize>(
    bytes: &[u8],
    order: ByteOrder,
    read: impl Fn([u8; N]) -> f64,
    each: &mut impl FnMut(f64),
) {
    for mut number in bytes.as_chunks::<N>().0.iter().copied() {
        if order == ByteOrder::Big {
            number.reverse();
        }
        each(read(number));
    }
}

impl NumberType {
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        NAMES.iter().find(|(_, names)| names.contains(&name.as_str())).map(|(own, _)| *own)
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Calls `each` with every number that `bytes` hold whole.
    #[inline]
    pub fn for_each(self, bytes: &[u8], order: ByteOrder, mut each: impl FnMut(f64)) {
        let each = &mut each;
        match self {
            Self::U8 => for_each(bytes, order, |number| u8::from_le_bytes(number).into(), each),
            Self::I8 => for_each(bytes, order, |number| i8::from_le_bytes(number).into(), each),
            Self::U16 => for_each(bytes, order, |number| u16::from_le_bytes(number).into(), each),
            Self::I16 => for_each(bytes, order, |number| i16::from_le_bytes(number).into(), each),
            Self::U32 => for_each(bytes, order, |number| u32::from_le_bytes(number).into(), each),
            Self::I32 => for_each(bytes, order, |number| i32::from_le_bytes(number).into(), each),
            Self::U64 => for_each(bytes, order, |number| u64::from_le_bytes(number) as f64, each),
            Self::I64 => for_each(bytes, order, |number| i64::from_le_bytes(number) as f64, each),
            Self::F32 => for_each(bytes, order, |number| f32::from_le_bytes(number).into(), each),
            Self::F64 => for_each(bytes, order, f64::from_le_bytes, each),
        }
    }

    /// The number at the start of `bytes`.
    pub fn first(self, bytes: &[u8], order: ByteOrder) -> Option<f64> {
        let mut first = None;
        self.for_each(bytes.get(..self.bytes())?, order, |number| first = Some(number));
        first
    }
}
