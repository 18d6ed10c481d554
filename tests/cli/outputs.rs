//! The files that are written.

use std::io::{BufRead, Cursor};
use std::time::Duration;

use crate::judge::corners;
use crate::support::{FRONT, Folder, SQUARES, finish, labels};

#[test]
fn all_the_text_of_a_png_lies_in_the_label_boxes() {
    let folder = Folder::new();
    let flags = "model demo:spheres --size 700x500 --eye 3,-1,12 --mode external --leaders never";
    let layout = folder.figure(&format!("{flags} -o with.png"));
    folder.ok(&format!("{flags} --except * -o without.png"));
    let with = folder.image("with.png");
    let without = folder.image("without.png");
    let mut inked = vec![0; labels(&layout).len()];
    for (x, y, _) in with.enumerate_pixels().filter(|(x, y, pixel)| *pixel != without.get_pixel(*x, *y)) {
        let point = glam::DVec2::new(x.into(), y.into()) + 0.5;
        let mut boxes = labels(&layout).iter().map(corners);
        let label = boxes.position(|own| point.cmpgt(own.low).all() && point.cmplt(own.high).all());
        inked[label.unwrap()] += 1;
    }
    assert_eq!(inked.len(), 15);
    assert!(inked.iter().all(|&pixels| pixels > 60));
}

#[test]
fn markup_in_a_name_stays_text() {
    let folder = Folder::new();
    let name = r#"=<b onload="x">&amp;)Tj"#;
    folder.write("m.obj", format!("{SQUARES}o {name}\nf 1 2 3 4\no two\u{1}words\nf 5 6 7 8\n"));
    let layout = folder.figure(&format!("model m.obj {FRONT} --no-wrap -o a.svg -o a.pdf"));
    assert_eq!(layout["labels"][0]["name"], name);
    let svg = folder.text("a.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap())
        .collect();
    assert_eq!(texts, [name, "two words"]);
    let extracted = folder.pdf_text("a.pdf");
    assert_eq!(extracted.matches(name).count(), 1, "{extracted}");
    assert_eq!(folder.parts("m.obj")[0], format!("'{name}"));
}

#[test]
fn orbits_become_animations_or_sequences_with_timings() {
    let folder = Folder::new();
    folder
        .ok("model demo:spheres --size 200x150 --orbit 4 -o a.gif -o a.png -o f{frame}.svg --timings t.json");
    assert_eq!(folder.files(), ["a.gif", "a.png", "f000.svg", "f001.svg", "f002.svg", "f003.svg", "t.json"]);
    assert_eq!(
        gif::DecodeOptions::new().read_info(Cursor::new(folder.read("a.gif"))).unwrap().into_iter().count(),
        4
    );
    let apng = png::Decoder::new(Cursor::new(folder.read("a.png"))).read_info().unwrap();
    assert_eq!(apng.info().animation_control.unwrap().num_frames, 4);
    let frame = &folder.json("t.json")["frames"][3];
    let stages: f64 = frame["stages"].as_object().unwrap().values().map(|ms| ms.as_f64().unwrap()).sum();
    assert!(frame["render_ms"].as_f64().unwrap() > 0.0);
    assert!((stages - frame["label_ms"].as_f64().unwrap()).abs() < 1e-6);
}

fn press_ctrl_c(child: &mut std::process::Child) {
    assert_eq!(
        finish(std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).code,
        0
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

/// Runs `line`, presses Ctrl-C once `is_under_way` holds, and checks that only whole pictures are left.
fn interrupt(folder: &Folder, line: &str, is_under_way: impl Fn() -> bool) {
    let mut child = folder.interruptible(line).spawn().unwrap();
    while !is_under_way() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    press_ctrl_c(&mut child);
    for name in folder.files() {
        assert!(name.starts_with(char::is_numeric), "{name}");
        assert_eq!(folder.image(&name).width(), 300);
    }
}

#[test]
fn ctrl_c_leaves_only_whole_files() {
    let folder = Folder::new();
    let line = "model demo:spheres --size 300x200 --orbit 5000 -o a.gif -o {frame}.png";
    interrupt(&folder, line, || folder.path("0002.png").exists());
}

#[test]
fn ctrl_c_while_plates_are_written_leaves_no_half_book() {
    let folder = Folder::new();
    let line = "model demo:spheres-80 --size 300x200 --plates --per-plate 1 -o a.pdf -o {frame}.png";
    interrupt(&folder, line, || folder.path("002.png").exists());
}

#[test]
fn ctrl_c_while_plates_are_chosen_leaves_nothing() {
    let folder = Folder::new();
    // The warning about --zoom is the last thing that is said before the plates are chosen.
    let mut command =
        folder.interruptible("model demo:spheres-2000 --plates --per-plate 1 --zoom 2 -o a.pdf");
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let mut messages = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(messages.any(|line| line.unwrap().contains("--zoom has no effect")));
    press_ctrl_c(&mut child);
    assert_eq!(folder.files(), [""; 0]);
}

#[test]
fn adapters_and_completions_are_printed() {
    assert!(Folder::new().ok("adapters").out.contains("pixels a side"));
    assert!(Folder::new().ok("completions bash").out.contains("--leader-style"));
}

/// The frames of a GIF as a viewer shows them.
fn shown_frames(bytes: &[u8]) -> Vec<image::RgbaImage> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(bytes).unwrap();
    let blank = image::RgbaImage::new(decoder.width().into(), decoder.height().into());
    let mut screen = blank.clone();
    let mut shown = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        let piece =
            image::RgbaImage::from_raw(frame.width.into(), frame.height.into(), frame.buffer.to_vec());
        image::imageops::overlay(&mut screen, &piece.unwrap(), frame.left.into(), frame.top.into());
        shown.push(screen.clone());
        if frame.dispose == gif::DisposalMethod::Background {
            screen.clone_from(&blank);
        }
    }
    shown
}

#[test]
fn a_gif_shows_each_frame_as_its_png_does() {
    let folder = Folder::new();
    for page in ["white", "transparent"] {
        folder.ok(&format!(
            "model demo:fork --size 400x300 --orbit 4 --page-color {page} -o a.gif -o {{frame}}.png"
        ));
        let frames = shown_frames(&folder.read("a.gif"));
        assert_eq!(frames.len(), 4);
        for (number, frame) in frames.iter().enumerate() {
            let exact = folder.image(&format!("{number:03}.png"));
            for (ours, theirs) in frame.pixels().zip(exact.pixels()) {
                assert_eq!(ours[3] == 0, theirs[3] == 0, "{page}, frame {number}");
                let is_near = (0..3).all(|channel| ours[channel].abs_diff(theirs[channel]) < 48);
                assert!(ours[3] == 0 || is_near, "{page}, frame {number}: {ours:?} for {theirs:?}");
            }
        }
    }
}
