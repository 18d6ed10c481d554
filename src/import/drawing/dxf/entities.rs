//! What each kind of entity draws.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};

use super::curves::{BulgedVertex, Ellipse, bulged, spline, sweep};
use super::lettering::single_line;
use super::plotter::{Inherited, Plotter};
use super::records::{Entity, Record};
use super::{codes, hatch};
use crate::color::Color;
use crate::scene::drawing::{Body, Role};

/// A solid in colour is plotted as a tint, so that what lies on it stays legible.
const TINT: Color = Color([0x80, 0x80, 0x80, 0x58]);

fn circular_arc(record: Record) -> Vec<DVec2> {
    let radius = record.number(codes::RADIUS);
    let from = record.radians(codes::ANGLE);
    let circle =
        Ellipse { centre: record.point(codes::POINT), major: DVec2::X * radius, minor: DVec2::Y * radius };
    circle.arc(from, sweep(from, record.radians(codes::END_ANGLE)))
}

fn elliptic_arc(record: Record) -> Vec<DVec2> {
    let major =
        record.point(codes::SECOND_POINT).extend(record.number(codes::SECOND_POINT + codes::Z_OFFSET));
    let minor = record.normal().cross(major).truncate() * record.number(codes::ellipse::RATIO);
    let from = record.number(codes::ellipse::START);
    let to = record.number(codes::ellipse::END).min(from + TAU);
    Ellipse { centre: record.point(codes::POINT), major: major.truncate(), minor }.arc(from, sweep(from, to))
}

/// The corners of a SOLID zigzag, so the last two change places.
fn solid_corners(record: Record) -> Vec<DVec2> {
    let order = [codes::POINT, codes::SECOND_POINT, codes::FOURTH_POINT, codes::THIRD_POINT];
    order.into_iter().filter_map(|code| record.points(code).next()).collect()
}

fn face_outline(record: Record) -> [DVec2; 5] {
    let order = [codes::POINT, codes::SECOND_POINT, codes::THIRD_POINT, codes::FOURTH_POINT, codes::POINT];
    order.map(|code| record.points(code).next().unwrap_or(record.point(codes::POINT)))
}

fn is_face(vertex: Record) -> bool {
    vertex.has_flag(codes::vertex::IS_OF_FACE_MESH) && !vertex.has_flag(codes::vertex::IS_MESH_POINT)
}

/// The edges of a POLYLINE that is a mesh: the outlines of its faces, or else its rows and columns.
fn polyline_mesh_edges(entity: Entity) -> Vec<Vec<DVec2>> {
    let (faces, vertices): (Vec<Record>, Vec<Record>) =
        entity.followers_of_kind("VERTEX").partition(|&vertex| is_face(vertex));
    let points: Vec<DVec2> = vertices.iter().map(|vertex| vertex.point(codes::POINT)).collect();
    if faces.is_empty() {
        let width =
            (entity.record.integer(codes::polyline::MESH_COLUMNS).max(1) as usize).min(points.len().max(1));
        let rows = points.chunks(width).map(<[DVec2]>::to_vec);
        let columns = (0..width).map(|column| points.iter().skip(column).step_by(width).copied().collect());
        return rows.chain(columns).collect();
    }
    let outlines = faces.iter().map(|face| {
        let around = codes::vertex::CORNERS.into_iter().chain([codes::vertex::CORNERS[0]]);
        let numbers = around.map(|code| face.integer(code).unsigned_abs() as usize);
        numbers.filter_map(|number| points.get(number.checked_sub(1)?).copied()).collect()
    });
    outlines.collect()
}

