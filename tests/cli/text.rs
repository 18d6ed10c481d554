//! Texts of any length: wrapping, notes, markup and fonts.

use std::process::Command;

use crate::judge::corners;
use crate::scenes::{cube_at, obj};
use crate::support::{Folder, count, finish, labels, part};

const DEFINITION: &str = "the wheel that stores the energy of each stroke, and gives it back between strokes so that the \
    shaft turns evenly under any load";

fn with_names(table: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("a", cube_at(0.0)), ("b", cube_at(2.0))])).write("n.csv", table);
    folder
}

/// The lines of the text element that holds `word`.
fn lines_with(folder: &Folder, word: &str) -> Vec<String> {
    let svg = folder.text("a.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let words = |node: roxmltree::Node| -> String {
        node.descendants().filter(roxmltree::Node::is_text).filter_map(|node| node.text()).collect()
    };
    let text =
        document.descendants().find(|&node| node.has_tag_name("text") && words(node).contains(word)).unwrap();
    let lines: Vec<String> = text.children().filter(|node| node.has_attribute("x")).map(words).collect();
    if lines.is_empty() { vec![words(text)] } else { lines }
}

#[test]
fn a_long_text_wraps_to_as_many_lines_as_it_needs() {
    let folder = with_names(&format!("name,text\na,\"{DEFINITION}\"\nb,\"Heading\n{DEFINITION}\"\n"));
    let lines = |flags: &str, word: &str| {
        folder.figure(&format!("model m.obj --names n.csv {flags} -o a.svg"));
        lines_with(&folder, word)
    };
    assert!(lines("", "wheel").len() >= 3);
    assert_eq!(lines("", "Heading")[0], "Heading");
    assert!(lines("", "Heading").len() >= 4);
    let narrow = lines("--wrap-width 18", "wheel");
    assert!(narrow.iter().all(|line| line.len() <= 18), "{narrow:?}");
    assert_eq!(narrow.join(" "), DEFINITION);
    assert_eq!(lines("--no-wrap", "wheel"), [DEFINITION]);
}

#[test]
fn long_names_all_find_room_in_columns() {
    let folder = Folder::new();
    let rows = (1..=9).map(|id| {
        format!("{id},posterior interventricular branch of right coronary artery {}\n", "i".repeat(id))
    });
    folder.write("n.csv", "id,text\n".to_owned() + &rows.collect::<String>());
    let layout =
        folder.figure("model demo:spheres-9 --names n.csv --layout columns --size 170x120mm --font-size 9pt");
    assert_eq!(labels(&layout).len(), 9);
    assert_eq!(count(&layout, "no-room"), 0);
}

#[test]
fn a_legend_wraps_its_names_and_warns_if_they_must_shrink() {
    let folder = with_names(&format!("name,text\na,\"{DEFINITION}\"\nb,\"or {DEFINITION}\"\n"));
    let line = "model m.obj --names n.csv --numbers -o a.svg";
    folder.is_silent_on(&format!("{line} --size 520x400"), "warning");
    assert!(lines_with(&folder, "wheel").len() >= 4);
    assert!(folder.text("a.svg").matches("font-size=\"13\"").count() >= 2);
    folder.says(&format!("{line} --size 300x120"), "the legend fits only with its text at");
}

#[test]
fn a_note_is_a_second_smaller_paragraph() {
    let folder = with_names("name,text,note\na,Valve,Lets the steam in\nb,Valves,\n");
    let layout = folder.figure("model m.obj --names n.csv -o a.svg -o a.pdf");
    assert_eq!(part(&layout, "a")["text"], "Valve");
    assert_eq!(lines_with(&folder, "Lets"), ["Valve", "Lets the steam in"]);
    assert!(folder.text("a.svg").contains("font-size=\"10.66\">Lets"));
    assert!(folder.pdf_text("a.pdf").contains("Lets the steam in"));
    let [with_note, without] =
        ["a", "b"].map(|name| corners(part(&layout, name))).map(|rect| rect.high.y - rect.low.y);
    assert!((1.5..2.0).contains(&(with_note / without)));
}

