//! SVG, through usvg, in the file's user units.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine2, DVec2};
use mixlabel_core::geometry::Bounds;
use tiny_skia::FillRule;
use usvg::{ImageKind, Node, Paint, roxmltree};

use super::RawDrawing;
use super::dashes::dashed;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::raster::texture::{decode_image, to_pixmap};
use crate::io::Reader;
use crate::options::DrawingOptions;
use crate::picture::flatten_path;
use crate::scene::drawing::{Body, Drawing, Mark, Role};

/// Deeper nesting would overflow the parser's stack.
const MAX_DEPTH: i32 = 200;
/// Curves are flattened to within this share of the drawing's size: a fifth of a pixel at 4000 pixels.
const FLATNESS: f64 = 1.0 / 20_000.0;
/// Stands in for a gradient or a pattern, at half its opacity.
const STAND_IN_PAINT: Color = Color::rgb(0xc0_c0_c0);

fn affine(transform: usvg::Transform) -> DAffine2 {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = transform;
    DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(f64::from))
}

/// What an element inherits from the groups around it.
#[derive(Clone, Copy)]
struct Inherited {
    transform: DAffine2,
    opacity: f32,
    role: Role,
    /// 0 is the layer without a name.
    layer: usize,
}

struct Walker {
    drawing: Drawing,
    /// What the file has that is not drawn.
    ignored: BTreeSet<&'static str>,
}

impl Walker {
    fn add(&mut self, body: Body, color: Option<Color>, inherited: Inherited) {
        self.drawing.marks.push(Mark { body, role: inherited.role, layer: inherited.layer, color });
    }

    fn color(&mut self, paint: &Paint, opacity: f32) -> Color {
        let Paint::Color(color) = paint else {
            self.ignored.insert("gradients and patterns");
            return STAND_IN_PAINT.with_alpha(opacity / 2.0);
        };
        Color([color.red, color.green, color.blue, 255]).with_alpha(opacity)
    }

    fn group(&mut self, group: &usvg::Group, outer: Inherited) {
        let transform = outer.transform * affine(group.transform());
        let inherited = Inherited { transform, opacity: outer.opacity * group.opacity().get(), ..outer };
        if group.clip_path().is_some() || group.mask().is_some() {
            self.ignored.insert("clipping and masks");
        }
        if !group.filters().is_empty() {
            self.ignored.insert("filters");
        }
        for node in group.children() {
            match node {
                // The outermost group with an id is a layer.
                Node::Group(inner) if inherited.layer == 0 && !inner.id().is_empty() => {
                    let layer = self.drawing.layers.len();
                    self.drawing.layers.push(inner.id().to_owned());
                    self.group(inner, Inherited { layer, ..inherited });
                }
                Node::Group(inner) => self.group(inner, inherited),
                Node::Text(text) => self.group(text.flattened(), Inherited { role: Role::Text, ..inherited }),
                Node::Path(path) if path.is_visible() => self.path(path, inherited),
                Node::Image(image) if image.is_visible() => self.image(image, inherited),
                Node::Path(_) | Node::Image(_) => {}
            }
        }
    }

    fn path(&mut self, path: &usvg::Path, inherited: Inherited) {
        let transform = inherited.transform;
        let scale = transform.matrix2.determinant().abs().sqrt();
        let tolerance = self.drawing.extent.size().max_element() * FLATNESS / scale;
        let lines: Vec<Vec<DVec2>> = flatten_path(path.data(), tolerance)
            .iter()
            .map(|line| line.iter().map(|point| transform.transform_point2(point.as_dvec2())).collect())
            .collect();
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            self.stroke(path, &lines, scale, inherited);
            self.fill(path, &lines, inherited);
        } else {
            self.fill(path, &lines, inherited);
            self.stroke(path, &lines, scale, inherited);
        }
    }

    fn fill(&mut self, path: &usvg::Path, lines: &[Vec<DVec2>], inherited: Inherited) {
        let Some(fill) = path.fill() else { return };
        let color = self.color(fill.paint(), inherited.opacity * fill.opacity().get());
        let rule = if fill.rule() == usvg::FillRule::NonZero { FillRule::Winding } else { FillRule::EvenOdd };
        self.add(Body::Fill { rings: lines.to_vec(), rule }, Some(color), inherited);
    }

    fn stroke(&mut self, path: &usvg::Path, lines: &[Vec<DVec2>], scale: f64, inherited: Inherited) {
        let Some(stroke) = path.stroke() else { return };
        let steps = stroke.dasharray().into_iter().flatten().zip([1.0, -1.0].into_iter().cycle());
        let pattern: Vec<f64> = steps.map(|(&step, sign)| f64::from(step) * sign * scale).collect();
        let lines = lines.iter().flat_map(|line| dashed(line, &pattern, 0.0)).collect();
        let color = self.color(stroke.paint(), inherited.opacity * stroke.opacity().get());
        let width = f64::from(stroke.width().get()) * scale;
        self.add(Body::Lines { lines, width }, Some(color), inherited);
    }

    fn image(&mut self, image: &usvg::Image, inherited: Inherited) {
        let pixels = match image.kind() {
            ImageKind::PNG(bytes) | ImageKind::JPEG(bytes) | ImageKind::WEBP(bytes) => {
                decode_image(bytes).and_then(to_pixmap).ok()
            }
            _ => None,
        };
        let Some(pixels) = pixels else {
            self.ignored.insert("some images");
            return;
        };
        let corners =
            [DVec2::ZERO, size_of(image.size())].map(|corner| inherited.transform.transform_point2(corner));
        self.add(Body::Image { pixels: Arc::new(pixels), corners }, None, inherited);
    }
}

