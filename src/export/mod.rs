//! From a figure to files. Every picture format draws the same display list.

mod animation;
mod dxf;
mod files;
mod geojson;
mod pdf;
mod raster;
mod svg;

use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) use files::{Staged, check_targets, clean_up_on_interrupt, write_whole};
#[cfg(feature = "learn")]
pub(crate) use raster::png;
pub(crate) use raster::rasterize;
#[cfg(feature = "viewer")]
pub(crate) use raster::rasterize_area;

use self::animation::Animation;
use crate::error::{Error, Result};
use crate::figure::Figure;
use crate::import::extension;

const PLACEHOLDER: &str = "{frame}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Svg,
    Pdf,
    Json,
    GeoJson,
    Dxf,
    Gif,
    Apng,
    /// The id image.
    Ids,
}

/// A file to write, or one for each frame.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub path: PathBuf,
    pub format: Format,
}

impl Output {
    /// The extension picks the format. `frames` is the length of the orbit, if there is one.
    pub fn new(path: &Path, frames: Option<u32>) -> Result<Self, String> {
        let one_file = frames.is_some_and(|frames| frames > 1) && !is_sequence(path);
        let format = match extension(path).as_str() {
            "png" if !one_file => Format::Png,
            "png" | "apng" => Format::Apng,
            "gif" => Format::Gif,
            "svg" | "pdf" | "json" if one_file => {
                return Err(format!(
                    "{}: an orbit needs a file for each frame; put {PLACEHOLDER} in the name",
                    path.display()
                ));
            }
            "svg" => Format::Svg,
            "pdf" => Format::Pdf,
            "json" => Format::Json,
            "geojson" => Format::GeoJson,
            "dxf" => Format::Dxf,
            _ => {
                return Err(format!(
                    "{}: the extension picks the format; use png, svg, pdf, json, gif, apng, geojson for a map, or dxf for a drawing",
                    path.display()
                ));
            }
        };
        Ok(Self { path: path.to_owned(), format })
    }

    fn path_of(&self, frame: u32, frames: u32) -> PathBuf {
        if !is_sequence(&self.path) {
            return self.path.clone();
        }
        let digits = frames.saturating_sub(1).to_string().len().max(3);
        self.path.to_string_lossy().replace(PLACEHOLDER, &format!("{frame:0digits$}")).into()
    }
}

fn is_sequence(path: &Path) -> bool {
    path.to_string_lossy().contains(PLACEHOLDER)
}

/// Writes figures as they come, holding none, so that an orbit of any length needs the same memory.
pub(crate) struct Exporter {
    outputs: Vec<(Output, Option<Animation>)>,
    frames: u32,
    frames_a_second: u16,
    done: u32,
}

impl Exporter {
    /// Refuses at once what could not be written, or would replace one of `sources`.
    pub fn new(outputs: &[Output], frames: u32, frames_a_second: u16, sources: &[PathBuf]) -> Result<Self> {
        let paths = outputs.iter().flat_map(|output| {
            (0..if is_sequence(&output.path) { frames } else { 1 }).map(|frame| output.path_of(frame, frames))
        });
        files::check_targets(paths, sources)?;
        outputs.iter().try_for_each(|output| Staged::new(&output.path_of(0, frames)).map(drop))?;
        Ok(Self {
            outputs: outputs.iter().map(|output| (output.clone(), None)).collect(),
            frames,
            frames_a_second,
            done: 0,
        })
    }

    /// A frame's files appear together, after all of them have been made.
    pub fn add(&mut self, figure: &Figure) -> Result<()> {
        let picture = std::cell::LazyCell::new(|| figure.picture());
        let pixels = std::cell::LazyCell::new(|| rasterize(&picture, 1.0));
        let mut staged = Vec::new();
        for (output, animation) in &mut self.outputs {
            let (path, sequence) = (output.path_of(self.done, self.frames), is_sequence(&output.path));
            let failed = |cause: String| Error::file(&path, format_args!("cannot be written: {cause}"));
            let pixels = || pixels.as_ref().ok_or_else(|| "the picture is empty".to_owned());
            let bytes = match output.format {
                Format::Gif | Format::Apng => {
                    let frames = if sequence { 1 } else { self.frames };
                    let begin = || {
                        Animation::new(
                            &path,
                            output.format,
                            figure.frame.picture.size,
                            frames,
                            self.frames_a_second,
                        )
                    };
                    let mut going = animation.take().map_or_else(begin, Ok)?;
                    pixels().and_then(|pixels| going.add(pixels)).map_err(failed)?;
                    if sequence || self.done + 1 == self.frames {
                        staged.push(going.finish().map_err(failed)?);
                    } else {
                        *animation = Some(going);
                    }
                    continue;
                }
                Format::Ids if self.done > 0 && !sequence => continue,
                Format::Ids => raster::ids_png(&figure.frame.ids),
                Format::Png => pixels().and_then(raster::png),
                Format::Svg => svg::svg(&picture).map(String::into_bytes),
                Format::Pdf => pdf::pdf(&picture),
                Format::GeoJson => geojson::geojson(figure),
                Format::Dxf => dxf::dxf(figure),
                Format::Json => Ok(figure.layout.to_json().into_bytes()),
            };
            let file = Staged::new(&path)?;
            file.writer()
                .and_then(|mut file| file.write_all(&bytes?).map_err(|error| error.to_string()))
                .map_err(failed)?;
            staged.push(file);
        }
        self.done += 1;
        Staged::publish(staged)
    }
}
