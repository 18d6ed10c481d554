//! The window's colours and sizes, in a light and a dark theme.

use eframe::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use eframe::egui::{
    Color32, Context, CornerRadius, FontData, FontFamily, FontId, Frame, Margin, Shadow, Stroke, Style,
    TextStyle, Theme, Ui, vec2,
};

use crate::color::Color;

/// The widths of the side panels, and of the names in the left one, in points.
pub(super) const CONTROLS_WIDTH: f32 = 292.0;
pub(super) const PARTS_WIDTH: f32 = 264.0;
pub(super) const NAME_WIDTH: f32 = 104.0;

/// The space between groups of controls, in points.
pub(super) const GAP: f32 = 8.0;

const ROW_HEIGHT: f32 = 22.0;
const ROUNDING: u8 = 4;
const BODY_SIZE: f32 = 13.0;
const SMALL_SIZE: f32 = 11.0;
const HEADING_SIZE: f32 = 17.0;

/// The marks on the figure are the same in both themes, since the page is.
pub(super) const SELECTED: Color = Color::rgb(0xff_7a_00);
pub(super) const HOVERED: Color = Color::rgb(0x1e_90_ff);
pub(super) const SNAP_GUIDE: Color = Color::rgb(0xe0_1e_a8);

/// What shows through a clear page.
pub(super) const CLEAR_PAGE: Color32 = Color32::from_gray(225);

pub(super) const PAGE_SHADOW: Shadow =
    Shadow { offset: [0, 2], blur: 12, spread: 0, color: Color32::from_black_alpha(60) };

pub(super) struct Palette {
    pub panel: Color32,
    /// Of the menus, the toolbar and the status line.
    pub bar: Color32,
    /// Around the page.
    pub desk: Color32,
    field: Color32,
    button: Color32,
    hovered: Color32,
    line: Color32,
    text: Color32,
    weak_text: Color32,
    accent: Color32,
    /// Behind what is selected, and the text on that.
    selection: Color32,
    selected_text: Color32,
    warning: Color32,
    error: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

const LIGHT: Palette = Palette {
    panel: rgb(0xf8_f9_fb),
    bar: rgb(0xf0_f2_f5),
    desk: rgb(0xd5_d9_e0),
    field: rgb(0xff_ff_ff),
    button: rgb(0xe2_e5_eb),
    hovered: rgb(0xd2_d8_e2),
    line: rgb(0xcf_d4_dc),
    text: rgb(0x14_17_1d),
    weak_text: rgb(0x56_5e_6c),
    accent: rgb(0x1f_66_d6),
    selection: rgb(0xb9_d4_ff),
    selected_text: rgb(0x08_2c_6b),
    warning: rgb(0x8f_4e_00),
    error: rgb(0xb8_1c_1c),
};

const DARK: Palette = Palette {
    panel: rgb(0x22_25_2b),
    bar: rgb(0x1a_1c_21),
    desk: rgb(0x3b_3f_48),
    field: rgb(0x13_15_19),
    button: rgb(0x36_3a_44),
    hovered: rgb(0x46_4c_59),
    line: rgb(0x38_3c_46),
    text: rgb(0xe4_e7_ec),
    weak_text: rgb(0x9d_a5_b3),
    accent: rgb(0x6c_a8_ff),
    selection: rgb(0x24_56_a6),
    selected_text: rgb(0xff_ff_ff),
    warning: rgb(0xff_bd_5c),
    error: rgb(0xff_82_7a),
};

impl Palette {
    pub fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode { &DARK } else { &LIGHT }
    }

    fn apply(&self, style: &mut Style) {
        let visuals = &mut style.visuals;
        visuals.panel_fill = self.panel;
        visuals.window_fill = self.panel;
        visuals.window_stroke = Stroke::new(1.0, self.line);
        visuals.extreme_bg_color = self.field;
        visuals.weak_text_color = Some(self.weak_text);
        visuals.warn_fg_color = self.warning;
        visuals.error_fg_color = self.error;
        visuals.selection.bg_fill = self.selection;
        visuals.selection.stroke = Stroke::new(1.0, self.selected_text);
        visuals.slider_trailing_fill = true;

        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, self.line);
        widgets.hovered.bg_stroke = Stroke::NONE;
        widgets.active.bg_stroke = Stroke::new(1.0, self.accent);
        for (widget, fill) in [
            (&mut widgets.noninteractive, self.panel),
            (&mut widgets.inactive, self.button),
            (&mut widgets.hovered, self.hovered),
            (&mut widgets.active, self.hovered),
            (&mut widgets.open, self.hovered),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.fg_stroke.color = self.text;
            widget.corner_radius = CornerRadius::same(ROUNDING);
            widget.expansion = 0.0;
        }
    }
}

/// The frame of a bar across the window.
pub(super) fn bar_frame(ui: &Ui) -> Frame {
    Frame::new().fill(Palette::of(ui).bar).inner_margin(Margin::symmetric(8, 3))
}

pub(super) fn panel_frame(ui: &Ui) -> Frame {
    Frame::new().fill(Palette::of(ui).panel).inner_margin(Margin::symmetric(10, 8))
}

pub(super) fn install(context: &Context) {
    // The figure's own font has the letters that the window's lacks, such as those of many names.
    let fallback = InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
    context.add_font(FontInsert::new(
        "DejaVu Sans",
        FontData::from_static(dejavu::sans::regular()),
        vec![fallback],
    ));
    context.style_mut_of(Theme::Light, |style| LIGHT.apply(style));
    context.style_mut_of(Theme::Dark, |style| DARK.apply(style));
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        style.spacing.interact_size.y = ROW_HEIGHT;
        style.spacing.slider_rail_height = 5.0;
        style.interaction.selectable_labels = false;
        for (text_style, size) in [
            (TextStyle::Body, BODY_SIZE),
            (TextStyle::Button, BODY_SIZE),
            (TextStyle::Small, SMALL_SIZE),
            (TextStyle::Heading, HEADING_SIZE),
        ] {
            style.text_styles.insert(text_style, FontId::proportional(size));
        }
    });
}
