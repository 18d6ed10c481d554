//! No file is lost, and what is written holds in other programs and on other systems.

use std::collections::BTreeSet;
use std::time::Duration;

use serde_json::json;

use crate::scenes::{Gltf, cube_at, obj, triangles};
use crate::support::{Folder, finish};

const TINY: &str = "--size 200x150 --backend cpu";

#[test]
fn a_file_that_an_input_refers_to_is_protected_although_it_is_not_read() {
    let mut gltf = Gltf::new();
    gltf.part("chest", "", &triangles(cube_at(0.0)));
    gltf.add("images", json!({"uri": "maps/spare%20one.png"}));
    let ply = "ply\nformat ascii 1.0\ncomment TextureFile maps/spare one.png\nelement vertex 3\nproperty float x\n\
               property float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_indices\n\
               end_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
    let urdf = r#"<robot name="r"><material name="m"><texture filename="maps/spare one.png"/></material>
        <link name="a"><visual><geometry><box size="1 1 1"/></geometry></visual></link></robot>"#;
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><rect width="5" height="5"/>
        <image href="maps/spare one.png"/></svg>"#;
    let dxf = "0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n0\n20\n0\n11\n9\n21\n9\n0\nENDSEC\n\
               0\nSECTION\n2\nOBJECTS\n0\nIMAGEDEF\n1\nC:\\old\\maps\\spare one.png\n0\nENDSEC\n0\nEOF\n";
    let image =
        "<library_images><image id='i'><init_from>maps/spare%20one.png</init_from></image></library_images>";
    let folder = Folder::new();
    folder
        .write("maps/spare one.png", "kept")
        .write("tags.csv", "name,x,y\na,2,2\n")
        .write("m.gltf", gltf.text())
        .write("m.obj", format!("mtllib m.mtl\n{}", obj(&[("a", cube_at(0.0))])))
        .write("m.mtl", "newmtl unused\nbump -bm 0.5 maps/spare one.png\n")
        .write("m.dae", crate::tolerance::collada(image, "0 0 1", "<p>0 0 1 0 2 0</p>"))
        .write("m.ply", ply)
        .write("m.urdf", urdf)
        .write("d.svg", svg)
        .write("d.dxf", dxf)
        .write("s.toml", "background = 'maps/spare one.png'\n");
    for input in [
        "model m.gltf",
        "model m.obj",
        "model m.dae",
        "model m.ply",
        "model m.urdf",
        "model demo:fork --config s.toml",
        "drawing d.svg --tags tags.csv",
        "drawing d.dxf --tags tags.csv",
    ] {
        folder.fails(&format!("{input} -o maps/spare~one.png"), 1, "would be overwritten");
        assert_eq!(folder.text("maps/spare one.png"), "kept");
    }
}

