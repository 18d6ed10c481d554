//! Joins a STEP assembly and the files that its parts lie in into one text.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Format;
use super::entities::{Amendments, ids_in};
use super::products::{Product, Structure};
use crate::analysis::without_escapes;
use crate::error::{Error, Result};
use crate::io::{Reader, extension, locate, resolved};

const MAX_DEPTH: usize = 64;

/// A product that has no shape of its own, and the file that is said to have it.
struct Reference {
    product: Product,
    file: String,
}

/// What a file has at its top, with the ids that it has in the joined text.
#[derive(Clone)]
struct Root {
    product: Product,
    name: String,
}

struct Joiner<'a> {
    reader: &'a mut Reader,
    amendments: Amendments<'a>,
    /// The files that have been included. One that is still being read has `None`.
    included: HashMap<PathBuf, Option<Vec<Root>>>,
}

fn references(structure: &Structure) -> Vec<Reference> {
    // A document's own id is its file's name, unless another entity assigns it one.
    let mut files: HashMap<u64, String> =
        structure.all("DOCUMENT_FILE").map(|file| (file.id, file.text(0))).collect();
    for assignment in
        structure.all("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT").filter(|own| !own.text(0).is_empty())
    {
        files.extend(ids_in(assignment.field(3)).map(|document| (document, assignment.text(0))));
    }
    files.retain(|_, file| ["step", "stp"].contains(&extension(Path::new(file)).as_str()));
    let mut by_definition = HashMap::new();
    for link in structure.all("APPLIED_DOCUMENT_REFERENCE") {
        if let Some(file) = link.reference(0).and_then(|document| files.get(&document)) {
            by_definition.extend(ids_in(link.field(2)).map(|definition| (definition, file)));
        }
    }
    for definition in structure.all("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS") {
        by_definition.extend(
            ids_in(definition.field(4)).find_map(|document| Some((definition.id, files.get(&document)?))),
        );
    }
    let assemblies = structure.assemblies();
    let references = structure.products().filter_map(|product| {
        let file = by_definition.remove(&product.definition)?;
        let has_bodies = structure.shapes(product).any(|shape| structure.bodies(shape).next().is_some());
        (!has_bodies && !assemblies.contains(&product.definition))
            .then(|| Reference { product, file: without_escapes(file) })
    });
    references.collect()
}

/// Names are escaped, but some programs write them in their own code page.
fn read(reader: &mut Reader, path: &Path) -> Result<String> {
    let text = reader.text(path)?;
    Format::Step.check_ends(text.as_bytes()).map_err(|cause| Error::file(path, cause))?;
    Ok(text)
}

impl Joiner<'_> {
    fn include(&mut self, path: &Path, depth: usize) -> Result<Vec<Root>> {
        let key = resolved(path);
        match self.included.get(&key) {
            Some(Some(roots)) => return Ok(roots.clone()),
            Some(None) => return Err(Error::file(path, "it is a part of itself")),
            None if depth > MAX_DEPTH => {
                return Err(Error::file(
                    path,
                    format_args!("files are nested more than {MAX_DEPTH} deep, the limit"),
                ));
            }
            None => self.included.insert(key.clone(), None),
        };
        let text = read(self.reader, path)?;
        let structure = Structure::of(&text);
        let offset = self.amendments.include(&text);
        self.fill(path, references(&structure), offset, depth + 1)?;
        let roots = structure.roots().into_iter().map(|product| Root {
            product: product.shifted(offset),
            name: structure.name(product.definition).unwrap_or_default(),
        });
        let roots: Vec<Root> = roots.collect();
        self.included.insert(key, Some(roots.clone()));
        Ok(roots)
    }

    /// Places what each file holds in the product that refers to it. `offset` has been added to the ids of `from`.
    fn fill(&mut self, from: &Path, references: Vec<Reference>, offset: u64, depth: usize) -> Result<()> {
        for Reference { product, file } in references {
            match locate(from, &file) {
                Ok(path) => {
                    for root in self.include(&path, depth)? {
                        self.amendments.place(root.product, product.shifted(offset), &root.name);
                    }
                }
                Err(cause) => self.reader.warnings.about(from, format_args!("the part {cause}")),
            }
        }
        Ok(())
    }
}

pub(super) fn with_parts_from_other_files(reader: &mut Reader, path: &Path) -> Result<String> {
    let text = read(reader, path)?;
    let references =
        if text.contains("DOCUMENT_FILE") { references(&Structure::of(&text)) } else { Vec::new() };
    if references.is_empty() {
        return Ok(text);
    }
    let included = HashMap::from([(resolved(path), None)]);
    let mut joiner = Joiner { reader, amendments: Amendments::to(&text), included };
    joiner.fill(path, references, 0, 0)?;
    Ok(joiner.amendments.finish().unwrap_or(text))
}
