//! What the flags do to a layout.

use serde_json::json;

use crate::judge::{Ids, assert_steady, centre, corners, faults, points};
use crate::support::{Folder, count, finish, labels, part};

const BALLS: &str = "model demo:spheres-40 --size 800x500 --zoom 0.8 --effort fast";

#[test]
fn every_demo_is_fully_labelled_alike_on_both_back_ends() {
    let folder = Folder::new();
    for (demo, ghosted) in
        [("gearbox", true), ("fork", true), ("cell", true), ("spheres", false), ("spheres-mixed", false)]
    {
        let [gpu, cpu] = ["gpu", "cpu"].map(|backend| {
            folder.judged(&format!("model demo:{demo} --size 960x640 --strict --backend {backend}"), ghosted)
        });
        assert_eq!(gpu["backend"], json!("gpu"));
        assert_eq!(cpu["backend"], json!("cpu"));
        assert!(labels(&gpu).len() >= 15, "{demo}");
        assert!(labels(&gpu).len() == labels(&cpu).len(), "{demo}");
    }
}

#[test]
fn the_same_command_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    for backend in ["gpu", "cpu"] {
        let results = ["1", "2", "7"].map(|threads| {
            let line = format!("model demo:gearbox --size 640x400 --orbit 3 --sweep 3 -o {{frame}}.json -o {{frame}}.png --backend {backend}");
            assert_eq!(finish(folder.command(&line).env("RAYON_NUM_THREADS", threads)).code, 0);
            [folder.read("002.json"), folder.read("002.png")]
        });
        assert!(results.iter().all(|result| *result == results[0]), "{backend}");
    }
}

#[test]
fn ten_thousand_parts_are_all_listed_on_both_back_ends() {
    for backend in ["gpu", "cpu"] {
        let layout =
            Folder::new().figure(&format!("model demo:spheres-10000 --effort fast --backend {backend}"));
        assert!(labels(&layout).len() > 40);
        assert!(labels(&layout).len() + layout["unplaced"].as_array().unwrap().len() == 10_000);
    }
}

#[test]
fn layouts_and_leader_styles() {
    let folder = Folder::new();
    let leaders = |flags: &str| -> Vec<_> {
        let layout = folder.figure(&format!("{BALLS} --mode external --leaders always {flags}"));
        assert!(labels(&layout).len() > 5, "{flags}");
        labels(&layout).iter().map(|label| points(&label["leader"])).collect()
    };
    let slants =
        |flags: &str| leaders(flags).into_iter().map(|leader| (leader[1] - leader[0]).normalize().abs());
    assert!(slants("--layout left-right --preset thesis").all(|way| way.y < 0.15));
    assert!(slants("--layout top-bottom --preset thesis").all(|way| way.x < 0.15));
    assert!(slants("--layout left-right").all(|way| way.x > 0.68));
    let bent: Vec<_> =
        leaders("--leader-style elbow").into_iter().filter(|leader| leader.len() == 3).collect();
    assert!(bent.len() > 10);
    assert!(bent.iter().all(|leader| leader[1].y == leader[2].y));
    let ends: std::collections::BTreeSet<i64> =
        leaders("--layout columns").iter().map(|leader| leader[2].x as i64).collect();
    assert_eq!(ends.len(), 2);
    assert_eq!(count(&folder.figure("model demo:spheres --mode external --leaders never"), "adjacent"), 15);
}

#[test]
fn names_only_except_and_strict() {
    let folder = Folder::new();
    folder.write("n.csv", "Name;Text;Hide;Color\nlabel_1;Sun;;\nLabel 2;;;\nLabel 3;gone;yes;\nMars;red;;\n");
    let flags = "model demo:spheres --names n.csv --only Label* --except *1?";
    assert!(folder.ok(&format!("{flags} -o a.json")).messages.contains("line 5: 'Mars' matches no part"));
    let layout = folder.figure(flags);
    assert_eq!(part(&layout, "Label 1")["text"], json!("Sun"));
    assert_eq!(count(&layout, "excluded"), 8);
    assert_eq!(labels(&layout).len(), 7);
    assert_eq!(Ids::open(&folder.path("ids.png")).area(3), 0);

    folder.write("all.csv", folder.ok("parts demo:spheres").out);
    assert_eq!(folder.figure("model demo:spheres --names all.csv"), folder.figure("model demo:spheres"));

    let crowded = folder.run("model demo:spheres-300 --size 400x300 --effort fast --strict -o b.json");
    assert_eq!(crowded.code, 3);
    assert!(crowded.messages.contains("no room for"));
    assert!(count(&folder.json("b.json"), "no-room") > 0);
}

