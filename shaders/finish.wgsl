// Adds soft shade and crease lines to a picture, and notes what its depths tell the labeler.
// Mirrored in src/render/finish/, which has the reasons for the constants.

// The solid part's id in the low half. With ghosts, the high half has their opacity.
@group(0) @binding(2) var<storage, read> covers: array<u32>;
@group(0) @binding(3) var<storage, read> cells: array<vec4<f32>>;
// Premultiplied.
@group(0) @binding(4) var<storage, read_write> colors: array<u32>;
// A bit for each pixel that lies on a crease. Then for each id, the sides of its pixels that border on something else,
// and those of them at which that is in front.
@group(0) @binding(5) var<storage, read_write> relief: array<atomic<u32>>;
// A bit for each id, set for parts with flat faces.
@group(0) @binding(6) var<uniform> creased_parts: array<vec4<u32>, 512>;

const ID_MASK = 0xffffu;
const DARKEST = 0.46;
const HALF_DEPTH = 2.0;
const FULLY_HIDDEN = 0.6;
const SLOPE_ALLOWANCE = 1.2;
const FLAT = 0.15;
const MIN_STEP = 3.0;
const INK = vec4(0.07, 0.07, 0.1, 1.0);
const FINE_INK = 0.36;
const FINE_ANGLES = vec2(0.3, 1.1);
const CREASE_ANGLE = 0.6;
const MIN_STEP_IN_FRONT = 1.0;

// A pixel of the solid layer.
struct Surface {
    id: u32,
    depth: f32,
}

fn surface_at(pixel: vec2<i32>) -> Surface {
    let inside = clamp(pixel, vec2(0), picture.size - 1);
    let index = inside.y * picture.size.x + inside.x;
    return Surface(covers[index] & ID_MASK, depths[index]);
}

// The mean and the variance of the depths around a pixel.
fn surroundings(pixel: vec2<i32>) -> vec2<f32> {
    let place = (vec2<f32>(pixel) + 0.5) / f32(picture.cell) + 0.5;
    let first = vec2<i32>(place);
    let share = place - vec2<f32>(first);
    let upper = first.y * picture.cells.x + first.x;
    let lower = upper + picture.cells.x;
    return mix(mix(cells[upper].yz, cells[upper + 1].yz, share.x), mix(cells[lower].yz, cells[lower + 1].yz, share.x), share.y);
}

// `slopes` are the gentler ones across and down, in pixels a pixel.
fn darkness(pixel: vec2<i32>, depth: f32, slopes: vec2<f32>, to_pixels: f32) -> f32 {
    let around = surroundings(pixel);
    let sunk = around.x - depth;
    if sunk <= 0.0 {
        return 0.0;
    }
    let in_cells = sunk * to_pixels / f32(picture.cell);
    let hidden = min(sunk * sunk / ((sunk * sunk + around.y) * FULLY_HIDDEN), 1.0);
    return DARKEST * hidden * in_cells / (in_cells + HALF_DEPTH + SLOPE_ALLOWANCE * length(slopes));
}

// The angle by which a part's surface bends between two neighbours.
fn bend(first: Surface, own: Surface, second: Surface, to_pixels: f32) -> f32 {
    let before = (own.depth - first.depth) * to_pixels;
    let after = (second.depth - own.depth) * to_pixels;
    let change = abs(after - before);
    let has_creases = ((creased_parts[own.id / 128u][(own.id / 32u) % 4u] >> (own.id % 32u)) & 1u) != 0u;
    if first.id != own.id || second.id != own.id || change < select(MIN_STEP, FLAT, has_creases) {
        return 0.0;
    }
    return atan2(change, 1.0 + before * after);
}

@compute @workgroup_size(8, 8)
fn finish(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let pixel = vec2<i32>(invocation.xy);
    let own = surface_at(pixel);
    if any(pixel >= picture.size) || own.id == 0u {
        return;
    }
    let index = u32(pixel.y * picture.size.x + pixel.x);
    let left = surface_at(pixel - vec2(1, 0));
    let right = surface_at(pixel + vec2(1, 0));
    let above = surface_at(pixel - vec2(0, 1));
    let below = surface_at(pixel + vec2(0, 1));
    let to_pixels = picture.focal_length / (picture.depth_offset + picture.perspective * own.depth);
    let rises = (vec4(left.depth, right.depth, above.depth, below.depth) - own.depth) * to_pixels;

    let borders = vec4<u32>(vec4(left.id, right.id, above.id, below.id) != vec4(own.id));
    if any(borders != vec4(0u)) {
        let first = (u32(picture.size.x * picture.size.y) + 31u) / 32u + 2u * own.id;
        atomicAdd(&relief[first], dot(borders, vec4(1u)));
        atomicAdd(&relief[first + 1u], dot(borders, vec4<u32>(rises >= vec4(MIN_STEP_IN_FRONT))));
    }

    var angle = 0.0;
    if all(pixel > vec2(0)) && all(pixel < picture.size - 1) {
        angle = max(bend(left, own, right, to_pixels), bend(above, own, below, to_pixels));
    }
    if picture.notes_creases != 0u && angle > CREASE_ANGLE {
        atomicOr(&relief[index / 32u], 1u << (index % 32u));
    }
    if picture.is_shaded != 0u {
        let clearness = select(1.0, 1.0 - unpack2x16unorm(covers[index]).y, picture.has_ghosts != 0u);
        let slopes = min(abs(rises.xz), abs(rises.yw));
        let color = unpack4x8unorm(colors[index]);
        let shaded = vec4(color.rgb * (1.0 - clearness * darkness(pixel, own.depth, slopes, to_pixels)), color.a);
        let ink = FINE_INK * clearness * saturate((angle - FINE_ANGLES.x) / (FINE_ANGLES.y - FINE_ANGLES.x));
        colors[index] = pack4x8unorm(mix(shaded, INK, ink));
    }
}
