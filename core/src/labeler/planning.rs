//! Places labels once for a whole movement. Later frames only find each label's leader.

use super::Labeler;
use crate::error::Result;
use crate::layout::{History, LabelSpec, Layout, Reason, Role};
use crate::method::{Request, Timer};
use crate::mixed::{IdFrame, Rehearsal};

impl Labeler {
    /// The request without the parts that would flicker, unless the user has asked for those.
    fn without_glimpses(&self, rehearsal: &Rehearsal) -> Request {
        let mut request = Request::clone(&self.request);
        for spec in &mut request.specs {
            if !rehearsal.shows_long_enough(spec.id) && !self.request.is_selection && spec.priority <= 0.0 {
                spec.role = Role::Unnamed;
            }
        }
        request
    }

    /// `frame` must have `rehearsal`, and be one of its looks.
    pub(super) fn plan(
        &mut self,
        frame: IdFrame,
        rehearsal: &Rehearsal,
        clock: &mut dyn Timer,
    ) -> Result<Layout> {
        let whole = self.without_glimpses(rehearsal);
        self.workspace.examine(frame, &whole);
        let layout = self.lay_out_ids(frame, &whole, clock)?;
        let mut specs =
            if whole.chooses_detail { std::mem::take(&mut self.chosen_specs) } else { whole.specs.clone() };
        for (spec, before_groups) in specs.iter_mut().zip(&whole.specs) {
            match layout.unplaced_part(spec.id).map(|part| part.reason) {
                Some(Reason::NoRoom) => spec.role = Role::Crowded,
                // It may take a free place when it comes into view.
                Some(Reason::Hidden) => spec.role = before_groups.role,
                _ => {}
            }
        }
        self.history = History::planned(&layout.labels, &specs, frame.surface);
        self.chosen_specs = specs;
        Ok(layout)
    }

    /// What the plan has chosen to name, with the points where they are now.
    pub(super) fn planned_request(&self) -> Request {
        let specs = self.chosen_specs.iter().zip(&self.request.specs);
        Request {
            specs: specs.map(|(planned, now)| LabelSpec { target: now.target, ..planned.clone() }).collect(),
            groups: Vec::new(),
            given_line_height: Some(self.request.line_height()),
            ..Request::clone(&self.request)
        }
    }
}
