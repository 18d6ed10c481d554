//! The viewer. Only this module knows egui.

mod actions;
mod app;
mod canvas;
mod controls;
mod dialogs;
mod edits;
mod glide;
mod menus;
mod navigation;
mod overlay;
mod parts;
mod tasks;
#[cfg(test)]
mod tests;
mod workers;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew};

use self::app::App;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::gpu::Gpu;

/// What the window opens with.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub config: Config,
    /// Whether the figure keeps its size, as opposed to filling the window.
    pub fixed_size: bool,
    /// The settings file, if there is one.
    pub path: Option<PathBuf>,
}

/// How often a window is opened again after its device was lost.
const RETRIES: usize = 3;

fn options() -> eframe::NativeOptions {
    let setup = WgpuSetupCreateNew {
        device_descriptor: Arc::new(Gpu::descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    eframe::NativeOptions {
        viewport: eframe::egui::ViewportBuilder::default()
            .with_title("mixlabel")
            .with_app_id("mixlabel")
            .with_inner_size([1500.0, 880.0]),
        wgpu_options: WgpuConfiguration {
            wgpu_setup: WgpuSetup::CreateNew(setup),
            ..WgpuConfiguration::default()
        },
        ..eframe::NativeOptions::default()
    }
}

fn no_window(cause: impl std::fmt::Display) -> Error {
    Error::Graphics(format!(
        "the viewer cannot open a window: {cause}. Export without one: mixlabel model INPUT -o figure.png"
    ))
}

pub(crate) fn run(start: Start) -> Result<()> {
    let named = |variable: &str| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(named)
    {
        return Err(no_window("there is no display"));
    }
    // The window keeps this up to date, so that a new one can go on where it stopped.
    let latest = Arc::new(Mutex::new(start));
    for attempt in 0..=RETRIES {
        let mut device: Option<Gpu> = None;
        let create = |context: &eframe::CreationContext| {
            device = context
                .wgpu_render_state
                .as_ref()
                .map(|state| Gpu::owning(state.device.clone(), state.queue.clone()));
            let start = latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let mut app = App::new(&context.egui_ctx, start, device.clone());
            app.recovery = Some(latest.clone());
            if attempt > 0 {
                app.recovered();
            }
            Ok(Box::new(app) as Box<dyn eframe::App>)
        };
        // egui panics when it paints on a lost device.
        let outcome =
            catch_unwind(AssertUnwindSafe(|| eframe::run_native("mixlabel", options(), Box::new(create))));
        match outcome {
            _ if device.is_some_and(|gpu| gpu.is_lost()) => {}
            Ok(result) => {
                return result
                    .map_err(|error| no_window(error.to_string().rsplit(": ").next().unwrap_or_default()));
            }
            Err(_) => return Err(no_window("the window system failed")),
        }
    }
    Err(no_window("the graphics device keeps being lost"))
}
