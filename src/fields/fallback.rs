//! The GPU's passes, with the CPU's behind them.

use mixlabel_core::fields::{CpuFields, Engine, Fields, Plan, Scores};
use mixlabel_core::ids::IdImage;

use super::gpu::GpuFields;
use crate::error::Result;
use crate::gpu::{Gpu, OnDevice};
use crate::timing::TrafficMeter;

/// If the GPU fails and is optional, the CPU does that pass again and all later ones. It can do so between the
/// two halves, since the fields come back whole.
pub(crate) struct FallingBack {
    gpu: Gpu,
    on_gpu: OnDevice<GpuFields>,
    on_cpu: CpuFields,
    traffic: TrafficMeter,
}

impl FallingBack {
    /// `traffic` is told what is read back from the GPU.
    pub fn new(gpu: &Gpu, traffic: TrafficMeter) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            on_gpu: OnDevice(gpu.attempt(|| GpuFields::new(gpu))?),
            on_cpu: CpuFields::default(),
            traffic,
        })
    }

    fn run(&mut self, mut pass: impl FnMut(&mut dyn Engine) -> Result<()>) -> Result<()> {
        if let Some(engine) = &mut self.on_gpu.0
            && self.gpu.attempt(|| pass(engine))?.is_some()
        {
            self.traffic.add(engine.take_traffic());
            return Ok(());
        }
        self.on_gpu = OnDevice(None);
        pass(&mut self.on_cpu)
    }
}

impl Engine for FallingBack {
    fn name(&self) -> &'static str {
        match &self.on_gpu.0 {
            Some(engine) if !self.gpu.is_given_up() => engine.name(),
            _ => self.on_cpu.name(),
        }
    }

    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()> {
        self.run(|engine| engine.fields(ids, fields))
    }

    fn score(&mut self, ids: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()> {
        self.run(|engine| engine.score(ids, fields, plan, scores))
    }
}
