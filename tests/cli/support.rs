//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::judge::{Ids, faults};

pub struct Folder(tempfile::TempDir);

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub messages: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.read(name)).into_owned()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> image::RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// As another renderer lays it out.
    pub fn svg(&self, name: &str) -> usvg::Tree {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        let resolvers = usvg::Resolvers { font: &usvg::FontdbResolver::new(|| fonts), ..Default::default() };
        usvg::Tree::from_str(&self.text(name), &usvg::Options::default(), &resolvers).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Words are split at spaces; `~` stands for a space within one, and `$DATA` for the real data.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| match word.replace('~', " ") {
            word if word.contains("$DATA") => word.replace("$DATA", data().to_str().unwrap()),
            word => word,
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_mixlabel"));
        command.current_dir(self.0.path()).args(line.split_whitespace().map(word));
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        finish(&mut self.command(line))
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Outcome {
        let outcome = self.run(line);
        assert_eq!(outcome.code, 0, "{line}\n{}", outcome.messages);
        outcome
    }

    /// Asserts this exit code, a message with `cause` in it, and that no file was left.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, cause: &str) {
        let (before, outcome) = (self.files(), self.run(line));
        assert!(
            outcome.code == code && outcome.messages.contains(cause),
            "{line}\nexit {}: {}",
            outcome.code,
            outcome.messages
        );
        assert_eq!(self.files(), before, "{line}");
    }

    /// Runs a command that makes a figure, and returns its layout once the judge has found no fault.
    #[track_caller]
    pub fn figure(&self, line: &str) -> Value {
        self.judged(line, false)
    }

    #[track_caller]
    pub fn judged(&self, line: &str, ghosted: bool) -> Value {
        self.ok(&format!("{line} -o layout.json --ids ids.png"));
        let layout = self.json("layout.json");
        assert_eq!(
            faults(&layout, Some(&Ids::open(&self.path("ids.png"))), ghosted),
            Vec::<String>::new(),
            "{line}"
        );
        layout
    }

    #[track_caller]
    pub fn map(&self, line: &str) -> Value {
        self.flat(&format!("map {line}"))
    }

    /// As [`Folder::figure`], for a map or a drawing, which has no id image.
    #[track_caller]
    pub fn flat(&self, line: &str) -> Value {
        self.ok(&format!("{line} -o layout.json"));
        let layout = self.json("layout.json");
        assert_eq!(faults(&layout, None, false), Vec::<String>::new(), "{line}");
        layout
    }

    /// The names that `mixlabel parts` prints.
    #[track_caller]
    pub fn parts(&self, line: &str) -> Vec<String> {
        let table = self.ok(&format!("parts {line}")).out;
        csv::Reader::from_reader(table.as_bytes()).records().map(|row| row.unwrap()[1].to_owned()).collect()
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        code: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        messages: text(&output.stderr),
    }
}

pub fn data() -> PathBuf {
    let folder = std::env::var_os("MIXLABEL_DATA")
        .unwrap_or_else(|| panic!("set MIXLABEL_DATA to the folder of real data"));
    Path::new(&folder).canonicalize().unwrap()
}

pub fn labels(layout: &Value) -> &Vec<Value> {
    layout["labels"].as_array().unwrap()
}

/// The entry of a part, from either list.
#[track_caller]
pub fn part<'a>(layout: &'a Value, name: &str) -> &'a Value {
    labels(layout)
        .iter()
        .chain(layout["unplaced"].as_array().unwrap())
        .find(|entry| entry["name"] == name)
        .unwrap()
}

/// How many labels are of this kind, or how many parts were left out for this reason.
pub fn count(layout: &Value, what: &str) -> usize {
    let entries = labels(layout).iter().chain(layout["unplaced"].as_array().unwrap());
    entries.filter(|entry| entry["kind"] == what || entry["reason"] == what).count()
}

/// Two squares side by side, as OBJ vertices.
pub const SQUARES: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0\nv 3 0 0\nv 3 1 0\nv 2 1 0\n";
pub const FRONT: &str = "--azimuth 0 --elevation 0 --ortho --size 400x300 --backend cpu";
