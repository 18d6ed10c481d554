//! Whole figures of real models: their level of detail, and how they fill a page.

use mixlabel::{Options, Pipeline};

use crate::detail::{group_changes, zoom};
use crate::judge::{assert_steady, faults};
use crate::support::{Folder, count, data, files_under, labels, texts};

const SKELETON: &str = "model $DATA/assemblies/z-skeleton/skeleton.glb";
const GROUPS: &str = "--names $DATA/assemblies/z-skeleton/groups.csv";

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn the_skeleton_reads_like_a_textbook() {
    let folder = Folder::new();
    let overview = folder.figure(&format!("{SKELETON} {GROUPS}"));
    assert!(labels(&overview).len() <= 45);
    assert_eq!(folder.ids().unnamed(&overview), 0);
    for name in ["skull", "ribs", "carpus", "Femur", "lumbar vertebrae"] {
        assert!(texts(&overview).contains(&name), "{name}");
    }

    let hand = folder.figure(&format!("{SKELETON} {GROUPS} --focus left~hand"));
    let named = |word: &str| texts(&hand).iter().filter(|text| text.contains(word)).count();
    assert_eq!([named("phalanx"), named("metacarpal"), named("Scaphoid")], [14, 5, 1]);
    assert_eq!(count(&hand, "no-room"), 0);

    let bare = folder.figure(SKELETON);
    let of_a_series = |text: &&str| {
        ["phalanx", " rib", "Vertebra", "metacarpal", "metatarsal"].iter().any(|word| text.contains(word))
    };
    assert!(
        texts(&bare).into_iter().filter(of_a_series).all(|text| text.contains('–')),
        "{:?}",
        texts(&bare)
    );
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn every_model_fills_a_printed_page() {
    let folder = Folder::new();
    let files =
        ["models", "assemblies", "animated"].into_iter().flat_map(|name| files_under(&data().join(name)));
    for path in files
        .filter(|path| path.extension().is_some_and(|extension| extension == "glb" || extension == "obj"))
    {
        let name = path.to_str().unwrap().replace(' ', "~");
        folder.ok(&format!("model {name} --size 170x120mm --font-size 8pt -o a.json --ids ids.png"));
        assert!(folder.ids().span(&folder.json("a.json")) >= 0.9, "{name}");
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn a_zoom_through_the_levels_is_steady() {
    let source = data().join("assemblies/z-skeleton");
    let mut options = Options::default();
    options.set("backend", "cpu").unwrap();
    options.set("names", source.join("groups.csv").display()).unwrap();
    let frames = zoom(&mut Pipeline::open([source.join("skeleton.glb")], options).unwrap(), 160, 1.01);
    assert!(frames.iter().all(|frame| faults(frame, None, false).is_empty()));
    assert!(texts(&frames[160]).iter().any(|text| text.contains("phalanx")));
    let changes = group_changes(&frames);
    for group in ["ribs", "costal cartilages", "fingers", "metacarpus", "skull", "lumbar vertebrae"] {
        assert!((1..=2).contains(&changes[group]), "{group}: {changes:?}");
    }
    assert_steady(&frames);
}
