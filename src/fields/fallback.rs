//! The GPU's passes, with the CPU's behind them.

use super::{CpuFields, Engine, Fields, GpuFields, Plan, Scores};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::ids::IdImage;
use crate::timing::Traffic;

/// If the GPU fails and is optional, the CPU does that pass again and all later ones. It can do so between the
/// two halves, since the fields come back whole.
pub(crate) struct FallingBack {
    gpu: Gpu,
    on_gpu: Option<GpuFields>,
    on_cpu: CpuFields,
}

impl FallingBack {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            on_gpu: gpu.attempt(|| GpuFields::new(gpu))?,
            on_cpu: CpuFields::default(),
        })
    }

    fn run(&mut self, mut pass: impl FnMut(&mut dyn Engine) -> Result<()>) -> Result<()> {
        if let Some(engine) = &mut self.on_gpu
            && self.gpu.attempt(|| pass(engine))?.is_some()
        {
            return Ok(());
        }
        self.on_gpu = None;
        pass(&mut self.on_cpu)
    }
}

impl Engine for FallingBack {
    fn name(&self) -> &'static str {
        match &self.on_gpu {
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

    fn take_traffic(&mut self) -> Traffic {
        self.on_gpu.as_mut().map(Engine::take_traffic).unwrap_or_default()
    }
}
