//! ASCII DXF. Model space is drawn from above; paper space only if that is empty.

mod curves;
mod entities;
mod hatch;
mod lettering;
mod markup;
mod plotter;
mod records;

use glam::{DAffine2, DVec2};

pub(super) use self::curves::dashed;
use self::plotter::{Context, Plotter, groups};
use self::records::Record;
use super::Tag;
use crate::geometry::{Shape, corners_of};
use crate::import::Reader;
use crate::import::decode::decode;
use crate::scene::drawing::{Body, Drawing, DrawingOptions, Mark, Original, Role};
use crate::text::Typesetter;

/// The text, and bytes with the same lines.
fn decoded(bytes: &[u8]) -> (String, Vec<u8>) {
    let is_narrow = bytes.contains(&b'\n') && !bytes[..bytes.len().min(8)].contains(&0);
    let text = match records::code_page(bytes).filter(|_| is_narrow && std::str::from_utf8(bytes).is_err()) {
        Some(encoding) => encoding.decode(bytes).0.into_owned(),
        None => decode(bytes.to_vec()).0,
    };
    let bytes = if is_narrow {
        bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).to_vec()
    } else {
        text.clone().into_bytes()
    };
    (text, bytes)
}

/// A section's first record, which has the header's variables, its others, and its end.
fn section<'a>(all: &'a [Record<'a>], name: &str) -> (Record<'a>, &'a [Record<'a>], Option<Record<'a>>) {
    let Some(start) = all.iter().position(|record| record.kind == "SECTION" && record.text(2) == name) else {
        return Default::default();
    };
    let end = start + all[start..].iter().take_while(|record| record.kind != "ENDSEC").count();
    (all[start], &all[start + 1..end], all.get(end).copied())
}

fn original(all: &[Record], bytes: Vec<u8>, entities_end: usize, is_paper: bool) -> Original {
    let (header, tables) = (section(all, "HEADER").0, section(all, "TABLES").1);
    let variable = |name: &str| {
        header
            .pairs
            .windows(2)
            .enumerate()
            .find(|(_, pair)| pair[0].1.trim() == name)
            .map(|(index, pair)| (index, pair[1].1.trim()))
    };
    let named = |kind: &str, name: &str| {
        tables.iter().find(|record| record.kind == kind && record.text(2).eq_ignore_ascii_case(name))
    };
    let handles = all
        .iter()
        .flat_map(|record| record.all(5).chain(record.all(105)))
        .flat_map(|handle| u64::from_str_radix(handle.trim(), 16));
    let layers = named("TABLE", "LAYER");
    let pointers = named("LAYER", "0")
        .into_iter()
        .flat_map(|layer| layer.pairs)
        .filter(|pair| matches!(pair.0, 347 | 390));
    Original {
        bytes,
        entities_end,
        layers_end: layers
            .and_then(|table| tables.iter().find(|end| end.kind == "ENDTAB" && end.line > table.line))
            .map(|end| end.line),
        seed_line: variable("$HANDSEED").map(|(index, _)| header.line + 2 * index + 5),
        free_handle: handles.filter(|&handle| handle < 1 << 62).max().unwrap_or(0) + 1,
        owners: [named("BLOCK_RECORD", if is_paper { "*Paper_Space" } else { "*Model_Space" }), layers]
            .map(|owner| Some(owner?.all(5).next()?.trim().to_owned())),
        layer_pointers: pointers.map(|&(code, handle)| (code, handle.trim().to_owned())).collect(),
        is_paper,
        layer_names: all
            .iter()
            .map(|record| record.text(if record.kind == "LAYER" { 2 } else { 8 }).to_uppercase())
            .collect(),
        version: variable("$ACADVER")
            .and_then(|(_, name)| name.trim_start_matches("AC").parse().ok())
            .unwrap_or(1009),
    }
}

/// A block's insertion point if that lies on it, else the point of it nearest to its middle.
fn anchor(insert: Record, marks: &[Mark]) -> Option<DVec2> {
    let lines = marks.iter().any(|mark| mark.role != Role::Text);
    let points: Vec<DVec2> = marks
        .iter()
        .filter(|mark| !lines || mark.role != Role::Text)
        .flat_map(|mark| mark.body.points())
        .collect();
    let ((low, high), origin) =
        (corners_of(points.iter().copied()), insert.plane().transform_point2(insert.point(10)));
    let middle = low.midpoint(high);
    let nearest = points.into_iter().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))?;
    Some(if origin.max(low).min(high).distance(origin) <= low.distance(high) * 1e-6 {
        origin
    } else {
        nearest
    })
}

