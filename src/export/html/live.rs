//! A web page with the model and the element `mixlabel-model`, which labels it in the browser.

use crate::export::svg::{data_uri, escaped};
use crate::export::{Rendition, glb};
use crate::paint::plain_text;

const TEMPLATE: &str = include_str!("../../../web/page/live.html");
/// `build.rs` makes it, with the licence notices of all that it holds.
#[cfg(feature = "live")]
const SCRIPT: Option<&str> = Some(include_str!(concat!(env!("OUT_DIR"), "/live.js")));
#[cfg(not(feature = "live"))]
const SCRIPT: Option<&str> = None;

/// The element's script, if this build has it.
pub(in crate::export) fn script() -> Result<&'static str, String> {
    SCRIPT.ok_or_else(|| {
        "this build of mixlabel cannot make live pages. Install Node.js, run `rustup target add \
         wasm32-unknown-unknown`, and in a checkout run `cargo install --locked --path . --features live`; or for \
         Python, `pip install . -C build-args=--features=live`"
            .into()
    })
}

pub(super) fn page(rendition: &Rendition) -> Result<String, String> {
    let prepared = &rendition.figure.frame.prepared;
    let options = &prepared.options;
    let paragraph = |tag: &str, class: &str, text: &Option<String>| match text {
        Some(text) => format!("<{tag} class=\"{class}\">{}</{tag}>", escaped(&plain_text(text, options))),
        None => String::new(),
    };
    let style = &options.style;
    let is_playing = rendition.figure.frame.is_playing();
    let fillings = [
        ("script", script()?.to_owned()),
        ("model", data_uri("model/gltf-binary", &glb::encode(rendition)?)),
        ("autoplay", if is_playing { " autoplay" } else { "" }.to_owned()),
        ("title", escaped(&prepared.title())),
        ("page", rendition.opaque_page().hex()),
        ("ink", prepared.style.ink.hex()),
        ("heading", paragraph("h1", "title", &style.title)),
        ("caption", paragraph("p", "caption", &style.caption) + &paragraph("p", "credit", &style.credit)),
    ];
    // Only the template is searched for places, so that nothing in a user's text is taken for one.
    let mut pieces = TEMPLATE.split("{{");
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for (place, rest) in pieces.filter_map(|piece| piece.split_once("}}")) {
        page.extend(fillings.iter().filter(|(name, _)| *name == place).map(|(_, filling)| filling.as_str()));
        page.push_str(rest);
    }
    Ok(page)
}
