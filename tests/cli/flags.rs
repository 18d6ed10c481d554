//! A flag that a command accepts either changes the figure or is warned of.

use serde_json::json;

use crate::formats::glb;
use crate::judge::points;
use crate::maps::{PIXELS, layer, square};
use crate::scenes::{cube_at, obj};
use crate::support::{Folder, labels, part};

/// Each flag with a value that is not its default.
const FLAGS: &str = "--size 330x250|--font DejaVu~Sans~Bold.ttf|--font-size 9|--page-color black|--no-wrap|--numbers\
    |--only *a*|--except *a*|--names names.csv|--pins pins.json|--leaders never|--leader-style orthogonal|--effort fast\
    |--seed 7|--backend gpu|--preset thesis|--mode external|--layout columns|--threshold 0.9|--internal-fallback\
    |--overlay never|--extrusion 30|--min-area 900|--curved|--weight c4=0|--explode 1|--clip x=0.5|--azimuth 80|--elevation 60|--zoom 2\
    |--ortho|--up z|--eye 9,9,9|--target 1,1,1|--fov 80|--opacity *a*=0.3|--hide *a*|--split material|--depth 1\
    |--text-color red|--leader-color red|--line-width 3|--leader-end arrow|--label-frame box|--title T|--caption C\
    |--credit C|--svg-text outlines|--look lines|--explode-mode axes|--no-caps|--reveal|--raw-names|--repeats each|--colors distinct|--view top\
    |--merge-instances|--scene 0|--background photo.png|--x density|--y diameter|--label kind|--area density\
    |--color kind|--log-x|--log-y|--crs pixel|--projection plate-carree|--extent=-30.5,39.5,-29,40.5|--positions 4|--gap 9\
    |--no-obstacles|--no-shared-labels|--density 0|--areas curved|--lines on|--solver greedy|--style upper-left|--paths barrault|--fit bezier\
    |--tags tags.csv|--attribute tag|--block-names|--callout boxed|--method greedy|--no-align|--layer-weight *=0\
    |--priority size|--layer-label crowd=kind|--layer-priority crowd=size|--layer-crs towns=EPSG:4230|--layer-role island=water\
    |--no-orientation|--joint arm=10|--time-limit 5|--slice axial|--window 0,100|--id-offset -1|--axes PIR|--text-from tag\
    |--wrap-width 4|--markup|--detail all|--focus *a*|--legend below|--legend-column item=Pos|--legend-note N|--mesh-tolerance 0.01\
    |--live|--quiz|--inset *a*|--points points.csv|--node-points|--regions faces.txt|--scale-bar|--units 3cm\
    |--animation 0|--time 0.1|--camera 0";
/// Where a command needs another value.
const OWN_FLAGS: [(&str, &str); 3] =
    [("map", "--x size"), ("map", "--y size"), ("drawing", "--extent 0,0,50,50")];
/// These say what is written, or how the program ends.
const OTHER_FLAGS: [&str; 14] = [
    "--plates",
    "--per-plate",
    "--dpi",
    "--output",
    "--ids",
    "--timings",
    "--save-config",
    "--strict",
    "--config",
    "--orbit",
    "--sweep",
    "--play",
    "--fps",
    "--help",
];

fn name_of(flag: &str) -> &str {
    flag.split([' ', '=']).next().unwrap()
}

/// The flags in a command's help.
fn accepted(folder: &Folder, command: &str) -> Vec<String> {
    let help = folder.ok(&format!("{command} -h")).out;
    let lines = help.lines().filter(|line| line.trim_start().starts_with('-'));
    lines
        .filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")))
        .map(str::to_owned)
        .collect()
}

struct Outcome {
    files: [Vec<u8>; 2],
    messages: String,
}

/// The error has the messages of a run that failed.
fn outcome(folder: &Folder, line: &str) -> Result<Outcome, String> {
    let run = folder.run(&format!("{line} -o a.json -o a.svg"));
    if run.code != 0 {
        return Err(run.messages);
    }
    Ok(Outcome { files: [folder.read("a.json"), folder.read("a.svg")], messages: run.messages })
}

/// Each flag must act, warn or be refused on one of `lines` at least, and may never do both.
fn check(command: &str, lines: &[&str]) {
    let folder = with_inputs();
    let lines: Vec<String> = lines
        .iter()
        .map(|line| {
            format!("{command} --size 400x300 --dpi 72 --backend cpu --credit <i>mixlabel</i> {line}")
        })
        .collect();
    let plain: Vec<Outcome> = lines.iter().map(|line| outcome(&folder, line).unwrap()).collect();
    let mut pins = folder.json("a.json");
    pins["labels"][0]["pinned"] = true.into();
    folder.write("pins.json", pins.to_string());
    let mut faults = Vec::new();
    for name in accepted(&folder, command).iter().filter(|name| !OTHER_FLAGS.contains(&name.as_str())) {
        let own_flags = OWN_FLAGS.iter().filter(|(own, _)| *own == command).map(|(_, flag)| *flag);
        let flag = own_flags
            .chain(FLAGS.split('|'))
            .find(|flag| name_of(flag) == name)
            .unwrap_or_else(|| panic!("{name} needs a value here"));
        let mut is_heard = false;
        for (line, plain) in lines.iter().zip(&plain) {
            let changed = match outcome(&folder, &format!("{line} {flag}")) {
                Ok(changed) => changed,
                Err(messages) => {
                    is_heard |=
                        messages.contains("cannot be used with") || messages.contains("; it has none");
                    continue;
                }
            };
            let acts = changed.files != plain.files;
            let warns = changed.messages.contains(&format!("{name} has no effect"));
            if acts && warns {
                faults.push(format!("{flag} acts, and is said not to, in: {line}"));
            }
            is_heard |= acts || warns;
        }
        if !is_heard {
            faults.push(format!("{flag} neither acts nor warns"));
        }
    }
    assert_eq!(faults, Vec::<String>::new());
}

