//! Charts: their named points, their columns and their axes.

use glam::Vec2;
use serde_json::Value;

use crate::damage::survives_damage;
use crate::judge::{Ids, points};
use crate::support::{Folder, count, labels};
use crate::writers::workbook;

const COLUMNS: &str = "--x x --y y --label name";

fn chart(folder: &Folder, table: &str, flags: &str) -> Value {
    folder.write("t.csv", table).figure(&format!("chart t.csv {flags} -o a.svg"))
}

fn has_texts(folder: &Folder, texts: &[&str]) -> bool {
    let svg = folder.text("a.svg");
    texts.iter().all(|text| svg.contains(&format!(">{text}<")))
}

/// Where the second of three points lies between the others, across the chart.
fn share_across(folder: &Folder) -> f64 {
    let ids = Ids::open(&folder.path("ids.png"));
    let [first, second, third] = [1, 2, 3].map(|id| ids.centroid(id).x);
    (second - first) / (third - first)
}

#[test]
fn named_points_get_labels_also_when_they_are_covered_or_tied() {
    let folder = Folder::new();
    let rng = &mut fastrand::Rng::with_seed(1);
    let cloud: Vec<String> =
        (0..2000).map(|_| format!("NA,{},{}\n", rng.f32() - 0.5, rng.f32() - 0.5)).collect();
    let table = format!("name,x,y\nBRCA_1,0,0\na,5,0\nb,5,0\nc,5,0\n,-9,-9\n,9,9\n{}", cloud.concat());
    let layout = chart(&folder, &table, &format!("{COLUMNS} --strict"));
    let texts: Vec<&Value> = labels(&layout).iter().map(|label| &label["text"]).collect();
    assert_eq!(texts, ["BRCA_1", "a", "b", "c"]);
    assert!(Ids::open(&folder.path("ids.png")).area(1) > 60);

    let heap =
        chart(&folder, &format!("name,x,y\n{}", "p,1,1\n".repeat(150)), &format!("{COLUMNS} --effort fast"));
    assert_eq!(count(&heap, "hidden") + count(&heap, "too-small"), 0);
}

#[test]
fn leaders_go_round_other_named_points() {
    let folder = Folder::new();
    let mut leader_count = 0;
    let mut crossing_count = 0;
    for seed in 0..4 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut coordinate = || rng.f32() + rng.f32();
        let rows: Vec<String> =
            (0..40).map(|row| format!("point {row},{},{}\n", coordinate(), coordinate())).collect();
        let table = format!("name,x,y\n,-2,-2\n,4,4\n{}", rows.concat());
        let layout = chart(&folder, &table, &format!("{COLUMNS} --size 900x600"));
        let ids = Ids::open(&folder.path("ids.png"));
        for label in labels(&layout).iter().filter(|label| label["leader"].is_array()) {
            let leader = points(&label["leader"]);
            let mut under = (0..=200).map(|step| ids.at(leader[0].lerp(leader[1], f64::from(step) / 200.0)));
            leader_count += 1;
            crossing_count += usize::from(under.any(|id| id != 0 && label["id"] != id));
        }
    }
    assert!(leader_count > 80, "{leader_count}");
    // The points overlap, so some must. Leaders that took no care would do so in a quarter of the cases.
    assert!(crossing_count * 5 < leader_count, "{crossing_count} of {leader_count}");
}

#[test]
fn a_column_is_the_one_that_was_named() {
    let folder = Folder::new();
    chart(
        &folder,
        "name,Votes,Votes %,y\na,0,0,1\nb,10,90,2\nc,100,100,3\n",
        "--x votes~% --y y --label name",
    );
    assert!((share_across(&folder) - 0.9).abs() < 0.01);
    folder.write("t.csv", "name,Rate,RATE,y\na,1,2,3\n");
    folder.fails(
        "chart t.csv --x rate --y y --label name -o b.png",
        1,
        "'Rate' (column 2) or 'RATE' (column 3)",
    );
    folder.ok("chart t.csv --x RATE --y y --label name -o b.png");
}

