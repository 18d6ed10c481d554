//! Files that hold a set of plates: the index, the quiz and its key, and `mixlabel book`.

use std::process::Command;

use crate::inner_parts::{SMALL, nest};
use crate::support::{Folder, finish, labels};

fn pages(folder: &Folder, name: &str) -> Vec<String> {
    let text = finish(Command::new("pdftotext").arg("-layout").arg(folder.path(name)).arg("-")).out;
    let pages = text.trim_end_matches('\u{c}').split('\u{c}');
    pages.map(|page| page.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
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
fn a_quiz_tells_no_name_before_its_index_and_its_key_has_every_number() {
    let folder = nest();
    let run = folder
        .ok(&format!("model nest.obj {SMALL} --plates --quiz --title= -o a.pdf -o a.html -o {{frame}}.json"));
    assert!(!run.messages.contains("warning"), "{}", run.messages);
    let [plates @ .., index, key] = &pages(&folder, "a.pdf")[..] else { panic!() };
    assert_eq!(plates.len(), 3);
    assert!(index.starts_with("Index") && key.starts_with("Key"));
    let web_page = folder.text("a.html");
    let figures = &web_page[web_page.find("<section").unwrap()..web_page.find("<nav").unwrap()];
    for (number, plate) in (1..).zip(plates) {
        assert!(plate.starts_with(&format!("Plate {number} (")), "{plate}");
        for label in labels(&folder.json(&format!("{number:03}.json"))) {
            let (item, name) = (&label["number"], label["text"].as_str().unwrap());
            assert!(
                plates.iter().all(|plate| !plate.contains(name)) && !figures.contains(&format!("\"{name}\""))
            );
            assert!(key.contains(&format!("{item} {name}")), "{key}");
            assert!(index.contains(&format!("{name} (item {item})")), "{index}");
            assert!(web_page.contains(&format!("<li value=\"{item}\">{name}</li>")));
        }
    }
}

#[test]
fn one_figure_as_a_quiz_has_a_line_for_each_balloon_and_its_key_on_a_page_of_its_own() {
    let folder = Folder::new();
    let layout = folder.judged("model demo:fork --quiz --backend cpu -o a.pdf -o a.png", true);
    let [figure, key] = &pages(&folder, "a.pdf")[..] else { panic!() };
    assert!(!figure.contains(char::is_alphabetic), "{figure}");
    assert!(labels(&layout).iter().all(|label| key.contains(&format!(
        "{} {}",
        label["number"],
        label["text"].as_str().unwrap()
    ))));
    let picture = folder.image("a.png");
    let column: Vec<bool> = (0..800).map(|y| picture.get_pixel(1240, y)[0] < 240).collect();
    assert_eq!(column.windows(2).filter(|pair| pair == &[false, true]).count(), labels(&layout).len());

    folder.says(&format!("model demo:fork --quiz {SMALL} -o a.png"), "no output has the key");
    folder.says(
        &format!("model demo:fork --quiz {SMALL} --title The~crown -o a.pdf"),
        "gives the answer 'crown' away",
    );
    folder.ok(&format!("model demo:fork --quiz {SMALL} --look lines -o a.svg"));
    assert!(!folder.text("a.svg").contains("crown"));
}

#[test]
fn a_book_joins_mended_plates_and_other_figures_label_for_label_and_numbers_them_anew() {
    let folder = nest();
    folder.ok(&format!(
        "model nest.obj {SMALL} --plates -o plate-{{frame}}.json --save-config plate-{{frame}}.toml"
    ));
    let mended = folder.text("plate-003.toml") + "\n[[part]]\nname = \"opal\"\ntext = \"fire opal\"\n";
    folder.write("plate-003.toml", mended);
    folder.write("moons.csv", "name,mass,radius\nIo,8.9,1822\nEuropa,4.8,1561");
    folder.ok(&format!(
        "chart moons.csv --x mass --y radius --label name {SMALL} -o chart.json --save-config chart.toml"
    ));

    let files = "plate-003.toml chart.toml plate-001.toml";
    folder.ok(&format!("book {files} -o a.pdf -o a.html -o joined-{{frame}}.json"));
    assert_eq!(folder.json("joined-002.json"), folder.json("chart.json"));
    assert_eq!(folder.json("joined-003.json"), folder.json("plate-001.json"));
    let [first, _, third, index] = &pages(&folder, "a.pdf")[..] else { panic!() };
    assert!(first.starts_with("Plate 1:") && third.starts_with("Plate 3: overview"));
    assert!(["fire opal 1", "Europa 2", "crate 3"].iter().all(|entry| index.contains(entry)), "{index}");
    assert!(folder.text("a.html").contains("<h2>Plate 2</h2>"));

    folder.ok(&format!("book {files} --quiz -o quiz.pdf"));
    let quiz = pages(&folder, "quiz.pdf");
    assert!(
        !quiz[0].contains("opal") && !quiz[1].contains("Europa") && quiz[4].contains("fire opal"),
        "{quiz:?}"
    );
}

#[test]
fn a_book_names_the_figure_that_is_at_fault_and_leaves_nothing() {
    let folder = nest();
    folder
        .write("good.toml", "inputs = [\"nest.obj\"]\nsize = [300, 200]\n")
        .write("style.toml", "font-size = 9\n");
    folder.write("lost.toml", "inputs = [\"lost.obj\"]\n").write("names.csv", "name,text\n");
    folder.write("named.toml", "inputs = [\"nest.obj\"]\nnames = \"names.csv\"\n");
    folder.fails("book good.toml style.toml -o a.pdf", 1, "style.toml: these settings name no input");
    folder.fails("book good.toml lost.toml -o a.pdf", 1, "lost.toml: lost.obj");
    folder.fails("book good.toml none.toml -o a.pdf", 1, "none.toml");
    folder.fails("book good.toml nest.obj -o a.pdf", 1, "nest.obj");
    folder.fails("book good.toml named.toml -o names.csv", 1, "names.csv");
    folder.fails("book good.toml -o a.png", 2, "put {frame} in the name");
    folder.says("model --config style.toml --config good.toml -o a.json", "`mixlabel book` joins");
}

#[test]
fn a_plate_takes_under_a_megabyte_and_has_the_resolution_of_print_on_a_small_page() {
    let folder = Folder::new();
    // The resolution of each page's largest picture.
    let resolutions = |flags: &str| -> Vec<u32> {
        folder.ok(&format!("model demo:spheres-45 --plates --backend cpu {flags} -o a.pdf"));
        let list = finish(Command::new("pdfimages").arg("-list").arg(folder.path("a.pdf"))).out;
        let rows: Vec<Vec<&str>> =
            list.lines().skip(2).map(|line| line.split_whitespace().collect()).collect();
        rows.chunk_by(|a, b| a[0] == b[0]).map(|page| page[0][12].parse().unwrap()).collect()
    };
    let usual = resolutions("");
    assert!(usual.iter().all(|dpi| (140..160).contains(dpi)), "{usual:?}");
    assert!(folder.read("a.pdf").len() < usual.len() * 1_000_000);
    assert!(resolutions("--size 120x80mm --font-size 6").iter().all(|dpi| (298..=302).contains(dpi)));
    assert!(
        resolutions("--size 120x80mm --font-size 6 --dpi 100").iter().all(|dpi| (99..=101).contains(dpi))
    );
}

#[test]
fn files_of_an_earlier_longer_run_are_named() {
    let folder = nest();
    let line = format!("model nest.obj {SMALL} -o plate-{{frame}}.json");
    folder.is_silent_on(&format!("{line} --plates"), "earlier run");
    folder.is_silent_on(&format!("{line} --plates"), "earlier run");
    folder.write("plate-0007.json", "").write("plate-x.json", "");
    let left = "plate-002.json, plate-003.json, plate-0007.json\n";
    folder.says(&format!("{line} --plates --only post"), &format!("set: {left}"));
    folder.says(&format!("{line} --orbit 2"), &format!("set: {left}"));
}
