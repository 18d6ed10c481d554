//! The id of a part in an id buffer.

/// An id as an id buffer holds it, in 16 bits. The id 0 is the background.
///
/// Labels have wider ids, since a map may have more features than any id buffer has parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId(u16);

impl PartId {
    pub const BACKGROUND: Self = Self(0);
    pub const MAX: Self = Self(u16::MAX);
    /// Stands for what is drawn but is no part, such as a curve or a scan.
    pub const INK: Self = Self::MAX;

    pub const fn new(id: u16) -> Self {
        Self(id)
    }

    /// Narrows a label's id. One that is too high is in no id buffer, and becomes the background.
    #[inline]
    pub fn of_label(id: u32) -> Self {
        u16::try_from(id).map_or(Self::BACKGROUND, Self)
    }

    #[inline]
    pub fn is_background(self) -> bool {
        self == Self::BACKGROUND
    }

    /// Its place in a list that has an entry for each id.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<PartId> for u16 {
    #[inline]
    fn from(id: PartId) -> Self {
        id.0
    }
}

impl From<PartId> for u32 {
    #[inline]
    fn from(id: PartId) -> Self {
        id.0.into()
    }
}
