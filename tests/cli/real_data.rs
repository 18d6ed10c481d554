//! The targets, on real data. `MIXLABEL_DATA` names its folder; run with `--ignored`.

use std::path::Path;

use serde_json::Value;

use crate::damage::survives_damage;

use crate::judge::{Ids, assert_steady, faults, mean_leader};
use crate::support::{Folder, count, data, files_under, labels};

/// A view of the reference set, and what it must reach.
struct View {
    model: String,
    command: String,
    placed_by_thesis: f64,
    /// The share of the legible parts that may go without a label.
    max_unnamed: f64,
    max_mean_leader: f64,
}

/// The robot, the abdomen, the head and the brain.
fn views() -> Vec<View> {
    const TARGETS: [(f64, f64); 4] = [(0.0, 35.0), (0.0, 130.0), (0.0, 95.0), (0.1, 170.0)];
    let entries: Vec<Value> =
        serde_json::from_slice(&std::fs::read(data().join("reference-views.json")).unwrap()).unwrap();
    let views = entries.iter().zip(TARGETS).map(|(entry, (max_unnamed, max_mean_leader))| {
        let model = entry["model"].as_str().unwrap().to_owned();
        let command = format!("model $DATA/{model} {}", entry["flags"].as_str().unwrap());
        let placed_by_thesis = entry["placed_by_thesis_method"].as_f64().unwrap();
        View { model, command, placed_by_thesis, max_unnamed, max_mean_leader }
    });
    views.collect()
}

/// Gives the number of labels, and the id image.
fn check_view(view: &View, backend: &str) -> (usize, Ids) {
    let folder = Folder::new();
    let line = format!("{} --backend {backend} --detail all", view.command);
    let always = folder.figure(&format!("{line} --leaders always"));
    assert!(mean_leader(&always) <= view.max_mean_leader, "{line}: {}", mean_leader(&always));
    let thesis = folder.figure(&format!("{line} --preset thesis"));
    assert!(labels(&thesis).len() as f64 >= 0.9 * view.placed_by_thesis, "{line}");
    assert!(count(&thesis, "internal") > 0);
    assert!(count(&thesis, "external") > 0);
    let layout = folder.figure(&line);
    let placed = labels(&layout).len();
    let ids = Ids::open(&folder.path("ids.png"));
    let unnamed = ids.unnamed(&layout);
    assert!(unnamed as f64 <= view.max_unnamed * ids.legible().len() as f64, "{line}: {unnamed}");
    // The brain has more parts than a page has room for.
    if !view.model.contains("brain") {
        assert_eq!(count(&layout, "no-room"), 0, "{line}");
        // A composed figure moves labels off small and creased parts, which would hold them.
        let uncomposed =
            folder.write("plain.toml", "compose = false").figure(&format!("{line} --config plain.toml"));
        assert!(count(&uncomposed, "internal") * 5 >= labels(&uncomposed).len(), "{line}");
    }
    (placed, ids)
}

fn word(path: &Path) -> String {
    path.to_str().unwrap().replace(' ', "~")
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|extension| wanted.iter().any(|wanted| extension == *wanted))
}

