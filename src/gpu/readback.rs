//! Brings buffers to the host as compact lists: `pack.wgsl` drops each word that repeats the one before.
//!
//! That leaves little of ids, regions and background. The host fetches a little more than the previous frame's length,
//! and fetches again if that was too little. Each list carries the serial number of its run, so a pass that failed
//! silently cannot be mistaken for one that ran.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use mixlabel_core::simd::members;
use rayon::prelude::*;
use wgpu::BufferUsages;

use super::commands::{RollCall, Targets};
use super::memory::bytes_in;
use super::{Bound, Commands, Gpu, Kernel, ReusedBuffer, shaders};
use crate::error::Result;
use crate::timing::{Traffic, ms_since};

/// As `pack.wgsl` has them.
const GROUP_WORDS: usize = 32;
const LIST_HEAD: usize = 2;
const RECORD_HEAD: usize = 2;
/// A list's length is not known until it has come. This much more than last time is fetched, and an eighth on top.
const SPARE_WORDS: usize = 1024;
const SPARE_ONE_IN: usize = 8;
/// The first time, half of a buffer is expected, or all of one that has no more words than this.
const SMALL_BUFFER: usize = 1 << 16;
/// A group with no more changes than this is unpacked run by run.
const FEW_CHANGES: u32 = 8;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PackUniform {
    words: u32,
    serial: u32,
    padding: [u32; 2],
}

/// What one of the buffers is packed into.
#[derive(Debug)]
struct PackedList {
    job: ReusedBuffer,
    list: ReusedBuffer,
    /// In words, with its head.
    last_length: Option<usize>,
    /// The words that it was made from.
    last_words: usize,
}

/// The start of a list that is to be fetched.
struct Fetch {
    /// Among the buffers that are wanted.
    position: usize,
    list: wgpu::Buffer,
    words: usize,
    /// The most that it can have.
    capacity: usize,
}

/// Usually with one wait for several buffers.
#[derive(Debug)]
pub(crate) struct Readback {
    gpu: Gpu,
    kernel: Kernel,
    roll_call: RollCall,
    staging: ReusedBuffer,
    /// One for each position among the buffers that are wanted.
    lists: Vec<PackedList>,
    serial: u32,
    traffic: Traffic,
}

/// The count of passes, and the lists.
fn staged_words(fetches: &[Fetch]) -> usize {
    1 + fetches.iter().map(|fetch| fetch.words).sum::<usize>()
}

/// Fills a group run by run, from the word before it and those that change.
fn fill_runs(group: &mut [u32; GROUP_WORDS], before: u32, changes: u32, words: &[u32]) {
    // Each run is written at the whole length of a group, which takes no loop, and the next overwrites its excess.
    let mut wide = [before; 2 * GROUP_WORDS];
    for (start, &word) in members(changes).zip(words) {
        wide[start..][..GROUP_WORDS].fill(word);
    }
    group.copy_from_slice(&wide[..GROUP_WORDS]);
}

/// Fills `into` from the records of a list. `None` if they make no sense.
fn unpack(records: &[u32], into: &mut [u32]) -> Option<()> {
    let mut starts = vec![None; into.len().div_ceil(GROUP_WORDS)];
    let mut at = 0;
    while let Some(&[group, changes]) = records.get(at..)?.first_chunk() {
        *starts.get_mut(group as usize)? = Some(at as u32);
        at += RECORD_HEAD + changes.count_ones() as usize;
    }
    let mut word = 0;
    for (group, start) in into.chunks_mut(GROUP_WORDS).zip(starts) {
        let Some(start) = start else {
            group.fill(word);
            continue;
        };
        // It begins with the bits, so its words count from 1.
        let record = &records[start as usize + 1..];
        let changes = record[0];
        if changes.count_ones() <= FEW_CHANGES
            && let Ok(group) = <&mut [u32; GROUP_WORDS]>::try_from(&mut *group)
        {
            fill_runs(group, word, changes, &record[1..]);
        } else {
            let mut taken = 0;
            for (bit, target) in group.iter_mut().enumerate() {
                taken += (changes >> bit & 1) as usize;
                *target = std::hint::select_unpredictable(taken == 0, word, record[taken]);
            }
        }
        word = group[group.len() - 1];
    }
    Some(())
}

