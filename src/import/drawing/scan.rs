//! A drawing that is a raster image. Its units are pixels.

use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, UVec2};
use mixlabel_core::geometry::Bounds;

use super::RawDrawing;
use crate::error::{Error, Result};
use crate::import::raster::texture::{decode_image, to_pixmap};
use crate::io::Reader;
use crate::options::DrawingOptions;
use crate::scene::drawing::{Body, Drawing, Mark, Role};

pub(in crate::import) fn read(reader: &mut Reader, path: &Path, _: &DrawingOptions) -> Result<RawDrawing> {
    let pixels =
        decode_image(&reader.bytes(path)?).and_then(to_pixmap).map_err(|cause| Error::file(path, cause))?;
    let corners = [DVec2::ZERO, UVec2::new(pixels.width(), pixels.height()).as_dvec2()];
    let body = Body::Image { pixels: Arc::new(pixels), corners };
    Ok(RawDrawing::untagged(Drawing {
        marks: vec![Mark { body, role: Role::Line, layer: 0, color: None }],
        layers: vec![String::new()],
        extent: Bounds::of(corners),
        ..Drawing::default()
    }))
}
