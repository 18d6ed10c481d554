//! Runs `depth_cells.wgsl`, `depth_blur.wgsl` and `finish.wgsl`, so that a frame's depths can stay on the GPU.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2};
use mixlabel_core::ids::{IdImage, PartId};
use mixlabel_core::simd::members;

use super::Outputs;
use crate::error::Result;
use crate::gpu::{Bound, Commands, Gpu, Kernel, ReusedBuffer, shaders};
use crate::options::Look;
use crate::render::finish::{Border, Occlusion, Pen, Relief};
use crate::render::pose::{Pose, id_bits};

/// A cell has a count, a mean and a variance, and is padded.
const CELL_WORDS: usize = 4;
const BORDER_WORDS: usize = 2;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PictureUniform {
    size: UVec2,
    cells: UVec2,
    cell: u32,
    has_ghosts: u32,
    is_shaded: u32,
    notes_creases: u32,
    focal_length: f32,
    depth_offset: f32,
    perspective: f32,
    padding: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct BlurUniform {
    cells: UVec2,
    step: UVec2,
}

pub(super) struct Finisher {
    gpu: Gpu,
    measure: Kernel,
    blur: Kernel,
    finish: Kernel,
    picture: ReusedBuffer,
    /// Across, and down.
    blurs: [ReusedBuffer; 2],
    cells: [ReusedBuffer; 2],
    relief: ReusedBuffer,
    creased_parts: ReusedBuffer,
}

/// A relief that is on its way.
pub(super) struct PendingRelief {
    buffer: wgpu::Buffer,
    words: Vec<u32>,
}

fn crease_words(size: UVec2) -> usize {
    size.element_product().div_ceil(u32::BITS) as usize
}

impl Finisher {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            measure: Kernel::new(gpu, shaders::DEPTH_CELLS),
            blur: Kernel::new(gpu, shaders::DEPTH_BLUR),
            finish: Kernel::new(gpu, shaders::FINISH),
            picture: ReusedBuffer::uniform("picture"),
            blurs: std::array::from_fn(|_| ReusedBuffer::uniform("blur")),
            cells: std::array::from_fn(|_| ReusedBuffer::storage("depth cell")),
            relief: ReusedBuffer::storage("relief"),
            creased_parts: ReusedBuffer::uniform("creased part"),
        }
    }

    pub fn run(&mut self, commands: &mut Commands, pose: &Pose, outputs: &Outputs) -> Result<PendingRelief> {
        let gpu = &self.gpu;
        let look = pose.setup.look();
        let cell = Occlusion::cell_side(pose.size);
        let grid = pose.size.map(|side| side.div_ceil(cell)) + 2;
        let uniform = PictureUniform {
            size: pose.size,
            cells: grid,
            cell,
            has_ghosts: (!pose.ghosts.is_empty()).into(),
            is_shaded: (look == Look::Shaded).into(),
            notes_creases: (look != Look::Plain).into(),
            focal_length: pose.depth_scale.focal_length,
            depth_offset: pose.depth_scale.offset,
            perspective: pose.depth_scale.perspective,
            padding: 0,
        };
        let picture = Bound::Buffer(self.picture.write(gpu, &[uniform])?);
        let depths = Bound::from(&outputs.depths);
        let cell_words = CELL_WORDS * grid.element_product() as usize;
        let cells = Bound::Buffer(self.cells[0].fit(gpu, cell_words)?);
        if look == Look::Shaded {
            let between = Bound::Buffer(self.cells[1].fit(gpu, cell_words)?);
            self.measure.over_grid(commands, grid, &[picture.clone(), depths.clone(), cells.clone()]);
            let across = self.blurs[0].write(gpu, &[BlurUniform { cells: grid, step: UVec2::X }])?;
            self.blur.over_grid(commands, grid, &[Bound::Buffer(across), cells.clone(), between.clone()]);
            let down = self.blurs[1].write(gpu, &[BlurUniform { cells: grid, step: UVec2::Y }])?;
            self.blur.over_grid(commands, grid, &[Bound::Buffer(down), between, cells.clone()]);
        }

        let parts = &pose.model.parts;
        let id_count = parts.last().map_or(0, |part| part.id.index()) + 1;
        let words = vec![0; crease_words(pose.size) + BORDER_WORDS * id_count];
        let buffer = self.relief.fit(gpu, words.len())?;
        commands.clear(&buffer);
        let creased = id_bits(parts.iter().filter(|part| part.has_creases).map(|part| part.id.into()));
        let covers = if pose.ghosts.is_empty() { &*outputs.ids } else { &outputs.states };
        let resources = [
            picture,
            depths,
            covers.into(),
            cells,
            (&outputs.colors).into(),
            (&buffer).into(),
            Bound::Buffer(self.creased_parts.write(gpu, &creased)?),
        ];
        self.finish.over_grid(commands, pose.size, &resources);
        Ok(PendingRelief { buffer, words })
    }
}

impl PendingRelief {
    /// What is to be read back for it.
    pub fn wanted(&mut self) -> (&wgpu::Buffer, &mut [u32]) {
        (&self.buffer, &mut self.words)
    }

    /// Once it was read back.
    pub fn relief(&self, pose: &Pose, ids: &IdImage, pen: Pen) -> Relief {
        let (crease_bits, borders) = self.words.split_at(crease_words(pose.size));
        let mut creases = Vec::new();
        for (word, &bits) in (0..).zip(crease_bits) {
            for index in members(bits).map(|bit| word * u32::BITS + bit as u32) {
                creases.push(IVec2::new((index % pose.size.x) as i32, (index / pose.size.x) as i32));
            }
        }
        let border = |id: PartId| {
            let [sides, occluded] = borders.as_chunks::<BORDER_WORDS>().0[id.index()];
            Border { sides, occluded }
        };
        Relief::new(creases, pose, ids, pen, border)
    }
}