impl Readback {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            kernel: Kernel::new(gpu, shaders::PACK),
            roll_call: RollCall::new(gpu),
            staging: ReusedBuffer::new("readback", BufferUsages::MAP_READ),
            lists: Vec::new(),
            serial: 0,
            traffic: Traffic::default(),
        }
    }

    /// For commands that also draw into such targets.
    pub fn after_drawing(gpu: &Gpu, targets: &[Targets]) -> Self {
        let mut readback = Self::new(gpu);
        // Only Metal needs the proof, and some drivers for GL cannot write to a buffer while they draw.
        if gpu.device.adapter_info().backend != wgpu::Backend::Gl {
            for &own in targets {
                readback.roll_call.include_render_passes(own);
            }
        }
        readback
    }

    /// Starts the commands that [`Readback::finish`] will submit.
    pub fn begin(&mut self) -> Result<Commands> {
        self.roll_call.begin()
    }

    /// What has come back since the last call.
    pub fn take_traffic(&mut self) -> Traffic {
        std::mem::take(&mut self.traffic)
    }

    fn pack(
        &mut self,
        commands: &mut Commands,
        position: usize,
        source: &wgpu::Buffer,
        words: usize,
    ) -> Result<Fetch> {
        let own = &mut self.lists[position];
        let groups = words.div_ceil(GROUP_WORDS);
        let capacity = LIST_HEAD + groups * RECORD_HEAD + words;
        let list = own.list.fit(&self.gpu, capacity)?;
        let job = own
            .job
            .write(&self.gpu, &[PackUniform { words: words as u32, serial: self.serial, padding: [0; 2] }])?;
        commands.encoder.clear_buffer(&list, 0, Some(bytes_in(LIST_HEAD)));
        // Even an empty list gets its serial.
        self.kernel.over_list(
            commands,
            groups.max(1) as u32,
            &[Bound::Buffer(job), source.into(), (&list).into()],
        );
        // The last length says nothing of a buffer that has more than doubled.
        let is_like_last = words <= 2 * std::mem::replace(&mut own.last_words, words);
        let expected = match own.last_length {
            Some(last) if is_like_last => last + last / SPARE_ONE_IN + SPARE_WORDS,
            _ => (words / 2).max(SMALL_BUFFER),
        };
        Ok(Fetch { position, list, words: expected.min(capacity), capacity })
    }

    /// Submits the commands, and maps what they have copied: the count of passes, and then the lists.
    fn fetch(&mut self, commands: Commands, fetches: &[Fetch]) -> Result<wgpu::Buffer> {
        let Commands { mut encoder, counter, .. } = commands;
        let gpu = &self.gpu;
        let words = staged_words(fetches);
        let staging = self.staging.fit(gpu, words)?;
        let mut offset = bytes_in(1);
        encoder.copy_buffer_to_buffer(&counter, 0, &staging, 0, offset);
        for fetch in fetches {
            encoder.copy_buffer_to_buffer(&fetch.list, 0, &staging, offset, bytes_in(fetch.words));
            offset += bytes_in(fetch.words);
        }
        let finished = encoder.finish();
        // Some drivers do the work as it is submitted, so that counts as waiting.
        let start = Instant::now();
        gpu.queue.submit([finished]);
        gpu.check()?;
        let (sender, mapped) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, ..bytes_in(words), move |result| drop(sender.send(result)));
        gpu.wait()?;
        mapped.recv().map_err(|error| gpu.error(error))?.map_err(|error| gpu.error(error))?;
        gpu.count_readback();
        self.traffic.waiting_ms += ms_since(start);
        self.traffic.bytes += bytes_in(words);
        Ok(staging)
    }

    /// Unpacks the lists that have come whole, and gives those that were longer than expected.
    fn take(
        &mut self,
        staging: &wgpu::Buffer,
        passes: u32,
        fetches: Vec<Fetch>,
        wanted: &mut [(&wgpu::Buffer, &mut [u32])],
    ) -> Result<Vec<Fetch>> {
        let gpu = &self.gpu;
        let spoilt = || gpu.error("a pass has left no result");
        let words = staged_words(&fetches);
        let view = staging.get_mapped_range(..bytes_in(words)).map_err(|error| gpu.error(error))?;
        let mut rest: &[u32] = bytemuck::try_cast_slice(&view).map_err(|error| gpu.error(error))?;
        if rest.split_off_first() != Some(&passes) {
            return Err(spoilt());
        }
        let mut longer = Vec::new();
        let mut arrived = vec![None; wanted.len()];
        for fetch in fetches {
            let list = rest.split_off(..fetch.words).ok_or_else(spoilt)?;
            let &[serial, length] = list.first_chunk::<LIST_HEAD>().ok_or_else(spoilt)?;
            let length = LIST_HEAD + length as usize;
            if serial != self.serial || length > fetch.capacity {
                return Err(spoilt());
            }
            self.lists[fetch.position].last_length = Some(length);
            match list.get(LIST_HEAD..length) {
                Some(records) => arrived[fetch.position] = Some(records),
                None => longer.push(Fetch { words: length, ..fetch }),
            }
        }
        let targets = wanted.par_iter_mut().zip(arrived).with_max_len(1);
        targets
            .try_for_each(|((_, into), records)| records.map_or(Some(()), |records| unpack(records, into)))
            .ok_or_else(spoilt)?;
        Ok(longer)
    }

    /// Submits `commands`, then fills each slice from the start of its buffer.
    pub fn finish(
        &mut self,
        mut commands: Commands,
        wanted: &mut [(&wgpu::Buffer, &mut [u32])],
    ) -> Result<()> {
        // A cleared list has the serial 0.
        self.serial = self.serial % u32::MAX + 1;
        self.lists.resize_with(wanted.len(), || PackedList {
            job: ReusedBuffer::uniform("job"),
            list: ReusedBuffer::storage("packed"),
            last_length: None,
            last_words: 0,
        });
        let mut fetches = Vec::new();
        for (position, (buffer, into)) in wanted.iter().enumerate() {
            fetches.push(self.pack(&mut commands, position, buffer, into.len())?);
            self.traffic.whole_bytes += bytes_in(into.len());
        }
        loop {
            let passes = commands.passes;
            let staging = self.fetch(commands, &fetches)?;
            let longer = self.take(&staging, passes, fetches, wanted);
            staging.unmap();
            fetches = longer?;
            if fetches.is_empty() {
                return Ok(());
            }
            commands = self.begin()?;
        }
    }
}
