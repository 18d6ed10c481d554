//! The viewer. Only this module knows egui.
//!
//! The window has a device of its own. wgpu cannot resize a surface while another thread submits to its device, and
//! waiting for a device holds a lock that presenting needs.

mod actions;
mod app;
mod canvas;
mod chooser;
mod commands;
mod controls;
mod details;
mod dialogs;
mod dispatch;
mod edits;
mod field_view;
mod glide;
mod highlight;
mod insets;
mod joints;
mod label_controls;
mod menus;
mod navigation;
mod overlay;
mod page_controls;
mod part_state;
mod parts;
mod pinning;
mod plates;
mod playing;
mod pointer;
mod points;
mod renaming;
mod scene_controls;
mod screen;
mod selection;
mod slices;
mod sliding;
mod snapping;
mod spotlight;
mod status;
mod steps;
mod store;
mod tasks;
#[cfg(test)]
mod tests;
mod theme;
mod tree;
mod workers;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew};

use self::app::App;
use self::store::Store;
use crate::error::{Error, Result};
use crate::gpu::{Choice, Gpu};
use crate::options::Options;

/// What the window opens with.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub options: Options,
    /// Whether the figure keeps its size, as opposed to filling the window.
    pub fixed_size: bool,
    /// The settings file, if there is one.
    pub path: Option<PathBuf>,
    /// Whether the settings hold edits that a crash or a lost device has interrupted.
    pub is_unsaved: bool,
}

/// How often a window is opened again after its device was lost.
const RETRIES: usize = 3;
/// In points: room for both panels beside a figure of about the default proportions.
const WINDOW_SIZE: [f32; 2] = [1500.0, 880.0];
const ICON: &[u8] = include_bytes!("../../assets/icon.png");

/// The window only shows pictures, so it asks for no more than GL 3.3 has. Drawing and labeling have a device of
/// their own: wgpu cannot resize a window while another thread submits to its device, nor present while one waits.
fn window_device(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    wgpu::DeviceDescriptor {
        required_limits: wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits()),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

fn window_options() -> eframe::NativeOptions {
    let setup = WgpuSetupCreateNew {
        device_descriptor: Arc::new(window_device),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    let mut viewport = eframe::egui::ViewportBuilder::default()
        .with_title("mixlabel")
        .with_app_id("mixlabel")
        .with_inner_size(WINDOW_SIZE)
        .with_clamp_size_to_monitor_size(true);
    if let Ok(icon) = eframe::icon_data::from_png_bytes(ICON) {
        viewport = viewport.with_icon(icon);
    }
    eframe::NativeOptions {
        viewport,
        wgpu_options: WgpuConfiguration {
            wgpu_setup: WgpuSetup::CreateNew(setup),
            ..WgpuConfiguration::default()
        },
        ..eframe::NativeOptions::default()
    }
}

/// On X11 and Wayland a variable names the display. Other systems always have one.
fn has_display() -> bool {
    let is_set = |variable: &str| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    !cfg!(all(unix, not(target_os = "macos")))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

fn no_window(cause: impl std::fmt::Display) -> Error {
    Error::Graphics(format!(
        "the viewer cannot open a window: {cause}. Export without one: mixlabel model INPUT -o figure.png"
    ))
}

/// `say_note` is told which GPU is used, and if the CPU takes over.
pub(crate) fn run(start: Start, say_note: fn(String)) -> Result<()> {
    if !has_display() {
        return Err(no_window("there is no display"));
    }
    let backend = Choice::never_failing(start.options.backend);
    if let Some(gpu) = &backend.gpu {
        say_note(format!("drawing and labeling on {}", gpu.name()));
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
            let mut app = App::new(&context.egui_ctx, start, backend.clone(), Store::of_user());
            app.window_device.clone_from(&device);
            app.say_note = say_note;
            app.recovery = Some(latest.clone());
            if attempt > 0 {
                app.recovered();
            }
            Ok(Box::new(app) as Box<dyn eframe::App>)
        };
        // egui panics when it paints on a lost device.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            eframe::run_native("mixlabel", window_options(), Box::new(create))
        }));
        if device.is_some_and(|gpu| gpu.is_lost()) {
            continue;
        }
        return match outcome {
            // The last clause of eframe's message is the cause.
            Ok(result) => {
                result.map_err(|error| no_window(error.to_string().rsplit(": ").next().unwrap_or_default()))
            }
            Err(_) => Err(no_window("the window system failed")),
        };
    }
    Err(no_window("the graphics device keeps being lost"))
}
