//! The house style of a figure: how its labels look, and the texts around it.

use mixlabel_core::settings::{Section, flag};
use mixlabel_core::{choice, settings};

use super::paper::without_point_unit;
use crate::color::Color;

choice! {
    /// How a model is drawn.
    pub(crate) Look {
        /// In colour, with creases, and soft shade behind what lies in front
        #[default]
        Shaded,
        /// In colour, with outlines only
        Plain,
        /// Black lines on white
        Lines,
    }
}

choice! {
    /// Where an exploded view moves the parts.
    pub(crate) ExplodeMode {
        /// Away from the middle
        #[default]
        Radial,
        /// In an order in which they could be put together, with guide lines
        Axes,
    }
}

choice! {
    /// How a leader ends on its part.
    pub(crate) LeaderEnd {
        /// A dot, where the part is wide enough
        #[default]
        Dot,
        /// An arrowhead
        Arrow,
        /// Nothing
        None,
    }
}

choice! {
    /// What is drawn around a label.
    pub(crate) LabelFrame {
        /// Nothing
        #[default]
        None,
        /// A rectangle
        Box,
        /// A frame with round ends
        Round,
    }
}

choice! {
    /// How an SVG file holds its text.
    pub(crate) SvgText {
        /// As text, in the reader's copy of the font
        #[default]
        Editable,
        /// As text, with the letters that it uses embedded
        Embedded,
        /// As shapes, which look the same in every program
        Outlines,
    }
}

settings! {
    /// The house style.
    pub(crate) struct StyleOptions {
        /// The colour of all text.
        pub text_color: Option<Color> = None => flag(Section::Style, "COLOR").unset("black or white, to suit its ground"),
        /// The colour of leaders and frames.
        pub leader_color: Option<Color> = None => flag(Section::Style, "COLOR").unset("as the text"),
        /// The width of leaders and frames, in pixels or points.
        pub line_width: Option<f32> = None
            => flag(Section::Style, "PT").converted_by(without_point_unit).range(0.05, 20.0).unset("in proportion to the text"),
        /// How a leader ends on its part.
        pub leader_end: LeaderEnd = LeaderEnd::Dot => flag(Section::Style, "END"),
        /// What is drawn around each label.
        pub label_frame: LabelFrame = LabelFrame::None => flag(Section::Style, "FRAME"),
        /// A heading above the figure.
        pub title: Option<String> = None => flag(Section::Style, "TEXT"),
        /// A paragraph under the figure.
        pub caption: Option<String> = None => flag(Section::Style, "TEXT"),
        /// A line of small print at the lower right.
        pub credit: Option<String> = None => flag(Section::Style, "TEXT"),
        /// How an SVG file holds its text.
        pub svg_text: SvgText = SvgText::Editable => flag(Section::Style, "HOW"),
    }
}
