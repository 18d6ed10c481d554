//! Whether a GPU gives what the CPU gives, and levels of detail what the full meshes give.

use std::sync::Arc;

use mixlabel_core::ids::IdImage;
use serde::Serialize;

use super::{Document, Frame, FrameLabeler, FrameRenderer};
use crate::compose::FigureRequest;
use crate::error::{Result, Warnings};
use crate::gpu::Gpu;
use crate::options::Options;
use crate::render::Renderer;
use crate::scene::Moment;

/// Two rasterisers differ at some edges, and jump flooding misses a few nearest seeds. These shares allow for that.
const MAX_PIXELS_OFF: f64 = 0.02;
const MAX_CELLS_OFF: f64 = 0.005;
const MAX_SCORES_OFF: f64 = 0.05;
/// The search takes another way after the slightest difference, and may end with this share of labels more or fewer.
const MAX_LABELS_OFF: f64 = 0.1;
/// Colours count as different if a channel is off by more than this, of 255.
const COLOR_TOLERANCE: u8 = 8;

/// The shares that differ, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Agreement {
    ids_off: f64,
    colors_off: f64,
    /// This share and the next two are measured on the same id buffer on both sides.
    extents_off: f64,
    cells_off: f64,
    scores_off: f64,
    labels_on_gpu: usize,
    labels_on_cpu: usize,
}

fn share(differ: impl Iterator<Item = bool>) -> f64 {
    let mut count = 0_u32;
    let differing = differ.inspect(|_| count += 1).filter(|&differs| differs).count();
    differing as f64 / f64::from(count.max(1))
}

fn drawn(document: &Arc<Document>, options: &Options, gpu: Option<&Gpu>) -> Result<Arc<Frame>> {
    FrameRenderer::new(gpu).frame(
        document,
        &FigureRequest::new(options.clone()),
        Moment::STILL,
        &mut Warnings::default(),
    )
}

impl Agreement {
    /// Draws and labels one still on each side.
    pub fn of(document: &Arc<Document>, options: &Options, gpu: &Gpu) -> Result<Self> {
        let frame = drawn(document, options, Some(gpu))?;
        let mut agreement = Self::default();
        agreement.compare_frames(&frame, &*drawn(document, options, None)?);

        let mut on_gpu = FrameLabeler::new(Some(gpu))?;
        let mut on_cpu = FrameLabeler::new(None)?;
        agreement.labels_on_gpu = on_gpu.label(&frame)?.layout.labels.len();
        agreement.labels_on_cpu = on_cpu.label(&frame)?.layout.labels.len();
        if let Some((ours, theirs)) = on_gpu.inspector(&frame).zip(on_cpu.inspector(&frame)) {
            agreement.cells_off = share(ours.cell_differences(theirs));
            agreement.scores_off = share(ours.score_differences(theirs));
        }
        Ok(agreement)
    }

    fn compare_frames(&mut self, on_gpu: &Frame, on_cpu: &Frame) {
        if let Some((ours, theirs)) = on_gpu.ids().zip(on_cpu.ids()) {
            self.ids_off = share(ours.words.iter().zip(&theirs.words).map(|(a, b)| a != b));
            let recounted = IdImage::from_words(ours.size, ours.words.clone());
            let parts = recounted.extents().ids().chain(ours.extents().ids());
            self.extents_off = share(parts.map(|id| ours.extents().part(id) != recounted.extents().part(id)));
        }
        if let Some((ours, theirs)) = on_gpu.model_view().zip(on_cpu.model_view()) {
            let channels = ours.rendering.pixels.data().iter().zip(theirs.rendering.pixels.data());
            self.colors_off = share(channels.map(|(a, b)| a.abs_diff(*b) > COLOR_TOLERANCE));
        }
    }

    /// What differs by more than it may.
    pub fn faults(&self) -> Vec<&'static str> {
        let spare_labels = (self.labels_on_cpu as f64 * MAX_LABELS_OFF).ceil() as usize;
        let checks = [
            ("ids", self.ids_off <= MAX_PIXELS_OFF),
            ("colours", self.colors_off <= MAX_PIXELS_OFF),
            ("extents", self.extents_off == 0.0),
            ("fields", self.cells_off <= MAX_CELLS_OFF),
            ("scores", self.scores_off <= MAX_SCORES_OFF),
            ("labels", self.labels_on_gpu.abs_diff(self.labels_on_cpu) <= spare_labels),
        ];
        checks.into_iter().filter(|(_, holds)| !holds).map(|(name, _)| name).collect()
    }
}

/// What a frame's levels of detail have changed in its ids.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct DetailLoss {
    /// The share of the pixels that differ.
    ids_off: f64,
    /// The pixels of the largest part that only the full meshes show.
    largest_lost_part: u32,
}

impl DetailLoss {
    /// `None` if the frame is of no large model.
    pub fn of(frame: &Frame) -> Result<Option<Self>> {
        let Some(view) = frame.model_view() else { return Ok(None) };
        let Some(in_full) = view.pose.in_full() else { return Ok(None) };
        let mut renderer = Renderer::on(None)?;
        let (_, ours) = renderer.render(&view.pose)?;
        let (_, full) = renderer.render(&in_full)?;
        let lost = full.extents().ids().filter(|&id| ours.extents().part(id).count == 0);
        Ok(Some(Self {
            ids_off: share(ours.words.iter().zip(&full.words).map(|(a, b)| a != b)),
            largest_lost_part: lost.map(|id| full.extents().part(id).count).max().unwrap_or(0),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::Pipeline;
    use crate::gpu::test_devices;

    fn document(input: &str) -> (Arc<Document>, Options) {
        let pipeline = Pipeline::open([input], Options { size: [480, 360], ..Options::default() }).unwrap();
        (pipeline.document().clone(), pipeline.options().clone())
    }

    #[test]
    fn sound_drivers_agree_with_the_cpu() {
        let (document, options) = document("demo:gearbox");
        for gpu in test_devices() {
            let agreement = Agreement::of(&document, &options, gpu).unwrap();
            assert_eq!(agreement.faults(), [""; 0], "{}: {agreement:?}", gpu.name());
            assert!(agreement.labels_on_gpu > 5);
        }
    }

    #[test]
    fn another_picture_is_found_out() {
        let frames = ["demo:gearbox", "demo:fork"]
            .map(document)
            .map(|(document, options)| drawn(&document, &options, None));
        let [first, second] = frames.map(Result::unwrap);
        let mut agreement = Agreement::default();
        agreement.compare_frames(&first, &second);
        assert_eq!(agreement.faults(), ["ids", "colours"]);
    }
}
