//! The drawing's own paragraphs and leaders.

use glam::{DAffine2, DVec2};

use super::codes;
use super::codes::{leader, mtext, multileader};
use super::columns::Columns;
use super::curves::smooth_through;
use super::lettering::{TextFrame, paragraph};
use super::plotter::{Inherited, Plotter};
use super::records::Record;

/// The size of an arrowhead where no style gives one, in the drawing's units.
const DEFAULT_ARROW_SIZE: f64 = 0.18;
/// An arrowhead is this many times as long as half its base.
const ARROW_SLIMNESS: f64 = 6.0;
/// The font txt is this much wider than other drafting fonts.
const TXT_WIDTH: f64 = 1.25;

impl<'a> Plotter<'a> {
    pub(super) fn mtext(&mut self, whole: Record, inherited: Inherited<'a>) {
        let record = whole.before(codes::EMBEDDED_OBJECT);
        let style = self.table_entry("STYLE", record.text(codes::STYLE_NAME));
        let mut text: String = record.values(mtext::EARLIER_TEXT).chain(record.values(codes::TEXT)).collect();
        let mut width_factor = style.number_or(codes::text::WIDTH_FACTOR, 1.0);
        // Its space is wider still, and some programs leave room for symbols with that.
        if matches!(style.text(codes::text::FONT_FILE).to_lowercase().as_str(), "txt" | "txt.shx") {
            text = text.replace(' ', "  ");
            width_factor *= TXT_WIDTH;
        }
        let right =
            record.point(codes::SECOND_POINT).normalize_or(DVec2::from_angle(record.radians(codes::ANGLE)));
        let up = right.perp() * record.normal().z.signum();
        let frame = TextFrame {
            transform: inherited.transform * DAffine2::from_cols(right, up, record.point(codes::POINT)),
            height: record.number_or(codes::TEXT_HEIGHT, 1.0),
            width_factor,
            wrap_width: record.number(mtext::WRAP_WIDTH),
            attachment: record.integer(mtext::ATTACHMENT),
            line_spacing: record.number_or(mtext::LINE_SPACING, 1.0),
            columns: Columns::of(whole),
        };
        let bodies = paragraph(&mut self.typesetter, &text, &frame);
        self.add_texts(bodies, inherited);
    }

    /// A variable of a leader's style, or what the leader itself sets it to.
    fn style_size(&self, record: Record, code: i32, default: f64) -> f64 {
        let overriding =
            record.runs(leader::OVERRIDDEN_CODE).find(|run| run.integer(leader::OVERRIDDEN_CODE) == code);
        let style = self.table_entry("DIMSTYLE", record.text(leader::STYLE_NAME));
        let size = overriding
            .and_then(|run| run.numbers(leader::OVERRIDING_VALUE).next())
            .unwrap_or(style.number(code));
        if size > 0.0 { size } else { default }
    }

    /// The head is at the line's first point.
    fn arrow(&mut self, line: &[DVec2], size: f64, inherited: Inherited<'a>) {
        self.add_line(line, inherited);
        if let [tip, next, ..] = *line {
            let back = (next - tip).normalize_or_zero() * size;
            let side = back.perp() / ARROW_SLIMNESS;
            self.add_polygon(vec![tip, tip + back + side, tip + back - side], inherited);
        }
    }

    pub(super) fn leader(&mut self, record: Record, inherited: Inherited<'a>) {
        let mut line: Vec<DVec2> = record.points(codes::POINT).collect();
        if record.integer(leader::IS_CURVED) == 1 {
            line = smooth_through(&line);
        }
        let size = self.style_size(record, leader::ARROW_SIZE, DEFAULT_ARROW_SIZE)
            * self.style_size(record, leader::OVERALL_SCALE, 1.0);
        self.arrow(&line, size * record.number_or(leader::HAS_ARROW, 1.0), inherited);
    }

    pub(super) fn multileader(&mut self, record: Record, inherited: Inherited<'a>) {
        let whole = record.before(multileader::CONTENT_END);
        let content = whole.before(multileader::LEADER);
        for leader in whole.runs(multileader::LEADER) {
            let landing = leader.before(multileader::LINE);
            let knee = landing.point(codes::POINT);
            let dogleg =
                landing.point(multileader::DOGLEG_DIRECTION) * landing.number(multileader::DOGLEG_LENGTH);
            for line in leader.runs(multileader::LINE) {
                let points: Vec<DVec2> = line.points(codes::POINT).chain([knee, knee + dogleg]).collect();
                self.arrow(&points, content.number(multileader::ARROW_SIZE), inherited);
            }
        }
        let right = content.point(multileader::TEXT_DIRECTION).normalize_or(DVec2::X);
        let frame = TextFrame {
            transform: inherited.transform
                * DAffine2::from_cols(right, right.perp(), content.point(multileader::TEXT_PLACE)),
            height: content.number_or(multileader::TEXT_HEIGHT, 1.0),
            width_factor: 1.0,
            wrap_width: content.number(multileader::TEXT_WIDTH),
            // Its text always hangs from the top.
            attachment: content.integer(multileader::TEXT_ATTACHMENT).clamp(1, 3),
            line_spacing: 1.0,
            columns: None,
        };
        let bodies = paragraph(&mut self.typesetter, content.text(multileader::TEXT), &frame);
        self.add_texts(bodies, inherited);
        if content.integer(multileader::HAS_BLOCK) == 1 {
            self.skip("blocks of multileaders");
        }
    }
}
