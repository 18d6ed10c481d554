//! Which way up a model stands, and what its file says about its axes.

use glam::DVec3;

use crate::options::{CameraSettings, Up};

/// What a file says about its axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AxesClaim {
    /// Its format leaves them open.
    Unstated,
    /// Its format prescribes them, though not every exporter obeys.
    ByStandard,
    /// Its format leaves them open, and is that of scanners, which have their subject stand over the origin.
    Scanned,
    /// The axes point to a robot's front, left and top.
    Robot,
    /// The axes point to the patient's left, back and head.
    Lps,
    /// The axes point to the patient's right, front and head.
    Ras,
}

impl AxesClaim {
    /// The factors that turn its coordinates into those of LPS space, and back.
    pub fn signs_in_lps(self) -> DVec3 {
        if self == Self::Ras { DVec3::new(-1.0, -1.0, 1.0) } else { DVec3::ONE }
    }

    pub fn is_anatomical(self) -> bool {
        matches!(self, Self::Lps | Self::Ras)
    }

    /// 3D Slicer writes `SPACE=LPS` or `SPACE=RAS` into the first line of OBJ and STL files.
    pub fn of_header(header: &str) -> Self {
        let compact = header.to_uppercase().replace(' ', "");
        if compact.contains("SPACE=LPS") {
            Self::Lps
        } else if compact.contains("SPACE=RAS") {
            Self::Ras
        } else {
            Self::Unstated
        }
    }
}

/// Why a model is thought to stand as it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Evidence {
    #[default]
    None,
    Header(AxesClaim),
    Symmetry,
    Ground,
    Base,
    /// Too weak to decide.
    Slab,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Posture {
    /// By the convention of its format.
    pub usual: Up,
    pub evidence: Evidence,
    /// Whether the evidence of its shape is only worth a note.
    pub is_only_a_hint: bool,
}

impl Up {
    pub(crate) fn index(self) -> usize {
        if self == Self::Y { 1 } else { 2 }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Y { Self::Z } else { Self::Y }
    }

    fn letter(self) -> char {
        if self == Self::Y { 'y' } else { 'z' }
    }
}

impl Posture {
    /// An exact camera is given in the file's coordinates, by someone who counts on the convention.
    pub fn up(self, settings: &CameraSettings) -> Up {
        let found = match self.evidence {
            _ if !settings.upright || settings.has_eye() => self.usual,
            Evidence::Header(_) => Up::Z,
            Evidence::Symmetry | Evidence::Ground | Evidence::Base if !self.is_only_a_hint => {
                self.usual.other()
            }
            _ => self.usual,
        };
        settings.up.unwrap_or(found)
    }

    /// The axes that its file names by the sides of a patient or a robot.
    pub fn named_axes(self) -> Option<AxesClaim> {
        if let Evidence::Header(claim) = self.evidence { Some(claim) } else { None }
    }

    /// How many degrees its front is turned from where the front usually is.
    pub fn front_azimuth(self, settings: &CameraSettings) -> f64 {
        match self.named_axes() {
            _ if !settings.upright || self.up(settings) != Up::Z => 0.0,
            Some(AxesClaim::Ras) => 180.0,
            Some(AxesClaim::Robot) => 90.0,
            _ => 0.0,
        }
    }

    /// What to tell the user, if the shape speaks against the convention.
    pub fn note(self, settings: &CameraSettings) -> Option<String> {
        if settings.up.is_some() || settings.has_eye() || !settings.upright {
            return None;
        }
        let reason = match self.evidence {
            Evidence::Symmetry => "so that its mirror plane stands upright",
            Evidence::Ground => "since it rests on that axis's zero plane",
            Evidence::Base | Evidence::Slab => "so that it stands on its base",
            Evidence::None | Evidence::Header(_) => return None,
        };
        let [usual, other] = [self.usual, self.usual.other()].map(Up::letter);
        Some(if self.is_only_a_hint {
            format!(
                "the model is shown with {usual} up, as its format has it; if it lies on its side, use the setting \
             `camera.up = {other}`, {reason}"
            )
        } else {
            format!(
                "the model is shown with {other} up, {reason}; if that is wrong, use the setting `camera.up = {usual}`"
            )
        })
    }
}