#[test]
fn markup_gives_styles_in_every_output_and_without_it_text_stays_as_typed() {
    const TYPED: &str = "<i>E. coli</i> GABA<sub>A</sub> <b>gate</b>";
    let folder = with_names(&format!("name,text\na,{TYPED}\nb,Na<sup>+</sup>\n"));
    let line = "model m.obj --names n.csv --no-wrap -o a.svg -o a.pdf -o a.csv -o a.html";
    folder.says(line, "--markup turns them into styles");
    assert_eq!(lines_with(&folder, "coli"), [TYPED]);

    let layout = folder.figure(&format!("{line} --markup"));
    assert_eq!(part(&layout, "a")["text"], "E. coli GABAA gate");
    assert_eq!(lines_with(&folder, "coli"), ["E. coli GABAA gate"]);
    assert!(folder.text("a.csv").contains("E. coli GABAA gate"));
    for name in ["a.svg", "a.html"] {
        let text = folder.text(name);
        for style in [
            "font-style=\"italic\"",
            "font-weight=\"700\"",
            "font-size=\"9.1\" dy=\"2.08\">A<",
            "dy=\"-4.68\">+<",
        ] {
            assert!(text.contains(style), "{name}: {style}");
        }
    }
    assert!(folder.pdf_text("a.pdf").contains("E. coli GABAA gate"));
    let fonts = finish(Command::new("pdffonts").arg(folder.path("a.pdf"))).out;
    assert!(fonts.contains("DejaVuSans-Oblique") && fonts.contains("DejaVuSans-Bold"), "{fonts}");

    folder.write("t.csv", format!("name,x,y\n{TYPED},50,50\n"));
    let line_in_release_2007 = "0 SECTION 2 HEADER 9 $ACADVER 1 AC1021 0 ENDSEC 0 SECTION 2 ENTITIES 0 LINE 8 0 10 0 20 0 11 99 21 99 0 ENDSEC 0 EOF ";
    folder.write("d.dxf", line_in_release_2007.replace(' ', "\n"));
    folder.ok("drawing d.dxf --tags t.csv --markup --no-wrap -o a.dxf");
    let dxf = folder.text("a.dxf").replace('\r', "");
    assert!(dxf.contains("\nE. coli\n 51\n12\n") && dxf.contains("  1\nA\n") && dxf.contains("|b1|i0;gate}"));
}

#[test]
fn chinese_characters_take_the_forms_of_the_script_or_the_locale() {
    let folder = Folder::new();
    for (second_name, locale, font) in [
        ("ひざ", "C", "CJKjp"),
        ("무릎", "C", "CJKkr"),
        ("写真", "ja_JP.UTF-8", "CJKjp"),
        ("写真", "zh_TW.UTF-8", "CJKtc"),
        ("写真", "C", "CJKsc"),
    ] {
        folder.write("p.csv", format!("name,x,y\n直腸,1,1\n{second_name},2,2\n"));
        let mut command = folder.command("chart p.csv --x x --y y --label name -o a.pdf");
        for variable in ["LANGUAGE", "LC_ALL", "LC_MESSAGES"] {
            command.env_remove(variable);
        }
        assert_eq!(finish(command.env("LANG", locale)).code, 0);
        let fonts = finish(Command::new("pdffonts").arg(folder.path("a.pdf"))).out;
        assert_eq!((fonts.matches("CJK").count(), fonts.matches(font).count()), (1, 1), "{locale}: {fonts}");
    }
}

#[test]
fn a_font_of_colour_bitmaps_is_left_out_with_a_warning() {
    // A real font, with its table of outlines renamed to one of bitmaps.
    let mut font = dejavu::sans::regular().to_vec();
    let tag = font.windows(4).position(|bytes| bytes == b"glyf").unwrap();
    font[tag..tag + 4].copy_from_slice(b"CBDT");
    let folder = with_names("name,text\na,pump\n");
    folder.write("emoji.ttf", font).ok("model m.obj --names n.csv -o plain.png");
    folder.says("model m.obj --names n.csv --font emoji.ttf -o a.png", "colour and bitmap fonts");
    assert!(folder.read("a.png") == folder.read("plain.png"));
}

#[test]
fn endless_tags_numbers_and_paths_do_not_hang() {
    let [tags, numbers, path] = ["<i>", "l) 1 ", "a/"].map(|piece| piece.repeat(100_000));
    let folder = with_names(&format!("name,text,within\na,{tags}x</i>,{path}\nb,rib {numbers},{path}\n"));
    folder.says("model m.obj --names n.csv --markup --focus a -o a.json", "is cut at 500 characters");
}
