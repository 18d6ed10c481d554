//! The disk: reading files as bytes or text, and writing them whole.

mod archive;
mod checksum;
mod child;
mod code_page;
mod decode;
mod interrupt;
mod json;
mod paths;
mod reader;
mod signals;
mod wildcards;
mod writer;

pub(crate) use self::archive::Archive;
pub(crate) use self::checksum::checksum;
pub(crate) use self::child::{ChildProgram, Finished, Unfinished};
pub(crate) use self::code_page::CodePage;
pub(crate) use self::decode::{decode, encoding_of, windows_code_page};
pub use self::interrupt::Interrupt;
pub(crate) use self::json::standard_json;
pub(crate) use self::paths::{
    DEMO_PREFIX, demo_name, extension, is_font_file, locate, locate_in_package, resolved, stem,
};
pub(crate) use self::reader::{Reader, Stream, Surroundings, Watcher};
pub(crate) use self::signals::clean_up_on_interrupt;
pub(crate) use self::wildcards::expand_wildcards;
pub(crate) use self::writer::{Staged, check_targets, write_whole};
