//! Priority means the same in every command: the higher wins, and only the order counts.

use std::fmt::Write;

use serde_json::Value;

use crate::support::{Folder, entries, labels, part};

const CROWDED: &str = "--size 300x200 --font-size 15 --effort fast";

/// A table of 150 named points, close together. `priority` gives the last cell of each row.
fn points(priority: impl Fn(u32) -> String) -> String {
    let rng = &mut fastrand::Rng::with_seed(3);
    let mut table = "name,x,y,priority\n".to_owned();
    for number in 1..=150 {
        writeln!(table, "point {number},{},{},{}", rng.u32(70..230), rng.u32(40..160), priority(number))
            .unwrap();
    }
    table
}

fn with_inputs() -> Folder {
    let folder = Folder::new();
    folder.write("p.csv", points(|_| String::new()));
    folder.write("d.svg", r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 200"><path d="M0 0h300" stroke="red"/></svg>"#);
    let tile = |x: u32, y: u32| image::Luma([(1 + x / 4 + y / 4 * 12) as u8]);
    image::GrayImage::from_fn(48, 32, tile).save(folder.path("m.png")).unwrap();
    folder
}

fn layout(folder: &Folder, line: &str) -> Value {
    let line = format!("{line} {CROWDED}");
    if line.starts_with("map") || line.starts_with("drawing") {
        folder.flat(&line)
    } else {
        folder.figure(&line)
    }
}

fn left_out(layout: &Value) -> Vec<u64> {
    let for_lack_of_room = entries(layout).filter(|entry| entry["reason"] == "no-room");
    for_lack_of_room.map(|entry| entry["id"].as_u64().unwrap()).collect()
}

#[test]
fn a_part_that_found_no_room_gets_some_once_its_priority_is_the_highest() {
    let folder = with_inputs();
    for command in [
        "model demo:spheres-100 --detail all",
        "image m.png",
        "chart p.csv --x x --y y --label name",
        "map p.csv --crs pixel",
        "drawing d.svg --tags p.csv",
    ] {
        let plain = layout(&folder, command);
        let ids: Vec<u64> = entries(&plain).map(|entry| entry["id"].as_u64().unwrap()).collect();
        let wanting = left_out(&plain);
        assert!(wanting.len() > 10, "{command}");
        for &favourite in wanting.iter().step_by(wanting.len() / 3) {
            let layouts = [[0.0, 0.001], [100.0, 101.0], [-9e9, -8.0]].map(|[low, high]| {
                let mut table = "id,priority\n".to_owned();
                for &id in &ids {
                    writeln!(table, "{id},{}", if id == favourite { high } else { low }).unwrap();
                }
                layout(folder.write("n.csv", table), &format!("{command} --names n.csv"))
            });
            assert!(
                labels(&layouts[0]).iter().any(|label| label["id"] == favourite),
                "{command}: {favourite}"
            );
            assert!(layouts.iter().all(|layout| *layout == layouts[0]), "{command}");
        }
    }
}

#[test]
fn a_column_of_a_layer_or_of_tags_is_a_priority_too() {
    let folder = with_inputs();
    for command in ["map p.csv --crs pixel --density 1", "drawing d.svg --tags p.csv"] {
        folder.write("p.csv", points(|_| String::new()));
        let favourite = left_out(&layout(&folder, command))[0];
        folder.write(
            "p.csv",
            points(|number| if u64::from(number) == favourite { "501" } else { "500" }.to_owned()),
        );
        assert!(
            part(&layout(&folder, command), &format!("point {favourite}"))["reason"].is_null(),
            "{command}"
        );
    }
}

#[test]
fn one_label_of_a_map_wins_over_many_that_are_barely_lower() {
    let folder = Folder::new();
    let mut table = "name,x,y,label_width,label_height,priority\nlarge,0,200,290,190,99.5\n".to_owned();
    for index in 0..150 {
        writeln!(table, "small,{},{},20,8,{}", 10 + index % 10 * 28, 20 + index / 10 * 12, 99 - index % 3)
            .unwrap();
    }
    let layout = folder.write("p.csv", table).map("p.csv --crs pixel --size 300x200 --gap 0 --no-obstacles");
    assert!(part(&layout, "large")["reason"].is_null());
}
