//! Files with a channel for each label, which says where that label is. Networks write them, as "one-hot" volumes.

use std::ops::Range;

use super::labels::RawLayer;
use super::voxels::{MAX_VOXELS, Voxels};
use crate::scene::volume::Layer;

/// The most channels, and the most voxels in all of them, that are looked through.
const MAX_CHANNELS: usize = 1024;
const MAX_VOXELS_READ: usize = 16 * MAX_VOXELS;
/// No segmentation has more runs of voxels. Noise would fill the memory with them.
const MAX_RUNS: usize = 1 << 26;
/// Where channels that follow each other share more than this of all that they cover, they are a series in time.
const MAX_OVERLAP: f64 = 0.5;

/// The voxels that are set in one channel.
#[derive(Clone, Default)]
struct Channel {
    runs: Vec<Range<u32>>,
    voxels_read: u32,
    /// What its voxels hold in place of 1.
    mark: Option<f64>,
}

impl Channel {
    /// `None` if it has more than one value besides 0.
    fn add(&mut self, values: &[f64]) -> Option<()> {
        for run in values.chunk_by(|a, b| a == b) {
            let voxels = self.voxels_read..self.voxels_read + run.len() as u32;
            self.voxels_read = voxels.end;
            if run[0] == 0.0 {
                continue;
            }
            if *self.mark.get_or_insert(run[0]) != run[0] {
                return None;
            }
            match self.runs.last_mut() {
                Some(last) if last.end == voxels.start => last.end = voxels.end,
                _ => self.runs.push(voxels),
            }
        }
        Some(())
    }

    fn count(&self) -> usize {
        self.runs.iter().map(ExactSizeIterator::len).sum()
    }

    fn shared_with(&self, other: &Self) -> usize {
        let shared = self.runs.iter().map(|run| {
            let first = other.runs.partition_point(|own| own.end <= run.start);
            let meeting = other.runs[first..].iter().take_while(|own| own.start < run.end);
            meeting.map(|own| (own.start.max(run.start)..own.end.min(run.end)).len()).sum::<usize>()
        });
        shared.sum()
    }

    fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().map(|run| run.start as usize..run.end as usize)
    }
}

fn is_series(channels: &[Channel]) -> bool {
    channels.windows(2).all(|pair| {
        let shared = pair[0].shared_with(&pair[1]);
        shared as f64 > MAX_OVERLAP * (pair[0].count() + pair[1].count() - shared) as f64
    })
}

/// A first channel for the background has the corner, and most of the volume or all that the others leave.
fn begins_with_background(channels: &[Channel], voxel_count: usize) -> bool {
    let has_corner = channels[0].runs.first().is_some_and(|run| run.start == 0);
    let fills_the_rest = channels.iter().map(Channel::count).sum::<usize>() >= voxel_count;
    has_corner && (fills_the_rest || channels[0].count() * 2 > voxel_count)
}

fn read_channels(voxels: &mut Voxels) -> Option<Vec<Channel>> {
    let count = voxels.layers.count;
    if count > MAX_CHANNELS || count * voxels.grid.voxel_count() > MAX_VOXELS_READ {
        return None;
    }
    let mut channels = vec![Channel::default(); count];
    let read = voxels.read(count, |index, values| {
        let channel = &mut channels[index];
        let is_sound = channel.add(values).is_some() && channel.runs.len() <= MAX_RUNS / count;
        if is_sound { Ok(()) } else { Err(String::new()) }
    });
    read.ok().map(|()| channels)
}

/// Layers in which the channels have the values 1, 2 and so on. `None` if the file is no such thing.
pub(super) fn read_one_hot(voxels: &mut Voxels) -> Option<Vec<RawLayer>> {
    let channels = read_channels(voxels)?;
    if is_series(&channels) {
        return None;
    }
    let grid = voxels.grid;
    let labels = &channels[usize::from(begins_with_background(&channels, grid.voxel_count()))..];
    let mut layers: Vec<RawLayer> = Vec::new();
    for (value, channel) in (1..).zip(labels).filter(|(_, channel)| !channel.runs.is_empty()) {
        let has_room =
            |own: &RawLayer| channel.ranges().all(|run| own.layer.ids[run].iter().all(|&id| id == 0));
        let position = layers.iter().position(has_room).unwrap_or(layers.len());
        if position == layers.len() {
            if (position + 1) * grid.voxel_count() > MAX_VOXELS {
                return None;
            }
            layers.push(RawLayer {
                layer: Layer { grid, ids: vec![0; grid.voxel_count()] },
                values: Vec::new(),
            });
        }
        let RawLayer { layer, values } = &mut layers[position];
        values.push(value);
        for run in channel.ranges() {
            layer.ids[run].fill(values.len() as u16);
        }
    }
    Some(layers)
}
