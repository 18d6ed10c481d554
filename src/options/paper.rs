//! Sizes on paper, and the resolution of pictures. On paper, one pixel of the layout is one point.

use glam::{DVec2, UVec2};
use mixlabel_core::ids::check_size;
use mixlabel_core::settings::Scalar;
use serde::{Deserialize, Deserializer, Serialize};

use super::Options;
use crate::error::{Error, Result};

pub(crate) const POINTS_AN_INCH: f64 = 72.0;
pub(crate) const POINTS_A_MM: f64 = POINTS_AN_INCH / 25.4;
const UNITS: [(&str, f64); 4] =
    [("mm", POINTS_A_MM), ("cm", 10.0 * POINTS_A_MM), ("in", POINTS_AN_INCH), ("pt", 1.0)];
const SIZE_ADVICE: &str = "write a width and a height, like 1280x800 in pixels, 170x120mm, 17x12cm or 7x5in; or a width alone, like 170mm";
/// A page whose height follows is at most this many times as high as wide, as a sheet of A4 is.
const MAX_HEIGHT: f64 = 1.4;
const TIMES: [char; 2] = ['x', '×'];
/// A page must hold this many lines of text across its shorter side.
const MIN_LINES: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct PaperSize {
    /// In its unit.
    size: [f64; 2],
    unit: usize,
}

fn to_hundredths(side: f64) -> f64 {
    (side * 100.0).round() / 100.0
}

impl PaperSize {
    #[cfg(feature = "viewer")]
    pub fn of_millimetres(size: [f64; 2]) -> Self {
        Self { size, unit: 0 }
    }

    pub fn points(self) -> DVec2 {
        DVec2::from(self.size) * UNITS[self.unit].1
    }

    /// The size of the layout, in whole pixels.
    pub fn layout_size(self) -> [u32; 2] {
        self.points().round().as_uvec2().into()
    }

    /// The width and the height, each with the unit.
    pub fn sides(self) -> [String; 2] {
        self.size.map(|side| format!("{side}{}", UNITS[self.unit].0))
    }
}

impl Scalar for PaperSize {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        let compact = text.to_lowercase().replace(' ', "").replace(',', ".");
        let unit = UNITS.iter().position(|(name, _)| compact.ends_with(name)).ok_or(SIZE_ADVICE)?;
        let side = |text: &str| {
            f64::parse(text.trim_end_matches(UNITS[unit].0))
                .ok()
                .filter(|&side| side > 0.0)
                .ok_or(SIZE_ADVICE)
        };
        let size = match compact.split_once(TIMES) {
            Some((width, height)) => [side(width)?, side(height)?],
            None => [side(&compact)?, to_hundredths(side(&compact)? * MAX_HEIGHT)],
        };
        Ok(Self { size, unit })
    }
}

impl TryFrom<String> for PaperSize {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}

impl From<PaperSize> for String {
    fn from(paper: PaperSize) -> Self {
        format!("{}x{}{}", paper.size[0], paper.size[1], UNITS[paper.unit].0)
    }
}

/// A value in a settings file, which may also be written as on the command line.
#[derive(Deserialize)]
#[serde(untagged, expecting = "a value of this setting's type, or text as on the command line")]
pub(super) enum Typed<T> {
    Value(T),
    Text(String),
}

/// A size in pixels, or in points if it was given on paper.
fn parse_size(text: &str) -> Result<[u32; 2], String> {
    if let Ok(paper) = PaperSize::parse(text) {
        return Ok(paper.layout_size());
    }
    if let Ok(width @ 1..) = text.trim().parse::<u32>() {
        return Ok([width, (f64::from(width) * MAX_HEIGHT) as u32]);
    }
    match <[u32; 2]>::parse(text) {
        Ok(size @ [(1..), (1..)]) => Ok(size),
        _ => Err(SIZE_ADVICE.into()),
    }
}

pub(super) fn size_in_pixels(text: &str) -> Result<String, String> {
    Ok(parse_size(text)?.to_text())
}

pub(super) fn size_from_file<'de, D: Deserializer<'de>>(input: D) -> Result<[u32; 2], D::Error> {
    match Typed::deserialize(input)? {
        Typed::Value(size) => Ok(size),
        Typed::Text(text) => parse_size(&text).map_err(serde::de::Error::custom),
    }
}

