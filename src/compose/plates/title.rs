//! What a plate is called: "Plate 3: left hand (front view)".

use mixlabel_core::grouping::grouped;

use super::wanted::{NamedGroup, Wanted, WantedLabel};
use crate::analysis::{Side, without_side};

/// A topic speaks for a plate if it covers this share of it.
const DOMINANT: f32 = 0.75;
/// A group names a plate that has this share of its labels, or a series this share.
const MOST_OF_GROUP: f32 = 0.5;
const MOST_OF_SERIES: f32 = 0.8;
/// Where no better name is found, a smaller share of the group will do if nearly all of the plate is in it.
const SOME_OF_GROUP: f32 = 0.22;
const NEARLY_ALL: f32 = 0.9;
/// Such a group has at most one in this many of all labels.
const WIDEST_ONE_IN: usize = 3;
/// Names tell what their parts belong to if this many agree.
const MIN_OWNED: usize = 4;
/// A topic with more characters than this has one name, not two.
const MAX_TOPIC: usize = 64;

/// A name, and the labels of a plate that it covers.
struct Name<'a> {
    text: &'a str,
    labels: Vec<usize>,
}

struct Namer<'a> {
    wanted: &'a Wanted,
}

impl<'a> Namer<'a> {
    /// Large parts count for more, but many small ones outweigh them.
    fn weight(&self, labels: &[usize]) -> f32 {
        labels.iter().map(|&label| self.wanted.labels[label].area.sqrt() as f32).sum()
    }

    fn of_group(group: &'a NamedGroup, labels: &[usize]) -> Option<Name<'a>> {
        let mut inside = labels.to_vec();
        inside.retain(|label| group.labels.binary_search(label).is_ok());
        // A group of both sides must not name a plate of one.
        let least_share =
            if group.is_whole && !group.has_both_sides { MOST_OF_GROUP } else { MOST_OF_SERIES };
        (inside.len() > 1 && inside.len() as f32 >= least_share * group.labels.len() as f32)
            .then_some(Name { text: &group.name, labels: inside })
    }

    /// The name that covers most of some labels. Of those that cover enough, the narrowest.
    fn best(&self, labels: &[usize]) -> Option<Name<'a>> {
        let groups = self.wanted.groups.iter().filter_map(|group| Self::of_group(group, labels));
        let own = labels
            .iter()
            .map(|&label| Name { text: &self.wanted.labels[label].family.name, labels: vec![label] });
        let ample = DOMINANT * self.weight(labels);
        let merit = |name: &Name| self.weight(&name.labels).min(ample);
        groups.chain(own).max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }
}

/// What a part's name says that it is a part of, without its side: "hand" in "distal phalanx of hand L".
fn owner(label: &WantedLabel) -> Option<String> {
    let name = &label.family.name;
    let unsided = without_side(name).map_or_else(|| name.clone(), |(_, rest)| rest);
    Some(unsided.rsplit_once(" of ")?.1.trim().to_owned())
}

/// "left hand", if most of these labels name parts of a hand, and most of that side's hand is among them.
fn common_owner(wanted: &Wanted, labels: &[usize]) -> Option<String> {
    let owners = grouped(labels.iter().filter_map(|&label| Some((owner(&wanted.labels[label])?, ()))));
    let (name, members) = owners.into_iter().max_by_key(|(_, members)| members.len())?;
    let side = common_side(wanted, labels);
    let all = wanted
        .labels
        .iter()
        .filter(|label| (side.is_none() || label.side == side) && owner(label).as_ref() == Some(&name));
    let is_common = members.len() >= MIN_OWNED && members.len() * 2 >= labels.len().max(all.count());
    is_common.then(|| side.map_or(name.clone(), |side| format!("{} {name}", side.word())))
}

/// The narrowest group that these labels are a fair part of.
fn common_group(wanted: &Wanted, labels: &[usize]) -> Option<String> {
    let group = wanted.groups.iter().rfind(|group| {
        let inside = labels.iter().filter(|label| group.labels.binary_search(label).is_ok()).count() as f32;
        let is_narrow = group.labels.len() * WIDEST_ONE_IN <= wanted.labels.len();
        group.is_whole
            && is_narrow
            && inside >= NEARLY_ALL * labels.len() as f32
            && inside >= SOME_OF_GROUP * group.labels.len() as f32
    });
    group.map(|group| group.name.clone())
}

