//! House styles, rule-made and learned.

use glam::DVec2;
use serde_json::json;

use crate::judge::centre;
use crate::maps::{PIXELS, layer, square};
use crate::support::Folder;

#[test]
fn a_built_in_style_moves_a_label_as_far_as_it_still_fits() {
    let folder = Folder::new();
    let name = "a name that is nearly as wide";
    folder.write(
        "p.geojson",
        layer(&[
            ("7", "Polygon", json!([square(0.0, 0.0, 200.0, 100.0)])),
            (name, "Polygon", json!([square(300.0, 0.0, 260.0, 300.0)])),
        ]),
    );
    let layout = folder.map(&format!("p.geojson {PIXELS} --style upper-left --no-wrap"));
    assert!(centre(&layout["labels"][0]).distance(DVec2::splat(27.5)) < 1.5);
    assert!(crate::judge::corners(&layout["labels"][1]).low.x >= 299.0);
    assert!(centre(&layout["labels"][1]).y < 90.0);
    folder.fails("map p.geojson --style lower-right -o x.png", 1, "the built-in styles are");
}

#[cfg(feature = "learn")]
mod learned {
    use serde_json::Value;

    use super::*;
    use crate::judge::points;
    use crate::support::labels;

    const FIELDS: &str = "--label-x upper_left_x --label-y upper_left_y";
    const TINY: &str = "--patch 64 --width 12 --depth 2 --stacks 2";

    fn eval(folder: &Folder, line: &str) -> Value {
        serde_json::from_str(&folder.ok(&format!("learn eval {line}")).out).unwrap()
    }

    #[test]
    fn a_tiny_network_beats_the_untrained_one_and_both_rules_on_another_town_and_steers_a_map() {
        let folder = Folder::new();
        folder.ok("learn parcels --count 1500 --seed 1 -o a.geojson");
        folder.ok("learn parcels --count 300 --seed 2 -o b.geojson");
        let [before, after] = [0, 1200].map(|steps| {
            folder.ok(&format!("learn train a.geojson {FIELDS} {TINY} --steps {steps} -o s.style"));
            // The untrained network is judged too, though its style would not use it.
            folder.write("n.style", folder.text("s.style").replace("shifted-centroid", "network"));
            eval(&folder, &format!("n.style b.geojson {FIELDS} --tolerance 2 --heatmap h.png"))
        });
        let number = |value: &Value| value.as_f64().unwrap();
        assert!(number(&after["within"]) > number(&before["within"]) + 0.4, "{before} {after}");
        assert!(
            ["centroid", "pole"]
                .iter()
                .all(|rule| number(&after["mean_error"]) < number(&after[rule]["mean_error"])),
            "{after}"
        );
        assert!(folder.image("h.png").pixels().any(|pixel| pixel[1] > 150 && pixel[2] < 140));

        let town = folder.json("b.geojson");
        let [plain, styled] = ["", "--style s.style"].map(|flag| {
            assert!(
                labels(&folder.map(&format!("b.geojson --size 2400x2400 -o l.geojson {flag}"))).len() > 290
            );
            let error = |label: &Value| {
                let given =
                    &town["features"][label["properties"]["id"].as_u64().unwrap() as usize - 1]["properties"];
                let pair = points(&json!([
                    label["geometry"]["coordinates"],
                    [given["upper_left_x"], given["upper_left_y"]]
                ]));
                pair[0].distance(pair[1])
            };
            folder.json("l.geojson")["features"].as_array().unwrap().iter().map(error).sum::<f64>()
        });
        assert!(styled < plain / 2.0, "{styled} {plain}");
    }

    #[cfg(unix)]
    #[test]
    fn an_interrupted_training_keeps_a_checkpoint_and_goes_on_from_it() {
        let folder = Folder::new();
        folder.ok("learn parcels --count 200 -o a.geojson");
        let line = format!("learn train a.geojson {FIELDS} -o s.style");
        let mut child = folder.interruptible(&format!("{line} {TINY} --steps 600")).spawn().unwrap();
        while !folder.path("s.style").exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(folder.files().len(), 2);
        let steps = folder.json("s.style")["steps"].as_u64().unwrap();
        assert!((1..600).contains(&steps));
        assert!(
            folder
                .ok(&format!("{line} --resume --steps {}", steps + 5))
                .messages
                .contains(&format!("{} steps", steps + 5))
        );
        assert_eq!(folder.json("s.style")["design"]["width"], 12);
    }