/// Blocks with attributes show one of those; if none has any, each shows its name.
fn tags(inserts: &[(&[Record], DVec2)], options: &DrawingOptions) -> Result<Vec<Tag>, String> {
    let by = |text: &dyn Fn(&[Record]) -> Option<String>| -> Vec<Tag> {
        inserts.iter().filter_map(|&(group, at)| Some((markup::plain(&text(group)?), at))).collect()
    };
    let is_wanted = |record: &&Record| {
        let name = options.attribute.as_ref();
        record.kind == "ATTRIB"
            && !record.text(1).is_empty()
            && name.is_none_or(|name| name.eq_ignore_ascii_case(record.text(2)))
    };
    let found = by(&|group| group.iter().find(is_wanted).map(|attribute| attribute.text(1).to_owned()));
    match &options.attribute {
        Some(name) if found.is_empty() => {
            let attributes =
                inserts.iter().flat_map(|insert| insert.0).filter(|record| record.kind == "ATTRIB");
            let names: Vec<_> = attributes
                .map(|record| record.text(2))
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .collect();
            Err(format!(
                "no block has the attribute '{name}'; the attributes are: {}",
                if names.is_empty() { "none".into() } else { names.join(", ") }
            ))
        }
        _ if found.is_empty() || options.block_names => {
            Ok(by(&|group| Some(group[0].text(2).to_owned()).filter(|name| !name.starts_with('*'))))
        }
        _ => Ok(found),
    }
}

pub(super) fn read(
    bytes: &[u8],
    options: &DrawingOptions,
    notes: &mut Vec<String>,
) -> Result<(Drawing, Vec<Tag>), String> {
    if bytes.starts_with(b"AutoCAD Binary DXF") {
        return Err("this is binary DXF; save it as ASCII DXF".into());
    }
    let (text, bytes) = decoded(bytes);
    let pairs = records::pairs(&text)?;
    let all = records::records(&pairs);
    let (_, entities, end) = section(&all, "ENTITIES");
    let end = end.ok_or("it has no whole ENTITIES section; the file may have been cut short")?;

    let dash_scale = section(&all, "HEADER")
        .0
        .runs(9)
        .find(|run| run.text(9) == "$LTSCALE")
        .map_or(1.0, |run| run.or(40, 1.0));
    let mut plotter = Plotter::new(
        Typesetter::new(None, &mut Reader::default()).map_err(|error| error.to_string())?,
        dash_scale,
    );
    plotter.tables = section(&all, "TABLES")
        .1
        .iter()
        .map(|&entry| ((entry.kind, entry.text(2).to_uppercase()), entry))
        .collect();
    let blocks = section(&all, "BLOCKS").1.split(|record| record.kind == "ENDBLK");
    plotter.blocks =
        blocks.filter_map(|block| Some((block.first()?.text(2).to_uppercase(), block))).collect();

    let is_paper = groups(entities).all(|group| group[0].int(67) == 1);
    let context = Context {
        transform: DAffine2::IDENTITY,
        role: Role::Line,
        layer: "0",
        linetype: "",
        dash_scale: 1.0,
    };
    let mut inserts = Vec::new();
    for group in groups(entities) {
        let first = plotter.marks.len();
        if is_paper || group[0].int(67) != 1 {
            plotter.plot(group, context)?;
        } else if group[0].kind != "VIEWPORT" {
            plotter.skip("in paper space");
        }
        if group[0].kind == "INSERT" {
            inserts.extend(anchor(group[0], &plotter.marks[first..]).map(|at| (group, at)));
        }
    }
    let skipped: Vec<String> =
        plotter.skipped.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let skipped =
        (!skipped.is_empty()).then(|| format!("these entities are not drawn: {}", skipped.join(", ")));
    if plotter.marks.is_empty() {
        return Err(skipped.map_or("it has nothing to draw".into(), |skipped| {
            format!("it has nothing to draw; {skipped}")
        }));
    }
    notes.extend(skipped.into_iter().chain(plotter.typesetter.warnings.take().into_iter().take(3)));
    let (low, high) = corners_of(plotter.marks.iter().flat_map(|mark| mark.body.points()));
    for (mark, start, way, both) in plotter.rays {
        let far = way * (start.distance(low) + low.distance(high));
        let line =
            Shape::Lines(vec![vec![if both { start - far } else { start }, start + far]]).clipped(low, high);
        plotter.marks.push(Mark { body: Body::Lines(line.parts().to_vec(), 0.0), ..mark });
    }
    let original = original(&all, bytes, end.line, is_paper);
    let drawing = Drawing {
        marks: plotter.marks,
        layers: plotter.layers,
        tags: Vec::new(),
        extent: (low, high),
        original: Some(original),
    };
    Ok((drawing, if options.tags.is_some() { Vec::new() } else { tags(&inserts, options)? }))
}
