//! Settings that cannot do what they ask for, given the input and the other settings.

use std::collections::HashSet;

use std::path::PathBuf;

use mixlabel_core::geometry::Shape;
use mixlabel_core::settings::{Arrangement, LeaderStyle, Leaders, Mode, Section};

use super::Document;
use crate::import::{CAD_EXTENSIONS, GLTF_EXTENSIONS, TABLE_EXTENSIONS, is_volume_name};
use crate::io::extension;
use crate::options::{Areas, Backend, Detail, GivenFlags, InputKind, Look, Options, Solver, Split};
use crate::scene::Subject;
use crate::scene::map::{Map, MapFeature};

/// What is known of a figure. Without a document, only the rules that need none apply.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'a> {
    pub options: &'a Options,
    pub kind: InputKind,
    pub document: Option<&'a Document>,
}

struct Rule {
    /// The settings that it is about, by their keys.
    keys: &'static [&'static str],
    applies: fn(Situation) -> bool,
    reason: &'static str,
}

const RULES: &[Rule] = &[
    Rule {
        keys: &["backend"],
        applies: |case| !case.kind.has_ids() && case.options.backend == Backend::Gpu,
        reason: "maps and drawings are labelled on the CPU",
    },
    Rule {
        keys: &["labels.leaders"],
        applies: |case| case.kind == InputKind::Drawing && case.options.labels.leaders == Leaders::Never,
        reason: "every callout has a leader",
    },
    Rule {
        keys: &["labels.leader-style"],
        applies: |case| case.kind != InputKind::Drawing && case.options.labels.leaders == Leaders::Never,
        reason: "the setting `labels.leaders = never` leaves no leaders",
    },
    Rule {
        keys: &["labels.leader-style"],
        applies: |case| {
            let labels = &case.options.labels;
            case.kind.has_ids()
                && labels.layout == Arrangement::Columns
                && labels.leader_style != LeaderStyle::Elbow
        },
        reason: "columns have leaders with elbows",
    },
    Rule {
        keys: &["labels.leaders", "labels.leader-style"],
        applies: |case| case.lacks_areas(can_have_leader),
        reason: "on a map, only polygons that are too small for their names get leaders",
    },
    Rule {
        keys: &[
            "labels.leaders",
            "labels.leader-style",
            "labels.layout",
            "labels.extrusion",
            "labels.internal-fallback",
            "labels.overlay",
        ],
        applies: |case| case.has_mode(Mode::Internal),
        reason: "the setting `labels.mode = internal` puts no label outside",
    },
    Rule {
        keys: &["labels.threshold", "labels.internal-fallback", "curves.parts"],
        applies: |case| case.has_mode(Mode::External),
        reason: "the setting `labels.mode = external` puts no label inside",
    },
    Rule {
        keys: &["curves.parts", "wrap"],
        applies: |case| case.kind.has_ids() && !case.options.labels.parameters().reshapes_text,
        reason: "this preset neither wraps nor bends names",
    },
    Rule {
        keys: &["labels.seed", "labels.effort"],
        applies: |case| case.kind.has_ids() && !case.options.labels.parameters().repairs,
        reason: "this preset does not search",
    },
    Rule {
        keys: &["curves.parts", "drawing.callout", "style.label-frame"],
        applies: |case| case.options.has_balloons(),
        reason: "the setting `numbers` puts a balloon in place of each name",
    },
    Rule {
        keys: &["labels.seed", "labels.effort"],
        applies: |case| case.kind == InputKind::Map && case.options.map.solver == Solver::Greedy,
        reason: "the greedy solver does not search",
    },
    Rule {
        keys: &["labels.overlay"],
        applies: |case| {
            let labels = &case.options.labels;
            let rules_it_out = labels.leaders == Leaders::Never || labels.layout == Arrangement::Columns;
            case.kind == InputKind::Chart || rules_it_out || !labels.parameters().may_overlay
        },
        reason: "no label of this figure could lie over the picture",
    },
    Rule {
        keys: &["curves.parts"],
        applies: |case| case.kind == InputKind::Chart,
        reason: "the points of a chart are round, with no length to bend along",
    },
    Rule { keys: &["wrap-width"], applies: |case| !case.options.wrap, reason: "the setting `wrap` is off" },
    Rule {
        keys: &["detail"],
        applies: |case| !case.kind.has_regions(),
        reason: "only models and segmentations have groups",
    },
    Rule {
        keys: &["detail"],
        applies: |case| case.options.detail == Detail::Auto && !case.options.chooses_detail(),
        reason: "the thesis preset and the setting `only` name each part by itself",
    },
    Rule {
        keys: &["explode-mode"],
        applies: |case| case.options.explode == 0.0,
        reason: "nothing is moved without the setting `explode`",
    },
    Rule {
        keys: &["legend", "legend-note"],
        applies: |case| !case.options.has_balloons(),
        reason: "there is no legend without the setting `numbers`",
    },
    Rule {
        keys: &["numbers", "legend-note"],
        applies: |case| case.options.quiz,
        reason: "a quiz has numbers and blanks",
    },
    Rule {
        keys: &["legend-column"],
        applies: |case| case.options.quiz && case.options.own_columns().is_empty(),
        reason: "a quiz has numbers and blanks",
    },
    Rule {
        keys: &["legend-column"],
        applies: |case| !case.options.numbers && case.options.own_columns().is_empty(),
        reason: "there is no legend without the setting `numbers`",
    },
    Rule {
        keys: &["caps"],
        applies: |case| case.options.clip.is_none(),
        reason: "nothing is cut without the setting `clip`",
    },
    Rule {
        keys: &["colors"],
        applies: |case| case.options.look == Look::Lines,
        reason: "a line drawing has no colours",
    },
    Rule {
        keys: &["style.label-frame"],
        applies: |case| case.kind == InputKind::Map,
        reason: "a map's labels have no frames",
    },
    Rule {
        keys: &["camera.fov"],
        applies: |case| case.options.camera.ortho && case.options.camera.eye.is_none(),
        reason: "an orthographic camera is fitted to the model, unless the setting `camera.eye` is given",
    },
    Rule {
        keys: &["import.split"],
        applies: |case| {
            matches!(case.options.import.split, Split::Object | Split::Group) && case.lacks_files(&["obj"])
        },
        reason: "only OBJ files have objects and groups",
    },
    Rule {
        keys: &["import.scene", "import.text-from", "import.node-points"],
        applies: |case| case.lacks_files(GLTF_EXTENSIONS),
        reason: "it is for glTF files",
    },
    Rule {
        keys: &["import.merge-instances"],
        applies: |case| case.lacks_files(GLTF_EXTENSIONS) && case.lacks_files(CAD_EXTENSIONS),
        reason: "it is for glTF files, STEP and IGES",
    },
    Rule {
        keys: &["import.depth"],
        applies: |case| {
            [GLTF_EXTENSIONS, CAD_EXTENSIONS, &["dae", "3mf"]].iter().all(|own| case.lacks_files(own))
                && case.subject_fails(|subject| subject.model().is_some_and(|model| model.has_nested_obj))
        },
        reason: "it is for glTF files, STEP, IGES, COLLADA, 3MF, and OBJ files from SketchUp",
    },
    Rule {
        keys: &["import.time-limit", "import.mesh-tolerance"],
        applies: |case| case.lacks_files(CAD_EXTENSIONS),
        reason: "it is for STEP and IGES files",
    },
    Rule {
        keys: &["joints"],
        applies: |case| {
            case.subject_fails(|subject| subject.model().is_some_and(|model| !model.joints.is_empty()))
        },
        reason: "the model has no joints that move",
    },
    Rule {
        keys: &["time"],
        applies: |case| {
            case.options.explode == 0.0
                && case
                    .subject_fails(|subject| subject.model().is_some_and(|model| !model.rig.clips.is_empty()))
        },
        reason: "the model has no animation, and does not come apart without the setting `explode`",
    },
    Rule {
        keys: &["slice", "window"],
        applies: |case| case.subject_fails(|subject| subject.volume().is_some()),
        reason: "it is for volumes",
    },
    Rule {
        keys: &["units"],
        applies: |case| !case.options.scale_bar,
        reason: "nothing is measured without the setting `scale-bar`",
    },
    Rule {
        keys: &["id-offset"],
        applies: |case| case.options.names.is_none(),
        reason: "there is no table without the setting `names`",
    },
    Rule {
        keys: &["axes"],
        applies: |case| {
            case.document.is_some_and(|document| {
                !document.sources.iter().chain(&case.options.inputs).any(|path| is_volume_name(path))
            })
        },
        reason: "it is for volumes",
    },
    Rule {
        keys: &["window"],
        applies: |case| case.options.background.is_none(),
        reason: "there is no scan without the setting `background`",
    },
    Rule {
        keys: &["orientation-letters"],
        applies: |case| case.subject_fails(Subject::is_patient),
        reason: "only a volume with an orientation has such letters",
    },
    Rule {
        keys: &["drawing.attribute", "drawing.block-names"],
        applies: |case| case.lacks_files(&["dxf"]),
        reason: "only DXF files have blocks",
    },
    Rule {
        keys: &["drawing.attribute", "drawing.block-names"],
        applies: |case| case.options.drawing.tags.is_some(),
        reason: "the tags come from a table",
    },
    Rule {
        keys: &["curves.paths", "curves.fit"],
        applies: |case| case.lacks_areas(|areas| areas == Areas::Curved),
        reason: "no polygon has a curved label; see the setting `map.areas = curved`",
    },
    Rule {
        keys: &["map.areas", "map.style"],
        applies: |case| case.lacks_areas(|_| true) && case.options.map.areas != Areas::Curved,
        reason: "no layer has named polygons",
    },
    Rule {
        keys: &["map.style"],
        applies: |case| case.lacks_areas(can_have_leader),
        reason: "it is for labels that lie inside polygons",
    },
    Rule {
        keys: &["map.lines"],
        applies: |case| case.lacks_features(|feature, _| matches!(feature.shape, Shape::Lines(_))),
        reason: "no layer has named lines",
    },
    Rule {
        keys: &["map.positions", "map.gap"],
        applies: |case| {
            case.lacks_features(|feature, areas| feature.shape.is_points() || areas == Some(Areas::Point))
        },
        reason: "no layer has named points",
    },
    Rule {
        keys: &["map.density"],
        applies: |case| case.lacks_features(|feature, _| feature.shape.is_points() && feature.rank > 0.0),
        reason: "no layer of points has a priority or a population",
    },
    Rule {
        keys: &["map.density"],
        applies: |case| !case.options.map.obstacles,
        reason: "points are not thinned out when labels may cover them",
    },
    Rule {
        keys: &["map.shared-labels"],
        applies: |case| case.lacks_namesakes(),
        reason: "no two lines or polygons have one name",
    },
    Rule {
        keys: &["map.x", "map.y"],
        applies: |case| case.lacks_files(TABLE_EXTENSIONS),
        reason: "no layer is a table",
    },
    Rule {
        keys: &["map.projection"],
        applies: |case| case.map().is_some_and(|map| map.projector.is_pixels()),
        reason: "pixels are not projected",
    },
];

