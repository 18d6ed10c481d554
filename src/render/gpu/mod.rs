//! The renderer on the GPU. See-through layers are peeled off one by one, and `resolve.wgsl` blends each.

mod calls;
mod finish;
mod layers;
mod upload;

use std::array::from_fn;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec4};
use mixlabel_core::ids::ID_COUNT;
use wgpu::BufferUsages;

use self::calls::calls;
use self::finish::{Finisher, PendingRelief};
use self::layers::{Geometry, Layer, LayerPainter, LayerViews, Opacity};
use self::upload::UploadedModel;
use super::finish::Pen;
use super::pose::Pose;
use super::{Canvas, as_words, ghost_layers, sample_size, to_samples};
use crate::error::Result;
use crate::gpu::{Bound, Census, Commands, Gpu, Kernel, OnDevice, Readback, ReusedBuffer, shaders};
use crate::timing::Traffic;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct CameraUniform {
    view: Mat4,
    to_clip: Mat4,
    clip_plane: Vec4,
    is_ortho: u32,
    has_layer_in_front: u32,
    padding: [u32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LayerUniform {
    size: UVec2,
    is_first: u32,
    is_solid: u32,
}

/// The buffers that layers are blended into, and by.
struct Outputs {
    colors: wgpu::Buffer,
    ids: Arc<wgpu::Buffer>,
    states: wgpu::Buffer,
    depths: wgpu::Buffer,
    flat_glass: wgpu::Buffer,
}

pub(crate) struct GpuRenderer {
    pub(super) gpu: Gpu,
    solid_painter: LayerPainter,
    ghost_painter: LayerPainter,
    resolve: Kernel,
    finisher: Finisher,
    model: UploadedModel,
    draws: ReusedBuffer,
    /// By whether a see-through layer lies in front.
    cameras: [ReusedBuffer; 2],
    /// By whether the layer is the first, and whether it is the solid one.
    layer_uniforms: [[ReusedBuffer; 2]; 2],
    solid_layer: Layer,
    /// The see-through layers take turns at these.
    ghost_layers: [Layer; 2],
    colors: ReusedBuffer,
    states: ReusedBuffer,
    depths: ReusedBuffer,
    flat_glass: ReusedBuffer,
    /// Id buffers stay on the GPU while a labeler holds them, and are then used again.
    ids: Vec<Arc<wgpu::Buffer>>,
    census: Census,
    readback: Readback,
}

impl GpuRenderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let module = gpu.shader(shaders::RASTER);
        let renderer = Self {
            gpu: gpu.clone(),
            solid_painter: LayerPainter::new(gpu, &module, Opacity::Solid),
            ghost_painter: LayerPainter::new(gpu, &module, Opacity::Ghost),
            finisher: Finisher::new(gpu),
            resolve: Kernel::new(gpu, shaders::RESOLVE),
            model: UploadedModel::new(),
            draws: ReusedBuffer::new("draw", BufferUsages::VERTEX),
            cameras: from_fn(|_| ReusedBuffer::uniform("camera")),
            layer_uniforms: from_fn(|_| from_fn(|_| ReusedBuffer::uniform("layer"))),
            solid_layer: Layer::new(Opacity::Solid),
            ghost_layers: from_fn(|_| Layer::new(Opacity::Ghost)),
            colors: ReusedBuffer::storage("colour"),
            states: ReusedBuffer::storage("layer state"),
            depths: ReusedBuffer::storage("depth"),
            flat_glass: ReusedBuffer::uniform("flat glass"),
            ids: Vec::new(),
            census: Census::new(gpu),
            readback: Readback::after_drawing(gpu, &[Opacity::Solid.targets(), Opacity::Ghost.targets()]),
        };
        gpu.check().map(|()| renderer)
    }

    fn free_id_buffer(&mut self, words: usize) -> Result<Arc<wgpu::Buffer>> {
        self.ids.retain(|buffer| buffer.size() >= (words * size_of::<u32>()) as u64);
        if let Some(free) = self.ids.iter().find(|buffer| Arc::strong_count(buffer) == 1) {
            return Ok(free.clone());
        }
        let buffer = Arc::new(ReusedBuffer::storage("id").fit(&self.gpu, words)?);
        self.ids.push(buffer.clone());
        Ok(buffer)
    }

    fn camera(&mut self, pose: &Pose, has_layer_in_front: bool) -> Result<Bound> {
        let uniform = CameraUniform {
            view: pose.view,
            to_clip: to_samples(pose),
            clip_plane: pose.clip,
            is_ortho: pose.ortho.into(),
            has_layer_in_front: has_layer_in_front.into(),
            padding: [0; 2],
        };
        self.cameras[usize::from(has_layer_in_front)].write(&self.gpu, &[uniform]).map(Bound::Buffer)
    }

    /// Blends a layer under those in front of it.
    fn blend(
        &mut self,
        commands: &mut Commands,
        uniform: LayerUniform,
        layer: &LayerViews,
        outputs: &Outputs,
    ) -> Result<()> {
        let buffer = self.layer_uniforms[uniform.is_first as usize][uniform.is_solid as usize]
            .write(&self.gpu, &[uniform])?;
        let resources = [
            Bound::Buffer(buffer),
            (&layer.colors).into(),
            (&layer.ids).into(),
            (&outputs.colors).into(),
            (&*outputs.ids).into(),
            (&outputs.states).into(),
            (&layer.depths).into(),
            (&outputs.depths).into(),
            (&outputs.flat_glass).into(),
        ];
        self.resolve.over_grid(commands, uniform.size, &resources);
        Ok(())
    }

    /// Draws and blends all layers.
    fn draw(&mut self, commands: &mut Commands, pose: &Pose, outputs: &Outputs) -> Result<()> {
        let gpu = &self.gpu.clone();
        let size = pose.size;
        let solid = self.solid_layer.views(gpu, sample_size(size))?;
        if let Some(textures) = self.model.update(gpu, &pose.model)? {
            self.solid_painter.set_textures(&textures);
            self.ghost_painter.set_textures(&textures);
        }
        let solid_draws = pose.levelled(&pose.solid);
        let ghost_draws = pose.levelled(&pose.ghosts);
        self.model.add_levels(gpu, [&solid_draws, &ghost_draws])?;
        let mut instances = Vec::new();
        let solid_calls = calls(pose, &self.model, &solid_draws, &mut instances);
        let ghost_calls = calls(pose, &self.model, &ghost_draws, &mut instances);
        let geometry = Geometry {
            vertices: self.model.vertices.fit(gpu, 0)?,
            indices: self.model.indices.fit(gpu, 0)?,
            instances: self.draws.write(gpu, &instances)?,
        };
        let first_camera = self.camera(pose, false)?;
        let later_camera = self.camera(pose, true)?;

        self.solid_painter.draw(
            commands,
            &geometry,
            &solid_calls,
            &solid,
            std::slice::from_ref(&first_camera),
        );
        // The first see-through layer has none in front, and ignores what is bound in its place.
        let mut front = solid.clone();
        let ghost_count = ghost_layers(pose);
        for index in 0..ghost_count {
            let layer = self.ghost_layers[index % 2].views(gpu, sample_size(size))?;
            let camera = if index == 0 { &first_camera } else { &later_camera };
            let resources =
                [camera.clone(), (&solid.depths).into(), (&front.depths).into(), (&front.ids).into()];
            self.ghost_painter.draw(commands, &geometry, &ghost_calls, &layer, &resources);
            self.blend(
                commands,
                LayerUniform { size, is_first: (index == 0).into(), is_solid: 0 },
                &layer,
                outputs,
            )?;
            front = layer;
        }
        self.blend(
            commands,
            LayerUniform { size, is_first: (ghost_count == 0).into(), is_solid: 1 },
            &solid,
            outputs,
        )
    }

    /// Fills each list of the canvas that is not empty. With a pen, the picture is finished too, and gets its relief.
    pub(super) fn render(&mut self, pose: &Pose, pen: Option<Pen>, canvas: &mut Canvas) -> Result<()> {
        let gpu = &self.gpu.clone();
        let Canvas { pixels, ids, solid, relief } = canvas;
        let outputs = Outputs {
            colors: self.colors.fit(gpu, ids.pixels())?,
            ids: self.free_id_buffer(ids.words.len())?,
            states: self.states.fit(gpu, if pose.ghosts.is_empty() { 0 } else { ids.pixels() })?,
            depths: self.depths.fit(gpu, ids.pixels())?,
            flat_glass: self.flat_glass.fit(gpu, ID_COUNT / u32::BITS as usize)?,
        };
        self.flat_glass.write(gpu, &pose.flat_glass())?;

        let mut commands = self.readback.begin()?;
        self.draw(&mut commands, pose, &outputs)?;
        let mut pending = pen.map(|_| self.finisher.run(&mut commands, pose, &outputs)).transpose()?;
        let highest_id = pose.model.parts.last().map_or(0, |part| part.id.into());
        let mut tally = self.census.of_ids(&mut commands, &outputs.ids, ids, highest_id)?;
        let mut wanted = vec![
            (&outputs.colors, as_words(pixels)?),
            (&*outputs.ids, &mut ids.words[..]),
            (&outputs.depths, bytemuck::cast_slice_mut(&mut solid.depths)),
            (&outputs.states, &mut solid.covers[..]),
            tally.wanted(),
        ];
        wanted.extend(pending.as_mut().map(PendingRelief::wanted));
        self.readback.finish(commands, &mut wanted)?;
        ids.set_resident(Arc::new(OnDevice(Some(outputs.ids))), tally.extents());
        *relief = pending.zip(pen).map(|(pending, pen)| pending.relief(pose, ids, pen));
        Ok(())
    }

    pub(super) fn take_traffic(&mut self) -> Traffic {
        self.readback.take_traffic()
    }
}