/// The edges of a MESH. Its list has for each face the number of its corners, and then those.
fn mesh_edges(record: Record) -> Vec<Vec<DVec2>> {
    let points: Vec<DVec2> = record.before(codes::mesh::FACES_START).points(codes::POINT).collect();
    let faces = record.starting_at(codes::mesh::FACES_START).before(codes::mesh::EDGES_START);
    let mut list = faces.numbers(codes::mesh::LIST_ITEM).map(|number| number as usize);
    let mut outlines = Vec::new();
    while let Some(count) = list.next() {
        let mut outline: Vec<DVec2> =
            list.by_ref().take(count).filter_map(|index| points.get(index).copied()).collect();
        outline.extend(outline.first().copied());
        outlines.push(outline);
    }
    outlines
}

impl<'a> Plotter<'a> {
    pub(super) fn draw(&mut self, entity: Entity<'a>, inherited: Inherited<'a>) -> Result<(), String> {
        let record = entity.record;
        let in_plane = inherited.within(record.plane());
        let as_dimension = inherited.with_role(Role::Dimension);
        let point = record.point(codes::POINT);
        // The points that define a dimension are never plotted.
        let is_definition =
            inherited.role == Role::Dimension || inherited.layer.eq_ignore_ascii_case("defpoints");
        match record.kind {
            "LINE" => self.add_line(&[point, record.point(codes::SECOND_POINT)], inherited),
            "POINT" if !is_definition => self.add_line(&[point, point], inherited),
            "CIRCLE" | "ARC" => self.add_line(&circular_arc(record), in_plane),
            "ELLIPSE" => self.add_line(&elliptic_arc(record), inherited),
            "SPLINE" | "HELIX" => self.add_line(&spline(record, codes::spline::OF_ENTITY), inherited),
            "LWPOLYLINE" => {
                let vertices: Vec<Record> = record.runs(codes::POINT).collect();
                self.polyline(record, &vertices, [record.number(codes::CONSTANT_WIDTH); 2], in_plane);
            }
            "POLYLINE" if record.has_flag(codes::polyline::IS_MESH) => {
                self.add(Body::thin_lines(polyline_mesh_edges(entity)), inherited, None);
            }
            "POLYLINE" => {
                let vertices = entity
                    .followers_of_kind("VERTEX")
                    .filter(|vertex| !vertex.has_flag(codes::vertex::IS_SPLINE_FRAME));
                let widths = [record.number(codes::START_WIDTH), record.number(codes::END_WIDTH)];
                self.polyline(record, &vertices.collect::<Vec<_>>(), widths, in_plane);
            }
            "SOLID" | "TRACE" => self.add_polygon(solid_corners(record), in_plane),
            "3DFACE" => self.add_line(&face_outline(record), inherited),
            "MESH" => self.add(Body::thin_lines(mesh_edges(record)), inherited, None),
            "HATCH" => self.hatch(record, in_plane),
            "ATTRIB" | "ATTDEF" if record.has_flag(codes::attribute::IS_INVISIBLE) => {}
            "TEXT" | "ATTRIB" | "ATTDEF" => {
                let bodies = single_line(
                    &mut self.typesetter,
                    record.before(codes::EMBEDDED_OBJECT),
                    in_plane.transform,
                );
                self.add_texts(bodies, inherited);
            }
            "MTEXT" => self.mtext(record, inherited),
            "INSERT" => self.insert(entity, inherited)?,
            "DIMENSION" | "ARC_DIMENSION" | "LARGE_RADIAL_DIMENSION" => {
                self.plot_block(record.name(), as_dimension)?;
            }
            "ACAD_TABLE" => {
                let angle = record.point(codes::SECOND_POINT).normalize_or(DVec2::X).to_angle();
                self.plot_block(
                    record.name(),
                    inherited.within(DAffine2::from_angle_translation(angle, point)),
                )?;
            }
            "LEADER" => self.leader(record, as_dimension),
            "MULTILEADER" | "MLEADER" => self.multileader(record, as_dimension),
            "RAY" | "XLINE" => self.add_ray(record, inherited),
            "POINT" | "VIEWPORT" | "SEQEND" => {}
            other => self.skip(other),
        }
        Ok(())
    }

