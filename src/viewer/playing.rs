//! Plays a model's movement in the window. The pose enters the settings only when it comes to rest.

use eframe::egui::{ComboBox, Slider, Ui};

use super::app::App;
use super::commands::Command;
use super::controls::{row, slider_row};
use super::navigation::Navigator;
use crate::analysis::{Movement, Span};
use crate::options::Options;
use crate::scene::Rig;

/// The glob that names every clip.
const ALL_CLIPS: &str = "*";
/// A movement that is no loop rests for so many seconds before it begins again.
const REST: f64 = 1.0;
/// A saved time is rounded to this many steps a second.
const TIME_STEPS: f64 = 1000.0;

/// A movement that is being played, or dragged through by its slider.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Playing {
    /// In seconds. It passes the end while a movement rests there.
    pub time: f64,
    pub is_running: bool,
}

fn clip_choice(ui: &mut Ui, rig: &Rig, options: &mut Options) -> bool {
    let none = if options.explode > 0.0 { "Coming apart" } else { "At rest" };
    let mut entries = vec![(none.to_owned(), Vec::new())];
    for clip in (0..rig.clips.len()).filter(|&clip| rig.clips[clip].fault.is_none()) {
        entries.push((rig.clip_key(clip), vec![rig.clip_key(clip)]));
    }
    if rig.clips.len() > 1 && rig.usual_clips().len() == rig.clips.len() {
        entries.push(("All together".into(), vec![ALL_CLIPS.into()]));
    }
    let before = options.animation.clone();
    let known = entries.iter().find(|(_, keys)| *keys == before);
    let shown = known.map_or_else(|| before.join(", "), |(text, _)| text.clone());
    row(ui, "Clip", |ui, label| {
        let list = ComboBox::from_id_salt("clip").width(ui.available_width()).selected_text(shown).truncate();
        let list = list.show_ui(ui, |ui| {
            for (text, keys) in entries {
                ui.selectable_value(&mut options.animation, keys, text);
            }
        });
        list.response.labelled_by(label);
    });
    options.animation != before
}

impl App {
    fn movement(&self) -> Option<Movement> {
        self.document.as_ref()?.subject.model()?.movement(&self.edits.options).ok()?
    }

    pub fn can_play(&self) -> bool {
        self.movement().is_some()
    }

    /// How long the movement takes. The steps of coming apart take a while to find, which is left to the drawing thread.
    fn span(&self) -> Option<Span> {
        let setup = &self.model_view()?.pose.setup;
        if setup.is_under_way() || self.movement()? != Movement::ComingApart { setup.span() } else { None }
    }

    /// Goes to a time of the movement. The clips that play by default are named, so that the settings say which they are.
    fn play_from(&mut self, time: f64, is_running: bool) {
        if self.edits.options.animation.is_empty()
            && let Some(Movement::Clips(clips)) = self.movement()
            && let Some(model) = self.document.as_ref().and_then(|document| document.subject.model())
        {
            self.edits.options.animation = if clips.len() > 1 && clips.len() == model.rig.clips.len() {
                vec![ALL_CLIPS.into()]
            } else {
                clips.into_iter().map(|clip| model.rig.clip_key(clip)).collect()
            };
        }
        self.playing = Some(Playing { time, is_running });
    }

    pub fn toggle_playing(&mut self) {
        if self.playing.is_some() {
            return self.stop_playing();
        }
        let end = self.span().map_or(f64::INFINITY, |span| span.seconds);
        self.play_from(self.edits.options.time.filter(|&time| time < end).unwrap_or(0.0), true);
    }

    /// Keeps the pose that has been reached, and the camera that holds the whole movement.
    pub fn stop_playing(&mut self) {
        let Some(Playing { time, .. }) = self.playing.take() else { return };
        let end = self.span().map_or(time, |span| span.seconds);
        self.edits.options.time = Some(((time * TIME_STEPS).round() / TIME_STEPS).min(end));
        if let Some(frame) = &self.frame {
            Navigator { options: &mut self.edits.options, frame }.make_exact();
        }
    }

    /// Stops all that moves by itself, for work that needs a still picture.
    pub fn stand_still(&mut self) {
        self.turntable = false;
        self.stop_playing();
    }

    /// Lets the time pass by one pass of the window.
    pub fn advance_playing(&mut self) {
        if !self.can_play() {
            self.playing = None;
        }
        let span = self.span();
        let Some(playing) = self.playing.as_mut().filter(|playing| playing.is_running) else { return };
        if let Some(Span { seconds, is_loop }) = span.filter(|span| span.seconds > 0.0) {
            let passed = f64::from(self.context.input(|input| input.stable_dt));
            playing.time = (playing.time + passed) % if is_loop { seconds } else { seconds + REST };
        }
        self.context.request_repaint();
    }

    pub fn playing_controls(&mut self, ui: &mut Ui, rig: &Rig) {
        if !rig.clips.is_empty() && clip_choice(ui, rig, &mut self.edits.options) {
            self.edits.options.time = None;
            let goes_on = self.playing.is_some() && !self.edits.options.animation.is_empty();
            self.playing = goes_on.then_some(Playing { time: 0.0, is_running: true });
        }
        if let Some(Span { seconds, .. }) = self.span() {
            let now = self.playing.map(|playing| playing.time).or(self.edits.options.time);
            let mut time = now.unwrap_or(0.0).min(seconds);
            let response =
                slider_row(ui, "Time", Slider::new(&mut time, 0.0..=seconds).suffix(" s").fixed_decimals(2));
            if response.changed() {
                self.play_from(time, false);
            }
            if self.playing.is_some_and(|playing| !playing.is_running)
                && !response.is_pointer_button_down_on()
            {
                self.stop_playing();
            }
        }
        self.command_row(ui, &[Command::TogglePlaying]);
    }
}
