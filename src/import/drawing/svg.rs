//! SVG, through usvg, in the file's user units.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DAffine2, DVec2};
use usvg::{ImageKind, Node, Paint, roxmltree};

use crate::color::Color;
use crate::geometry::flattened;
use crate::import::texture::{decode_image, to_pixmap};
use crate::scene::drawing::{Body, Drawing, Mark, Role};

/// Deeper nesting would overflow the parser's stack.
const MOST_DEPTH: i32 = 200;

fn affine(transform: usvg::Transform) -> DAffine2 {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = transform;
    DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(f64::from))
}

#[derive(Default)]
struct Walker {
    drawing: Drawing,
    /// What the file has that is not drawn.
    ignored: BTreeSet<&'static str>,
}

impl Walker {
    fn color(&mut self, paint: &Paint, opacity: f32) -> Color {
        let Paint::Color(color) = paint else {
            self.ignored.insert("gradients and patterns");
            return Color::rgb(0xc0_c0_c0).with_alpha(opacity / 2.0);
        };
        Color([color.red, color.green, color.blue, 255]).with_alpha(opacity)
    }

    fn group(&mut self, group: &usvg::Group, outer: DAffine2, opacity: f32, role: Role, layer: usize) {
        let (transform, opacity) = (outer * affine(group.transform()), opacity * group.opacity().get());
        self.ignored
            .extend((group.clip_path().is_some() || group.mask().is_some()).then_some("clipping and masks"));
        self.ignored.extend((!group.filters().is_empty()).then_some("filters"));
        for node in group.children() {
            match node {
                Node::Group(inner) => {
                    // The outermost group with an id is a layer.
                    let is_layer = layer == 0 && !inner.id().is_empty();
                    self.drawing.layers.extend(is_layer.then(|| inner.id().to_owned()));
                    self.group(
                        inner,
                        transform,
                        opacity,
                        role,
                        if is_layer { self.drawing.layers.len() - 1 } else { layer },
                    );
                }
                Node::Text(text) => self.group(text.flattened(), transform, opacity, Role::Text, layer),
                Node::Path(path) if path.is_visible() => {
                    let place = |line: Vec<glam::Vec2>| {
                        line.iter().map(|point| transform.transform_point2(point.as_dvec2())).collect()
                    };
                    let lines: Vec<Vec<DVec2>> = flattened(path.data()).into_iter().map(place).collect();
                    if let Some(fill) = path.fill() {
                        let color = Some(self.color(fill.paint(), opacity * fill.opacity().get()));
                        self.drawing.marks.push(Mark { body: Body::Fill(lines.clone()), role, layer, color });
                    }
                    if let Some(stroke) = path.stroke() {
                        let scale = transform.matrix2.determinant().abs().sqrt();
                        let steps =
                            stroke.dasharray().into_iter().flatten().zip([1.0, -1.0].into_iter().cycle());
                        let pattern: Vec<f64> =
                            steps.map(|(&step, sign)| f64::from(step) * sign * scale).collect();
                        let lines =
                            lines.iter().flat_map(|line| super::dxf::dashed(line, &pattern, 0.0)).collect();
                        let color = Some(self.color(stroke.paint(), opacity * stroke.opacity().get()));
                        let body = Body::Lines(lines, f64::from(stroke.width().get()) * scale);
                        self.drawing.marks.push(Mark { body, role, layer, color });
                    }
                }
                Node::Image(image) if image.is_visible() => {
                    let pixels = match image.kind() {
                        ImageKind::PNG(bytes) | ImageKind::JPEG(bytes) | ImageKind::WEBP(bytes) => {
                            decode_image(bytes).and_then(to_pixmap).ok()
                        }
                        _ => None,
                    };
                    self.ignored.extend(pixels.is_none().then_some("some images"));
                    let far = DVec2::new(image.size().width().into(), image.size().height().into());
                    let corners = [DVec2::ZERO, far].map(|corner| transform.transform_point2(corner));
                    let mark = |pixels| Mark {
                        body: Body::Image(Arc::new(pixels), corners),
                        role,
                        layer,
                        color: None,
                    };
                    self.drawing.marks.extend(pixels.map(mark));
                }
                _ => {}
            }
        }
    }
}

/// How deep its elements nest, by a glance at their brackets.
fn depth(text: &str) -> i32 {
    let step = |tag: &str| match tag.split('>').next().unwrap_or_default() {
        tag if tag.starts_with('/') => -1,
        tag => i32::from(!tag.ends_with('/') && !tag.starts_with(['!', '?'])),
    };
    text.split('<').skip(1).fold((0, 0), |(now, most), tag| (now + step(tag), most.max(now))).1
}

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Result<Drawing, String> {
    if depth(text) > MOST_DEPTH {
        return Err(format!("its elements nest more than {MOST_DEPTH} deep, the limit"));
    }
    let broken = |error: &dyn std::fmt::Display| format!("not a readable SVG file: {error}");
    let xml = roxmltree::Document::parse_with_options(
        text,
        roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
    )
    .map_err(|error| broken(&error))?;
    let fonts = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts.load_system_fonts();
        // It stands in for any family that is missing.
        fonts.set_serif_family("DejaVu Sans");
        fonts
    });
    let mut resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    let tree = usvg::Tree::from_xmltree(&xml, &usvg::Options::default(), &resolvers)
        .map_err(|error| broken(&error))?;

    // usvg has scaled the view box to the page, and tags are in the units of the view box.
    let (page, root) =
        (DVec2::new(tree.size().width().into(), tree.size().height().into()), xml.root_element());
    let numbers: Vec<f64> = root
        .attribute("viewBox")
        .unwrap_or_default()
        .split([' ', ',', '\t', '\n'])
        .flat_map(str::parse)
        .collect();
    let (low, size) = match numbers[..] {
        [x, y, width, height] if width > 0.0 && height > 0.0 => (DVec2::new(x, y), DVec2::new(width, height)),
        _ => (DVec2::ZERO, page),
    };
    let (fitting, ratio) = (root.attribute("preserveAspectRatio").unwrap_or_default(), page / size);
    let scale = match fitting {
        _ if fitting.contains("none") => ratio,
        _ if fitting.contains("slice") => DVec2::splat(ratio.max_element()),
        _ => DVec2::splat(ratio.min_element()),
    };
    let share = |min: &str, max: &str| {
        0.5 - 0.5 * f64::from(fitting.contains(min)) + 0.5 * f64::from(fitting.contains(max))
    };
    let corner = (page - size * scale) * DVec2::new(share("xMin", "xMax"), share("YMin", "YMax"));
    let to_user = DAffine2::from_scale_angle_translation(scale, 0.0, corner - low * scale).inverse();

    let drawing = Drawing { layers: vec![String::new()], extent: (low, low + size), ..Drawing::default() };
    let mut walker = Walker { drawing, ..Walker::default() };
    walker.group(tree.root(), to_user, 1.0, Role::Line, 0);
    let is_linked = |node: roxmltree::Node| {
        node.attributes().any(|link| link.name() == "href" && !link.value().starts_with("data:"))
    };
    walker.ignored.extend(
        xml.descendants()
            .any(|node| node.has_tag_name("image") && is_linked(node))
            .then_some("linked images"),
    );
    notes.extend(walker.ignored.iter().map(|what| format!("its {what} are not drawn as in the file")));
    if walker.drawing.marks.is_empty() || !(low + size).is_finite() {
        return Err("it has nothing to draw".into());
    }
    Ok(walker.drawing)
}
