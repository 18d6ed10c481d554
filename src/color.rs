//! Colours, and the palette for things that come without any.

use glam::{Vec3, Vec4};
use serde::{Deserialize, Serialize};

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

    pub fn from_unit(rgba: Vec4) -> Self {
        Self((rgba * 255.0 + 0.5).to_array().map(|channel| channel as u8))
    }

    pub fn unit(self) -> Vec4 {
        Vec4::from_array(self.0.map(f32::from)) / 255.0
    }

    pub fn with_alpha(self, alpha: f32) -> Self {
        Self::from_unit(self.unit().with_w(alpha))
    }

    pub fn mix(self, other: Self, share: f32) -> Self {
        Self::from_unit(self.unit().lerp(other.unit(), share))
    }

    /// Whether white text reads better on it than black.
    pub fn is_dark(self) -> bool {
        self.0[3] > 127 && self.unit().truncate().dot(Vec3::new(0.299, 0.587, 0.114)) < 0.38
    }

    /// Soft colours of which any few in a row are far apart: hues step by the golden angle in
    /// Oklch, and lightness cycles on another period.
    pub fn nth(index: usize) -> Self {
        let hue = (250.0 + (index % 3600) as f32 * 137.508) % 360.0;
        let (lightness, chroma) = [(0.76, 0.095), (0.84, 0.085), (0.70, 0.105), (0.80, 0.115)][index % 4];
        Self(csscolorparser::Color::from_oklcha(lightness, chroma, hue.to_radians(), 1.0).clamp().to_rgba8())
    }

    /// From dark blue at 0 through green to yellow at 1.
    pub fn ramp(value: f32) -> Self {
        let stops = [0x2a_1a_5e, 0x2c_72_8e, 0x3c_bb_75, 0xfd_e7_25].map(Self::rgb);
        let place = value.clamp(0.0, 0.999) * 3.0;
        stops[place as usize].mix(stops[place as usize + 1], place.fract())
    }

    /// `#rrggbb`, without the alpha.
    pub fn hex(self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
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

impl std::str::FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<u8>, _> =
            text.split([' ', ',', ';']).filter(|part| !part.is_empty()).map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[red, green, blue]) => Ok(Self([red, green, blue, 255])),
            _ if text.trim().eq_ignore_ascii_case("none") => Ok(Self::CLEAR),
            _ => (text.is_ascii().then(|| csscolorparser::parse(text).ok()).flatten())
                .map(|color| Self(color.to_rgba8()))
                .ok_or_else(|| {
                    format!("'{text}' is not a colour; write it like #c04a3c, tomato or 192 74 60")
                }),
        }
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
        if color.0[3] == 255 { color.hex() } else { format!("{}{:02x}", color.hex(), color.0[3]) }
    }
}
