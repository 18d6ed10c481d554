//! What has become of a part's label, in words.

use mixlabel_core::layout::{Kind, Label, Reason, Unplaced};

use crate::figure::Figure;
use crate::scene::PartEntry;

/// What has become of a part's label.
pub(super) struct State {
    /// For the list, where it is not simply labelled.
    pub tag: &'static str,
    pub sentence: &'static str,
}

impl State {
    pub fn of(entry: &PartEntry, figure: Option<&Figure>) -> Self {
        let layout = figure.map(Figure::layout);
        if entry.hidden {
            Self { tag: "not drawn", sentence: "It is hidden." }
        } else if entry.is_context {
            Self { tag: "context", sentence: "No label: it is drawn faintly, to show where the others lie." }
        } else if let Some(label) = layout.and_then(|layout| layout.label(entry.id)) {
            Self::of_label(label)
        } else if let Some(part) = layout.and_then(|layout| layout.unplaced_part(entry.id)) {
            Self::of_unplaced(part)
        } else {
            Self { tag: "", sentence: "" }
        }
    }

    fn of_label(label: &Label) -> Self {
        match label.kind {
            _ if label.pinned => Self { tag: "pinned", sentence: "Its label stays where you put it." },
            Kind::Internal => Self { tag: "", sentence: "Its label lies on it." },
            Kind::Adjacent => Self { tag: "", sentence: "Its label lies beside it." },
            _ => Self { tag: "", sentence: "Its label has a leader." },
        }
    }

    fn of_unplaced(part: &Unplaced) -> Self {
        match part.reason {
            _ if part.labelled_by.is_some() => {
                Self { tag: "shared", sentence: "It shares the label of another part." }
            }
            Reason::Hidden => Self {
                tag: "out of sight",
                sentence: "No label: it is behind other parts, out of the frame, or too faint.",
            },
            Reason::TooSmall => {
                Self { tag: "too small", sentence: "No label: too little of it shows. Zoom in." }
            }
            Reason::NoRoom => Self {
                tag: "no room",
                sentence: "No label: there is no room. Zoom out, or use smaller text or numbers.",
            },
            _ => Self { tag: "label off", sentence: "No label: it is turned off, or has no text." },
        }
    }
}
