//! Labels an id texture on a device of your own, as a renderer would each frame.

use mixlabel::wgpu::util::DeviceExt;
use mixlabel::wgpu::{self};
use mixlabel::{LabelSpec, Labeler, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter = pollster::block_on(
        wgpu::Instance::default().request_adapter(&wgpu::RequestAdapterOptions::default()),
    )?;
    let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default()))?;

    // In a real program, a render pass writes these ids.
    let id_at = |index: u32| match (index % 640, index / 640) {
        (300..310, 140..150) => 2_u32,
        (200..440, 120..280) => 1,
        _ => 0,
    };
    let descriptor = wgpu::TextureDescriptor {
        label: Some("ids"),
        size: wgpu::Extent3d { width: 640, height: 400, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::R32Uint,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let bytes: Vec<u8> = (0..640 * 400).flat_map(|index| id_at(index).to_ne_bytes()).collect();
    let ids =
        device.create_texture_with_data(&queue, &descriptor, wgpu::util::TextureDataOrder::default(), &bytes);

    // Keep the labeler from frame to frame: it holds its buffers, and keeps labels steady.
    let mut labeler = Labeler::gpu(&device, &queue)?;
    let labels = [LabelSpec::new(1, "plate", [40.0, 16.0]), LabelSpec::new(2, "rivet", [36.0, 16.0])];
    for label in labeler.label_texture(&ids, &labels, &Settings::default())?.labels {
        println!("{}: {:?} at {:?}, leader {:?}", label.text, label.kind, label.rect, label.leader);
    }
    Ok(())
}
