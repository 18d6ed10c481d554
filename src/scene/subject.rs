//! What a figure shows.

use std::sync::Arc;

use super::chart::Chart;
use super::drawing::Drawing;
use super::map::Map;
use super::model::Model;
use super::segmentation::Segmentation;
use super::volume::SliceStacks;
use crate::options::InputKind;

pub(crate) enum Subject {
    Model(Arc<Model>),
    Image(Segmentation),
    /// A volume that is shown slice by slice.
    Volume(SliceStacks),
    Chart(Chart),
    Map(Arc<Map>),
    Drawing(Drawing),
}

impl Subject {
    pub fn kind(&self) -> InputKind {
        match self {
            Self::Model(_) => InputKind::Model,
            Self::Image(_) | Self::Volume(_) => InputKind::Image,
            Self::Chart(_) => InputKind::Chart,
            Self::Map(_) => InputKind::Map,
            Self::Drawing(_) => InputKind::Drawing,
        }
    }

    pub fn model(&self) -> Option<&Model> {
        match self {
            Self::Model(model) => Some(model),
            _ => None,
        }
    }

    pub fn volume(&self) -> Option<&SliceStacks> {
        match self {
            Self::Volume(stacks) => Some(stacks),
            _ => None,
        }
    }

    /// Whether it shows a patient whose sides are known.
    pub fn is_patient(&self) -> bool {
        self.model().is_some_and(|model| model.is_patient)
            || self.volume().is_some_and(SliceStacks::is_patient)
    }

    pub fn map(&self) -> Option<&Map> {
        match self {
            Self::Map(map) => Some(map),
            _ => None,
        }
    }
}