#[test]
fn dates_categories_and_units_get_their_own_axes() {
    let folder = Folder::new();
    for days in [
        ["2021-12-22", "2021-12-31", "2022-01-27"],
        ["20211222", "20211231", "20220127"],
        ["12/22/2021", "12/31/2021", "1/27/2022"],
    ] {
        let [a, b, c] = days;
        chart(
            &folder,
            &format!("name,date,y\na,{a},10%\nb,{b},25%\nc,{c},60%\n"),
            "--x date --y y --label name",
        );
        assert!((share_across(&folder) - 0.25).abs() < 0.01, "{a}");
        assert!(has_texts(&folder, &["13 Jan", "20%"]), "{a}");
    }
    chart(&folder, "name,x,y\na,Low,\"$200,000\"\nb,Mid,\"$1,000,000\"\nc,High,\"$900,000\"\n", COLUMNS);
    assert!((share_across(&folder) - 0.5).abs() < 0.01);
    assert!(has_texts(&folder, &["Low", "Mid", "High", "$1M", "$500k"]));
    chart(&folder, "name,x,y\na,2019,1\nb,2020,2\nc,2021,3\n", COLUMNS);
    assert!(has_texts(&folder, &["2019", "2020", "2021"]) && !folder.text("a.svg").contains(">2019."));
    for (cells, cause) in [
        (["1/2/2021", "3/4/2021"], "the day or the month first"),
        (["1/2/21", "3/4/21"], "a year of four digits"),
        (["5%", "7"], "not in the unit"),
        (["5 kg", "7 kg"], "is not a number"),
    ] {
        let [a, b] = cells;
        folder.write("t.csv", format!("name,x,y\na,{a},1\nb,{b},2\n")).fails(
            &format!("chart t.csv {COLUMNS} -o b.png"),
            1,
            cause,
        );
    }
}

/// The corners of each text, which may be turned.
fn text_boxes(group: &usvg::Group, boxes: &mut Vec<[Vec2; 4]>) {
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => text_boxes(inner, boxes),
            usvg::Node::Text(text) => {
                let own = text.bounding_box();
                let turn = text.abs_transform();
                let corners = [
                    [own.left(), own.top()],
                    [own.right(), own.top()],
                    [own.right(), own.bottom()],
                    [own.left(), own.bottom()],
                ];
                boxes.push(corners.map(|[x, y]| {
                    Vec2::new(turn.sx * x + turn.kx * y + turn.tx, turn.ky * x + turn.sy * y + turn.ty)
                }));
            }
            _ => {}
        }
    }
}

/// Whether all of `other` lies beyond one side of `own`.
fn is_beyond(own: &[Vec2; 4], other: &[Vec2; 4]) -> bool {
    (0..4).any(|side| {
        other.iter().all(|&corner| (own[(side + 1) % 4] - own[side]).perp_dot(corner - own[side]) <= 0.0)
    })
}

#[test]
fn the_texts_of_the_axes_never_touch() {
    let folder = Folder::new();
    let long_names: Vec<String> =
        (0..9).map(|row| format!(",Department of works {row},Ministry of silly walks {row}\n")).collect();
    let categories = |count: u32| {
        (0..count).map(|row| format!(",Province {row},Zone {row}\n")).collect::<Vec<_>>().concat()
    };
    for (rows, flags) in [
        (",123456789.001,0.00001234\n,123456789.009,0.00001239\n", ""),
        (",1e-12,-123456.789\n,1e9,-123456.781\n", "--log-x"),
        (&long_names.concat(), ""),
        (&categories(12), ""),
        (&categories(40), ""),
        (&categories(200), ""),
    ] {
        chart(&folder, &format!("name,x,y\n{rows}"), &format!("{COLUMNS} {flags} --size 700x400"));
        let mut boxes = Vec::new();
        text_boxes(folder.svg("a.svg").root(), &mut boxes);
        assert!(boxes.len() >= 6, "{rows}");
        for (index, own) in boxes.iter().enumerate() {
            assert!(
                boxes[..index].iter().all(|other| is_beyond(own, other) || is_beyond(other, own)),
                "{rows}"
            );
            assert!(own[0].distance(own[3]) > 9.0, "a text is too small in {rows}");
            assert!(
                own.iter()
                    .all(|corner| corner.cmpgt(-Vec2::ONE).all()
                        && corner.cmplt(Vec2::new(701.0, 401.0)).all()),
                "{rows}"
            );
        }
    }
}

