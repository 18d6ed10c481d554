//! `--reveal` and `--plates`, on boxes within boxes.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use serde_json::Value;

use crate::judge::{Ids, assert_steady, faults};
use crate::scenes::{Block, obj, obj_object, triangles};
use crate::support::{Folder, finish, labels, part};

const SMALL: &str = "--size 640x420 --backend cpu";

fn cube(low: [f32; 3], side: f32) -> Block {
    [low[0], low[1], low[2], side, side, side]
}

/// A crate around a case around two gems, and a post that hides nothing.
fn nest() -> Folder {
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

/// Left and right pairs in a row, each in a shell of its own.
fn pairs(count: u8) -> String {
    let mut text = String::new();
    for row in 0..count {
        for (side, x) in [("left", 0.0), ("right", 8.0)] {
            let y = 4.0 * f32::from(row);
            text += &obj_object(&format!("{side} shell {row}"), &triangles(cube([x, y, 0.0], 3.0)));
            text +=
                &obj_object(&format!("{side} core {row}"), &triangles(cube([x + 0.5, y + 0.5, 0.5], 2.0)));
        }
    }
    text
}

fn names(layout: &Value) -> BTreeSet<&str> {
    labels(layout).iter().map(|label| label["name"].as_str().unwrap()).collect()
}

/// Makes plates, and gives their layouts once the judge has found no fault.
#[track_caller]
pub fn plates(folder: &Folder, line: &str) -> Vec<Value> {
    for stale in folder.files().iter().filter(|name| name.starts_with("plate-")) {
        std::fs::remove_file(folder.path(stale)).unwrap();
    }
    folder.ok(&format!("model {line} --plates -o plate-{{frame}}.json --ids ids-{{frame}}.png"));
    let count = folder.files().iter().filter(|name| name.starts_with("plate-")).count();
    let layouts = (1..=count).map(|number| {
        let layout = folder.json(&format!("plate-{number:03}.json"));
        let ids = Ids::open(&folder.path(&format!("ids-{number:03}.png")));
        assert_eq!(faults(&layout, Some(&ids), false), Vec::<String>::new(), "{line}, plate {number}");
        layout
    });
    layouts.collect()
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
fn plates_peel_from_the_outside_in_and_keep_context_out_of_the_ids() {
    let folder = nest();
    let layouts = plates(&folder, &format!("nest.obj {SMALL} -o picture-{{frame}}.png"));
    let named: Vec<_> = layouts.iter().map(names).collect();
    assert_eq!(named, [["crate", "post"].into(), ["case"].into(), BTreeSet::from(["opal", "ruby"])]);

    let ids = image::open(folder.path("ids-003.png")).unwrap().into_luma16();
    assert_eq!(ids.pixels().map(|id| id[0]).collect::<BTreeSet<_>>(), [0, 3, 4].into());
    let picture = folder.image("picture-003.png");
    let context =
        ids.pixels().zip(picture.pixels()).filter(|(id, color)| id[0] == 0 && (180..254).contains(&color[1]));
    assert!(context.count() > 20_000);
}

#[test]
fn every_part_is_named_once_with_its_twin_on_plates_of_even_size() {
    let folder = Folder::new();
    folder.write("pairs.obj", pairs(7));
    for per_plate in [6, 9, 40] {
        let layouts = plates(&folder, &format!("pairs.obj {SMALL} --per-plate {per_plate} --numbers"));
        let mut plate_of = BTreeMap::new();
        let mut numbers = Vec::new();
        for (plate, layout) in layouts.iter().enumerate() {
            assert!((3..=per_plate).contains(&labels(layout).len()), "{per_plate}: {:?}", names(layout));
            assert!(names(layout).into_iter().all(|name| plate_of.insert(name, plate).is_none()));
            numbers.extend(labels(layout).iter().map(|label| label["number"].as_u64().unwrap()));
        }
        numbers.sort_unstable();
        assert_eq!(numbers, (1..=28).collect::<Vec<_>>());
        for (name, plate) in &plate_of {
            assert_eq!(plate_of[&*name.replace("left", "right")], *plate, "{per_plate}: {name}");
            assert!(plate_of[&*name.replace("core", "shell")] <= *plate);
        }
    }
}

#[test]
fn a_part_that_is_glimpsed_is_shown_again_under_the_same_number() {
    let folder = Folder::new();
    // Three rods lie in a case, with their ends sticking out.
    let rod = |y: f32| [0.2, y, 4.0, 9.9, 0.8, 0.8];
    folder.write(
        "rods.obj",
        obj(&[("case", cube([0.0; 3], 10.0)), ("a", rod(1.0)), ("b", rod(4.0)), ("c", rod(7.0))]),
    );
    let layouts = plates(&folder, &format!("rods.obj {SMALL} --numbers -o list.csv"));
    assert_eq!(
        layouts.iter().map(names).collect::<Vec<_>>(),
        [["a", "b", "c", "case"].into(), BTreeSet::from(["a", "b", "c"])]
    );
    for name in ["a", "b", "c"] {
        let number = &part(&layouts[0], name)["number"];
        assert_eq!(&part(&layouts[1], name)["number"], number);
        assert!(folder.text("list.csv").contains(&format!("\n{number},{name},1,1 2\n")));
    }
}

#[test]
fn only_limits_the_subjects() {
    let layouts = plates(&nest(), &format!("nest.obj {SMALL} --only ruby"));
    assert_eq!(layouts.iter().map(names).collect::<Vec<_>>(), [["ruby"].into()]);
}

#[test]
fn the_settings_of_a_plate_give_it_again_and_so_does_a_second_run() {
    let folder = Folder::new();
    folder.write("pairs.obj", pairs(3));
    let line =
        format!("pairs.obj {SMALL} --numbers -o picture-{{frame}}.png --save-config settings-{{frame}}.toml");
    let layouts = plates(&folder, &line);
    for (number, layout) in (1..).zip(&layouts) {
        assert_eq!(&folder.figure(&format!("model --config settings-{number:03}.toml -o again.png")), layout);
        assert!(folder.read("again.png") == folder.read(&format!("picture-{number:03}.png")));
    }
    assert_eq!(plates(&folder, &line), layouts);
}

#[test]
fn a_book_has_titles_and_an_index_with_links() {
    let folder = nest();
    folder.write("names.csv", "name,text\nruby,<b>ruby</b> & co\nopal,=opal\n");
    folder.ok(&format!("model nest.obj {SMALL} --names names.csv --plates -o a.pdf -o a.html -o a.csv"));
    let text = folder.pdf_text("a.pdf");
    let pages: Vec<&str> = text.trim_end_matches('\u{c}').split('\u{c}').collect();
    assert_eq!(pages.len(), 4);
    assert!((1..=3).all(|number| pages[number - 1].contains(&format!("Plate {number}"))), "{text}");
    assert!(
        ["Index", "crate", "case", "<b>ruby</b> & co"].iter().all(|name| pages[3].contains(name)),
        "{text}"
    );

    let links =
        finish(Command::new("pdftohtml").args(["-xml", "-i", "-stdout"]).arg(folder.path("a.pdf"))).out;
    for (name, page) in [("crate", 1), ("case", 2), ("=opal", 3)] {
        assert!(links.contains(&format!("#{page}\">{name}")), "{links}");
    }
    let page = folder.text("a.html");
    assert!(page.contains("<a href=\"#plate-3\" data-parts=\"3\">&lt;b&gt;ruby&lt;/b&gt; &amp; co</a>"));
    assert_eq!(page.matches("<section id=\"plate-").count(), 3);
    assert!(
        folder.text("a.csv").starts_with("item,name,quantity,plates\n1,crate,1,1\n2,post,1,1\n3,case,1,2\n")
    );
    assert!(folder.text("a.csv").contains("'=opal"));
}

#[test]
fn a_part_that_cannot_show_is_named_in_a_warning_and_in_the_index() {
    let folder = Folder::new();
    let block = cube([0.0; 3], 1.0);
    let line = obj_object("hair", &[[2.0, 0.0, 0.0], [3.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
    folder.write("odd.obj", obj(&[("block", block), ("double", block)]) + &line);
    let messages = folder.ok(&format!("model odd.obj {SMALL} --plates -o a.pdf")).messages;
    assert!(
        messages.contains("double (it is identical to block)") && messages.contains("hair (it has no area)"),
        "{messages}"
    );
    assert!(folder.pdf_text("a.pdf").contains("hair (not shown"));
    let strict =
        folder.run(&format!("model odd.obj {SMALL} --plates --strict -o b.json.pdf -o b{{frame}}.json"));
    assert_eq!(strict.code, 3);
    assert!(part(&folder.json("b001.json"), "block")["box"].is_array());
}

#[test]
fn wrong_use_of_plates_is_refused_before_the_work() {
    let folder = nest();
    folder.fails("model nest.obj --plates -o a.png", 2, "put {frame} in the name");
    folder.fails("model nest.obj --plates --orbit 4", 2, "cannot be used with");
    folder.fails("model nest.obj --per-plate 4", 2, "--plates");
    folder.fails("model nest.obj --plates --per-plate 0", 2, "--per-plate");
    folder.fails("model nest.obj --plates -o missing/a.pdf", 1, "missing");
    folder.fails("model nest.obj --plates --except * -o a.pdf", 1, "no part can be labelled");
    assert!(
        folder
            .ok(&format!("model nest.obj {SMALL} --plates --azimuth 9"))
            .messages
            .contains("--azimuth has no effect")
    );
    assert!(folder.path("nest-plates.pdf").exists());
}

#[test]
fn plates_take_no_pins_from_a_file() {
    let folder = nest();
    let mut pins = folder.figure(&format!("model nest.obj {SMALL}"));
    pins["labels"][0]["pinned"] = true.into();
    folder.write("pins.json", pins.to_string());
    let line = format!("nest.obj {SMALL}");
    assert_eq!(plates(&folder, &format!("{line} --pins pins.json")), plates(&folder, &line));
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
