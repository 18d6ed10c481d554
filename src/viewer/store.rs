//! What the viewer keeps from one run to the next: the theme, the recent files, and edits that are not saved yet.
//!
//! None of it is worth an interruption, so a file that cannot be read or written is passed over.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use eframe::egui::ThemePreference;
use serde::{Deserialize, Serialize};

use super::Start;
use crate::error::Result;
use crate::io::{extension, resolved, write_whole};
use crate::options::{Options, SETTINGS_EXTENSION};

const VERSION: u32 = 1;
const PREFERENCES: &str = "viewer.json";
const BACKUPS: &str = "unsaved";
const MAX_RECENT: usize = 10;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Preferences {
    version: u32,
    /// With none, the system decides.
    is_dark: Option<bool>,
    /// The latest first. Files that were opened together are one entry.
    recent: Vec<Vec<PathBuf>>,
}

/// What a backup needs besides its settings.
#[derive(Default, Serialize, Deserialize)]
struct BackupNote {
    version: u32,
    title: String,
    fixed_size: bool,
    /// The settings file that the edits belong to.
    path: Option<PathBuf>,
}

/// Unsaved edits: a settings file, and a note beside it. A window locks the note of its own backup, so one that is not
/// locked was left by a crash.
pub(super) struct Backup {
    note: BackupNote,
    note_path: PathBuf,
    lock: File,
}

impl Backup {
    fn create(folder: &Path) -> Option<Self> {
        std::fs::create_dir_all(folder).ok()?;
        // Names sort by age.
        let time = SystemTime::now().duration_since(UNIX_EPOCH).ok()?.as_nanos();
        let note_path = folder.join(format!("{time:020}-{}.json", std::process::id()));
        let lock = File::create_new(&note_path).ok()?;
        lock.try_lock().ok()?;
        Some(Self { note: BackupNote::default(), note_path, lock })
    }

    /// `None` if a window has it.
    fn claim(note_path: PathBuf) -> Option<Self> {
        let mut lock = File::open(&note_path).ok()?;
        lock.try_lock().ok()?;
        let mut text = String::new();
        lock.read_to_string(&mut text).ok()?;
        let note: BackupNote = serde_json::from_str(&text).ok()?;
        (note.version <= VERSION).then_some(Self { note, note_path, lock })
    }

    fn settings_path(&self) -> PathBuf {
        self.note_path.with_extension(SETTINGS_EXTENSION)
    }

    fn write(&mut self, start: &Start, title: &str) -> Option<()> {
        let path = self.settings_path();
        write_whole(&path, start.options.to_toml(&path).ok()?.as_bytes()).ok()?;
        self.note = BackupNote {
            version: VERSION,
            title: title.to_owned(),
            fixed_size: start.fixed_size,
            path: start.path.as_deref().map(resolved),
        };
        let text = serde_json::to_vec(&self.note).ok()?;
        self.lock.rewind().ok()?;
        self.lock.write_all(&text).ok()?;
        self.lock.set_len(text.len() as u64).ok()
    }

    fn remove(self) {
        let _ = std::fs::remove_file(self.settings_path());
        drop(self.lock);
        let _ = std::fs::remove_file(self.note_path);
    }

    pub fn title(&self) -> &str {
        &self.note.title
    }

    pub fn start(&self) -> Result<Start> {
        Ok(Start {
            options: Options::from_file(self.settings_path())?,
            fixed_size: self.note.fixed_size,
            path: self.note.path.clone(),
            is_unsaved: true,
        })
    }
}

/// The default keeps nothing.
#[derive(Default)]
pub(super) struct Store {
    folder: Option<PathBuf>,
    preferences: Preferences,
    own_backup: Option<Backup>,
    /// The latest last.
    abandoned: Vec<Backup>,
}

fn read_preferences(folder: &Path) -> Option<Preferences> {
    serde_json::from_slice(&std::fs::read(folder.join(PREFERENCES)).ok()?).ok()
}

impl Store {
    /// In the place that the system has for such things.
    pub fn of_user() -> Self {
        let folder = dirs::state_dir().or_else(dirs::data_local_dir);
        folder.map(|folder| Self::in_folder(folder.join("mixlabel"))).unwrap_or_default()
    }

    pub fn in_folder(folder: PathBuf) -> Self {
        let entries = std::fs::read_dir(folder.join(BACKUPS)).into_iter().flatten().flatten();
        let mut notes: Vec<PathBuf> =
            entries.map(|entry| entry.path()).filter(|path| extension(path) == "json").collect();
        notes.sort();
        Self {
            preferences: read_preferences(&folder).unwrap_or_default(),
            folder: Some(folder),
            own_backup: None,
            abandoned: notes.into_iter().filter_map(Backup::claim).collect(),
        }
    }

    /// Another window may have changed the file, so it is read again first.
    fn change_preferences(&mut self, change: impl FnOnce(&mut Preferences)) {
        let Some(folder) = &self.folder else { return };
        self.preferences = read_preferences(folder).unwrap_or_default();
        change(&mut self.preferences);
        if self.preferences.version > VERSION {
            return;
        }
        self.preferences.version = VERSION;
        if let Ok(text) = serde_json::to_vec_pretty(&self.preferences)
            && std::fs::create_dir_all(folder).is_ok()
        {
            let _ = write_whole(&folder.join(PREFERENCES), &text);
        }
    }

    pub fn theme(&self) -> ThemePreference {
        match self.preferences.is_dark {
            Some(true) => ThemePreference::Dark,
            Some(false) => ThemePreference::Light,
            None => ThemePreference::System,
        }
    }

    pub fn set_theme(&mut self, theme: ThemePreference) {
        let is_dark = (theme != ThemePreference::System).then_some(theme == ThemePreference::Dark);
        self.change_preferences(|preferences| preferences.is_dark = is_dark);
    }

    pub fn recent(&self) -> &[Vec<PathBuf>] {
        &self.preferences.recent
    }

    /// Demos are no files, and have a menu of their own.
    pub fn note_opened(&mut self, paths: &[PathBuf]) {
        if !paths.iter().all(|path| path.exists()) {
            return;
        }
        let paths: Vec<PathBuf> = paths.iter().map(|path| resolved(path)).collect();
        self.change_preferences(|Preferences { recent, .. }| {
            recent.retain(|known| *known != paths);
            recent.insert(0, paths);
            recent.truncate(MAX_RECENT);
        });
    }

    pub fn back_up(&mut self, start: &Start, title: &str) {
        if self.own_backup.is_none() {
            self.own_backup = self.folder.as_ref().and_then(|folder| Backup::create(&folder.join(BACKUPS)));
        }
        if let Some(backup) = &mut self.own_backup {
            backup.write(start, title);
        }
    }

    pub fn drop_backup(&mut self) {
        if let Some(backup) = self.own_backup.take() {
            backup.remove();
        }
    }

    /// The latest edits that a crash has left behind.
    pub fn abandoned(&self) -> Option<&Backup> {
        self.abandoned.last()
    }

    /// Makes those edits this window's own.
    pub fn adopt_abandoned(&mut self) {
        let Some(backup) = self.abandoned.pop() else { return };
        if let Ok(start) = backup.start() {
            self.back_up(&start, backup.title());
        }
        backup.remove();
    }

    pub fn discard_abandoned(&mut self) {
        if let Some(backup) = self.abandoned.pop() {
            backup.remove();
        }
    }
}
