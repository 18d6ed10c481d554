//! What each kind of entity draws.

use glam::{DAffine2, DVec2};

use super::curves::{bulged, ellipse, spline, sweep, through};
use super::hatch;
use super::lettering::{Setting, paragraph, single_line};
use super::plotter::{Context, Plotter};
use super::records::Record;
use crate::color::Color;
use crate::scene::drawing::{Body, Role};

/// A solid in colour is plotted as a tint, so that what lies on it stays legible.
const TINT: Color = Color([0x80, 0x80, 0x80, 0x58]);

impl<'a> Plotter<'a> {
    pub(super) fn entity(&mut self, group: &'a [Record<'a>], context: Context<'a>) -> Result<(), String> {
        let record = group[0];
        let (flat, annotation) =
            (context.within(record.plane()), Context { role: Role::Dimension, ..context });
        let (first, radius) = (record.point(10), record.or(40, 0.0));
        match record.kind {
            "LINE" => self.line(&[first, record.point(11)], 0.0, context),
            "POINT"
                if context.role != Role::Dimension && !context.layer.eq_ignore_ascii_case("defpoints") =>
            {
                self.line(&[first, first], 0.0, context);
            }
            "CIRCLE" | "ARC" => {
                let [from, to] = [50, 51].map(|code| record.or(code, 0.0).to_radians());
                self.line(
                    &ellipse(first, DVec2::X * radius, DVec2::Y * radius, from, sweep(from, to)),
                    0.0,
                    flat,
                );
            }
            "ELLIPSE" => {
                let (major, from) = (record.point(11).extend(record.or(31, 0.0)), record.or(41, 0.0));
                let minor = record.normal().cross(major).truncate() * radius;
                self.line(
                    &ellipse(
                        first,
                        major.truncate(),
                        minor,
                        from,
                        sweep(from, record.or(42, 0.0).min(from + std::f64::consts::TAU)),
                    ),
                    0.0,
                    context,
                );
            }
            "SPLINE" | "HELIX" => self.line(&spline(record, 71, 41), 0.0, context),
            "LWPOLYLINE" => self.polyline(record, &record.runs(10).collect::<Vec<_>>(), [43, 43], flat),
            "POLYLINE" if record.int(70) & 0x50 != 0 => self.mesh(group, context),
            "POLYLINE" => {
                let shown = group.iter().filter(|vertex| vertex.kind == "VERTEX" && vertex.int(70) & 16 == 0);
                self.polyline(record, &shown.copied().collect::<Vec<_>>(), [40, 41], flat);
            }
            "SOLID" | "TRACE" => {
                let corners = [10, 11, 13, 12].into_iter().filter_map(|code| record.points(code).next());
                self.add(Body::Fill(vec![corners.collect()]), flat, None);
            }
            "3DFACE" => self.line(
                &[10, 11, 12, 13, 10].map(|code| record.points(code).next().unwrap_or(first)),
                0.0,
                context,
            ),
            "MESH" => self.faces(record, context),
            "HATCH" => self.hatch(record, flat),
            "TEXT" | "ATTRIB" | "ATTDEF" if record.kind == "TEXT" || record.int(70) & 1 == 0 => {
                let bodies = single_line(&mut self.typesetter, record.split(&[101]).0, flat.transform);
                self.texts(bodies, context);
            }
            "MTEXT" => self.mtext(record.split(&[101]).0, context),
            "INSERT" => self.insert(group, context)?,
            "DIMENSION" | "ARC_DIMENSION" | "LARGE_RADIAL_DIMENSION" => {
                self.block(record.text(2), annotation)?;
            }
            "ACAD_TABLE" => {
                let turn = record.point(11).normalize_or(DVec2::X).to_angle();
                self.block(record.text(2), context.within(DAffine2::from_angle_translation(turn, first)))?;
            }
            "LEADER" => {
                let points: Vec<DVec2> = record.points(10).collect();
                let arrow = self.dimension_size(record, 41, 0.18)
                    * self.dimension_size(record, 40, 1.0)
                    * record.or(71, 1.0);
                self.arrow(&if record.int(72) == 1 { through(&points) } else { points }, arrow, annotation);
            }
            "MULTILEADER" | "MLEADER" => self.multileader(record, annotation),
            "RAY" | "XLINE" => {
                let mark =
                    self.mark(Body::Fill(Vec::new()), Context { role: Role::Hatching, ..context }, None);
                let way = context.transform.transform_vector2(record.point(11)).normalize_or_zero();
                self.rays.push((
                    mark,
                    context.transform.transform_point2(first),
                    way,
                    record.kind == "XLINE",
                ));
            }
            "POINT" | "ATTRIB" | "ATTDEF" | "VIEWPORT" | "SEQEND" => {}
            other => self.skip(other),
        }
        Ok(())
    }

    /// `widths` are the codes of the widths that a vertex has by default.
    fn polyline(&mut self, record: Record, vertices: &[Record], widths: [i32; 2], context: Context<'a>) {
        let usual = widths.map(|code| record.or(code, 0.0));
        let widths = |vertex: &Record| [vertex.or(40, usual[0]), vertex.or(41, usual[1])];
        let corners: Vec<_> = vertices.iter().map(|vertex| (vertex.point(10), vertex.or(42, 0.0))).collect();
        let (closed, width) =
            (record.int(70) & 1 != 0, vertices.first().map_or(0.0, |first| widths(first)[0]));
        if vertices.iter().all(|vertex| widths(vertex) == [width; 2]) {
            return self.line(&bulged(&corners, closed), width, context);
        }
        for index in 0..vertices.len() - usize::from(!closed) {
            let ([start, end], from, to) =
                (widths(&vertices[index]), corners[index], corners[(index + 1) % corners.len()]);
            let side = (to.0 - from.0).normalize_or_zero().perp() / 2.0;
            if start == end || from.1 != 0.0 {
                self.line(&bulged(&[from, to], false), start.midpoint(end), context);
            } else {
                let corners =
                    vec![from.0 + side * start, to.0 + side * end, to.0 - side * end, from.0 - side * start];
                self.add(Body::Fill(vec![corners]), context, None);
            }
        }
    }

    /// The edges of a mesh, seen from above.
    fn mesh(&mut self, group: &[Record], context: Context<'a>) {
        let vertices = group.iter().filter(|vertex| vertex.kind == "VERTEX");
        let (faces, places): (Vec<&Record>, Vec<&Record>) =
            vertices.partition(|vertex| vertex.int(70) & 0xc0 == 128);
        let places: Vec<DVec2> = places.iter().map(|vertex| vertex.point(10)).collect();
        let outline = |face: &&Record| {
            let corner =
                |code: i32| places.get((face.int(code).unsigned_abs() as usize).checked_sub(1)?).copied();
            [71, 72, 73, 74, 71].into_iter().filter_map(corner).collect()
        };
        let mut lines: Vec<Vec<DVec2>> = faces.iter().map(outline).collect();
        if faces.is_empty() {
            let across = (group[0].int(72).max(1) as usize).min(places.len().max(1));
            lines.extend(places.chunks(across).map(<[DVec2]>::to_vec));
            lines.extend(
                (0..across).map(|column| places.iter().skip(column).step_by(across).copied().collect()),
            );
        }
        self.add(Body::Lines(lines, 0.0), context, None);
    }

    /// The edges of a MESH. Its list has for each face the number of its corners, and then those.
    fn faces(&mut self, record: Record, context: Context<'a>) {
        let (vertices, rest) = record.split(&[93]);
        let (places, mut lines): (Vec<DVec2>, _) = (vertices.points(10).collect(), Vec::new());
        let mut list = rest.split(&[94]).0.numbers(90).map(|number| number as usize);
        while let Some(count) = list.next() {
            let corners: Vec<DVec2> =
                list.by_ref().take(count).filter_map(|index| places.get(index).copied()).collect();
            lines.push(corners.iter().chain(corners.first()).copied().collect());
        }
        self.add(Body::Lines(lines, 0.0), context, None);
    }

    fn hatch(&mut self, record: Record, context: Context<'a>) {
        let (rings, is_solid) = (hatch::rings(record), record.int(70) == 1);
        let hatching = Context { role: Role::Hatching, ..context };
        let color = match record.or(62, 256.0) as i32 {
            256 => self.entry("LAYER", context.layer).int(62),
            own => own,
        };
        match hatch::pattern(record, &rings).filter(|_| !is_solid) {
            Some(lines) => self.add(Body::Lines(lines, 0.0), hatching, None),
            None if is_solid && matches!(color, 0 | 7 | 18 | 250) && record.int(420) & 0x80_80_80 == 0 => {
                self.add(Body::Fill(rings), context, None);
            }
            None => self.add(Body::Fill(rings), hatching, Some(TINT)),
        }
    }

    fn mtext(&mut self, record: Record, context: Context<'a>) {
        let (style, mut text): (_, String) =
            (self.entry("STYLE", record.text(7)), record.all(3).chain(record.all(1)).collect());
        // The font txt is wide, above all its space, and some programs leave room for symbols with that.
        let is_wide = ["txt", "txt.shx"].contains(&style.text(3).to_lowercase().as_str());
        if is_wide {
            text = text.replace(' ', "  ");
        }
        let way = record.point(11).normalize_or(DVec2::from_angle(record.or(50, 0.0).to_radians()));
        let setting = Setting {
            frame: context.transform
                * DAffine2::from_cols(way, way.perp() * record.normal().z.signum(), record.point(10)),
            height: record.or(40, 1.0),
            width_factor: style.or(41, 1.0) * if is_wide { 1.25 } else { 1.0 },
            wrap: record.or(41, 0.0),
            attachment: record.int(71),
            spacing: record.or(44, 1.0),
        };
        let bodies = paragraph(&mut self.typesetter, &text, &setting);
        self.texts(bodies, context);
    }

    fn insert(&mut self, group: &'a [Record<'a>], context: Context<'a>) -> Result<(), String> {
        let record = group[0];
        let place = record.plane()
            * DAffine2::from_angle_translation(record.or(50, 0.0).to_radians(), record.point(10));
        let (scale, pitch) = (
            DVec2::new(record.or(41, 1.0), record.or(42, 1.0)),
            DVec2::new(record.or(44, 0.0), record.or(45, 0.0)),
        );
        let [columns, rows] = [70, 71].map(|code| record.int(code).max(1) as usize);
        self.spend(columns * rows)?;
        for index in 0..columns * rows {
            let offset = pitch * DVec2::new((index % columns) as f64, (index / columns) as f64);
            self.block(
                record.text(2),
                context.within(place * DAffine2::from_scale_angle_translation(scale, 0.0, offset)),
            )?;
        }
        group[1..].chunks(1).try_for_each(|attribute| self.plot(attribute, context))
    }

    /// A variable of a leader's style, or what the leader itself sets it to.
    fn dimension_size(&self, record: Record, code: i32, default: f64) -> f64 {
        let own =
            record.runs(1070).find(|run| run.int(1070) == code).and_then(|run| run.numbers(1040).next());
        Some(own.unwrap_or(self.entry("DIMSTYLE", record.text(3)).or(code, default)))
            .filter(|&size| size > 0.0)
            .unwrap_or(default)
    }

    fn arrow(&mut self, line: &[DVec2], size: f64, context: Context<'a>) {
        self.line(line, 0.0, context);
        if let [tip, next, ..] = *line {
            let back = (next - tip).normalize_or_zero() * size;
            let head = vec![tip, tip + back + back.perp() / 6.0, tip + back - back.perp() / 6.0];
            self.add(Body::Fill(vec![head]), context, None);
        }
    }

    fn multileader(&mut self, record: Record, context: Context<'a>) {
        let (content, leaders) = record.split(&[301]).0.split(&[302]);
        for leader in leaders.runs(302) {
            let (landing, lines) = leader.split(&[304]);
            let (knee, dogleg) = (landing.point(10), landing.point(11) * landing.or(40, 0.0));
            for line in lines.runs(304) {
                self.arrow(
                    &line.points(10).chain([knee, knee + dogleg]).collect::<Vec<_>>(),
                    content.or(140, 0.0),
                    context,
                );
            }
        }
        let way = content.point(13).normalize_or(DVec2::X);
        let setting = Setting {
            frame: context.transform * DAffine2::from_cols(way, way.perp(), content.point(12)),
            height: content.or(41, 1.0),
            width_factor: 1.0,
            wrap: content.or(43, 0.0),
            attachment: content.int(171).clamp(1, 3),
            spacing: 1.0,
        };
        let bodies = paragraph(&mut self.typesetter, content.text(304), &setting);
        self.texts(bodies, context);
        if content.int(296) == 1 {
            self.skip("blocks of multileaders");
        }
    }
}
