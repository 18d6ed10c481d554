//! Runs `census.wgsl`: the count and the extent of each part, as scatter reductions.

use bytemuck::{Pod, Zeroable};
use glam::UVec2;
use mixlabel_core::ids::{Extent, ID_MASK, IdImage, PartExtents};
use mixlabel_core::stats::spread_seed;

use super::{Bound, Commands, Gpu, Kernel, ReusedBuffer, shaders};
use crate::error::Result;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ImageUniform {
    size: UVec2,
    planes: u32,
    mask: u32,
}

const FINGERPRINT_WORDS: usize = 2;
const EXTENT_WORDS: usize = 5;

#[derive(Debug)]
pub(crate) struct Census {
    gpu: Gpu,
    kernel: Kernel,
    image: ReusedBuffer,
    tally: ReusedBuffer,
}

/// A count that is on its way.
pub(crate) struct Tally {
    size: UVec2,
    buffer: wgpu::Buffer,
    words: Vec<u32>,
}

impl Census {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            kernel: Kernel::new(gpu, shaders::CENSUS),
            image: ReusedBuffer::uniform("image"),
            tally: ReusedBuffer::storage("tally"),
        }
    }

    /// Counts the id buffer in `words`, which is laid out as `like` is.
    pub fn of_ids(
        &mut self,
        commands: &mut Commands,
        words: &wgpu::Buffer,
        like: &IdImage,
        highest_id: u16,
    ) -> Result<Tally> {
        let image =
            ImageUniform { size: like.size, planes: 1 + u32::from(like.is_layered()), mask: u32::MAX };
        self.count(commands, words, image, highest_id)
    }

    /// Counts the cells of each Voronoi region.
    pub fn of_regions(
        &mut self,
        commands: &mut Commands,
        cells: &wgpu::Buffer,
        size: UVec2,
        highest_id: u16,
    ) -> Result<Tally> {
        self.count(commands, cells, ImageUniform { size, planes: 1, mask: ID_MASK }, highest_id)
    }

    fn count(
        &mut self,
        commands: &mut Commands,
        source: &wgpu::Buffer,
        image: ImageUniform,
        highest_id: u16,
    ) -> Result<Tally> {
        let words = vec![0; FINGERPRINT_WORDS + EXTENT_WORDS * (usize::from(highest_id) + 1)];
        let buffer = self.tally.fit(&self.gpu, words.len())?;
        let uniform = Bound::Buffer(self.image.write(&self.gpu, &[image])?);
        commands.clear(&buffer);
        self.kernel.over_grid(commands, image.size + UVec2::X, &[uniform, source.into(), (&buffer).into()]);
        Ok(Tally { size: image.size, buffer, words })
    }
}

fn extent([count, inverted_low_x, inverted_low_y, high_x, high_y]: [u32; EXTENT_WORDS]) -> Extent {
    if count == 0 {
        return Extent::EMPTY;
    }
    let low = UVec2::new(!inverted_low_x, !inverted_low_y);
    Extent { count, low: low.as_ivec2(), high: UVec2::new(high_x, high_y).as_ivec2() }
}

impl Tally {
    /// What is to be read back for it.
    pub fn wanted(&mut self) -> (&wgpu::Buffer, &mut [u32]) {
        (&self.buffer, &mut self.words)
    }

    /// Once it was read back.
    pub fn extents(self) -> PartExtents {
        let (fingerprint, entries) = self.words.split_at(FINGERPRINT_WORDS);
        let fingerprint = bytemuck::pod_read_unaligned::<u64>(bytemuck::cast_slice(fingerprint));
        let entries = entries.as_chunks::<EXTENT_WORDS>().0;
        let last = entries.iter().rposition(|[count, ..]| *count > 0).unwrap_or(0);
        let mut parts: Vec<Extent> = entries[..=last].iter().copied().map(extent).collect();
        let model = std::mem::replace(&mut parts[0], Extent::EMPTY);
        PartExtents::new(parts, model, fingerprint ^ spread_seed(bytemuck::cast(self.size)))
    }
}
