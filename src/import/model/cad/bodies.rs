//! Makes a product of each body, where a person has named the bodies of one product.

use std::collections::HashSet;

use super::entities::{Amendments, Entity, ids_in};
use super::products::{Product, Structure};
use crate::analysis::is_real_name;

/// In lower case, without digits and signs. CAD programs call a body so until it is renamed.
const DEFAULT_NAMES: [&str; 9] =
    ["body", "brep", "corps", "hauptkörper", "körper", "part", "partbody", "solid", "volumenkörper"];

/// CAD programs also call a body after its last feature, as in `Boss-Extrude2` or `Split1[3]`.
fn is_chosen(name: &str) -> bool {
    let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
    let last_word = stem.rsplit([' ', '_']).next().unwrap_or(stem);
    // A lone letter before a number is a size, as in `bolt M6`.
    let is_feature = name.ends_with(']') || (stem != name && last_word.chars().count() > 1);
    let letters: String =
        name.chars().filter(|sign| sign.is_alphabetic()).flat_map(char::to_lowercase).collect();
    is_real_name(name) && !is_feature && !letters.is_empty() && !DEFAULT_NAMES.contains(&letters.as_str())
}

impl Amendments<'_> {
    /// Moves a body of `shape` into a new product, which has the contexts of `whole`.
    fn add_body(
        &mut self,
        body: &Entity,
        name: &str,
        shape: &Entity,
        whole: Product,
        structure: &Structure,
    ) -> Option<()> {
        let product_contexts = structure.identity(whole.definition)?.field(3);
        let definition_context = structure.get(whole.definition)?.field(3);
        let quoted = name.replace('\'', "''");
        let product = self.add(format_args!("PRODUCT('{quoted}','{quoted}','',{product_contexts})"));
        let formation = self.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',#{product})"));
        let definition =
            self.add(format_args!("PRODUCT_DEFINITION('design','',#{formation},{definition_context})"));
        let property = self.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',#{definition})"));
        let own_shape = self.add(format_args!("{}('',(#{}),{})", shape.kind(), body.id, shape.field(2)));
        self.add(format_args!("SHAPE_DEFINITION_REPRESENTATION(#{property},#{own_shape})"));
        self.place(Product { definition, shape: own_shape }, whole, name);
        Some(())
    }
}

/// `None` if no product has two bodies with different names of a person's choosing.
pub(super) fn with_bodies_as_products(structure: &Structure) -> Option<String> {
    let mut amendments = None;
    let mut emptied = HashSet::new();
    for product in structure.products() {
        let shapes: Vec<&Entity> =
            structure.shapes(product).filter(|shape| emptied.insert(shape.id)).collect();
        let names = shapes.iter().flat_map(|shape| structure.bodies(shape)).map(|body| body.text(0));
        if names.filter(|name| is_chosen(name)).collect::<HashSet<_>>().len() < 2 {
            continue;
        }
        let amendments = amendments.get_or_insert_with(|| Amendments::to(structure.text));
        for shape in shapes {
            let mut moved = HashSet::new();
            for body in structure.bodies(shape) {
                let name = Some(body.text(0))
                    .filter(|name| is_chosen(name))
                    .or_else(|| structure.name(product.definition));
                amendments.add_body(body, &name.unwrap_or_default(), shape, product, structure)?;
                moved.insert(body.id);
            }
            let kept =
                ids_in(shape.field(1)).filter(|item| !moved.contains(item)).chain([amendments.add_origin()]);
            let kept: Vec<String> = kept.map(|item| format!("#{item}")).collect();
            amendments
                .replace(shape, format!("SHAPE_REPRESENTATION('',({}),{})", kept.join(","), shape.field(2)));
        }
    }
    amendments?.finish()
}
