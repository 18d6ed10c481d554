//! Every command, in one table. The menus, the toolbar, the keys, the palette and the help all read it.

use eframe::egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};

use super::chooser::Purpose;
use crate::options::{LabelSide, Viewpoint};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    Choose(Purpose),
    Save,
    Quit,
    Undo,
    Redo,
    Search,
    SelectAll,
    SelectNone,
    ShowAll,
    UnpinAll,
    Relayout,
    ToggleAddingPoints,
    OfSelection(PartCommand),
    Fit,
    LookFrom(Viewpoint),
    ToggleOrtho,
    ToggleTurntable,
    TogglePlaying,
    ToggleLock,
    /// By this many plates in the list, or slices in a volume.
    Step(i32),
    FindPlates,
    AddPlate,
    /// By this many places in the list.
    MovePlate(i32),
    RemovePlate,
    /// By this many steps.
    ZoomPage(i32),
    FitPage,
    TogglePanels,
    Theme(ThemePreference),
    Palette,
    Help,
}

/// What can be done to the selected parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PartCommand {
    Rename,
    Group,
    Ungroup,
    ToggleHidden,
    ToggleGhost,
    ToggleUnlabelled,
    Isolate,
    ShowMe,
    ToggleInset,
    Side(LabelSide),
    Pin,
    Unpin,
    ResetMove,
    DeletePoints,
}

pub(super) struct Entry {
    pub command: Command,
    pub name: &'static str,
    pub keys: Option<KeyboardShortcut>,
    /// What it does, where the name does not tell.
    pub help: &'static str,
}

/// Entries in sections, which lines divide.
pub(super) struct Menu {
    pub name: &'static str,
    pub sections: &'static [&'static [Entry]],
}

const fn entry(name: &'static str, command: Command) -> Entry {
    Entry { command, name, keys: None, help: "" }
}

const fn of_selection(name: &'static str, command: PartCommand) -> Entry {
    entry(name, Command::OfSelection(command))
}