    /// Widths are those at the start and the end of a piece. A vertex may set its own.
    fn polyline(
        &mut self,
        record: Record,
        vertices: &[Record],
        [usual_start, usual_end]: [f64; 2],
        inherited: Inherited<'a>,
    ) {
        let widths: Vec<[f64; 2]> = vertices
            .iter()
            .map(|vertex| {
                [
                    vertex.number_or(codes::START_WIDTH, usual_start),
                    vertex.number_or(codes::END_WIDTH, usual_end),
                ]
            })
            .collect();
        let corners: Vec<BulgedVertex> = vertices.iter().copied().map(BulgedVertex::of).collect();
        let is_closed = record.has_flag(codes::polyline::IS_CLOSED);
        let first_width = widths.first().map_or(0.0, |[start, _]| *start);
        if widths.iter().all(|&own| own == [first_width; 2]) {
            return self.add_wide_line(&bulged(&corners, is_closed), first_width, inherited);
        }
        let piece_count = if is_closed { corners.len() } else { corners.len() - 1 };
        for index in 0..piece_count {
            let [start, end] = widths[index];
            let from = corners[index];
            let to = corners[(index + 1) % corners.len()];
            if start == end || from.bulge != 0.0 {
                self.add_wide_line(&bulged(&[from, to], false), start.midpoint(end), inherited);
            } else {
                let side = (to.at - from.at).normalize_or_zero().perp() / 2.0;
                let taper = vec![
                    from.at + side * start,
                    to.at + side * end,
                    to.at - side * end,
                    from.at - side * start,
                ];
                self.add_polygon(taper, inherited);
            }
        }
    }

    fn is_black(&self, record: Record, layer: &str) -> bool {
        let number = match record.number_or(codes::COLOR, codes::color::BY_LAYER.into()) as i32 {
            codes::color::BY_LAYER => self.table_entry("LAYER", layer).integer(codes::COLOR),
            own => own,
        };
        codes::color::BLACKS.contains(&number)
            && record.integer(codes::TRUE_COLOR) & codes::color::BRIGHT_BITS == 0
    }

    fn hatch(&mut self, record: Record, inherited: Inherited<'a>) {
        let rings = hatch::rings(record);
        let is_solid = record.integer(codes::hatch::IS_SOLID) == 1;
        let as_hatching = inherited.with_role(Role::Hatching);
        if !is_solid && let Some(lines) = hatch::pattern(record, &rings) {
            self.add(Body::thin_lines(lines), as_hatching, None);
        } else if is_solid && self.is_black(record, inherited.layer) {
            self.add(Body::solid(rings), inherited, None);
        } else {
            self.add(Body::solid(rings), as_hatching, Some(TINT));
        }
    }

    fn insert(&mut self, entity: Entity<'a>, inherited: Inherited<'a>) -> Result<(), String> {
        let record = entity.record;
        let place = record.plane()
            * DAffine2::from_angle_translation(record.radians(codes::ANGLE), record.point(codes::POINT));
        let scale = record.vector_or(codes::insert::SCALE, 1.0);
        let spacing = record.vector_or(codes::insert::SPACING, 0.0);
        let columns = record.integer(codes::insert::COLUMNS).max(1);
        let rows = record.integer(codes::insert::ROWS).max(1);
        self.count_entities(columns as usize * rows as usize)?;
        let clip = self.objects.clip_outline(record);
        for row in 0..rows {
            for column in 0..columns {
                let offset = spacing * DVec2::new(column.into(), row.into());
                let copy = place * DAffine2::from_scale_angle_translation(scale, 0.0, offset);
                let first_mark = self.marks.len();
                let inherited = inherited.within(copy);
                self.plot_block(record.name(), inherited)?;
                if let Some(outline) = &clip {
                    self.clip_block(record.name(), first_mark, outline, inherited)?;
                }
            }
        }
        entity
            .followers
            .iter()
            .try_for_each(|&record| self.plot(Entity { record, followers: &[] }, inherited))
    }
}