/// "left hand", or "liver, spleen and others".
pub(super) fn topic(wanted: &Wanted, labels: &[usize]) -> String {
    let namer = Namer { wanted };
    let mut rest = labels.to_vec();
    let mut texts: Vec<&str> = Vec::new();
    let is_covered = |rest: &[usize]| namer.weight(rest) <= (1.0 - DOMINANT) * namer.weight(labels);

    while let Some(name) = namer.best(&rest) {
        let length: usize = texts.iter().chain([&name.text]).map(|text| text.chars().count()).sum();
        if is_covered(&rest) || texts.len() == 2 || (!texts.is_empty() && length > MAX_TOPIC) {
            break;
        }
        rest.retain(|label| !name.labels.contains(label));
        texts.push(name.text);
    }
    if !is_covered(&rest)
        && let Some(wider) = common_owner(wanted, labels).or_else(|| common_group(wanted, labels))
    {
        return wider;
    }
    let (separator, ending) = if is_covered(&rest) { (" and ", "") } else { (", ", " and others") };
    let mut list = texts.join(separator).replace('\n', " ");
    if let Some((cut, _)) = list.char_indices().nth(MAX_TOPIC + separator.len()) {
        list.replace_range(cut.., "…");
    }
    list + ending
}

/// The side of the body that most of these labels name.
pub(super) fn common_side(wanted: &Wanted, labels: &[usize]) -> Option<Side> {
    let count = |side: Side| labels.iter().filter(|&&label| wanted.labels[label].side == Some(side)).count();
    let [left, right] = [Side::Left, Side::Right].map(count);
    let most = left.max(right);
    (most * 2 >= labels.len() && most as f32 >= DOMINANT * (left + right) as f32).then_some(if left > right {
        Side::Left
    } else {
        Side::Right
    })
}

/// A title that gives a plate's number.
pub(crate) struct PlateTitle<'a> {
    /// Up to the number.
    opening: &'a str,
    /// After it.
    rest: &'a str,
}

impl<'a> PlateTitle<'a> {
    /// The title of a first plate, in a set that the user may have given a title.
    pub(super) fn compose(set_title: Option<&str>, topic: &str, view: &str) -> String {
        match set_title {
            Some(title) => format!("{title}, plate 1: {topic} ({view})"),
            None => format!("Plate 1: {topic} ({view})"),
        }
    }

    pub fn parse(title: &'a str) -> Option<Self> {
        let later = title.match_indices(", plate ").map(|(start, words)| start + words.len());
        let mut starts = title.starts_with("Plate ").then_some("Plate ".len()).into_iter().chain(later);
        starts.find_map(|start| {
            let (opening, numbered) = title.split_at(start);
            let rest = numbered.trim_start_matches(|letter: char| letter.is_ascii_digit());
            let is_number = rest.len() < numbered.len()
                && (rest.is_empty() || rest.starts_with(':') || rest.starts_with(" ("));
            is_number.then_some(Self { opening, rest })
        })
    }

    pub fn with_number(&self, number: usize) -> String {
        format!("{}{number}{}", self.opening, self.rest)
    }

    /// A title without what would give the answers of a quiz away.
    pub fn without_topic(title: &str) -> String {
        let Some(PlateTitle { rest, .. }) = PlateTitle::parse(title) else { return title.to_owned() };
        let view = rest
            .rfind(" (")
            .map(|start| &rest[start..])
            .filter(|view| view.contains("view") && view.ends_with(')'));
        format!("{}{}", &title[..title.len() - rest.len()], view.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_takes_another_number_and_loses_its_topic() {
        for (title, renumbered, in_quiz) in [
            (
                "Plate 12: rib (left) (top view)",
                Some("Plate 3: rib (left) (top view)"),
                "Plate 12 (top view)",
            ),
            ("Pump, plate 1: end plate 7", Some("Pump, plate 3: end plate 7"), "Pump, plate 1"),
            (
                "Bolt, plate 6 mm, plate 2: nut (M6)",
                Some("Bolt, plate 6 mm, plate 3: nut (M6)"),
                "Bolt, plate 6 mm, plate 2",
            ),
            ("Plate 6 mm thick", None, "Plate 6 mm thick"),
            ("Plate tectonics: Europe", None, "Plate tectonics: Europe"),
        ] {
            assert_eq!(PlateTitle::parse(title).map(|title| title.with_number(3)).as_deref(), renumbered);
            assert_eq!(PlateTitle::without_topic(title), in_quiz);
        }
    }
}
