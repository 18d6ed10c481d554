//! Each way in which a GPU can fail, and the CPU take over.

use crate::figure::*;
use crate::gpu::shaders::Shader;
use crate::gpu::{Gpu, adapters};
use crate::options::Options;

const ORBIT: Orbit = Orbit { frames: 3, sweep: 3.0, frames_a_second: 25 };

fn orbit(gpu: Option<Gpu>) -> Sequence {
    let opened =
        Pipeline::open(["demo:spheres-12"], Options { size: [320, 240], ..Options::default() }).unwrap();
    let pipeline = Pipeline::new(opened.document().clone(), opened.options().clone(), gpu.into()).unwrap();
    Sequence::new(pipeline, Series::Orbit(ORBIT))
}

fn limited(limits: wgpu::Limits) -> Gpu {
    Gpu::open_with(&adapters(Gpu::drivers())[0], limits).unwrap()
}

fn sound() -> Gpu {
    limited(wgpu::Limits::default())
}

/// The picture and the layout of each frame.
fn outputs(orbit: &mut Sequence) -> Result<Vec<Vec<u8>>> {
    let mut outputs = Vec::new();
    orbit.run(Schedule::Overlapped, |figure| {
        outputs.extend([figure.encode("png")?, figure.encode("json")?]);
        Ok(())
    })?;
    Ok(outputs)
}

/// With the GPU optional there is one note that holds `cause`, and all that the CPU alone would give.
fn assert_falls_back(gpu: Gpu, cause: &str) {
    let mut falling = orbit(Some(gpu.optional()));
    assert!(outputs(&mut falling).unwrap() == outputs(&mut orbit(None)).unwrap(), "{cause}");
    let notes = falling.take_warnings();
    assert_eq!(notes.len(), 1, "{notes:?}");
    assert!(notes[0].contains(cause) && notes[0].ends_with("the CPU has taken over"), "{notes:?}");
    assert!(!notes[0].contains('\n'));
    assert_eq!(falling.take_warnings(), [""; 0]);
    assert!(falling.pipeline.gpu().is_none());
}

#[test]
fn the_cpu_takes_over_a_size_that_is_too_large() {
    let small = || limited(wgpu::Limits { max_texture_dimension_2d: 512, ..wgpu::Limits::default() });
    assert_falls_back(small(), "past the adapter's limit of 512 a side");
    let error = outputs(&mut orbit(Some(small()))).unwrap_err();
    assert!(error.to_string().contains("backend = cpu"), "{error}");
}

#[test]
fn the_cpu_takes_over_when_memory_is_short() {
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1 << 17, ..wgpu::Limits::default() };
    assert_falls_back(limited(limits), "buffer needs");

    let gpu = sound();
    gpu.report(&wgpu::Error::OutOfMemory { source: "no memory is left".into() });
    assert_falls_back(gpu, "Out of Memory");
}

#[test]
fn the_cpu_takes_over_where_limits_are_low() {
    let limits = wgpu::Limits { max_storage_buffers_per_shader_stage: 4, ..wgpu::Limits::default() };
    assert_falls_back(limited(limits), "create_compute_pipeline");
}

#[test]
fn the_cpu_takes_over_when_a_shader_does_not_compile() {
    let gpu = sound();
    gpu.shader(Shader { name: "broken", source: "fn broken( {" });
    assert_falls_back(gpu, "broken");
}

#[test]
fn the_cpu_takes_over_when_wgpu_panics() {
    let gpu = sound().optional();
    let outcome: Result<Option<()>> = gpu.attempt(|| panic!("Error in Device::poll: the device is lost"));
    assert_eq!(outcome.unwrap(), None);
    assert_falls_back(gpu, "Device::poll");
}

#[test]
fn the_cpu_takes_over_from_a_device_that_is_lost_between_frames() {
    let gpu = sound();
    let mut falling = orbit(Some(gpu.clone().optional()));
    let mut figures = Vec::new();
    let each = |figure: &Figure| {
        figures.push(figure.clone());
        gpu.device.destroy();
        Ok(())
    };
    falling.run(Schedule::InTurn, each).unwrap();
    let backends: Vec<&str> = figures.iter().map(|figure| &*figure.layout.backend).collect();
    assert_eq!(backends, ["gpu", "cpu", "cpu"]);
    assert_eq!(falling.take_warnings().len(), 1);

    let mut last = None;
    let keep = |figure: &Figure| {
        last = Some(figure.clone());
        Ok(())
    };
    orbit(None).run(Schedule::InTurn, keep).unwrap();
    let last = last.unwrap();
    assert!(figures[2].frame.ids().unwrap().words == last.frame.ids().unwrap().words);
    assert_eq!(figures[2].layout.labels.len(), last.layout.labels.len());
    // The first was drawn on the GPU, and is now drawn again for print.
    assert!(figures[0].encode("pdf").unwrap().starts_with(b"%PDF"));
}

#[test]
fn the_cpu_labels_a_frame_whose_device_was_lost_after_drawing_it() {
    let gpu = sound().optional();
    let frame = orbit(Some(gpu.clone())).pipeline.figure().unwrap().frame;
    let mut labeler = FrameLabeler::new(Some(&gpu)).unwrap();
    gpu.device.destroy();
    let expected = FrameLabeler::new(None).unwrap().label(&frame).unwrap().layout;
    assert_eq!(labeler.label(&frame).unwrap().layout, expected);
}