/// Parts behind a see-through material may be labelled where the id image shows the front one.
fn may_be_see_through(path: &Path) -> bool {
    has_extension(path, &["obj"])
        || String::from_utf8_lossy(&std::fs::read(path).unwrap()).contains("\"BLEND\"")
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn reference_views_meet_their_targets_on_both_back_ends() {
    for view in views() {
        let (on_gpu, gpu_ids) = check_view(&view, "gpu");
        let (on_cpu, cpu_ids) = check_view(&view, "cpu");
        assert!(on_gpu.abs_diff(on_cpu) * 100 <= 3 * on_gpu, "{}: {on_gpu} and {on_cpu} labels", view.model);
        let differing = gpu_ids.pixels.iter().zip(&cpu_ids.pixels).filter(|(a, b)| a != b).count();
        assert!(differing * 200 <= gpu_ids.pixels.len());
    }
}

/// The share of the legible parts that have no label, over twelve views of each model.
fn unnamed_share(views: &[View], flags: &str) -> f64 {
    let folder = Folder::new();
    let mut unnamed = 0;
    let mut legible = 0;
    for View { model, .. } in views {
        for step in 0..12 {
            let azimuth = step * 30 + 7;
            let elevation = [-20, 10, 35][step % 3];
            let layout = folder.figure(&format!(
                "model $DATA/{model} --azimuth {azimuth} --elevation {elevation} --detail all {flags}"
            ));
            let ids = Ids::open(&folder.path("ids.png"));
            unnamed += ids.unnamed(&layout);
            legible += ids.legible().len();
        }
    }
    unnamed as f64 / legible as f64
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn other_views_and_close_ups_are_nearly_complete() {
    let views = views();
    for (views, flags, limit) in
        [(&views[..3], "", 0.02), (&views[3..], "", 0.1), (&views[..], "--zoom 3", 0.03)]
    {
        let share = unnamed_share(views, flags);
        assert!(share <= limit, "{} {flags}: {share}", views[0].model);
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn orbits_are_steady() {
    for View { command: line, .. } in &views()[1..3] {
        let folder = Folder::new();
        folder.ok(&format!("{line} --orbit 360 -o {{frame}}.json"));
        let frames: Vec<_> = folder.files().iter().map(|name| folder.json(name)).collect();
        assert!(frames.iter().all(|frame| faults(frame, None, false).is_empty()));
        assert_steady(&frames);
        let no_room: usize = frames.iter().map(|frame| count(frame, "no-room")).sum();
        let placed: usize = frames.iter().map(|frame| labels(frame).len()).sum();
        assert!(no_room * 20 <= placed, "{line}: {no_room} left out, {placed} placed");
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn every_model_from_several_sides_on_the_gpu() {
    for model in std::fs::read_dir(data().join("models")).unwrap().map(|entry| entry.unwrap().path()) {
        let single = files_under(&model).into_iter().find(|path| has_extension(path, &["glb", "obj"]));
        let ghosted = single.as_deref().is_some_and(may_be_see_through);
        for azimuth in [30, 140, 260] {
            let line = format!(
                "model {} --backend gpu --effort fast --azimuth {azimuth}",
                word(single.as_ref().unwrap_or(&model))
            );
            assert!(!labels(&Folder::new().judged(&line, ghosted)).is_empty());
        }
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn raw_exports_stand_upright_with_clean_names() {
    let lying =
        ["models/uaz-van", "models/unimog-frame", "formats/step/box_sides.glb", "formats/step/koch_arm.glb"];
    let z_up_by_format = ["models/so100-arm", "models/spl-head-neck"];
    let models = std::fs::read_dir(data().join("models")).unwrap();
    let mut inputs: Vec<String> =
        models.map(|entry| format!("models/{}", entry.unwrap().file_name().display())).collect();
    inputs.extend(lying[2..].iter().map(ToString::to_string));
    for input in inputs {
        let folder = Folder::new();
        let messages =
            folder.ok(&format!("model $DATA/{input} --size 640x400 --effort fast -o a.json")).messages;
        assert!(!messages.contains("warning"), "{messages}");
        let layout = folder.json("a.json");
        let is_z_up = lying.contains(&input.as_str()) || z_up_by_format.contains(&input.as_str());
        assert_eq!(layout["camera"]["up"][2] == 1.0, is_z_up, "{input}");
        for entry in crate::support::entries(&layout) {
            let text = entry["text"].as_str().unwrap();
            assert!(
                !["VH F", "NAUO", "=>", "Object", "Cube", ".00", ":"]
                    .iter()
                    .any(|noise| text.contains(noise)),
                "{text}"
            );
        }
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn a_web_page_holds_an_orbit_of_the_abdomen_in_8_mb() {
    let folder = Folder::new();
    folder.ok("model $DATA/models/spl-abdomen --orbit 72 -o a.html");
    assert_eq!(folder.text("a.html").matches("<template>").count(), 71);
    assert!(folder.read("a.html").len() < 8_000_000);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn every_format_sample_loads_or_has_no_faces() {
    let samples = files_under(&data().join("formats"));
    for path in samples.iter().filter(|path| has_extension(path, &["obj", "gltf", "glb"])) {
        let folder = Folder::new();
        let line = format!("model {} --size 640x400", word(path));
        let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
        if has_extension(path, &["obj"]) && !text.lines().any(|line| line.trim_start().starts_with("f ")) {
            folder.fails(&format!("{line} -o a.json"), 1, "has no faces");
        } else {
            assert!(!labels(&folder.judged(&line, true)).is_empty(), "{line}");
        }
    }
    let area = |name: &str| {
        let folder = Folder::new();
        folder.figure(&format!("model $DATA/formats/gltf/{name}"));
        Ids::open(&folder.path("ids.png")).area(1)
    };
    for name in [
        "Box/glTF-Draco/Box.gltf",
        "Box/glTF-Embedded/Box.gltf",
        "BoxInterleaved/glTF/BoxInterleaved.gltf",
        "BoxMeshopt/BoxMeshopt.glb",
    ] {
        assert!(area(name).abs_diff(area("Box/glTF-Binary/Box.glb")) < 500, "{name}");
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn damaged_compressed_skinned_and_instanced_files_cause_no_panic() {
    for sample in [
        "Box/glTF-Draco",
        "BoxMeshopt",
        "SimpleSkin/glTF-Embedded",
        "SimpleSparseAccessor/glTF",
        "SimpleInstancing/glTF",
    ] {
        let folder = Folder::new();
        let mut names = Vec::new();
        for path in files_under(&data().join("formats/gltf").join(sample))
            .iter()
            .filter(|path| !has_extension(path, &["md"]))
        {
            let name = path.file_name().unwrap().to_str().unwrap();
            folder.write(name, std::fs::read(path).unwrap());
            names.push(name.to_owned());
        }
        let model = names.iter().find(|name| name.contains(".gl")).unwrap();
        for name in &names {
            survives_damage(&folder, name, &format!("model {model}"), 200);
        }
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn slices_and_the_gapminder_chart() {
    let folder = Folder::new();
    for slice in
        std::fs::read_dir(data().join("segmentation")).unwrap().map(|entry| word(&entry.unwrap().path()))
    {
        let layout =
            folder.figure(&format!("image {slice}/labels.png --names {slice}/names.csv --size 1600x1200"));
        let regions = labels(&layout).len() + layout["unplaced"].as_array().unwrap().len();
        assert!(labels(&layout).len() * 10 >= regions * 9, "{slice}: {} of {regions}", labels(&layout).len());
    }
    assert!(
        labels(&folder.figure("image $DATA/segmentation/brain-coronal/atlas-ids-16bit.tif --size 1600x1200"))
            .len()
            >= 82
    );
    let chart = "chart $DATA/charts/gapminder/gapminder_2007.csv --x gdpPercap --y lifeExp --label country --area pop --color continent --log-x";
    assert!(labels(&folder.figure(&format!("{chart} --size 1600x1000 --font-size 11"))).len() >= 125);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn real_maps_have_no_fault() {
    let folder = Folder::new();
    let earth = "$DATA/maps/natural-earth/ne";
    let countries = format!("{earth}_50m_admin_0_countries.geojson");
    assert!(
        labels(&folder.map(&format!("{countries} --projection plate-carree --size 1600x800 --font-size 11")))
            .len()
            > 139
    );
    let water = format!("{earth}_50m_lakes.geojson {earth}_50m_rivers_lake_centerlines.geojson");
    assert!(
        labels(&folder.map(&format!("{countries} {water} {earth}_10m_populated_places_simple.geojson")))
            .len()
            > 150
    );
    let shapefile = folder.map("$DATA/maps/shapefile-countries/naturalearth_lowres.shp");
    assert_eq!(crate::support::part(&shapefile, "Côte d'Ivoire")["id"], 61);
    for place in ["village-isere", "town-paris-3e"] {
        let layers = ["parcels", "buildings", "streets", "house_numbers"]
            .map(|name| format!("$DATA/maps/{place}/{name}.geojson"));
        assert!(labels(&folder.map(&format!("{} --areas free", layers.join(" ")))).len() > 100);
    }
}

fn model_in(name: &str) -> String {
    let folder = data().join("models").join(name);
    let files = files_under(&folder);
    word(files.iter().find(|path| has_extension(path, &["glb"])).unwrap_or(&folder))
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn reveal_names_the_inner_parts_of_organs() {
    for (name, least) in [("hra-kidney", 13), ("hra-heart", 13), ("spl-abdomen", 55)] {
        let layout = Folder::new()
            .judged(&format!("model {} --reveal --detail all --backend cpu", model_in(name)), true);
        assert!(labels(&layout).len() >= least, "{name}: {}", labels(&layout).len());
    }
}
