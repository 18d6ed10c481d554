//! The poses that clips give, against the specification's formulas and against three.js.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use glam::DVec3;

use super::random_clips::RandomClip;
use crate::figure::Pipeline;
use crate::options::{Backend, Options};
use crate::scene::{Model, Moment};

fn open(path: &Path) -> Pipeline {
    let mut options =
        Options { size: [200, 150], backend: Backend::Cpu, raw_names: true, ..Options::default() };
    options.set("camera.up", "y").unwrap();
    Pipeline::open([path], options).unwrap()
}

fn posed(pipeline: &mut Pipeline, clip: &str, time: f64) -> Arc<Model> {
    pipeline.options_mut().animation = vec![clip.into()];
    pipeline.options_mut().time = Some(time);
    pipeline.prepare(Moment::STILL).unwrap().model_on_page().unwrap().setup.model.clone()
}

/// The farthest that a vertex of a part is from the nearest that is expected, or the other way round.
fn mismatch(model: &Model, name: &str, origin: DVec3, expected: &[DVec3]) -> f64 {
    let parts = model.parts.iter().filter(|part| part.name == name);
    let found = model.points(parts.flat_map(|part| model.instances_of(part)), 1);
    let found: Vec<DVec3> = found.map(|point| model.in_file(point.as_dvec3()) + origin).collect();
    let farthest = |from: &[DVec3], to: &[DVec3]| {
        let nearest =
            from.iter().map(|a| to.iter().map(|b| a.distance_squared(*b)).fold(f64::INFINITY, f64::min));
        nearest.fold(0.0, f64::max).sqrt()
    };
    farthest(&found, expected).max(farthest(expected, &found))
}

fn written(clip: &RandomClip, folder: &Path) -> PathBuf {
    let path = folder.join("random.gltf");
    std::fs::write(&path, clip.gltf()).unwrap();
    path
}

#[test]
fn random_clips_give_the_poses_of_the_specification() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..150 {
        let clip = RandomClip::new(seed);
        let mut pipeline = open(&written(&clip, folder.path()));
        // Before the first key, on keys, between them, and after the last.
        for time in [0.0, 0.25, 0.41, 0.75, 0.93, 1.3, 5.0] {
            let model = posed(&mut pipeline, "random", time);
            for (name, expected) in clip.pose(time) {
                let mismatch = mismatch(&model, &name, DVec3::ZERO, &expected);
                assert!(mismatch < 1e-3, "seed {seed}, {name} at {time}: {mismatch}");
            }
        }
    }
}

#[test]
fn a_glb_that_is_written_in_any_pose_has_the_same_clip() {
    let folder = tempfile::tempdir().unwrap();
    let glb = folder.path().join("written.glb");
    for seed in 0..40 {
        let clip = RandomClip::new(seed);
        let mut pipeline = open(&written(&clip, folder.path()));
        let at_rest = pipeline.document().subject.model().unwrap().clone();
        if seed % 2 == 1 {
            posed(&mut pipeline, "random", 0.6);
        }
        pipeline.figure().unwrap().save(&glb).unwrap();
        let mut reopened = open(&glb);
        // The file is sampled at the keys' times, which are eighths of a second, and between those.
        for time in [0.0, 0.375, 0.875, 1.25, 5.0] {
            let model = posed(&mut reopened, "random", time);
            for (name, expected) in clip.pose(time) {
                let mismatch = mismatch(&model, &name, at_rest.centre, &expected);
                assert!(mismatch < 0.03 * at_rest.radius, "seed {seed}, {name} at {time}: {mismatch}");
            }
        }
    }
}

#[derive(serde::Deserialize)]
struct ThreePose {
    clip: String,
    time: f64,
    parts: BTreeMap<String, Vec<[f64; 3]>>,
}

#[test]
#[ignore = "needs MIXLABEL_DATA, and the npm package's tools"]
fn the_samples_have_the_poses_that_three_js_gives_them() {
    let data = PathBuf::from(std::env::var_os("MIXLABEL_DATA").unwrap()).join("animated");
    for (file, clip_count) in
        [("steam-engine/steam-engine.glb", 5), ("RobotExpressive/RobotExpressive.glb", 14)]
    {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/web/tests/poses.js");
        let output = Command::new("node").arg(script).arg(data.join(file)).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let poses: Vec<ThreePose> = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(poses.len(), 2 * clip_count);
        let mut pipeline = open(&data.join(file));
        for ThreePose { clip, time, parts } in poses {
            let model = posed(&mut pipeline, &clip, time);
            assert_eq!(parts.len(), model.parts.len());
            for (name, expected) in parts {
                let expected: Vec<DVec3> = expected.into_iter().map(DVec3::from).collect();
                let mismatch = mismatch(&model, &name, DVec3::ZERO, &expected);
                assert!(mismatch < 1e-4 * model.radius, "{name} in {clip} at {time}: {mismatch}");
            }
        }
    }
}