/// More points than a small page can name, a few of them large.
fn crowd() -> String {
    let rng = &mut fastrand::Rng::with_seed(1);
    let rows = (0..200).map(|row| {
        let size = if row % 50 == 0 { 900 } else { 5 };
        format!("northern township {row},k{},{},{},{size}\n", row % 3, rng.u16(1..400), rng.u16(1..300))
    });
    "name,kind,x,y,size\n".to_owned() + &rows.collect::<String>()
}

fn with_inputs() -> Folder {
    let folder = Folder::new();
    folder.write("DejaVu Sans Bold.ttf", dejavu::sans::bold()).write("names.csv", "id,text\n1,first\n");
    folder.write("tags.csv", "name,x,y\na long name with many words in it,50,50\nb,55,52\nc,52,58\n");
    let nodes = r#""scene": 1, "scenes": [{"nodes": [3]}, {"nodes": [0, 3, 4]}], "nodes": [{"name": "a", "children": [1, 2]},
        {"mesh": 1}, {"mesh": 1, "translation": [2, 0, 0]}, {"name": "b.001", "mesh": 0, "translation": [4, 0, 0]}, {"name": "tip"}]"#;
    folder.write("m.glb", glb(nodes)).write("crowd.csv", crowd());
    let long_names = "name,x,y\nthe northern township of the upper valley and its farms,1,1\n\
        the southern township of the lower valley and its mills,2,2\n\
        the eastern township of the middle valley and its woods,1.5,1.5\n";
    folder.write("points.csv", "name,x,y,z\nspot,2,2,2\n").write("faces.txt", "1 2 ".repeat(12));
    folder.write("long.csv", long_names);
    folder.write("rack.obj", crate::detail::rack());
    folder.write("corner.csv", "id,within\n1,corner\n2,corner\n13,corner\n14,corner\n");
    folder.write("nest.obj", obj(&[("crate", [-1.0, -1.0, -1.0, 3.0, 3.0, 3.0]), ("pearl", cube_at(0.0))]));
    let tile = |x: u32, y: u32| image::Luma([(1 + x / 4 + y / 4 * 12) as u8]);
    let well = |x: u32, y: u32| image::Luma([1 + u8::from(x.abs_diff(160) < 2 && y.abs_diff(100) < 2)]);
    image::GrayImage::from_fn(320, 200, well).save(folder.path("well.png")).unwrap();
    image::GrayImage::from_fn(48, 32, tile).save(folder.path("tiles.png")).unwrap();
    image::GrayImage::from_fn(64, 46, |x, _| image::Luma([x as u8])).save(folder.path("photo.png")).unwrap();
    folder
}

#[test]
fn of_model() {
    check(
        "model",
        &[
            "m.glb",
            "$ASSETS/samples/lighthouse.obj --ortho --preset thesis",
            "demo:spheres-40 --mode internal",
            "demo:cell",
            "nest.obj",
            "rack.obj",
        ],
    );
}

#[test]
fn of_image() {
    check(
        "image",
        &[
            "$ASSETS/samples/egg.png --names $ASSETS/samples/egg.csv",
            "$ASSETS/samples/egg.png --numbers",
            "tiles.png --threshold 1 --units mm",
            "tiles.png --names corner.csv",
            "well.png --size 640x400 --font-size 4",
        ],
    );
}

#[test]
fn of_chart() {
    check(
        "chart",
        &[
            "$ASSETS/samples/worlds.csv --x diameter --y density --label name",
            "long.csv --x x --y y --label name",
            "crowd.csv --x x --y y --label kind --area size --size 900x700",
        ],
    );
}

#[test]
fn of_map() {
    check(
        "map",
        &[
            "$ASSETS/samples/towns.csv",
            "$ASSETS/samples/island.geojson $ASSETS/samples/rivers.geojson --size 200x150",
            "$ASSETS/samples/island.geojson --size 200x150 --font-size 20",
            "$ASSETS/samples/island.geojson --size 900x700",
            "crowd.csv --crs pixel --font-size 6",
        ],
    );
}

#[test]
fn of_drawing() {
    check("drawing", &["$ASSETS/samples/plant.dxf --tags $ASSETS/samples/plant.csv"]);
}

#[test]
fn leaders_on_a_map_have_the_style_that_is_asked_for() {
    let folder = Folder::new();
    let speck = ("Lesser Rock", "Polygon", json!([square(300.0, 200.0, 4.0, 4.0)]));
    folder.write("m.geojson", layer(&[speck]));
    assert_eq!(labels(&folder.map(&format!("m.geojson {PIXELS}")))[0]["kind"], "adjacent");
    let leader = |style: &str| {
        let layout = folder.map(&format!("m.geojson {PIXELS} --leaders always --leader-style {style}"));
        points(&part(&layout, "Lesser Rock")["leader"])
    };
    assert_eq!(leader("straight").len(), 2);
    let elbow = leader("elbow");
    assert_eq!(elbow[elbow.len() - 2].y, elbow[elbow.len() - 1].y);
    assert!(leader("orthogonal").windows(2).all(|piece| (piece[1] - piece[0]).abs().min_element() < 0.02));
}

#[test]
fn a_rate_of_frames_needs_an_animation() {
    let folder = Folder::new();
    let messages = |output: &str| {
        folder.ok(&format!("model demo:spheres --size 200x150 --orbit 2 --fps 5 -o {output}")).messages
    };
    assert!(messages("{frame}.png").contains("--fps has no effect"));
    assert!(!messages("a.gif").contains("no effect"));
}
