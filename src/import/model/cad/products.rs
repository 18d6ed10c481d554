//! The products of a STEP file, and how they are placed in each other.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::entities::{Amendments, Entity, entities, ids_in};
use crate::analysis::without_escapes;

const USAGE: &str = "NEXT_ASSEMBLY_USAGE_OCCURRENCE";
/// The kinds of entity that are one body.
const BODIES: [&str; 5] = [
    "MANIFOLD_SOLID_BREP",
    "BREP_WITH_VOIDS",
    "FACETED_BREP",
    "SHELL_BASED_SURFACE_MODEL",
    "TESSELLATED_SOLID",
];
/// Only kinds with one of these words are kept, since nearly all of a file is geometry.
const STRUCTURAL_WORDS: [&str; 5] = ["PRODUCT", "REPRESENTATION", "DOCUMENT", "EXTERNAL", USAGE];

/// A product, by the ids of its entities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub definition: u64,
    pub shape: u64,
}

impl Product {
    pub fn shifted(self, offset: u64) -> Self {
        Self { definition: self.definition + offset, shape: self.shape + offset }
    }
}

pub(super) struct Structure<'a> {
    pub text: &'a str,
    entities: BTreeMap<u64, Entity<'a>>,
    /// For a shape, the others that are joined to it without being moved. Often those hold its bodies.
    joined_shapes: HashMap<u64, Vec<u64>>,
}

impl<'a> Structure<'a> {
    pub fn of(text: &'a str) -> Self {
        let is_kept = |entity: &Entity| {
            let kind = entity.kind();
            BODIES.contains(&kind) || STRUCTURAL_WORDS.iter().any(|word| kind.contains(word))
        };
        let entities = entities(text).filter(is_kept).map(|entity| (entity.id, entity)).collect();
        let mut structure = Self { text, entities, joined_shapes: HashMap::new() };
        let joints = structure.all("SHAPE_REPRESENTATION_RELATIONSHIP");
        let pairs: Vec<(u64, u64)> =
            joints.filter_map(|joint| joint.reference(2).zip(joint.reference(3))).collect();
        for (a, b) in pairs {
            structure.joined_shapes.entry(a).or_default().push(b);
            structure.joined_shapes.entry(b).or_default().push(a);
        }
        structure
    }

    pub fn get(&self, id: u64) -> Option<&Entity<'a>> {
        self.entities.get(&id)
    }

    pub fn all(&self, kind: &str) -> impl Iterator<Item = &Entity<'a>> {
        self.entities.values().filter(move |entity| entity.kind() == kind)
    }

    fn follow(&self, entity: &Entity, field: usize) -> Option<&Entity<'a>> {
        self.get(entity.reference(field)?)
    }

    pub fn products(&self) -> impl Iterator<Item = Product> {
        self.all("SHAPE_DEFINITION_REPRESENTATION").filter_map(|link| {
            let definition = self.follow(self.follow(link, 0)?, 2)?;
            let product = Product { definition: definition.id, shape: link.reference(1)? };
            definition.kind().starts_with("PRODUCT_DEFINITION").then_some(product)
        })
    }

    /// The definitions of the products that hold others.
    pub fn assemblies(&self) -> HashSet<u64> {
        self.all(USAGE).filter_map(|usage| usage.reference(3)).collect()
    }

    pub fn assembly_names(&self) -> HashSet<String> {
        self.assemblies()
            .into_iter()
            .filter_map(|definition| Some(without_escapes(&self.name(definition)?)))
            .collect()
    }

    /// The products that no other holds.
    pub fn roots(&self) -> Vec<Product> {
        let placed: HashSet<u64> = self.all(USAGE).filter_map(|usage| usage.reference(4)).collect();
        self.products().filter(|product| !placed.contains(&product.definition)).collect()
    }

    /// The `PRODUCT` behind a definition.
    pub fn identity(&self, definition: u64) -> Option<&Entity<'a>> {
        self.follow(self.follow(self.get(definition)?, 2)?, 2)
    }

    /// A product's name, or else its part number.
    pub fn name(&self, definition: u64) -> Option<String> {
        let identity = self.identity(definition)?;
        [1, 0].map(|field| identity.text(field)).into_iter().find(|name| !name.trim().is_empty())
    }

    /// The representations that hold a product's geometry.
    pub fn shapes(&self, product: Product) -> impl Iterator<Item = &Entity<'a>> {
        let joined = self.joined_shapes.get(&product.shape).into_iter().flatten().copied();
        [product.shape].into_iter().chain(joined).filter_map(|shape| self.get(shape))
    }

    pub fn bodies(&self, shape: &Entity<'a>) -> impl Iterator<Item = &Entity<'a>> {
        ids_in(shape.field(1)).filter_map(|item| self.get(item)).filter(|item| BODIES.contains(&item.kind()))
    }

    /// For each instance that is called by its product's name and a number, that name.
    pub fn products_of_numbered_instances(&self) -> impl Iterator<Item = (String, String)> {
        let letters = |name: &str| name.chars().filter(|sign| sign.is_alphabetic()).collect::<String>();
        let mut products: HashMap<String, Option<String>> = HashMap::new();
        for usage in self.all(USAGE) {
            let Some(product) = usage.reference(4).and_then(|definition| self.name(definition)) else {
                continue;
            };
            // Writers put an instance's name into any of the first three fields.
            for instance in (0..3).map(|field| usage.text(field)) {
                if !letters(&instance).is_empty()
                    && letters(&without_escapes(&instance)) == letters(&without_escapes(&product))
                {
                    let known = products.entry(without_escapes(&instance)).or_insert(Some(product.clone()));
                    // A name that instances of two products have tells neither.
                    known.take_if(|known| *known != product);
                }
            }
        }
        products.into_iter().filter_map(|(instance, product)| Some((instance, product?)))
    }
}

impl Amendments<'_> {
    /// Adds a frame at the origin.
    pub fn add_origin(&mut self) -> u64 {
        let point = self.add("CARTESIAN_POINT('',(0.,0.,0.))");
        self.add(format_args!("AXIS2_PLACEMENT_3D('',#{point},$,$)"))
    }

    /// Places `piece` in `whole`, where it lies.
    pub fn place(&mut self, piece: Product, whole: Product, name: &str) {
        let name = name.replace('\'', "''");
        let origin = self.add_origin();
        let usage = self
            .add(format_args!("{USAGE}('{name}','{name}','',#{},#{},$)", whole.definition, piece.definition));
        let property = self.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',#{usage})"));
        let unmoved = self.add(format_args!("ITEM_DEFINED_TRANSFORMATION('','',#{origin},#{origin})"));
        let relation = self.add(format_args!(
            "(REPRESENTATION_RELATIONSHIP('','',#{},#{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{unmoved})\
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            piece.shape, whole.shape
        ));
        self.add(format_args!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{relation},#{property})"));
    }
}
