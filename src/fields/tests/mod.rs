//! Each pass, on each driver and on the CPU, against a direct computation on random id images.

mod ellipses;
mod pixels;

use glam::{IVec2, UVec2, Vec2};
use mixlabel_core::Weights;
use mixlabel_core::fields::{
    BinAnchors, BoxCriteria, CANDIDATES_PER_TILE, Cell, CellBox, CpuFields, Engine, Fields, Grid, Plan,
    Scores, Scoring, Sums, Wanted, anchor_depth, candidate_offset,
};
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::{IdImage, PartExtents, PartId, low_id};

pub(crate) use self::ellipses::random_ids;
use super::gpu::GpuFields;
use crate::gpu::test_devices;

const PARTS: u16 = 9;
const LABEL: [Vec2; 2] = [Vec2::new(22.0, 8.0), Vec2::new(12.0, 13.0)];

struct Case {
    name: String,
    ids: IdImage,
    fields: Fields,
    plan: Plan,
    scores: Scores,
    /// The entries of all tables, where the GPU has built them.
    gpu_tables: Option<Vec<u32>>,
}

impl Case {
    fn cells(&self) -> impl Iterator<Item = IVec2> + Clone + use<> {
        area(IVec2::ZERO, self.fields.grid.size)
    }

    fn sums(&self) -> Sums<'_> {
        Sums::new(&self.fields, &self.plan, &self.scores)
    }

    /// Equations 3.13, 3.18 and 3.19, cell by cell. Cells in no region count as one more part.
    fn criteria(&self, id: PartId, low: IVec2, high: IVec2) -> BoxCriteria {
        let count = (high - low).element_product() as f32;
        let mut shares = [Vec2::ZERO; PARTS as usize + 1];
        for cell in area(low, high).map(|cell| self.fields.cell(cell)) {
            let salience =
                if cell.is_covered() { self.plan.scoring.salience(cell) as f32 / 255.0 } else { 0.0 };
            let lumped = self.plan.neighbours.is_empty() && cell.region() != id;
            shares[if lumped { 0 } else { cell.region().index() }] += Vec2::new(1.0, salience) / count;
        }
        let own = std::mem::take(&mut shares[id.index()]);
        let clear: Vec2 = shares.iter().map(|share| (1.0 - *share).max(Vec2::ZERO)).product();
        BoxCriteria { c1: own.x * clear.x, c2a: own.y, c2b: clear.y }
    }
}

fn area(low: IVec2, high: IVec2) -> impl Iterator<Item = IVec2> + Clone {
    (low.y..high.y).flat_map(move |y| (low.x..high.x).map(move |x| IVec2::new(x, y)))
}

fn known_boxes() -> Vec<Rect> {
    area(IVec2::NEG_ONE, IVec2::new(7, 6)).map(|step| Rect::at(step.as_vec2() * 13.0, LABEL[0])).collect()
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for gpu in test_devices().iter().map(Some).chain([None]) {
        let name = gpu.map_or_else(|| "cpu".to_owned(), crate::gpu::Gpu::name);
        let mut on_gpu = gpu.map(|gpu| GpuFields::new(gpu).unwrap());
        let mut on_cpu = CpuFields::default();
        for seed in 0..9_u32 {
            let engine: &mut dyn Engine = match &mut on_gpu {
                Some(engine) => engine,
                None => &mut on_cpu,
            };
            let ids = random_ids(seed.into(), UVec2::new(96 + seed * 3, 71 + seed), PARTS);
            let extents = ids.extents().clone();
            let axes = [IVec2::ONE, IVec2::X, IVec2::ONE, IVec2::Y][seed as usize % 4];
            let grid = Grid::new(
                &ids,
                extents.model,
                1 + (seed as i32 / 3),
                if seed % 2 == 0 { 200.0 } else { 14.0 },
                4.0,
                axes,
            );
            let mut fields = Fields::default();
            let mut scores = Scores::default();
            fields.resize(grid);
            engine.fields(&ids, &mut fields).unwrap();
            let mut weights = Weights::default();
            weights.own_salience = if seed == 1 || seed == 7 { 1.0 } else { 0.5 };
            weights.foreign_salience = (seed % 3) as f32;
            weights.leader_length = 2.0;
            let scoring = Scoring {
                least_fitness: 0.02,
                salience_floor: 0.1,
                leader_scale: 60.0,
                linear_length: seed % 2,
                ..Scoring::new(weights, &grid, 8.0)
            };
            let wanted: Vec<_> = extents
                .ids()
                .map(|id| Wanted { id, shapes: &LABEL, internal: true, boxes: known_boxes(), margin: 3.0 })
                .collect();
            let plan = Plan::new(&fields, &extents, &wanted, scoring, seed % 2 == 0, Plan::BUDGET).unwrap();
            engine.score(&ids, &fields, &plan, &mut scores).unwrap();
            let gpu_tables = on_gpu.as_mut().map(|engine| engine.read_tables(&plan).unwrap());
            cases.push(Case { name: format!("{name}, seed {seed}"), ids, fields, plan, scores, gpu_tables });
        }
    }
    cases
}

