//! A drawing that is a raster image. Its units are pixels.

use std::path::Path;
use std::sync::Arc;

use glam::DVec2;
use mixlabel_core::geometry::Bounds;

use super::RawDrawing;
use crate::error::{Error, Result};
use crate::import::raster::texture::{decode_sheet, to_pixmap};
use crate::io::Reader;
use crate::options::DrawingOptions;
use crate::scene::drawing::{Body, Drawing, Mark, Role};

pub(in crate::import) fn read(reader: &mut Reader, path: &Path, _: &DrawingOptions) -> Result<RawDrawing> {
    let failed = |cause: String| Error::file(path, cause);
    let (image, size) = decode_sheet(&reader.bytes(path)?).map_err(failed)?;
    let pixels = to_pixmap(image).map_err(failed)?;
    if pixels.width() != size.x || pixels.height() != size.y {
        reader.note(
            path,
            format_args!(
                "it is shown at {}x{}; tags are in its own {}x{} pixels",
                pixels.width(),
                pixels.height(),
                size.x,
                size.y
            ),
        );
    }
    let corners = [DVec2::ZERO, size.as_dvec2()];
    let body = Body::Image { pixels: Arc::new(pixels), corners };
    Ok(RawDrawing::untagged(Drawing {
        marks: vec![Mark { body, role: Role::Line, layer: 0, color: None }],
        layers: vec![String::new()],
        extent: Bounds::of(corners),
        ..Drawing::default()
    }))
}