#[test]
fn pins_stay_and_the_rest_avoid_them() {
    let folder = Folder::new();
    let mut layout = folder.figure(BALLS);
    let mut outer: Vec<usize> =
        (0..labels(&layout).len()).filter(|&index| layout["labels"][index]["kind"] == "external").collect();
    // The highest is moved, and the three lowest are out of its leader's way.
    outer.sort_by_key(|&index| layout["labels"][index]["box"][1].as_f64().unwrap() as i32);
    outer.drain(1..outer.len() - 3);
    layout["labels"][outer[0]]["box"] = json!([40.0, 30.0, 70.0, 16.0]);
    layout["labels"][outer[2]]["name"] = json!("ghost");
    layout["labels"][outer[3]]["box"][0] = json!(5000);
    outer.iter().for_each(|&index| layout["labels"][index]["pinned"] = json!(true));
    folder.write("pins.json", layout.to_string());
    let messages = folder.ok(&format!("{BALLS} --pins pins.json -o a.json")).messages;
    assert!(messages.contains("the pin 'ghost' names no part"), "{messages}");
    assert!(messages.contains("lies outside the frame"), "{messages}");
    let pinned = folder.figure(&format!("{BALLS} --pins pins.json --seed 5"));
    for before in outer[..2].iter().map(|&index| &layout["labels"][index]) {
        let after = part(&pinned, before["name"].as_str().unwrap());
        assert_eq!(after["box"], before["box"]);
        assert_eq!(after["pinned"], json!(true));
    }
}

#[test]
fn numbers_get_a_legend_that_nothing_touches() {
    let folder = Folder::new();
    let layout = folder.judged("model demo:gearbox --numbers -o a.svg", true);
    let mut numbers: Vec<u64> =
        labels(&layout).iter().map(|label| label["number"].as_u64().unwrap()).collect();
    numbers.sort_unstable();
    assert!(numbers.iter().copied().eq(1..=numbers.len() as u64));
    let svg = folder.text("a.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let entry =
        document.descendants().find(|node| node.has_tag_name("text") && node.text() == Some("output wheel"));
    let legend: f64 = entry.unwrap().attribute("x").unwrap().parse().unwrap();
    assert!(labels(&layout).iter().all(|label| corners(label).high.x < legend - 20.0));
}

#[test]
fn ghosting_exploding_and_clipping_reveal_inner_parts() {
    let folder = Folder::new();
    let wheel = |flags: &str| {
        let layout = folder.judged(&format!("model demo:gearbox --size 800x500 {flags}"), true);
        part(&layout, "output wheel")["reason"].clone()
    };
    // A little of it shows between the balls of a bearing.
    assert_eq!(wheel("--opacity housing=1"), "too-small");
    assert!(wheel("--opacity housing=0.5").is_null());
    assert!(wheel("--hide housing").is_null());
    assert!(wheel("--opacity housing=1 --clip z=0.35").is_null());
    assert!(wheel("--opacity housing=1 --explode 2").is_null());
}

#[test]
fn an_orbit_turns_by_the_sweep_and_keeps_its_labels_steady() {
    let folder = Folder::new();
    folder.ok(
        "model demo:fork --size 800x600 --eye 0,4,30 --target 0,4,0 --orbit 40 --sweep 40 -o {frame}.json",
    );
    let frames: Vec<_> = folder.files().iter().map(|name| folder.json(name)).collect();
    assert!(frames.iter().all(|frame| faults(frame, None, true).is_empty()));
    assert!((frames[30]["camera"]["eye"][0].as_f64().unwrap() - 15.0).abs() < 1e-9);
    assert_steady(&frames);

    folder.ok("model demo:fork --size 800x600 --orbit 3 --sweep 0 -o still{frame}.json");
    assert_eq!(folder.read("still000.json"), folder.read("still002.json"));
}

#[test]
fn a_settings_file_of_version_1_opens_and_flags_override_it() {
    let folder = Folder::new();
    let settings = "version = 1\ninputs = ['demo:spheres']\nsize = [500, 400]\nnames = 'n.csv'\n[labels]\nmode = 'external'\n\
        [labels.weights]\nleader-length = 2.0\n[camera]\nazimuth = 0.0\n[[part]]\nglob = '*2'\nlabel = false\n\
        [[pin]]\nname = 'Label 1'\nbox = [10.0, 10.0, 60.0, 16.0]\n";
    folder.write("sub/a.toml", settings).write("sub/n.csv", "id,text\n3,third\n");
    let layout = folder.figure("model --config sub/a.toml --size 600x400 --save-config b.toml");
    assert_eq!(layout["size"], json!([600, 400]));
    assert_eq!(count(&layout, "internal"), 0);
    assert_eq!(count(&layout, "excluded"), 2);
    assert_eq!(part(&layout, "Label 3")["text"], json!("third"));
    assert_eq!(centre(part(&layout, "Label 1")).x, 40.0);
    assert_eq!(folder.figure("model --config b.toml"), layout);
}
