//! The shaders on every platform's compiler, and the passes that belong to this module.

use std::collections::BTreeSet;

use glam::UVec2;
use mixlabel_core::ids::{IdImage, PartExtents, PartId};
use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::shaders::{ALL, Shader};
use super::*;
use crate::fields::tests::random_ids;

fn validated(shader: Shader) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(shader.source)
        .unwrap_or_else(|error| panic!("{}: {}", shader.name, error.emit_to_string(shader.source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}: {error:?}", shader.name));
    (module, info)
}

#[test]
fn every_shader_file_is_listed() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
    let paths = files.map(|file| file.unwrap().path()).filter(|path| path.is_file());
    let names: BTreeSet<String> = paths.map(|path| crate::io::stem(&path)).collect();
    assert_eq!(names, ALL.iter().map(|shader| shader.name.to_owned()).collect());
}

#[test]
fn every_shader_translates_to_spirv_and_msl() {
    for &shader in ALL {
        let (module, info) = validated(shader);
        let words = spv::write_vec(&module, &info, &spv::Options::default(), None);
        assert!(words.unwrap().len() > 100, "{}", shader.name);

        let options = msl::Options { lang_version: (2, 1), ..msl::Options::default() };
        let (_, translated) =
            msl::write_string(&module, &info, &options, &msl::PipelineOptions::default()).unwrap();
        assert_eq!(translated.entry_point_names.len(), module.entry_points.len(), "{}", shader.name);
        assert!(translated.entry_point_names.iter().all(Result::is_ok), "{}", shader.name);
    }
}

#[test]
fn every_shader_translates_to_hlsl_and_glsl() {
    for &shader in ALL {
        let (module, info) = validated(shader);
        let mut text = String::new();
        let translated =
            hlsl::Writer::new(&mut text, &hlsl::Options::default(), &hlsl::PipelineOptions::default())
                .write(&module, &info, None)
                .unwrap();
        assert_eq!(translated.entry_point_names.len(), module.entry_points.len(), "{}", shader.name);
        assert!(translated.entry_point_names.iter().all(Result::is_ok), "{}", shader.name);

        for entry in &module.entry_points {
            for version in [glsl::Version::Desktop(430), glsl::Version::new_gles(310)] {
                let options = glsl::Options { version, ..glsl::Options::default() };
                let stage = glsl::PipelineOptions {
                    shader_stage: entry.stage,
                    entry_point: entry.name.clone(),
                    multiview: None,
                };
                let mut text = String::new();
                let policies = naga::proc::BoundsCheckPolicies::default();
                glsl::Writer::new(&mut text, &module, &info, &options, &stage, policies)
                    .unwrap()
                    .write()
                    .unwrap();
                assert!(text.contains("void main()"), "{}", shader.name);
            }
        }
    }
}

fn round_trip(gpu: &Gpu, readback: &mut Readback, words: &[u32]) -> Vec<u32> {
    let buffer = ReusedBuffer::storage("test").write(gpu, words).unwrap();
    let mut copy = vec![7; words.len()];
    let commands = readback.begin().unwrap();
    readback.finish(commands, &mut [(&buffer, &mut copy)]).unwrap();
    copy
}

#[test]
fn buffers_come_back_whole_however_well_they_pack() {
    let rng = &mut fastrand::Rng::with_seed(5);
    for gpu in test_devices() {
        let mut readback = Readback::new(gpu);
        // A list that packs badly after one that packs well is longer than expected.
        for (length, run) in [(1, 1), (31, 2), (33, 1), (200_000, 5000), (200_001, 1), (64, 64), (9000, 3)] {
            let mut word = 0;
            let mut next = || {
                if rng.usize(..run) == 0 {
                    word = rng.u32(..);
                }
                word
            };
            let words: Vec<u32> = (0..length).map(|_| next()).collect();
            assert!(round_trip(gpu, &mut readback, &words) == words, "{}: {length} words", gpu.name());
        }
    }
}

#[test]
fn long_runs_cost_few_bytes() {
    let gpu = &test_devices()[0];
    let words: Vec<u32> = (0..400_000).map(|index| index / 1000).collect();
    let mut readback = Readback::new(gpu);
    round_trip(gpu, &mut readback, &words);
    readback.take_traffic();
    round_trip(gpu, &mut readback, &words);
    let traffic = readback.take_traffic();
    assert_eq!(traffic.whole_bytes, 1_600_000);
    assert!(traffic.bytes < 12_000, "{traffic:?}");
}

#[test]
fn a_buffer_that_no_pass_has_packed_is_no_result() {
    // With the caller's own handler, nothing tells us that the pass was refused.
    let own = Gpu::open_on(Gpu::drivers()).unwrap();
    let gpu = Gpu::borrowing(own.device.clone(), own.queue.clone());
    let mut readback = Readback::new(&gpu);
    assert_eq!(round_trip(&gpu, &mut readback, &[1, 2, 3]), [1, 2, 3]);

    let unbindable = ReusedBuffer::uniform("test").write(&gpu, &[4_u32, 5, 6]).unwrap();
    let commands = readback.begin().unwrap();
    let error = readback.finish(commands, &mut [(&unbindable, &mut [0; 3])]).unwrap_err();
    assert!(error.to_string().contains("has left no result"), "{error}");
}

fn counted_on(gpu: &Gpu, ids: &IdImage) -> PartExtents {
    let buffer = ReusedBuffer::storage("test").write(gpu, &ids.words).unwrap();
    let mut readback = Readback::new(gpu);
    let mut commands = readback.begin().unwrap();
    let mut tally = Census::new(gpu).of_ids(&mut commands, &buffer, ids, 12).unwrap();
    readback.finish(commands, &mut [tally.wanted()]).unwrap();
    tally.extents()
}

#[test]
fn the_census_agrees_with_the_cpu() {
    let mut images: Vec<IdImage> = (0..6).map(|seed| random_ids(seed, UVec2::new(97, 64), 12)).collect();
    images.push(IdImage::new(8, 2, &[3; 16]).unwrap());
    images.push(IdImage::new(8, 2, &[0; 16]).unwrap());
    for gpu in test_devices() {
        let mut fingerprints = BTreeSet::new();
        for ids in &images {
            let counted = counted_on(gpu, ids);
            assert_eq!(counted.model, ids.extents().model);
            for id in 0..=13 {
                assert_eq!(
                    counted.part(PartId::new(id)),
                    ids.extents().part(PartId::new(id)),
                    "{}, part {id}",
                    gpu.name()
                );
            }
            assert_eq!(counted.fingerprint, counted_on(gpu, ids).fingerprint);
            assert!(fingerprints.insert(counted.fingerprint));
        }
    }
}

#[test]
fn a_pass_that_is_lost_is_noticed_although_the_later_ones_ran() {
    let ids = random_ids(1, UVec2::new(20, 10), 3);
    for gpu in test_devices() {
        let buffer = ReusedBuffer::storage("test").write(gpu, &ids.words).unwrap();
        let mut readback = Readback::new(gpu);
        let mut commands = readback.begin().unwrap();
        let mut tally = Census::new(gpu).of_ids(&mut commands, &buffer, &ids, 3).unwrap();
        // This is what a failed command buffer comes to on Metal.
        commands.encoder = gpu.encoder();
        let error = readback.finish(commands, &mut [tally.wanted()]).unwrap_err();
        assert!(error.to_string().contains("has left no result"), "{error}");
    }
}