static CASES: std::sync::LazyLock<Vec<Case>> = std::sync::LazyLock::new(cases);

/// Jump flooding may miss the nearest seed at 1 cell in 200, by under a cell. The CPU may not.
fn assert_nearly_exact(case: &Case, errors: &[f32]) {
    let wrong = errors.iter().filter(|error| error.abs() > 0.04).count();
    let allowed = if case.name.starts_with("cpu") { 0 } else { errors.len() / 200 };
    assert!(wrong <= allowed, "{}: {wrong} cells are off", case.name);
    assert!(errors.iter().all(|error| error.abs() < 1.0), "{}: {wrong} cells are off", case.name);
}

#[test]
fn outlines_voronoi_regions_and_salience() {
    for case in &*CASES {
        let grid = case.fields.grid;
        let pixels = |cell: IVec2| area(grid.corner(cell), grid.corner(cell + 1));
        let owner = |cell: IVec2| {
            pixels(cell).map(|pixel| case.ids.layers(pixel)[0]).find(|&word| word != 0).map(low_id)
        };
        let on_edge = |pixel: IVec2| {
            [IVec2::X, IVec2::Y, -IVec2::X, -IVec2::Y]
                .iter()
                .any(|step| case.ids.layers(pixel + *step) != case.ids.layers(pixel))
        };
        let seeds: Vec<_> = case
            .cells()
            .filter(|&cell| pixels(cell).any(on_edge))
            .filter_map(|cell| Some((cell, owner(cell)?)))
            .collect();
        let mut errors = Vec::new();
        for cell in case.cells() {
            let found = case.fields.cell(cell);
            let nearest = |of: Option<PartId>| {
                let wanted = seeds.iter().filter(|(_, id)| of.is_none_or(|of| of == *id));
                wanted.map(|(seed, _)| (*seed - cell).as_vec2().length()).fold(grid.reach as f32, f32::min)
            };
            let distance = found.distance() as f32 / Cell::DISTANCE_UNITS;
            errors.push(distance - nearest(None));
            assert_eq!(found.is_covered().then_some(found.region()), owner(cell), "{}", case.name);
            if !found.is_covered() && distance < grid.reach as f32 {
                assert!(nearest(Some(found.region())) <= distance + 0.04, "{} at {cell}", case.name);
            }
        }
        assert_nearly_exact(case, &errors);
    }
}

#[test]
fn the_extruded_silhouette_and_its_distance_field() {
    for case in &*CASES {
        let grid = case.fields.grid;
        let is_outside = |cell: &IVec2| {
            let found = case.fields.cell(*cell);
            !found.is_covered()
                && (found.distance() as f32 / Cell::DISTANCE_UNITS).powi(2)
                    > grid.extrusion_squared as f32 + 0.5
        };
        let outside: Vec<IVec2> = case.cells().filter(is_outside).collect();
        let mut errors = Vec::new();
        for cell in case.cells() {
            let reachable = |to: &&IVec2| (**to - cell) * (1 - grid.axes) == IVec2::ZERO;
            let nearest = outside.iter().filter(reachable).map(|to| to.distance_squared(cell)).min();
            let exit = case.fields.exit(cell);
            assert_eq!(exit.is_some(), nearest.is_some(), "{} at {cell}", case.name);
            if let Some((exit, nearest)) = exit.zip(nearest) {
                assert!(is_outside(&exit), "{} at {cell}", case.name);
                assert!(reachable(&&exit), "{} at {cell}", case.name);
                errors.push((exit - cell).as_vec2().length() - (nearest as f32).sqrt());
            }
        }
        assert_nearly_exact(case, &errors);
    }
}

