//! The scan under the labels, and how the two are brought into one space.

use std::path::Path;

use super::Gathered;
use super::voxels::Voxels;
use crate::error::{Error, Result};
use crate::import::formats::is_volume_name;
use crate::import::raster::window::Window;
use crate::io::Reader;
use crate::options::Axes;
use crate::scene::AxesClaim;
use crate::scene::volume::{Grid, Scan};

/// For labels and a scan of one size that their headers put in different places.
fn misplacement(labels: Grid, scan: Grid) -> String {
    format!(
        "it has as many voxels as the labels, but the two headers put them in different places, with the axes {} \
         for the labels. To lay the labels on the scan voxel for voxel, use the setting `axes = {}`",
        String::from(labels.axes()),
        String::from(scan.axes())
    )
}

impl Reader {
    /// Brings the labels and the scan into one space, and returns the scan's grid there.
    fn align(
        &mut self,
        path: &Path,
        scan: &Voxels,
        labels: &mut Gathered,
        axes: Option<Axes>,
    ) -> Result<Grid> {
        let own = labels.volume.layers[0].grid;
        let grid = labels.in_own_unit(scan.grid, scan.metres_a_unit);
        let [is_oriented, are_labels_oriented] =
            [scan.axes, labels.volume.axes].map(AxesClaim::is_anatomical);
        if is_oriented && are_labels_oriented && (axes.is_none() || own.size != grid.size) {
            if own.size == grid.size && !own.covers_same_box(&grid) {
                labels.misplacement = Some(format!("{}: {}", path.display(), misplacement(own, grid)));
            }
            // The scan keeps its place beside the labels.
            return Ok(Grid { to_patient: labels.point(axes) * grid.to_patient, ..grid });
        }
        if own.size != grid.size {
            let cause =
                "the scan or the labels have no orientation, so they must be of one size, and are not";
            return Err(Error::file(path, cause));
        }
        if is_oriented {
            labels.volume.lay_on(grid);
            labels.volume.axes = scan.axes;
        }
        if axes.is_none() && is_oriented != are_labels_oriented {
            let lacking = if is_oriented { "the labels have" } else { "it has" };
            let doubt = format!(
                "{lacking} no orientation, so the two are laid on each other voxel for voxel; check that they are not mirrored"
            );
            self.warnings.about(path, doubt);
        }
        labels.point(axes);
        Ok(labels.volume.layers[0].grid)
    }

    /// Reads the scan, and gives both it and the labels the `axes`.
    pub(super) fn scan(
        &mut self,
        path: &Path,
        window: Option<[f64; 2]>,
        labels: &mut Gathered,
        axes: Option<Axes>,
    ) -> Result<Scan> {
        if !is_volume_name(path) {
            return Err(Error::file(path, "the scan under a volume must be a volume too, in NIfTI or NRRD"));
        }
        let mut voxels = self.voxels(path)?;
        labels.doubts.extend(voxels.doubt_about(path));
        self.layers_to_read(&voxels, path);
        let grid = self.align(path, &voxels, labels, axes)?;
        let mut values: Vec<f32> = Vec::new();
        let read = voxels.read(1, |_, some| {
            values.extend(some.iter().map(|&value| value as f32));
            Ok(())
        });
        read.map_err(|cause| Error::file(path, cause))?;
        let window = match window {
            Some([low, high]) => Window { low, high },
            None => Window::of(values.iter().map(|&value| value.into()), values.len()).or_soft_tissue(),
        };
        Ok(Scan { grid, shades: values.iter().map(|&value| window.shade(value.into())).collect() })
    }
}