#[test]
fn what_may_mislead_is_warned_of() {
    let folder = Folder::new();
    for (rows, warning) in [
        ("a,1,Inf\nb,2,3\n", "line 2: 'a' is not drawn: 'y' is Inf"),
        (",1,1\n,2,3\n", "no point has a label"),
        ("NA,1,1\nZA,2,3\n", "'NA' is printed as a label"),
        ("a,1,5\nb,2,3\nGrand total,3,4\n", "line 4: 'Grand total' seems to be a total"),
        ("a,1,5\nb,2,3\nc,4,1\nWorld,7,9\n", "'World' seems to be a total"),
    ] {
        let messages = folder
            .write("t.csv", format!("name,x,y\n{rows}"))
            .ok(&format!("chart t.csv {COLUMNS} -o a.json"))
            .messages;
        assert!(messages.contains(warning), "{messages}");
    }
    let messages = folder
        .write("t.csv", "name,x,y\nTotal Recall,1,5\nb,2,3\nc,4,1\nd,7,2\n")
        .ok(&format!("chart t.csv {COLUMNS} -o a.json"))
        .messages;
    assert!(!messages.contains("warning"), "{messages}");
}

#[test]
fn a_workbook_json_and_a_table_from_r_give_the_chart_of_the_same_csv() {
    let folder = Folder::new();
    let wanted = chart(&folder, "name,x,y\n\"a, b\",2021-01-01,0.3\nc,2021-03-01,2\n", COLUMNS);
    folder
        .write("t.xlsx", workbook("Read me", "Sales\nname|x|y\na, b|@44197|0.30000000000000004\nc|@44256|2"));
    assert_eq!(folder.figure(&format!("chart t.xlsx {COLUMNS}")), wanted);
    folder.write("r.txt", "\"x\" \"y\"\n\"a, b\" 2021-01-01 0.3\n\"c\" 2021-03-01 2\n");
    assert_eq!(folder.figure("chart r.txt --x x --y y --label row.names"), wanted);
    folder.write(
        "t.json",
        r#"[{"name": "a, b", "x": "2021-01-01", "y": 0.3}, {"y": 2, "x": "2021-03-01", "name": "c"}]"#,
    );
    assert_eq!(folder.figure(&format!("chart t.json {COLUMNS}")), wanted);
    survives_damage(&folder, "t.json", &format!("chart t.json {COLUMNS}"), 60);
    survives_damage(&folder, "t.xlsx", &format!("chart t.xlsx {COLUMNS}"), 60);
}

#[test]
fn the_numbers_of_a_workbook_keep_their_value_whatever_its_texts_hold() {
    let folder = Folder::new();
    folder.write("t.xlsx", workbook("Read me", "Sizes\nname|x|y\n1,5|1.234|1\n2,5|3.456|2"));
    folder.ok(&format!("chart t.xlsx {COLUMNS} -o a.svg"));
    assert!(has_texts(&folder, &["2.5"]));
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn plain_gapminder_names_nearly_every_country() {
    let columns = "--x gdpPercap --y lifeExp --label country --log-x";
    let line =
        format!("chart $DATA/charts/gapminder/gapminder_2007.csv {columns} --size 1020x690 --font-size 11");
    assert!(labels(&Folder::new().figure(&line)).len() >= 135);
}