#[test]
fn summed_area_tables() {
    let rng = &mut fastrand::Rng::with_seed(3);
    for case in &*CASES {
        for (index, table) in (0..).zip(&case.plan.tables) {
            if let Some(all) = &case.gpu_tables {
                let entries = case.sums().table(index).entries;
                assert!(&all[table.offset as usize..][..entries.len()] == entries, "{}", case.name);
            }
            for _ in 0..40 {
                let low =
                    IVec2::new(rng.i32(-10..case.fields.grid.size.x), rng.i32(-10..case.fields.grid.size.y));
                let high = low + IVec2::new(rng.i32(1..50), rng.i32(1..50));
                let counts = |cell: &Cell| {
                    if table.id == 0 { cell.is_covered() } else { u32::from(cell.region()) == table.id }
                };
                let cells = area(low, high).map(|cell| case.fields.cell(cell)).filter(counts);
                let sum: u32 = cells
                    .map(|cell| 1 + u32::from(cell.is_covered()) * (case.plan.scoring.salience(cell) << 12))
                    .sum();
                assert_eq!(case.sums().of_table(index, CellBox { low, high }).0, sum, "{}", case.name);
            }
        }
    }
}

#[test]
fn internal_candidates_and_capacities() {
    let mut seen = 0;
    for case in &*CASES {
        for (window, &capacity) in case.plan.windows.iter().zip(&case.scores.capacities) {
            let id = PartId::of_label(case.plan.tables[window.table as usize].id);
            let tiles = &case.scores.tiles[window.tiles()];
            assert_eq!(capacity, tiles.iter().map(|tile| tile.capacity).sum::<u32>(), "{}", case.name);
            for (number, tile) in (0..).zip(tiles) {
                let fitness = |candidate: u32| {
                    let offset = window.tile_corner(number) + candidate_offset(candidate);
                    let BoxCriteria { c1, c2a, c2b } =
                        case.criteria(id, window.low + offset, window.low + offset + window.label);
                    let weights = case.plan.scoring;
                    if offset.cmplt(window.size).all() {
                        c1.powf(weights.label_salience)
                            * c2a.powf(weights.own_salience)
                            * c2b.powf(weights.foreign_salience)
                    } else {
                        0.0
                    }
                };
                let all: Vec<f32> = (0..CANDIDATES_PER_TILE).map(fitness).collect();
                let sum_over = |least: f32| {
                    all.iter().filter(|&&value| value >= least).map(|value| value * 255.0).sum::<f32>()
                };
                assert!(
                    (sum_over(0.0201) - 0.1..=sum_over(0.0199) + 32.1).contains(&(tile.capacity as f32)),
                    "{}",
                    case.name
                );
                if tile.capacity > 0 {
                    let highest = all.iter().copied().fold(0.0, f32::max);
                    assert!((tile.best_fitness() - highest).abs() < 1e-3, "{}", case.name);
                    assert!((all[tile.best_candidate() as usize] - highest).abs() < 1e-3, "{}", case.name);
                    seen += 1;
                }
            }
        }
    }
    assert!(seen > 500);
}

