//! The targets, on real data. `MIXLABEL_DATA` names its folder; run with `--ignored`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::judge::{Ids, faults, mean_leader, steadiness};
use crate::properties::survives_damage;
use crate::support::{Folder, count, data, labels};

/// The robot, the abdomen, the head and the brain: a command for each, and its entry.
fn views() -> Vec<(String, Value)> {
    let views: Vec<Value> =
        serde_json::from_slice(&std::fs::read(data().join("reference-views.json")).unwrap()).unwrap();
    views
        .into_iter()
        .map(|view| {
            (
                format!(
                    "model $DATA/{} {}",
                    view["model"].as_str().unwrap(),
                    view["flags"].as_str().unwrap()
                ),
                view,
            )
        })
        .collect()
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn word(path: &Path) -> String {
    path.to_str().unwrap().replace(' ', "~")
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|extension| wanted.iter().any(|wanted| extension == *wanted))
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn reference_views_meet_their_targets_on_both_back_ends() {
    let folder = Folder::new();
    for ((line, view), (least, longest)) in
        views().iter().zip([(32, 35.0), (42, 130.0), (51, 95.0), (86, 170.0)])
    {
        let [(gpu, gpu_ids), (cpu, cpu_ids)] = ["gpu", "cpu"].map(|backend| {
            let line = format!("{line} --backend {backend}");
            let always = folder.figure(&format!("{line} --leaders always"));
            assert!(mean_leader(&always) <= longest, "{line}: {}", mean_leader(&always));
            let thesis = folder.figure(&format!("{line} --preset thesis"));
            assert!(
                labels(&thesis).len() as f64 >= 0.9 * view["placed_by_thesis_method"].as_f64().unwrap(),
                "{line}"
            );
            assert!(count(&thesis, "internal") > 0 && count(&thesis, "external") > 0);
            let layout = folder.figure(&line);
            let placed = labels(&layout).len();
            assert!(
                placed >= least
                    && (least == 86
                        || (count(&layout, "no-room") == 0 && count(&layout, "internal") * 5 >= placed)),
                "{line}: {placed}"
            );
            (placed, Ids::open(&folder.path("ids.png")).pixels)
        });
        assert!(gpu.abs_diff(cpu) * 100 <= 3 * gpu, "{line}: {gpu} and {cpu} labels");
        assert!(gpu_ids.iter().zip(&cpu_ids).filter(|(a, b)| a != b).count() * 200 <= gpu_ids.len());
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn other_views_are_nearly_complete() {
    let folder = Folder::new();
    for (_, view) in &views()[..3] {
        let (mut placed, mut visible) = (0, 0);
        for step in 0..12 {
            let (model, elevation) = (view["model"].as_str().unwrap(), [-20, 10, 35][step % 3]);
            placed +=
                labels(&folder.figure(&format!(
                    "model $DATA/{model} --azimuth {} --elevation {elevation}",
                    step * 30 + 7
                )))
                .len();
            visible += Ids::open(&folder.path("ids.png")).visible();
        }
        assert!(placed * 100 >= visible * 98, "{placed} of {visible}");
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn orbits_are_steady() {
    for (line, _) in &views()[1..3] {
        let folder = Folder::new();
        folder.ok(&format!("{line} --orbit 360 -o {{frame}}.json"));
        let frames: Vec<_> = folder.files().iter().map(|name| folder.json(name)).collect();
        assert!(frames.iter().all(|frame| faults(frame, None, false).is_empty()));
        let [jumps, flips, blinks] = steadiness(&frames);
        let (no_room, placed) = frames
            .iter()
            .fold((0, 0), |sums, frame| (sums.0 + count(frame, "no-room"), sums.1 + labels(frame).len()));
        assert!(
            jumps <= 2.0 && flips <= 0.5 && blinks <= 3.0 && no_room * 20 <= placed,
            "{line}: {jumps} {flips} {blinks} {no_room}/{placed}"
        );
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn every_model_from_several_sides_on_the_gpu() {
    for model in std::fs::read_dir(data().join("models")).unwrap().map(|entry| entry.unwrap().path()) {
        let single = files_under(&model).into_iter().find(|path| has_extension(path, &["glb", "obj"]));
        let ghosted = single.as_ref().is_some_and(|path| has_extension(path, &["obj"]));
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
fn every_format_sample_loads_or_has_no_faces() {
    let samples = files_under(&data().join("formats"));
    for path in samples.iter().filter(|path| has_extension(path, &["obj", "gltf", "glb"])) {
        let (folder, line) = (Folder::new(), format!("model {} --size 640x400", word(path)));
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
        let (folder, mut names) = (Folder::new(), Vec::new());
        for path in files_under(&data().join("formats/gltf").join(sample))
            .iter()
            .filter(|path| !has_extension(path, &["md"]))
        {
            folder.write(
                names.push_mut(path.file_name().unwrap().to_str().unwrap().to_owned()),
                std::fs::read(path).unwrap(),
            );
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
    let (folder, earth) = (Folder::new(), "$DATA/maps/natural-earth/ne");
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