pub(super) fn points_from_file<'de, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    match Typed::deserialize(input)? {
        Typed::Value(points) => Ok(points),
        Typed::Text(text) => {
            without_point_unit(&text).and_then(|number| f32::parse(&number)).map_err(serde::de::Error::custom)
        }
    }
}

/// A point is a pixel, so the unit changes nothing.
#[expect(clippy::unnecessary_wraps, reason = "it is a conversion, and others can fail")]
pub(super) fn without_point_unit(text: &str) -> Result<String, String> {
    let number = text.trim_end().trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].trim();
    let has_unit = ["pt", "px"].iter().any(|known| known.eq_ignore_ascii_case(unit));
    Ok(if has_unit { number } else { text }.to_owned())
}

impl Options {
    /// Notes whether the text that `size` was set from gave a size on paper, and a height.
    pub(crate) fn note_size(&mut self, text: &str) {
        self.paper = PaperSize::parse(text).ok();
        self.height_follows = text.trim().parse::<u32>().is_ok()
            || (self.paper.is_some() && !text.to_lowercase().contains(TIMES));
    }

    /// The same settings for a page that is `points` high.
    pub(crate) fn with_height(&self, points: f32) -> Self {
        let paper = self.paper().map(|PaperSize { size: [width, _], unit }| PaperSize {
            size: [width, to_hundredths(f64::from(points) / UNITS[unit].1)],
            unit,
        });
        let size = paper.map_or([self.size[0], points as u32], PaperSize::layout_size);
        Self { size, paper, height_follows: false, ..self.clone() }
    }

    /// The size on paper, unless `size` has been changed since it was given.
    pub(crate) fn paper(&self) -> Option<PaperSize> {
        self.paper.filter(|paper| paper.layout_size() == self.size)
    }

    pub(crate) fn page_points(&self) -> DVec2 {
        self.paper().map_or(UVec2::from(self.size).as_dvec2(), PaperSize::points)
    }

    pub(crate) fn pixels_at(&self, dpi: f64) -> UVec2 {
        (self.page_points() * dpi / POINTS_AN_INCH).round().as_uvec2().max(UVec2::ONE)
    }

    /// The user's resolution; or else `usual`, halved until the picture is within the limits.
    pub(crate) fn dpi_or(&self, usual: f64) -> f64 {
        let mut lower =
            std::iter::successors(Some(usual), |dpi| Some(dpi / 2.0)).take_while(|&dpi| dpi > POINTS_AN_INCH);
        self.dpi
            .or_else(|| lower.find(|&dpi| check_size(self.pixels_at(dpi)).is_ok()))
            .unwrap_or(POINTS_AN_INCH)
    }

    /// What to do about a resolution that is too high for the page.
    fn dpi_advice(&self) -> String {
        let fitting = (1..).take_while(|&dpi| check_size(self.pixels_at(f64::from(dpi))).is_ok());
        let highest: u32 = fitting.last().unwrap_or(1);
        let [width, height] = (self.page_points() / POINTS_A_MM).round().to_array();
        format!(
            "This page is {width}x{height}mm, and takes up to {highest} dpi. For more, give a smaller size on paper, \
         as with the setting `size = 170x110mm`"
        )
    }

    /// Refuses a page whose picture would be past the limits, or that is too small for its text.
    pub(crate) fn check_page(&self) -> Result<()> {
        let [width, height] = self.size;
        let page = self.paper().map_or_else(|| format!("{width}x{height}"), String::from);
        if self.paper().is_some() {
            check_size(self.size.into())
                .map_err(|error| Error::Invalid(format!("{page} at 72 dpi: {error}")))?;
        }
        check_size(self.size.into())?;
        if let Some(dpi) = self.dpi {
            check_size(self.pixels_at(dpi)).map_err(|error| {
                Error::Invalid(format!("{page} at {dpi} dpi: {error}. {}", self.dpi_advice()))
            })?;
        }
        let largest =
            (width.min(height) as f32 / MIN_LINES / super::LINE_HEIGHT).max(super::DEFAULT_FONT_SIZE);
        if self.font_size > largest {
            return Err(Error::Invalid(format!(
                "text of {} points is too large for a page of {page}, which is {width}x{height} points; the setting \
                 `font-size` may be up to {}",
                self.font_size,
                largest.floor()
            )));
        }
        Ok(())
    }
}
