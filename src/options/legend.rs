//! Where the legend goes, and which columns it has.

use mixlabel_core::choice;

use super::Options;

choice! {
    /// Where the legend of numbers goes.
    pub(crate) LegendPlace {
        /// Beside the figure
        #[default]
        Right,
        /// Under the figure
        Below,
        /// Nowhere, as when the list is printed elsewhere
        None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnKey {
    Item,
    Name,
    Quantity,
    /// A column of the names table, by its position in [`Options::own_columns`].
    Own(usize),
}

pub(crate) struct LegendColumn {
    pub key: ColumnKey,
    pub heading: String,
}

/// A column that every parts list can have.
struct UsualColumn {
    key: ColumnKey,
    spellings: &'static [&'static str],
    heading: &'static str,
}

const USUAL_COLUMNS: [UsualColumn; 3] = [
    UsualColumn { key: ColumnKey::Item, spellings: &["item"], heading: "Item" },
    UsualColumn { key: ColumnKey::Name, spellings: &["name", "text"], heading: "Name" },
    UsualColumn { key: ColumnKey::Quantity, spellings: &["quantity", "qty"], heading: "Qty" },
];

/// A column as it is typed: `KEY` or `KEY=HEADING`.
struct Typed<'a> {
    key: &'a str,
    heading: Option<&'a str>,
    usual: Option<&'static UsualColumn>,
}

impl<'a> Typed<'a> {
    fn new(text: &'a str) -> Self {
        let key = text.split('=').next().unwrap_or_default().trim();
        let is_meant = |usual: &&UsualColumn| usual.spellings.contains(&key.to_lowercase().as_str());
        let heading = text.split_once('=').map(|(_, heading)| heading.trim());
        Self { key, heading, usual: USUAL_COLUMNS.iter().find(is_meant) }
    }
}

impl Options {
    /// All that decides whether the room that was measured for a legend still suits it.
    #[cfg(feature = "viewer")]
    pub(crate) fn legend_kind(&self) -> impl PartialEq + use<> {
        (self.numbers, self.quiz, self.legend)
    }

    /// The columns of the names table that the parts list is to have.
    pub(crate) fn own_columns(&self) -> Vec<&str> {
        let typed = self.legend_column.iter().map(|text| Typed::new(text));
        typed.filter(|typed| typed.usual.is_none()).map(|typed| typed.key).collect()
    }

    /// The columns that are given, if they are `item` and more. Otherwise the usual ones, and then the user's own.
    pub(crate) fn legend_columns(&self) -> Vec<LegendColumn> {
        let mut given = Vec::new();
        let mut own_count = 0;
        for typed in self.legend_column.iter().map(|text| Typed::new(text)) {
            let key = typed.usual.map_or(ColumnKey::Own(own_count), |usual| usual.key);
            own_count += usize::from(typed.usual.is_none());
            let heading = typed.heading.or(typed.usual.map(|usual| usual.heading)).unwrap_or(typed.key);
            given.push(LegendColumn { key, heading: heading.to_owned() });
        }
        if given.len() > 1 && given.iter().any(|column| column.key == ColumnKey::Item) {
            return given;
        }
        let mut columns = Vec::new();
        for UsualColumn { key, heading, .. } in USUAL_COLUMNS {
            let renamed = given.iter().position(|column| column.key == key).map(|index| given.remove(index));
            columns.push(renamed.unwrap_or(LegendColumn { key, heading: heading.to_owned() }));
        }
        columns.extend(given);
        columns
    }
}
