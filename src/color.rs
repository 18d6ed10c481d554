//! Colours, and the palette for things that come without any.

use glam::{Vec3, Vec4};
use mixlabel_core::settings::Scalar;
use serde::{Deserialize, Serialize};

/// How bright red, green and blue look, after Rec. 601.
const LUMA: Vec3 = Vec3::new(0.299, 0.587, 0.114);
/// Under this luma, white text reads better than black.
pub(crate) const DARK_LUMA: f32 = 0.38;
/// Turning by this many degrees again and again spreads directions evenly.
pub(crate) const GOLDEN_ANGLE: f64 = 137.508;
/// The hue of the palette's first colour, a blue, in degrees.
const FIRST_HUE: f32 = 250.0;
/// The palette repeats after this many colours, before hues lose their precision.
const PALETTE_LENGTH: usize = 3600;
/// The Oklch lightness and chroma that the palette's colours take in turn.
const TONES: [(f32, f32); 4] = [(0.76, 0.095), (0.84, 0.085), (0.70, 0.105), (0.80, 0.115)];

/// sRGB with straight alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Color(pub [u8; 4]);

impl Color {
    pub const WHITE: Self = Self([255; 4]);
    pub const CLEAR: Self = Self([0; 4]);
    /// The near black of text and leaders.
    pub const INK: Self = Self::rgb(0x1c_1e_24);

    pub const fn rgb(hex: u32) -> Self {
        Self([(hex >> 16) as u8, (hex >> 8) as u8, hex as u8, 255])
    }

    /// As `0xRRGGBB`, without the alpha.
    pub fn to_rgb(self) -> u32 {
        let [red, green, blue, _] = self.0;
        u32::from_be_bytes([0, red, green, blue])
    }

    pub fn from_unit(rgba: Vec4) -> Self {
        Self((rgba * 255.0 + 0.5).to_array().map(|channel| channel as u8))
    }

    /// The channels from 0 to 1.
    pub fn unit(self) -> Vec4 {
        Vec4::from_array(self.0.map(f32::from)) / 255.0
    }

    pub fn alpha(self) -> u8 {
        self.0[3]
    }

    pub fn is_opaque(self) -> bool {
        self.alpha() == u8::MAX
    }

    pub fn is_clear(self) -> bool {
        self.alpha() == 0
    }

    pub fn is_grey(self) -> bool {
        let [red, green, blue, _] = self.0;
        red == green && green == blue
    }

    pub fn with_alpha(self, alpha: f32) -> Self {
        Self::from_unit(self.unit().with_w(alpha))
    }

    pub fn mix(self, other: Self, share: f32) -> Self {
        Self::from_unit(self.unit().lerp(other.unit(), share))
    }

    /// How bright it looks, from 0 to 1.
    pub fn luma(self) -> f32 {
        self.unit().truncate().dot(LUMA)
    }

    /// Whether white text reads better on it than black.
    pub fn is_dark(self) -> bool {
        self.alpha() > u8::MAX / 2 && self.unit().truncate().dot(LUMA) < DARK_LUMA
    }

    /// Soft colours of which any few in a row are far apart: hues step by the golden angle in
    /// Oklch, and lightness cycles on another period.
    pub fn nth(index: usize) -> Self {
        let hue = (FIRST_HUE + (index % PALETTE_LENGTH) as f32 * GOLDEN_ANGLE as f32) % 360.0;
        let (lightness, chroma) = TONES[index % TONES.len()];
        Self(csscolorparser::Color::from_oklcha(lightness, chroma, hue.to_radians(), 1.0).clamp().to_rgba8())
    }

    /// In this space, distances are about as the eye sees them.
    pub fn oklab(self) -> Vec3 {
        let [red, green, blue, alpha] = self.0;
        Vec3::from_slice(&csscolorparser::Color::from_rgba8(red, green, blue, alpha).to_oklaba())
    }

    pub fn from_oklab(place: Vec3) -> Self {
        Self(csscolorparser::Color::from_oklaba(place.x, place.y, place.z, 1.0).clamp().to_rgba8())
    }

    /// From dark blue at 0 through green to yellow at 1.
    pub fn ramp(value: f32) -> Self {
        let stops = [0x2a_1a_5e, 0x2c_72_8e, 0x3c_bb_75, 0xfd_e7_25].map(Self::rgb);
        let place = value.clamp(0.0, 0.999) * 3.0;
        stops[place as usize].mix(stops[place as usize + 1], place.fract())
    }

    /// `#rrggbb`, without the alpha.
    pub fn hex(self) -> String {
        let [red, green, blue, _] = self.0;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Encodes a linear channel as sRGB.
pub(crate) fn srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 {
        linear.max(0.0) * 12.92
    } else {
        1.055 * linear.min(1.0).powf(1.0 / 2.4) - 0.055
    }
}

/// Decodes an sRGB channel.
pub(crate) fn linear(encoded: f32) -> f32 {
    if encoded <= 0.040_45 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

impl std::str::FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<u8>, _> =
            text.split([' ', ',', ';']).filter(|part| !part.is_empty()).map(str::parse::<u8>).collect();
        if let Ok(&[red, green, blue]) = numbers.as_deref() {
            return Ok(Self([red, green, blue, 255]));
        }
        if text.trim().eq_ignore_ascii_case("none") {
            return Ok(Self::CLEAR);
        }
        // The parser cuts text at byte offsets, so it gets ASCII only.
        if text.is_ascii()
            && let Ok(color) = csscolorparser::parse(text)
        {
            return Ok(Self(color.to_rgba8()));
        }
        Err(format!("'{text}' is not a colour; write it like #c04a3c, tomato or 192 74 60"))
    }
}

impl TryFrom<String> for Color {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Color> for String {
    fn from(color: Color) -> Self {
        if color.is_opaque() { color.hex() } else { format!("{}{:02x}", color.hex(), color.alpha()) }
    }
}

impl Scalar for Color {
    const TYPE_NAME: &'static str = "colour";

    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
    }
}
