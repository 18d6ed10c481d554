//! The parts list, as a table.

use super::Rendition;
use crate::error::cause_of;
use crate::figure::parts_list;
use crate::import::guarded;

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let figure = rendition.figure;
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["item", "name", "quantity"]).map_err(cause_of)?;
    for part in parts_list(&figure.frame.prepared, &figure.layout) {
        table
            .write_record([part.item.to_string(), guarded(part.name), part.quantity.to_string()])
            .map_err(cause_of)?;
    }
    table.into_inner().map_err(cause_of)
}
