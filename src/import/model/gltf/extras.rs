//! Texts and annotations from `extras`, where programs keep a node's or a mesh's custom properties.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::Value;

use super::schema::Root;
use crate::error::one_of;
use crate::scene::{ANNOTATION_KEY, Annotation, FigureAnnotation};

/// A message lists at most this many keys.
const MAX_KEYS: usize = 12;

/// Each key with its value. The key of a value inside another is a path, such as `pset.tag`.
fn properties(extras: &Value) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for (key, value) in extras.as_object().into_iter().flatten() {
        match value {
            Value::String(text) if !text.trim().is_empty() => {
                found.push((key.clone(), text.trim().to_owned()));
            }
            Value::Number(number) => found.push((key.clone(), number.to_string())),
            _ => found
                .extend(properties(value).into_iter().map(|(inner, text)| (format!("{key}.{inner}"), text))),
        }
    }
    found
}

impl Root {
    /// A text alone stands for an annotation with that text, and `false` for one that turns the label off.
    pub fn annotation(&self, node: usize) -> Option<Result<Annotation, serde_json::Error>> {
        Some(match self.nodes[node].extras.get(ANNOTATION_KEY)? {
            Value::String(text) => Ok(Annotation { text: Some(text.clone()), ..Annotation::default() }),
            &Value::Bool(label) => Ok(Annotation { label: Some(label), ..Annotation::default() }),
            fields => Annotation::deserialize(fields),
        })
    }

    /// That of a file which mixlabel has written.
    pub fn figure_annotation(&self) -> Option<FigureAnnotation> {
        FigureAnnotation::deserialize(self.scenes.first()?.extras.get(ANNOTATION_KEY)?).ok()
    }

    /// Those of a node, and then those of its mesh.
    fn properties_of(&self, node: usize) -> Vec<(String, String)> {
        let node = &self.nodes[node];
        let mesh = node.mesh.and_then(|mesh| self.meshes.get(mesh));
        [&node.extras].into_iter().chain(mesh.map(|mesh| &mesh.extras)).flat_map(properties).collect()
    }

    /// The value under exactly this key, or else under the key in another letter case.
    pub fn extra_text(&self, node: usize, key: &str) -> Option<String> {
        let properties = self.properties_of(node);
        let exact = properties.iter().find(|(own, _)| own == key);
        let found =
            exact.or_else(|| properties.iter().find(|(own, _)| own.to_lowercase() == key.to_lowercase()));
        found.map(|(_, text)| text.clone())
    }

    /// "'a' or 'b'", for a message, unless the nodes that show meshes have no such keys.
    pub fn extra_keys(&self) -> Option<String> {
        let showing = (0..self.nodes.len()).filter(|&node| self.nodes[node].mesh.is_some());
        let keys: BTreeSet<String> =
            showing.flat_map(|node| self.properties_of(node)).map(|(key, _)| key).collect();
        (!keys.is_empty()).then(|| one_of(keys.iter().take(MAX_KEYS).map(|key| format!("'{key}'"))))
    }
}
