//! `--reveal`, on boxes within boxes.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::judge::assert_steady;
use crate::scenes::{Block, obj, obj_object, triangles};
use crate::support::{Folder, labels};

pub const SMALL: &str = "--size 640x420 --backend cpu";

pub fn cube(low: [f32; 3], side: f32) -> Block {
    [low[0], low[1], low[2], side, side, side]
}

/// A crate around a case around two gems, and a post that hides nothing.
pub fn nest() -> Folder {
    let folder = Folder::new();
    let parts = [
        ("crate", cube([0.0; 3], 10.0)),
        ("case", cube([1.5; 3], 7.0)),
        ("ruby", cube([2.5, 2.5, 4.0], 2.0)),
        ("opal", cube([5.5, 5.5, 4.0], 2.0)),
        ("post", cube([4.0, 11.0, 4.0], 2.0)),
    ];
    folder.write("nest.obj", obj(&parts));
    folder
}

pub fn names(layout: &Value) -> BTreeSet<&str> {
    labels(layout).iter().map(|label| label["name"].as_str().unwrap()).collect()
}

#[test]
fn the_summary_gives_advice_where_much_is_hidden() {
    let folder = nest();
    let messages = |flags: &str| folder.ok(&format!("model nest.obj {SMALL} -o a.json {flags}")).messages;
    assert!(messages("").contains("--reveal or --plates"));
    assert!(!messages("--hide crate --hide case").contains("--plates"));
    assert!(!messages("--reveal").contains("--plates"));
}

#[test]
fn reveal_ghosts_what_hides_others_and_no_more() {
    let folder = nest();
    let layout = folder.judged(&format!("model nest.obj {SMALL} --reveal"), true);
    assert_eq!(names(&layout), ["case", "crate", "opal", "post", "ruby"].into());
    let messages =
        |flags: &str| folder.ok(&format!("model nest.obj {SMALL} --reveal -o a.json {flags}")).messages;
    let ghosts =
        messages("").lines().find_map(|line| Some(line.strip_prefix("note: ghosted: ")?.to_owned())).unwrap();
    assert_eq!(ghosts.split(", ").collect::<BTreeSet<_>>(), ["case", "crate"].into());

    assert!(messages("--opacity crate=0.2").contains("ghosted: case\n"));
    assert!(messages("--opacity crate=1").contains("nothing was ghosted"));
    assert_eq!(names(&folder.json("a.json")), ["crate", "post"].into());
}

#[test]
fn reveal_holds_through_an_orbit() {
    let folder = nest();
    folder.ok(&format!("model nest.obj {SMALL} --reveal --orbit 12 --sweep 12 -o {{frame}}.json"));
    let frames: Vec<Value> = (0..12).map(|frame| folder.json(&format!("{frame:03}.json"))).collect();
    assert!(frames.iter().all(|frame| labels(frame).len() == 5));
    assert_steady(&frames);
}

#[test]
fn glass_is_fainter_where_it_faces_the_eye_on_both_back_ends() {
    let folder = Folder::new();
    folder.write("glass.toml", "[[part]]\nglob = \"*\"\nglass = true\nlabel = false\ncolor = \"#000080\"\n");
    for backend in ["cpu", "gpu"] {
        folder.ok(&format!(
            "model demo:spheres-1 --config glass.toml --size 300x300 --backend {backend} -o a.png"
        ));
        let image = folder.image("a.png");
        let row: Vec<u8> = (0..300).map(|x| image.get_pixel(x, 150)[0]).filter(|&red| red < 255).collect();
        let middle = row[row.len() / 2];
        let near_rim = row[row.len() / 25];
        assert!(
            middle > 215 && near_rim + 30 < middle,
            "{backend}: {middle} in the middle, {near_rim} near the rim"
        );
    }
}

#[test]
fn reveal_looks_from_around_the_axis_that_is_up() {
    // A gem lies deep in a narrow cup, whose opening can be looked into only while the cup lies on its side.
    let folder = Folder::new();
    let cup = [
        [-3.0, -3.0, -1.0, 6.0, 6.0, 1.0],
        [-3.0, -3.0, 0.0, 0.5, 6.0, 3.0],
        [2.5, -3.0, 0.0, 0.5, 6.0, 3.0],
        [-3.0, -3.0, 0.0, 6.0, 0.5, 3.0],
        [-3.0, 2.5, 0.0, 6.0, 0.5, 3.0],
    ];
    let cup: Vec<_> = cup.into_iter().flat_map(triangles).collect();
    folder.write(
        "cup.obj",
        obj_object("cup", &cup) + &obj_object("gem", &triangles(cube([-0.5, -0.5, 0.1], 1.0))),
    );
    let messages =
        |up: &str| folder.ok(&format!("model cup.obj {SMALL} --reveal --up {up} -o a.json")).messages;
    assert!(messages("z").contains("ghosted: cup"), "{}", messages("z"));
    assert!(messages("y").contains("nothing was ghosted"), "{}", messages("y"));
}
