//! Adds the named points of files and of the settings to a document's parts.

use glam::{DMat3, DVec3};

use crate::analysis::{Fit, KnownSeats, SurfaceSample};
use crate::error::{Error, Result};
use crate::figure::Document;
use crate::import::PointFile;
use crate::io::Reader;
use crate::options::Options;
use crate::scene::{AxesClaim, Model, PartTable, Segmentation, Subject};

/// In radii of the subject: a point that is farther outside it has missed it.
const FAR_OUTSIDE: f64 = 0.25;
/// Points are turned into other axes than their file's if they then lie this many times nearer to a model.
const CLEARLY_NEARER: f64 = 3.0;

/// What the points of a subject's files are measured against.
struct Ground<'a> {
    subject: &'a Subject,
    /// For a model.
    sample: Option<SurfaceSample>,
    seats: KnownSeats,
}

fn positions(file: &PointFile) -> Vec<DVec3> {
    file.points.iter().map(|point| point.position).collect()
}

fn doubt_about_picture(points: &[DVec3], mask: &Segmentation) -> Option<String> {
    let whole = mask.whole();
    let outside = points.iter().filter(|point| whole.distance(point.truncate().as_vec2()) > 0.0).count();
    if points.len() > 1 && points.iter().all(|point| point.truncate().abs().max_element() <= 1.0) {
        return Some(
            "its points all lie in the first pixel, and may be in another unit; give x and y in pixels"
                .into(),
        );
    }
    (outside * 2 > points.len()).then(|| {
        format!(
            "{outside} of its {} points miss the picture, and may be in another unit or have flipped axes; x and y \
             count pixels from the top left, up to {} and {}",
            points.len(),
            whole.max.x,
            whole.max.y
        )
    })
}

impl Ground<'_> {
    fn axes(&self) -> AxesClaim {
        match self.subject {
            Subject::Model(model) => model.posture.named_axes().unwrap_or(AxesClaim::Unstated),
            Subject::Volume(stacks) => stacks.volume.axes,
            _ => AxesClaim::Unstated,
        }
    }

    /// In radii of the subject.
    fn distance(&self, position: DVec3) -> f64 {
        match (self.subject, &self.sample) {
            (Subject::Model(model), Some(sample)) => sample.distance(model.place_of(position)).into(),
            (Subject::Volume(stacks), _) => stacks.distance(position) / stacks.radius(),
            _ => 0.0,
        }
    }

    /// Brings a file's points from LPS into RAS or back, where the subject has the other. If that does not tell which
    /// it has, the points stay as they are, unless the other way they plainly fit better.
    fn align(&self, file: &mut PointFile, reader: &mut Reader) {
        let half_turn = AxesClaim::Ras.signs_in_lps();
        let is_turned = match self.axes() {
            _ if !file.axes.is_anatomical() => false,
            own if own.is_anatomical() => own != file.axes,
            _ => {
                let fit = Fit { radius: 1.0, distance: &|position| self.distance(position) };
                let [kept, turned] = [DVec3::ONE, half_turn]
                    .map(|signs| fit.distance_of(&positions(file), DMat3::from_diagonal(signs), 75));
                let is_better = CLEARLY_NEARER * turned < kept;
                if is_better {
                    reader.note(
                        &file.path,
                        "its points are turned between LPS and RAS, since only so do they fit",
                    );
                }
                is_better
            }
        };
        for point in file.points.iter_mut().filter(|_| is_turned) {
            // Adding zero turns -0 into 0.
            point.position = point.position * half_turn + 0.0;
        }
    }

    fn doubt_about_model(&mut self, model: &Model, file: &PointFile) -> Option<String> {
        let points = positions(file);
        let places: Vec<_> = points.iter().map(|&point| model.place_of(point)).collect();
        self.seats.add(model, &places);
        let seats = places.iter().map(|&place| self.seats.get(place));
        let outside = seats
            .clone()
            .filter(|seat| !seat.is_inside() && f64::from(seat.distance()) > FAR_OUTSIDE)
            .count();
        let fit = Fit { radius: model.radius, distance: &|position| self.distance(position) };
        fit.warning(&points, outside, "model").or_else(|| {
            let (stray, _) = file.points.iter().zip(seats).find(|(_, seat)| seat.is_stray())?;
            Some(format!("the point '{}' lies far from the model, and may be outside the frame", stray.name))
        })
    }

    fn doubt(&mut self, file: &PointFile) -> Option<String> {
        let points = positions(file);
        match self.subject {
            Subject::Model(model) => self.doubt_about_model(model, file),
            Subject::Image(mask) => doubt_about_picture(&points, mask),
            Subject::Volume(stacks) => {
                let outside = points.iter().filter(|&&point| self.distance(point) > 0.0).count();
                Fit { radius: stacks.radius(), distance: &|position| self.distance(position) }
                    .warning(&points, outside, "volume")
            }
            _ => None,
        }
    }
}

/// Adds a model's own points, and then those of the files. Gives the seats that it has had to find for that.
pub(in crate::figure) fn add_points(
    files: Vec<PointFile>,
    subject: &Subject,
    part_table: &mut PartTable,
    reader: &mut Reader,
) -> Result<KnownSeats> {
    for point in subject.model().iter().flat_map(|model| &model.node_points) {
        let entry = part_table.add_point(&point.name, point.position)?;
        if let Some(annotation) = &point.annotation {
            entry.apply(&annotation.edit());
            entry.text = annotation.text.clone().unwrap_or_default();
        }
    }
    let sample = subject.model().filter(|_| !files.is_empty()).map(SurfaceSample::of);
    let mut ground = Ground { subject, sample, seats: KnownSeats::default() };
    for mut file in files.into_iter().filter(|_| subject.kind().has_regions()) {
        if let Some(lack) = file.lack_of_depth.take().filter(|_| !matches!(subject, Subject::Image(_))) {
            return Err(Error::Invalid(lack));
        }
        ground.align(&mut file, reader);
        for point in &file.points {
            let entry = part_table
                .add_point(&point.name, point.position)
                .map_err(|error| Error::file(&file.path, error))?;
            entry.apply(&point.edit);
        }
        if let Some(doubt) = ground.doubt(&file) {
            reader.warnings.about(&file.path, doubt);
        }
    }
    Ok(ground.seats)
}

impl Document {
    /// Its parts and points, with the points that the settings add.
    pub fn parts_under(&self, options: &Options) -> Result<PartTable> {
        let mut part_table = self.part_table.clone();
        for point in options.own_points.iter().filter(|_| self.subject.kind().has_regions()) {
            part_table.add_point(&point.name, point.position.into())?;
        }
        // Beside the names of its points, "part 1" on a scan would say nothing.
        if let Some(model) = self.subject.model()
            && model.parts.len() == 1
            && !model.tidying.has_real_names
            && let [only, _, ..] = &mut part_table.entries[..]
        {
            only.labelled &= only.is_renamed;
        }
        Ok(part_table)
    }
}