#[test]
fn external_candidates_and_their_bins() {
    let mut seen = 0;
    for case in &*CASES {
        let grid = case.fields.grid;
        let scoring = case.plan.scoring;
        for id in case.ids.extents().ids() {
            let bins = case.plan.area(id);
            let depth = |pixel: IVec2| {
                let cell = grid.cell_at(pixel.as_vec2());
                let speaks = case.fields.cell(cell).distance() == 0 || grid.middle(cell) == pixel;
                if speaks { anchor_depth(&case.ids, &case.fields, pixel, id) } else { None }
            };
            let fitness = |pixel: IVec2| {
                let cell = Some(grid.cell_at(pixel.as_vec2())).filter(|&cell| grid.middle(cell) == pixel)?;
                let depth = depth(pixel)?;
                let end = case.fields.exit(cell)?;
                let leader = grid.middle(end) - pixel;
                let low = end - bins.label * IVec2::new((leader.x < 0).into(), (leader.y < 0).into());
                let high = low + bins.label + 1;
                let in_frame =
                    grid.corner(low).min_element() >= 0 && grid.corner(high).cmple(grid.frame).all();
                let c5 = in_frame && area(low, high).all(|cell| !case.fields.cell(cell).is_covered());
                let share = leader.as_vec2().length() / 60.0;
                let c4 = if scoring.linear_length == 1 { (1.0 - share).max(0.0) } else { (-share).exp() };
                c5.then(|| (0.1 + 0.9 * case.criteria(id, low, high).c1) * (depth / 8.0).min(1.0) * c4 * c4)
            };
            for (bin, BinAnchors { deepest, fittest }) in (0..).zip(case.plan.anchors(&case.scores, id)) {
                let corner = bins.low
                    + IVec2::new(bin % bins.bins_across as i32, bin / bins.bins_across as i32)
                        * bins.bin_size;
                let best = |score: &dyn Fn(IVec2) -> Option<f32>| {
                    area(corner, corner + bins.bin_size).filter_map(score).fold(0.0, f32::max)
                };
                assert!(
                    deepest.map_or(0.0, |pixel| depth(pixel).unwrap()) >= best(&depth) * 0.995,
                    "{}",
                    case.name
                );
                assert!(
                    fittest.map_or(0.0, |pixel| fitness(pixel).unwrap()) >= best(&fitness) * 0.995,
                    "{}",
                    case.name
                );
                seen += usize::from(fittest.is_some());
            }
        }
    }
    assert!(seen > 500);
}

#[test]
fn known_boxes_are_rated() {
    let mut with_room = 0;
    for case in &*CASES {
        let grid = case.fields.grid;
        for id in case.ids.extents().ids() {
            let ratings = case.plan.ratings(&case.scores, id);
            assert_eq!(ratings.len(), known_boxes().len());
            for (rect, rating) in known_boxes().into_iter().zip(ratings) {
                let CellBox { low, high } = grid.cells_around(rect);
                let mut expected = case.criteria(id, low, high);
                // Off its own region a box may lie on parts that are no neighbours, which share one factor.
                if expected.c1 == 0.0 {
                    expected.c2b = Sums::new(&case.fields, &case.plan, &case.scores)
                        .criteria(id, CellBox { low, high })
                        .c2b;
                }
                let [found, expected] = [rating.criteria, expected]
                    .map(|criteria| glam::Vec3::new(criteria.c1, criteria.c2a, criteria.c2b));
                assert!(found.abs_diff_eq(expected, 1e-3), "{}: {found} is not {expected}", case.name);

                let CellBox { low, high } = grid.cells_under(rect.grown(3.0));
                let has_room = area(low, high).all(|cell| !case.fields.cell(cell).is_covered());
                assert_eq!(rating.has_room, u32::from(has_room), "{}", case.name);
                with_room += rating.has_room;
            }
        }
    }
    assert!(with_room > 500);
}

#[test]
fn regions_are_counted() {
    for case in &*CASES {
        let recounted = PartExtents::of_regions(&case.fields.cells, case.fields.grid.size.x as usize);
        for id in (1..=PARTS).map(PartId::new) {
            let count = case.cells().filter(|&cell| case.fields.cell(cell).region() == id).count();
            assert_eq!(case.fields.regions.part(id).count as usize, count, "{}", case.name);
            assert_eq!(case.fields.regions.part(id), recounted.part(id), "{}", case.name);
        }
    }
}

#[test]
fn fields_and_scores_of_another_picture_are_told_apart() {
    let [first, second, ..] = &CASES[..] else { panic!("there are too few cases") };
    assert!(!first.fields.differences(&first.fields).any(|differs| differs));
    assert!(first.fields.differences(&second.fields).filter(|&differs| differs).count() > 1000);
    assert!(!first.plan.differences(&first.scores, &first.plan, &first.scores).any(|differs| differs));
    assert!(first.plan.differences(&first.scores, &second.plan, &second.scores).any(|differs| differs));
}