fn size_of(size: usvg::Size) -> DVec2 {
    DVec2::new(size.width().into(), size.height().into())
}

/// How deep its elements nest, by a glance at their brackets.
fn depth(text: &str) -> i32 {
    let mut depth = 0;
    let mut deepest = 0;
    for after_bracket in text.split('<').skip(1) {
        let tag = after_bracket.split('>').next().unwrap_or_default();
        deepest = deepest.max(depth);
        if tag.starts_with('/') {
            depth -= 1;
        } else if !tag.ends_with('/') && !tag.starts_with(['!', '?']) {
            depth += 1;
        }
    }
    deepest
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("not a readable SVG file: {error}")
}

/// Fonts are loaded only for a file with text, and linked files are never opened.
fn usvg_options(xml: &roxmltree::Document) -> usvg::Options<'static> {
    let mut options = usvg::Options::default();
    options.image_href_resolver.resolve_string = Box::new(|_, _| None);
    if xml.descendants().any(|node| node.has_tag_name("text")) {
        let fonts = options.fontdb_mut();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts.load_system_fonts();
        // It stands in for any family that is missing.
        fonts.set_serif_family("DejaVu Sans");
    }
    options
}

fn view_box(root: roxmltree::Node) -> Option<Bounds> {
    let numbers: Vec<f64> =
        root.attribute("viewBox")?.split([' ', ',', '\t', '\n']).flat_map(str::parse).collect();
    let [x, y, width, height] = numbers[..] else { return None };
    let min = DVec2::new(x, y);
    (width > 0.0 && height > 0.0).then(|| Bounds { min, max: min + DVec2::new(width, height) })
}

/// From the view box to the page, as the attribute `preserveAspectRatio` has it.
fn page_transform(view: Bounds, page: DVec2, fitting: &str) -> DAffine2 {
    let ratio = page / view.size();
    let scale = if fitting.contains("none") {
        ratio
    } else if fitting.contains("slice") {
        DVec2::splat(ratio.max_element())
    } else {
        DVec2::splat(ratio.min_element())
    };
    let alignment = [["xMin", "xMax"], ["YMin", "YMax"]].map(|[at_start, at_end]| {
        if fitting.contains(at_start) {
            0.0
        } else if fitting.contains(at_end) {
            1.0
        } else {
            0.5
        }
    });
    let corner = (page - view.size() * scale) * DVec2::from(alignment);
    DAffine2::from_scale_angle_translation(scale, 0.0, corner - view.min * scale)
}

/// The file that an element links to.
fn linked_file<'a>(node: roxmltree::Node<'a, '_>) -> Option<&'a str> {
    let link = node.attributes().find(|attribute| attribute.name() == "href")?.value();
    link.split('#').next().filter(|file| !file.is_empty() && !file.starts_with("data:"))
}

/// `found_link` is told each file that it links to.
fn walk(text: &str, found_link: impl FnMut(&str)) -> Result<Walker, String> {
    if depth(text) > MAX_DEPTH {
        return Err(format!("its elements nest more than {MAX_DEPTH} deep, the limit"));
    }
    let parsing = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let xml = roxmltree::Document::parse_with_options(text, parsing).map_err(unreadable)?;
    let tree = usvg::Tree::from_xmltree(&xml, &usvg_options(&xml)).map_err(unreadable)?;

    // usvg has scaled the view box to the page, and tags are in the units of the view box.
    let page = size_of(tree.size());
    let root = xml.root_element();
    let extent = view_box(root).unwrap_or(Bounds { min: DVec2::ZERO, max: page });
    let transform =
        page_transform(extent, page, root.attribute("preserveAspectRatio").unwrap_or_default()).inverse();

    let drawing = Drawing { layers: vec![String::new()], extent, ..Drawing::default() };
    let mut walker = Walker { drawing, ignored: BTreeSet::new() };
    walker.group(tree.root(), Inherited { transform, opacity: 1.0, role: Role::Line, layer: 0 });
    xml.descendants().filter_map(linked_file).for_each(found_link);
    if xml.descendants().any(|node| node.has_tag_name("image") && linked_file(node).is_some()) {
        walker.ignored.insert("linked images");
    }
    if walker.drawing.marks.is_empty() || !extent.max.is_finite() {
        return Err("it has nothing to draw".into());
    }
    Ok(walker)
}

pub(in crate::import) fn read(reader: &mut Reader, path: &Path, _: &DrawingOptions) -> Result<RawDrawing> {
    let text = reader.text(path)?;
    let walker =
        walk(&text, |file| reader.protect_named(path, file)).map_err(|cause| Error::file(path, cause))?;
    for what in walker.ignored {
        reader.warnings.about(path, format_args!("its {what} are not drawn as in the file"));
    }
    Ok(RawDrawing::untagged(walker.drawing))
}