#[test]
#[cfg(unix)]
fn an_output_keeps_its_rights_and_a_write_protected_one_stops_the_work_at_once() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    let set_mode = |name: &str, mode: u32| {
        std::fs::set_permissions(folder.write(name, "old").path(name), PermissionsExt::from_mode(mode))
            .unwrap();
    };
    for mode in [0o666, 0o600] {
        set_mode("a.json", mode);
        folder.ok(&format!("model demo:fork {TINY} -o a.json"));
        assert_eq!(folder.path("a.json").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
    set_mode("002.json", 0o444);
    folder.fails(
        "model demo:fork --orbit 3 -o {frame}.json",
        1,
        "002.json: cannot be written: it is write-protected",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_was_ignored_at_the_start_stays_ignored_and_the_others_still_clean_up() {
    let folder = Folder::new();
    let line = format!("model demo:fork {TINY} --orbit 50000 -o a.gif -o {{frame}}.json");
    let mut child = folder.command_with_signals("--ignore-signal=HUP,INT", &line).spawn().unwrap();
    for signal in ["HUP", "INT", "TERM"] {
        let wanted = folder.files().len() + 10;
        while folder.files().len() < wanted {
            assert!(child.try_wait().unwrap().is_none(), "it ended before {signal}");
            std::thread::sleep(Duration::from_millis(10));
        }
        finish(std::process::Command::new("kill").args(["-s", signal, &child.id().to_string()]));
    }
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(folder.files().iter().all(|name| name.starts_with(char::is_numeric)));
}

#[test]
fn wildcards_are_expanded_where_the_shell_has_left_them() {
    let folder = Folder::new();
    for (index, name) in (0_u8..).zip(["kit/b.obj", "kit/a.OBJ", "kit/.c.obj", "more/d.obj"]) {
        folder.write(name, obj(&[("mesh", cube_at(f32::from(index) * 2.0))]));
    }
    assert_eq!(folder.parts("kit/*.obj"), ["a", "b"]);
    assert_eq!(folder.parts("*/?.obj"), ["a", "b", "d"]);
    folder.fails("model kit/*.stl -o x.png", 1, "*.stl: there is no such file");
}

#[test]
fn a_table_beyond_ascii_is_marked_for_excel_and_still_reads_back() {
    let folder = Folder::new();
    folder.write("a.obj", obj(&[("Öse", cube_at(0.0))])).write("b.obj", obj(&[("eye", cube_at(0.0))]));
    for flags in ["", "--plates"] {
        folder.ok(&format!("model a.obj {TINY} {flags} -o a.csv"));
        folder.ok(&format!("model b.obj {TINY} {flags} -o b.csv"));
        assert!(
            folder.text("a.csv").starts_with("\u{feff}item,") && folder.text("b.csv").starts_with("item,")
        );
    }
    assert!(folder.ok("parts a.obj").out.starts_with("id,"));
    finish(folder.command("parts a.obj").stdout(std::fs::File::create(folder.path("n.csv")).unwrap()));
    assert!(folder.text("n.csv").starts_with("\u{feff}id,"));
    folder.is_silent_on(&format!("model a.obj --names n.csv {TINY} -o a.json"), "warning");
}

#[test]
fn errors_and_notes_say_what_would_work() {
    let folder = Folder::new();
    // 1280x800 points have 66.9 million pixels at 582 dpi, and 67.1 million at 583.
    folder.fails(
        "model demo:fork --dpi 600 -o x.pdf",
        1,
        "takes up to 582 dpi. For more, give a smaller size",
    );
    for path in [r"C:\Users\a.csv", r"D:\new\table.csv"] {
        folder.write("s.toml", format!("names = \"{path}\"\n"));
        folder.fails("model demo:fork --config s.toml -o x.png", 1, "or in single quotes");
    }
    folder.write("p.csv", "name,x,y\nmill,410200,5310000\nweir,410900,5310700\n");
    folder.says("map p.csv -o a.geojson", "will take these numbers for degrees; name one with --crs");
    folder.is_silent_on("map p.csv --crs EPSG:32632 -o a.geojson", "for degrees");
    folder.is_silent_on("map p.csv -o a.json", "for degrees");
}

#[test]
fn two_svg_figures_share_no_id() {
    let folder = Folder::new();
    let ids = |flags: &str| -> BTreeSet<String> {
        folder.ok(&format!("model demo:cell --size 600x400 --mode internal {flags} -o a.svg"));
        let text = folder.text("a.svg");
        let document = roxmltree::Document::parse(&text).unwrap();
        document.descendants().filter_map(|node| node.attribute("id")).map(str::to_owned).collect()
    };
    let first = ids("");
    assert!(!first.is_empty() && first.is_disjoint(&ids("--text-color navy")));
    assert_eq!(first, ids(""));
}

#[test]
fn a_large_picture_in_an_svg_is_cut_into_strips_that_join_up() {
    let folder = Folder::new();
    let mut rng = fastrand::Rng::with_seed(4);
    let noise = image::RgbImage::from_fn(2000, 1600, |_, _| image::Rgb([(); 3].map(|()| rng.u8(..))));
    noise.save(folder.path("scan.png")).unwrap();
    folder.write("tags.csv", "name,x,y\na,900,900\n").ok("drawing scan.png --tags tags.csv -o a.svg");
    let text = folder.text("a.svg");
    let document = roxmltree::Document::parse(&text).unwrap();
    let strips: Vec<_> = document.descendants().filter(|node| node.has_tag_name("image")).collect();
    assert!(strips.len() > 1 && strips.iter().all(|strip| strip.range().len() < 10_000_000));
    let number = |index: usize, name: &str| strips[index].attribute(name).unwrap().parse::<f64>().unwrap();
    let bottom = |index: usize| number(index, "y") + number(index, "height");
    assert!((1..strips.len()).all(|index| number(index, "y") < bottom(index - 1)));
    let shape = number(0, "width") / (bottom(strips.len() - 1) - number(0, "y"));
    assert!((shape - 1.25).abs() < 1e-3, "{shape}");
}
