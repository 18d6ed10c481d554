//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::judge::{Ids, buried_anchor_faults, faults};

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

    /// Those of the last [`Folder::figure`].
    pub fn ids(&self) -> Ids {
        Ids::open(&self.path("ids.png"))
    }

    /// As another renderer lays it out.
    pub fn svg(&self, name: &str) -> usvg::Tree {
        let mut options = usvg::Options::default();
        options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
        usvg::Tree::from_str(&self.text(name), &options).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Words are split at spaces; `~` stands for a space within one, `$DATA` for the real data, and
    /// `$ASSETS` for the samples.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| match word.replace('~', " ") {
            word if word.contains("$DATA") => word.replace("$DATA", data().to_str().unwrap()),
            word => word.replace("$ASSETS", project("assets").to_str().unwrap()),
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_mixlabel"));
        command.current_dir(self.0.path()).args(line.split_whitespace().map(word));
        command
    }

    /// As [`Folder::command`], under `env` with this flag, which sets how signals are treated at the start.
    pub fn command_with_signals(&self, flag: &str, line: &str) -> Command {
        let plain = self.command(line);
        let mut command = Command::new("env");
        command.current_dir(self.0.path()).arg(flag).arg(plain.get_program()).args(plain.get_args());
        command
    }

    /// Tests that run in the background inherit an ignored Ctrl-C.
    pub fn interruptible(&self, line: &str) -> Command {
        self.command_with_signals("--default-signal=INT", line)
    }

    /// What the program says when it succeeds.
    #[track_caller]
    pub fn says(&self, line: &str, words: &str) {
        let messages = self.ok(line).messages;
        assert!(messages.contains(words), "{line}\n{messages}");
    }

    #[track_caller]
    pub fn is_silent_on(&self, line: &str, words: &str) {
        let messages = self.ok(line).messages;
        assert!(!messages.contains(words), "{line}\n{messages}");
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
        let before = self.files();
        let outcome = self.run(line);
        assert_eq!(outcome.code, code, "{line}\n{}", outcome.messages);
        assert!(outcome.messages.contains(cause), "{line}\n{}", outcome.messages);
        assert_eq!(self.files(), before, "{line}");
    }

    /// Runs a command that makes a figure, and returns its layout once the judge has found no fault.
    #[track_caller]
    pub fn figure(&self, line: &str) -> Value {
        self.judged(line, false)
    }

    #[track_caller]
    pub fn judged(&self, line: &str, ghosted: bool) -> Value {
        let scratch = Self::new();
        let saving = if ghosted {
            format!("--save-config {}", scratch.path("saved.toml").display())
        } else {
            String::new()
        };
        self.ok(&format!("{line} {saving} -o layout.json --ids ids.png"));
        let layout = self.json("layout.json");
        assert_eq!(
            faults(&layout, Some(&Ids::open(&self.path("ids.png"))), ghosted),
            Vec::<String>::new(),
            "{line}"
        );
        if ghosted {
            assert_eq!(scratch.buried_anchor_faults(), Vec::<String>::new(), "{line}");
        }
        layout
    }

    /// Judges the anchors of the figure that `saved.toml` gives. A part is peeled away by making it clear.
    fn buried_anchor_faults(&self) -> Vec<String> {
        let mut settings = self.text("saved.toml");
        // A legend that is sized to the parts in view would shift the model.
        if !settings.contains("legend-width") {
            settings.insert_str(0, "legend-width = 160.0\n");
        }
        self.write("whole.toml", &settings).ok("model --config whole.toml -o layout.json --ids whole.png");
        let layout = self.json("layout.json");
        buried_anchor_faults(&layout, |peeled| {
            if peeled.is_empty() {
                return Ids::open(&self.path("whole.png"));
            }
            let edits: Vec<String> =
                peeled.iter().map(|id| format!("\n[[part]]\nid = {id}\nopacity = 0.0\n")).collect();
            self.write("peeled.toml", settings.clone() + &edits.concat());
            self.ok(&format!(
                "model --config peeled.toml {} --effort fast --ids ids.png",
                camera_flags(&layout)
            ));
            self.ids()
        })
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

    /// The text of a PDF, as poppler reads it.
    pub fn pdf_text(&self, name: &str) -> String {
        finish(Command::new("pdftotext").arg(self.path(name)).arg("-")).out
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

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn data() -> PathBuf {
    let folder = std::env::var_os("MIXLABEL_DATA")
        .unwrap_or_else(|| panic!("set MIXLABEL_DATA to the folder of real data"));
    Path::new(&folder).canonicalize().unwrap()
}

/// The flags that give the very camera of a layout.
pub fn camera_flags(layout: &Value) -> String {
    let camera = &layout["camera"];
    let [eye, target] = ["eye", "target"].map(|key| camera[key].to_string().replace(['[', ']'], ""));
    let up = if camera["up"][1] == 1.0 { "y" } else { "z" };
    format!("--eye={eye} --target={target} --up {up} --fov {} --zoom 1", camera["fov"])
}

pub fn labels(layout: &Value) -> &Vec<Value> {
    layout["labels"].as_array().unwrap()
}

pub fn unplaced(layout: &Value) -> &Vec<Value> {
    layout["unplaced"].as_array().unwrap()
}

/// The labels, and the parts that were left out.
pub fn entries(layout: &Value) -> impl Iterator<Item = &Value> {
    labels(layout).iter().chain(unplaced(layout))
}

/// The entry of a part, from either list.
#[track_caller]
pub fn part<'a>(layout: &'a Value, name: &str) -> &'a Value {
    entries(layout).find(|entry| entry["name"] == name).unwrap()
}

/// How many labels are of this kind, or how many parts were left out for this reason.
pub fn count(layout: &Value, what: &str) -> usize {
    entries(layout).filter(|entry| entry["kind"] == what || entry["reason"] == what).count()
}

/// Two squares side by side, as OBJ vertices.
pub const SQUARES: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0\nv 3 0 0\nv 3 1 0\nv 2 1 0\n";
pub const FRONT: &str = "--azimuth 0 --elevation 0 --ortho --size 400x300 --backend cpu";

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The texts of the labels, in alphabetical order.
pub fn texts(layout: &Value) -> Vec<&str> {
    let mut texts: Vec<&str> = labels(layout).iter().map(|label| label["text"].as_str().unwrap()).collect();
    texts.sort_unstable();
    texts
}
