//! Jump flooding on the GPU.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2};
use mixlabel_core::fields::Grid;
use mixlabel_core::stats::median;

use crate::error::Result;
use crate::gpu::{Bound, Commands, Gpu, Kernel, Readback, ReusedBuffer, ReusedTexture, shaders};
use crate::timing::ms_since;

/// Mirrored in `shaders/flood.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
struct Jump {
    step: IVec2,
    /// 1 if it works on the grid's inner cells only.
    is_inner: i32,
    padding: i32,
}

/// The cells that a flood works on.
#[derive(Clone, Copy)]
pub(super) struct FloodArea<'a> {
    /// The uniform that holds the grid.
    pub grid: &'a Bound,
    pub size: UVec2,
    pub is_inner: bool,
}

/// The textures that the passes go back and forth between.
pub(super) struct Seeds {
    pub current: wgpu::TextureView,
    pub next: wgpu::TextureView,
}

impl Seeds {
    /// To be called once `next` was written.
    pub fn advance(&mut self) {
        std::mem::swap(&mut self.current, &mut self.next);
    }
}

#[derive(Debug)]
pub(super) struct Flood {
    gpu: Gpu,
    kernel: Kernel,
    textures: [ReusedTexture; 2],
    /// A uniform for each pass that has been run.
    uniforms: Vec<(Jump, wgpu::Buffer)>,
}

impl Flood {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            kernel: Kernel::new(gpu, shaders::FLOOD),
            textures: std::array::from_fn(|_| {
                ReusedTexture::new(wgpu::TextureFormat::R32Uint, wgpu::TextureUsages::STORAGE_BINDING)
            }),
            uniforms: Vec::new(),
        }
    }

    pub fn seeds(&mut self, size: UVec2) -> Result<Seeds> {
        let [current, next] = &mut self.textures;
        Ok(Seeds { current: current.fit(&self.gpu, size)?, next: next.fit(&self.gpu, size)? })
    }

    fn uniform(&mut self, jump: Jump) -> Result<wgpu::Buffer> {
        if let Some((_, buffer)) = self.uniforms.iter().find(|(known, _)| *known == jump) {
            return Ok(buffer.clone());
        }
        let buffer = ReusedBuffer::uniform("step").write(&self.gpu, &[jump])?;
        self.uniforms.push((jump, buffer.clone()));
        Ok(buffer)
    }

    fn pass(
        &mut self,
        commands: &mut Commands,
        area: FloodArea,
        step: IVec2,
        seeds: &mut Seeds,
    ) -> Result<()> {
        let uniform = self.uniform(Jump { step, is_inner: area.is_inner.into(), padding: 0 })?;
        let resources =
            [area.grid.clone(), Bound::Buffer(uniform), (&seeds.current).into(), (&seeds.next).into()];
        self.kernel.over_grid(commands, area.size, &resources);
        seeds.advance();
        Ok(())
    }

    /// Spreads the seeds at least `reach` cells along the axes that are 1.
    pub fn run(
        &mut self,
        commands: &mut Commands,
        area: FloodArea,
        reach: i32,
        axes: IVec2,
        seeds: &mut Seeds,
    ) -> Result<()> {
        // A leading pass of 1 mends most of the errors that jump flooding makes.
        self.pass(commands, area, axes, seeds)?;
        for power in (0..=reach.max(1).ilog2()).rev() {
            self.pass(commands, area, axes * (1 << power), seeds)?;
        }
        Ok(())
    }
}

/// The milliseconds that one 9-tap flood pass over `size` takes: the yardstick of the benchmarks.
pub(crate) fn time_flood_pass(gpu: &Gpu, size: UVec2) -> Result<f64> {
    const PASSES: i32 = 8;
    const TRIALS: usize = 5;
    let mut flood = Flood::new(gpu);
    // A new texture is all zeros, one seed in the corner, so every other cell takes all nine taps.
    let mut seeds = flood.seeds(size)?;
    let grid = Bound::Buffer(
        ReusedBuffer::uniform("grid").write(gpu, &[Grid { size: size.as_ivec2(), ..Grid::default() }])?,
    );
    let area = FloodArea { grid: &grid, size, is_inner: false };
    let mut readback = Readback::new(gpu);
    let mut times = Vec::new();
    for _ in 0..TRIALS {
        let start = Instant::now();
        let mut commands = readback.begin()?;
        for power in 0..PASSES {
            flood.pass(&mut commands, area, IVec2::splat(1 << power), &mut seeds)?;
        }
        readback.finish(commands, &mut [])?;
        times.push(ms_since(start) / f64::from(PASSES));
    }
    Ok(median(times.into_iter()))
}