    #[test]
    fn a_network_that_has_learned_nothing_gives_way_to_the_shifted_centroid() {
        let folder = Folder::new();
        folder.ok("learn parcels --count 400 -o a.geojson");
        let fields = "--label-x centre_x --label-y centre_y";
        let messages =
            folder.ok(&format!("learn train a.geojson {fields} {TINY} --steps 2 -o s.style")).messages;
        assert!(messages.contains("the style uses the shifted centroid"), "{messages}");
        let report = eval(&folder, &format!("s.style a.geojson {fields}"));
        assert_eq!(report["predictor"], "shifted-centroid");
        assert_eq!(report["mean_error"], report["centroid"]["mean_error"]);
    }

    #[test]
    fn the_paper_s_blocks_learn_too() {
        let folder = Folder::new();
        folder.ok("learn parcels --count 600 -o a.geojson");
        let design = "--preset paper --resolution 1 --patch 64 --width 16 --depth 2 --stacks 1 --batch 4 --learning-rate 0.004";
        let messages =
            folder.ok(&format!("learn train a.geojson {FIELDS} {design} --steps 500 -o s.style")).messages;
        assert!(messages.contains("the style uses the network"), "{messages}");
        assert_eq!(folder.json("s.style")["design"]["blocks"], "bottleneck");
    }

    #[test]
    fn a_seed_repeats_and_bad_examples_and_styles_are_named() {
        let folder = Folder::new();
        folder.ok("learn parcels --count 120 -o a.geojson");
        let [first, again, other] = [3, 3, 4].map(|seed| {
            folder.ok(&format!("learn train a.geojson {FIELDS} {TINY} --steps 30 --seed {seed} -o s.style"));
            folder.json("s.style")["weights"].clone()
        });
        assert!(first == again);
        assert!(first != other);
        let style = folder.text("s.style");
        folder
            .write("new.style", style.replace("\"version\": 2", "\"version\": 3"))
            .write("cut.style", &style[..style.len() / 2]);
        folder
            .write("bit.style", style.replacen("Aa", "Ab", 1))
            .write("wide.style", style.replace("\"width\": 12", "\"width\": 13"));
        for (name, cause) in
            [("new", "update mixlabel"), ("cut", "damaged"), ("bit", "checksum"), ("wide", "do not fit")]
        {
            folder.fails(&format!("learn eval {name}.style a.geojson {FIELDS}"), 1, cause);
            folder.fails(&format!("map a.geojson --style {name}.style -o x.png"), 1, cause);
        }
        folder.fails(
            "learn train a.geojson --label-x east --label-y north -o x",
            1,
            "there is no field 'east'; its fields are",
        );
        folder.fails(&format!("learn train a.geojson {FIELDS} --only name=1? -o x"), 1, "only 10 polygons");
        folder.fails(&format!("learn train a.geojson {FIELDS} --patch 100 -o x"), 2, "a multiple of 32");
        folder.fails(&format!("learn train a.geojson {FIELDS} -o a.geojson"), 1, "also an input");
    }

    /// Every later release must read these files, and find the same places with them as the release that wrote them.
    #[test]
    fn styles_of_earlier_releases_still_give_their_places() {
        let folder = Folder::new();
        let parcel = layer(&[("7", "Polygon", json!([square(1000.0, 1000.0, 24.0, 18.0)]))]);
        folder.write("p.geojson", parcel.replace("\"name\"", "\"x\": 1005, \"y\": 1013, \"name\""));
        let version_2 = include_str!("../fixtures/version-2.style");
        for (style, expected_error) in [
            (include_str!("../fixtures/version-1.style"), 1.9586),
            (version_2, 2.1686),
            // That style uses the shifted centroid, but its network must open whole too.
            (&version_2.replace("shifted-centroid", "network"), 11.7525),
        ] {
            let verdict =
                eval(folder.write("old.style", style), "old.style p.geojson --label-x x --label-y y");
            assert!((verdict["mean_error"].as_f64().unwrap() - expected_error).abs() < 0.01, "{verdict}");
        }
    }

    #[test]
    #[ignore = "needs MIXLABEL_DATA"]
    fn the_french_sheets_train_and_give_the_known_figures_of_the_shifted_centroid() {
        let folder = Folder::new();
        let file = "$DATA/cadastre/france-pci/parcels.geojson --label-x label_x --label-y label_y";
        assert!(
            folder
                .ok(&format!("learn train {file} {TINY} --steps 20 -o s.style"))
                .messages
                .contains("lie outside their polygons")
        );
        let report = eval(&folder, &format!("s.style {file} --under 64"));
        let rule = &report["centroid"];
        assert_eq!(report["mean_error"], rule["mean_error"]);
        assert!((rule["median_error"].as_f64().unwrap() - 3.6).abs() < 0.5, "{rule}");
    }
}
