//! Reduces a picture to 256 colours, by cutting the boxes of a histogram where that lowers the error most.
//! The GIF crate's own quantiser takes longer than drawing and labeling a frame together.

use glam::{U64Vec3, UVec3};

/// The page and what is clear have the first two entries, so that they are exact and do not flicker.
pub(super) const PAGE: u8 = 0;
pub(super) const CLEAR: u8 = 1;
const RESERVED: usize = 2;
const ENTRIES: usize = 256;
/// The bits of each channel that tell the histogram's bins apart.
const BIN_BITS: u32 = 6;
const LEVELS: usize = 1 << BIN_BITS;

/// The pixels of one bin, or of several.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: u32,
    sum: U64Vec3,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
    }

    /// The higher the total of these over all boxes, the lower the squared error.
    fn merit(self) -> f64 {
        self.sum.as_dvec3().length_squared() / f64::from(self.count.max(1))
    }
}

#[derive(Clone, Copy)]
struct Bin {
    levels: [u8; 3],
    tally: Tally,
}

/// The bins at or under `level` along `axis` go one way, and the rest the other.
#[derive(Clone, Copy, Default)]
struct Cut {
    gain: f64,
    axis: usize,
    level: u8,
}

struct ColorBox {
    bins: Vec<Bin>,
    tally: Tally,
    best_cut: Cut,
}

impl ColorBox {
    fn new(bins: Vec<Bin>) -> Self {
        let mut slices = [[Tally::default(); LEVELS]; 3];
        let mut tally = Tally::default();
        for bin in &bins {
            tally.add(bin.tally);
            for (slices, level) in slices.iter_mut().zip(bin.levels) {
                slices[usize::from(level)].add(bin.tally);
            }
        }
        let mut best_cut = Cut::default();
        for (axis, slices) in slices.iter().enumerate() {
            let mut under = Tally::default();
            for (level, &slice) in (0..).zip(slices).filter(|(_, slice)| slice.count > 0) {
                under.add(slice);
                let over = Tally { count: tally.count - under.count, sum: tally.sum - under.sum };
                let gain = under.merit() + over.merit() - tally.merit();
                if over.count > 0 && gain > best_cut.gain {
                    best_cut = Cut { gain, axis, level };
                }
            }
        }
        Self { bins, tally, best_cut }
    }

    fn halves(self) -> [Self; 2] {
        let Cut { axis, level, .. } = self.best_cut;
        let halves: (Vec<Bin>, Vec<Bin>) = self.bins.into_iter().partition(|bin| bin.levels[axis] <= level);
        <[Vec<Bin>; 2]>::from(halves).map(Self::new)
    }

    fn color(&self) -> [u8; 3] {
        let count = u64::from(self.tally.count.max(1));
        ((self.tally.sum + count / 2) / count).to_array().map(|channel| channel as u8)
    }
}

fn levels_of([red, green, blue, _]: [u8; 4]) -> [u8; 3] {
    [red, green, blue].map(|channel| channel >> (u8::BITS - BIN_BITS))
}

fn bin_number([red, green, blue]: [u8; 3]) -> usize {
    (usize::from(red) * LEVELS + usize::from(green)) * LEVELS + usize::from(blue)
}

fn histogram(pixels: &[[u8; 4]], page: [u8; 4]) -> Vec<Bin> {
    // For each bin, its place in the list, counted from 1.
    let mut places = vec![0_u32; LEVELS.pow(3)];
    let mut bins: Vec<Bin> = Vec::new();
    for &pixel @ [red, green, blue, alpha] in pixels {
        if pixel == page || alpha == 0 {
            continue;
        }
        let levels = levels_of(pixel);
        let place = &mut places[bin_number(levels)];
        if *place == 0 {
            bins.push(Bin { levels, tally: Tally::default() });
            *place = bins.len() as u32;
        }
        let sum = UVec3::new(red.into(), green.into(), blue.into()).as_u64vec3();
        bins[*place as usize - 1].tally.add(Tally { count: 1, sum });
    }
    bins
}

pub(super) struct Indexed {
    /// Red, green and blue for each entry.
    pub palette: Vec<u8>,
    pub indices: Vec<u8>,
}

/// `pixels` have straight alpha, and any that is not clear counts as opaque.
pub(super) fn reduce(pixels: &[[u8; 4]], page: [u8; 4]) -> Indexed {
    let mut boxes = vec![ColorBox::new(histogram(pixels, page))];
    while boxes.len() < ENTRIES - RESERVED
        && let Some(worst) =
            (0..boxes.len()).max_by(|&a, &b| boxes[a].best_cut.gain.total_cmp(&boxes[b].best_cut.gain))
        && boxes[worst].best_cut.gain > 0.0
    {
        let halves = boxes.swap_remove(worst).halves();
        boxes.extend(halves);
    }
    let mut palette = page[..3].repeat(RESERVED);
    let mut entries = vec![0; LEVELS.pow(3)];
    for (entry, color_box) in (RESERVED..).zip(&boxes) {
        palette.extend(color_box.color());
        for bin in &color_box.bins {
            entries[bin_number(bin.levels)] = entry as u8;
        }
    }
    let index_of = |&pixel: &[u8; 4]| match pixel {
        [.., 0] => CLEAR,
        _ if pixel == page => PAGE,
        _ => entries[bin_number(levels_of(pixel))],
    };
    Indexed { palette, indices: pixels.iter().map(index_of).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHITE: [u8; 4] = [255; 4];

    fn worst_error(pixels: &[[u8; 4]]) -> u8 {
        let Indexed { palette, indices } = reduce(pixels, WHITE);
        assert!(palette.len() <= 3 * ENTRIES);
        let errors = pixels.iter().zip(indices).flat_map(|(pixel, index)| {
            palette[usize::from(index) * 3..][..3].iter().zip(pixel).map(|(a, b)| a.abs_diff(*b))
        });
        errors.max().unwrap()
    }

    #[test]
    fn a_few_colours_stay_exact_and_so_does_the_page() {
        let colors = [WHITE, [254, 255, 255, 255], [10, 200, 30, 255], [0, 0, 0, 255]];
        assert_eq!(worst_error(&colors.repeat(9)), 0);
        assert_eq!(reduce(&[WHITE, [0; 4]], WHITE).indices, [PAGE, CLEAR]);
    }

    #[test]
    fn shaded_parts_keep_their_shades_and_a_small_one_its_colour() {
        let hues = [[255, 40, 40], [60, 230, 90], [240, 235, 210], [90, 110, 255], [200, 200, 200]];
        let shades = hues.into_iter().flat_map(|hue: [u32; 3]| {
            (100..=255).map(move |light| {
                let [red, green, blue] = hue.map(|channel| (channel * light / 255) as u8);
                [red, green, blue, 255]
            })
        });
        let mut pixels = shades.collect::<Vec<_>>().repeat(300);
        pixels.extend([[250, 0, 250, 255]; 30]);
        assert!(worst_error(&pixels) <= 4, "{}", worst_error(&pixels));
    }
}