fn can_have_leader(areas: Areas) -> bool {
    !matches!(areas, Areas::Point | Areas::Outline)
}

impl<'a> Situation<'a> {
    fn has_mode(self, mode: Mode) -> bool {
        self.kind.has_ids() && self.options.labels.mode == mode
    }

    fn lacks_files(self, extensions: &[&str]) -> bool {
        let is_wanted = |path: &PathBuf| extensions.contains(&extension(path).as_str());
        self.document
            .is_some_and(|document| !document.sources.iter().chain(&self.options.inputs).any(is_wanted))
    }

    fn subject_fails(self, test: fn(&Subject) -> bool) -> bool {
        self.document.is_some_and(|document| !test(&document.subject))
    }

    fn map(self) -> Option<&'a Map> {
        self.document?.subject.map()
    }

    /// Whether it is a map on which no named feature passes `test`. For a polygon, `test` also gets its placement.
    fn lacks_features(self, test: impl Fn(&MapFeature, Option<Areas>) -> bool) -> bool {
        let Some((map, document)) = self.map().zip(self.document) else { return false };
        let mut named =
            map.features.iter().zip(&document.part_table.entries).filter(|(_, entry)| entry.wants_label());
        !named.any(|(feature, _)| {
            let areas = map.layers[feature.layer].options.areas.unwrap_or(self.options.map.areas);
            test(feature, feature.shape.is_area().then_some(areas))
        })
    }

    fn lacks_namesakes(self) -> bool {
        let Some((map, document)) = self.map().zip(self.document) else { return false };
        let mut names = HashSet::new();
        let mut features = map.features.iter().zip(&document.part_table.entries);
        features.all(|(feature, entry)| {
            feature.shape.is_points() || entry.name.is_empty() || names.insert(&entry.name)
        })
    }

    fn lacks_areas(self, test: impl Fn(Areas) -> bool) -> bool {
        self.lacks_features(|_, areas| areas.is_some_and(&test))
    }

    /// Some settings reach beyond the kinds of figure that their section is for.
    fn is_in_scope(self, key: &str, section: Section) -> bool {
        match key {
            "camera.zoom" | "part" => true,
            "curves.paths" | "curves.fit" => self.kind == InputKind::Map || self.options.curves.parts,
            _ => self.kind.takes(section),
        }
    }

    /// A warning for each flag that was given and can have no effect.
    pub fn idle_warnings(self, given: &GivenFlags) -> Vec<String> {
        let warnings = given.flags().filter_map(|flag| {
            // Where settings of several sections share a flag, the one for this kind of figure counts.
            let (key, section) =
                flag.settings().into_iter().min_by_key(|(_, section)| !self.kind.takes(*section))?;
            Some(format!("--{} has no effect: {}", flag.name, self.why_idle(&key, section)?))
        });
        warnings.collect()
    }

    /// Why the setting with this key, which is declared in `section`, has no effect.
    pub fn why_idle(self, key: &str, section: Section) -> Option<String> {
        if !self.is_in_scope(key, section) {
            return Some(format!("it does not apply to {}", self.kind.noun()));
        }
        let rule = RULES.iter().find(|rule| rule.keys.contains(&key) && (rule.applies)(self))?;
        Some(rule.reason.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_is_about_settings_that_have_flags() {
        let mut defaults = Options::default();
        let settings = defaults.all();
        for key in RULES.iter().flat_map(|rule| rule.keys) {
            assert!(settings.iter().any(|setting| setting.key == *key && setting.flag().is_some()), "{key}");
        }
    }
}
