//! Files that earlier releases wrote. `tests/fixtures` holds them as they were written.

use mixlabel::Layout;
use serde_json::Value;

use crate::judge::corners;
use crate::support::{Folder, files_under, labels, part, project};

fn with_fixtures() -> Folder {
    let folder = Folder::new();
    for path in files_under(&project("tests/fixtures")) {
        folder.write(path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    folder
}

fn settings(folder: &Folder, name: &str) -> Value {
    toml::from_str(&folder.text(name)).unwrap()
}

/// Later releases may add keys, but every old one must keep its value.
#[track_caller]
fn assert_holds(new: &Value, old: &Value, key: &str) {
    match old {
        Value::Object(fields) => {
            for (name, value) in fields {
                assert_holds(&new[name], value, &format!("{key}.{name}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(new.as_array().map(Vec::len), Some(items.len()), "{key}");
            for (index, item) in items.iter().enumerate() {
                assert_holds(&new[index], item, &format!("{key}.{index}"));
            }
        }
        _ => assert_eq!(new, old, "{key}"),
    }
}

#[test]
fn settings_of_version_1_lose_nothing_when_they_are_saved_again() {
    let folder = with_fixtures();
    for name in ["version-1-flags.toml", "version-1-viewer.toml"] {
        let messages = folder.ok(&format!("model --config {name} --save-config again.toml")).messages;
        assert!(!messages.contains("warning"), "{messages}");
        // The version goes up, and with it the hash of the settings that the saved labels belong to.
        let mut old = settings(&folder, name);
        old["version"] = 3.into();
        if let Some(shown) = old.get_mut("shown") {
            shown.as_object_mut().unwrap().remove("settings");
        }
        assert_holds(&settings(&folder, "again.toml"), &old, name);
        let figure = |name: &str| folder.judged(&format!("model --config {name}"), true);
        assert_eq!(figure("again.toml"), figure(name));
    }
}

#[test]
fn what_the_viewer_of_version_1_showed_comes_back_label_for_label() {
    let folder = with_fixtures();
    let saved = settings(&folder, "version-1-viewer.toml");
    let layout = folder.figure("model --config version-1-viewer.toml");
    assert_eq!(labels(&layout).len(), 5);
    assert_holds(&layout["labels"], &saved["shown"]["label"], "labels");

    // Under other settings the labels are placed afresh, and only the pins stay.
    let moved = folder.figure("model --config version-1-viewer.toml --mode external");
    assert_ne!(part(&moved, "base")["kind"], "internal");
    for pin in saved["pin"].as_array().unwrap() {
        assert_eq!(corners(part(&moved, pin["name"].as_str().unwrap())), corners(pin));
    }
}

#[test]
fn a_layout_of_version_1_opens_whole_and_its_labels_can_be_pinned() {
    let folder = with_fixtures();
    let mut old = folder.json("version-1-layout.json");
    let opened = Layout::from_json(&folder.text("version-1-layout.json")).unwrap();
    assert_holds(&serde_json::from_str(&opened.to_json()).unwrap(), &old, "layout");

    for label in old["labels"].as_array_mut().unwrap() {
        label["pinned"] = true.into();
    }
    folder.write("pins.json", old.to_string());
    let pinned = folder.judged("model --config version-1-flags.toml --pins pins.json --seed 9", true);
    assert_eq!(labels(&pinned).len(), 4);
    for label in labels(&old) {
        assert_eq!(corners(part(&pinned, label["name"].as_str().unwrap())), corners(label));
    }
}

#[test]
fn settings_of_version_2_lose_nothing_and_come_back_label_for_label() {
    let folder = with_fixtures();
    for name in ["version-2-viewer.toml", "version-2-plate.toml"] {
        let mut saved = settings(&folder, name);
        let messages = folder.ok(&format!("model --config {name} --save-config again.toml")).messages;
        assert!(!messages.contains("warning"), "{messages}");
        // The version goes up, and with it the hash of the settings that the saved labels belong to.
        saved["version"] = 3.into();
        saved["shown"].as_object_mut().unwrap().remove("settings");
        assert_holds(&settings(&folder, "again.toml"), &saved, name);

        let layout = folder.figure(&format!("model --config {name}"));
        assert!(labels(&layout).len() >= 2, "{name}");
        assert_holds(&layout["labels"], &saved["shown"]["label"], name);
        assert_eq!(folder.figure("model --config again.toml"), layout);
    }
}

#[test]
fn pins_of_version_2_stay_when_the_other_labels_are_placed_afresh() {
    let folder = with_fixtures();
    let saved = settings(&folder, "version-2-viewer.toml");
    let moved = folder.figure("model --config version-2-viewer.toml --mode external");
    assert_ne!(part(&moved, "base")["kind"], "internal");
    assert_eq!(saved["pin"].as_array().unwrap().len(), 2);
    for pin in saved["pin"].as_array().unwrap() {
        assert_eq!(corners(part(&moved, pin["name"].as_str().unwrap())), corners(pin));
    }
}