impl Entry {
    const fn keys(self, modifiers: Modifiers, key: Key) -> Self {
        Self { keys: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    const fn key(self, key: Key) -> Self {
        self.keys(Modifiers::NONE, key)
    }

    const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

pub(super) static FILE: Menu = Menu {
    name: "File",
    sections: &[
        &[
            entry("Open…", Command::Choose(Purpose::Open)).keys(CTRL, Key::O),
            entry("Open folder…", Command::Choose(Purpose::OpenFolder)),
            entry("Add points from a file…", Command::Choose(Purpose::OpenPoints)),
        ],
        &[
            entry("Save settings", Command::Save)
                .keys(CTRL, Key::S)
                .help("All edits, for this window and the command line."),
            entry("Save settings as…", Command::Choose(Purpose::Save)).keys(CTRL_SHIFT, Key::S),
        ],
        &[
            entry("Export view…", Command::Choose(Purpose::ExportView)).keys(CTRL, Key::E),
            entry("Export orbit…", Command::Choose(Purpose::ExportOrbit)).keys(CTRL_SHIFT, Key::E),
            entry("Export motion…", Command::Choose(Purpose::ExportMotion))
                .help("All the frames of the clip, or of the model's coming apart."),
            entry("Export plates…", Command::Choose(Purpose::ExportPlates)),
            entry("Export points…", Command::Choose(Purpose::ExportPoints))
                .help("A table of their names and coordinates."),
        ],
        &[entry("Quit", Command::Quit).keys(CTRL, Key::Q)],
    ],
};

static EDIT: Menu = Menu {
    name: "Edit",
    sections: &[
        &[
            entry("Undo", Command::Undo).keys(CTRL, Key::Z),
            entry("Redo", Command::Redo).keys(CTRL_SHIFT, Key::Z),
        ],
        &[
            entry("Search parts", Command::Search).keys(CTRL, Key::F),
            entry("Select all", Command::SelectAll).keys(CTRL, Key::A).help("All that the search finds."),
            entry("Select none", Command::SelectNone).key(Key::Escape),
        ],
        &[entry("Add points", Command::ToggleAddingPoints)
            .key(Key::D)
            .help("A click on the subject then adds a point, and asks for its name.")],
        &[
            entry("Lay out afresh", Command::Relayout)
                .key(Key::L)
                .help("Finds the best layout for this view."),
            entry("Show all parts", Command::ShowAll).key(Key::A),
            entry("Unpin all", Command::UnpinAll),
        ],
    ],
};

pub(super) static SELECTION: Menu = Menu {
    name: "Selection",
    sections: &[
        &[
            of_selection("Rename", PartCommand::Rename).key(Key::F2),
            of_selection("Group", PartCommand::Group)
                .keys(CTRL, Key::G)
                .help("Gives them one label and one colour."),
            of_selection("Ungroup", PartCommand::Ungroup).keys(CTRL_SHIFT, Key::G),
        ],
        &[
            of_selection("Hide", PartCommand::ToggleHidden).key(Key::H),
            of_selection("Ghost", PartCommand::ToggleGhost).key(Key::G),
            of_selection("No label", PartCommand::ToggleUnlabelled).key(Key::N),
            of_selection("Isolate", PartCommand::Isolate).key(Key::I).help("Hides all other parts."),
            of_selection("Show me", PartCommand::ShowMe)
                .help("Turns the model, and makes glass of what hides this part."),
            of_selection("Inset", PartCommand::ToggleInset)
                .key(Key::M)
                .help("Magnifies them in a box, which can be dragged."),
        ],
        &[
            of_selection("Label anywhere", PartCommand::Side(LabelSide::Auto)),
            of_selection("Label inside", PartCommand::Side(LabelSide::Inside))
                .help("Unless it would be misread there."),
            of_selection("Label outside", PartCommand::Side(LabelSide::Outside)),
        ],
        &[of_selection("Pin", PartCommand::Pin), of_selection("Unpin", PartCommand::Unpin).key(Key::U)],
        &[of_selection("Reset move", PartCommand::ResetMove).help("Lets the exploded view place it again.")],
        &[of_selection("Delete point", PartCommand::DeletePoints).key(Key::Delete)],
    ],
};

static CAMERA: Menu = Menu {
    name: "Camera",
    sections: &[
        &[
            entry("Fit", Command::Fit).key(Key::F).help("Frames the whole subject."),
            entry("Best view", Command::LookFrom(Viewpoint::Best))
                .key(Key::B)
                .help("The view that shows the most parts."),
        ],
        &[
            entry("Front", Command::LookFrom(Viewpoint::Front)).key(Key::Num1),
            entry("Back", Command::LookFrom(Viewpoint::Back)).key(Key::Num2),
            entry("Left", Command::LookFrom(Viewpoint::Left)).key(Key::Num3),
            entry("Right", Command::LookFrom(Viewpoint::Right)).key(Key::Num4),
            entry("Top", Command::LookFrom(Viewpoint::Top)).key(Key::Num5),
            entry("Bottom", Command::LookFrom(Viewpoint::Bottom)).key(Key::Num6),
        ],
        &[
            entry("Orthographic", Command::ToggleOrtho).key(Key::P),
            entry("Turntable", Command::ToggleTurntable).key(Key::T),
            entry("Lock camera", Command::ToggleLock)
                .key(Key::K)
                .help("Dragging then selects, and the wheel zooms the page."),
        ],
    ],
};

static VIEW: Menu = Menu {
    name: "View",
    sections: &[
        &[
            entry("Zoom page in", Command::ZoomPage(1)).key(Key::Plus),
            entry("Zoom page out", Command::ZoomPage(-1)).key(Key::Minus),
            entry("Fit page", Command::FitPage).key(Key::Num0),
        ],
        &[entry("Play", Command::TogglePlaying)
            .key(Key::R)
            .help("Runs the model's clip, or takes an exploded model apart.")],
        &[
            entry("Find plates", Command::FindPlates)
                .help("An overview and close-ups that together name every part."),
            entry("Next plate or slice", Command::Step(1)).key(Key::PageDown),
            entry("Previous plate or slice", Command::Step(-1)).key(Key::PageUp),
        ],
        &[
            entry("Add this view", Command::AddPlate).help("Puts it into the list of plates."),
            entry("Move plate up", Command::MovePlate(-1)),
            entry("Move plate down", Command::MovePlate(1)),
            entry("Remove plate", Command::RemovePlate),
        ],
        &[entry("Panels", Command::TogglePanels).key(Key::F3)],
        &[
            entry("Light theme", Command::Theme(ThemePreference::Light)),
            entry("Dark theme", Command::Theme(ThemePreference::Dark)),
            entry("The system's theme", Command::Theme(ThemePreference::System)),
        ],
    ],
};

static HELP: Menu = Menu {
    name: "Help",
    sections: &[&[
        entry("Find a command…", Command::Palette).keys(CTRL, Key::P),
        entry("Mouse and keys", Command::Help).key(Key::F1),
    ]],
};

pub(super) static MENUS: [&Menu; 6] = [&FILE, &EDIT, &SELECTION, &CAMERA, &VIEW, &HELP];

pub(super) fn entries() -> impl Iterator<Item = &'static Entry> {
    MENUS.iter().flat_map(|menu| menu.sections).copied().flatten()
}

impl Command {
    pub fn entry(self) -> Option<&'static Entry> {
        entries().find(|entry| entry.command == self)
    }
}
