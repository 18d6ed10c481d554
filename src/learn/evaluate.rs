//! How near a style comes to the examples, beside two rules.

use glam::DVec2;
use mixlabel_core::geometry::NormalizedPolygon;
use mixlabel_core::stats::{median, round_to};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::parcels::Parcel;
use super::{ParcelIndex, Style};

const DECIMALS: i32 = 4;

struct Rule {
    name: &'static str,
    place: fn(&NormalizedPolygon) -> DVec2,
}

/// In the order of a style's offsets.
const RULES: [Rule; 2] = [
    Rule { name: "centroid", place: NormalizedPolygon::centroid },
    Rule { name: "pole", place: NormalizedPolygon::pole },
];

impl Rule {
    /// From its place to the label, in each example.
    fn offsets(&self, examples: &[&Parcel]) -> Vec<DVec2> {
        examples.par_iter().filter_map(|parcel| Some(parcel.label? - (self.place)(&parcel.polygon))).collect()
    }
}

pub(super) fn median_offsets(examples: &[&Parcel]) -> [[f64; 2]; 2] {
    RULES.map(|rule| {
        let offsets = rule.offsets(examples);
        [0, 1].map(|axis| median(offsets.iter().map(|offset| offset[axis])))
    })
}

struct Outcome {
    error: f64,
    /// Without a peak it is never within the tolerance, and its error is that of the rule's place.
    has_failed: bool,
}

fn share(outcomes: &[Outcome], counts: impl Fn(&Outcome) -> bool) -> f64 {
    round_to(
        outcomes.iter().filter(|outcome| counts(outcome)).count() as f64 / outcomes.len() as f64,
        DECIMALS,
    )
}

fn measures(outcomes: &[Outcome], tolerance: f64) -> Value {
    let errors = outcomes.iter().map(|outcome| outcome.error);
    json!({
        "within": share(outcomes, |outcome| !outcome.has_failed && outcome.error <= tolerance),
        "mean_error": round_to(errors.clone().sum::<f64>() / outcomes.len() as f64, DECIMALS),
        "median_error": round_to(median(errors), DECIMALS),
    })
}

pub(crate) fn evaluate(style: &Style, index: &ParcelIndex, examples: &[&Parcel], tolerance: f64) -> Value {
    let peaks = style.predict(index, examples);
    let outcomes: Vec<Outcome> = (peaks.iter().zip(examples))
        .filter_map(|(peak, parcel)| {
            let place = peak.unwrap_or_else(|| style.fallback(&parcel.polygon));
            Some(Outcome { error: place.distance(parcel.label?), has_failed: peak.is_none() })
        })
        .collect();
    let mut report = measures(&outcomes, tolerance);
    report["failed"] = share(&outcomes, |outcome| outcome.has_failed).into();
    report["predictor"] = json!(style.predictor);
    report["polygons"] = examples.len().into();
    report["tolerance"] = tolerance.into();
    for (rule, usual_offset) in RULES.iter().zip(style.offsets) {
        let offsets = rule.offsets(examples).into_iter();
        let outcomes: Vec<Outcome> = offsets
            .map(|offset| Outcome { error: offset.distance(usual_offset.into()), has_failed: false })
            .collect();
        report[rule.name] = measures(&outcomes, tolerance);
    }
    report
}
