// Blends one layer under those in front of it, draws its outlines, and decides by the ghosting
// rule which parts may be labelled at each pixel. Mirrored in src/render/cpu/resolve.rs.
struct Layer {
    size: vec2<i32>,
    is_first: u32,
    is_solid: u32,
}

@group(0) @binding(0) var<uniform> layer: Layer;
@group(0) @binding(1) var sample_colors: texture_2d<f32>;
@group(0) @binding(2) var sample_ids: texture_2d<u32>;
// Premultiplied.
@group(0) @binding(3) var<storage, read_write> colors: array<u32>;
@group(0) @binding(4) var<storage, read_write> ids: array<u32>;
// The opacity of the layers so far, and how much of the pixel's colour its owner gives. The solid layer
// leaves its own id there, with the opacity before it.
@group(0) @binding(5) var<storage, read_write> states: array<u32>;
@group(0) @binding(6) var sample_depths: texture_2d<f32>;
// Those of the last layer.
@group(0) @binding(7) var<storage, read_write> depths: array<f32>;
// A bit for each id, set for parts that can be labelled however faint they are.
@group(0) @binding(8) var<uniform> flat_glass: array<vec4<u32>, 512>;

const INK = vec3(0.07, 0.07, 0.1);
// How much ink an outline has.
const SOLID_OUTLINE = 0.9;
const GHOST_OUTLINE = 0.45;
const ID_MASK = 0xffffu;
const ID_BITS = 16u;
// The ghosting rule: a part may be labelled where it is this opaque, and no more than that lies in front.
const MIN_OPACITY = 0.249;
const MAX_OPACITY_IN_FRONT = 0.951;
// An owner keeps a pixel unless a later part gives clearly more of its colour.
const OWNER_MARGIN = 0.01;

// Pixel (i, j) has its centre at sample (2i + 1, 2j + 1), and takes a tent of 3 by 3 around it.
fn filtered(corner: vec2<i32>) -> vec4<f32> {
    let ink = vec4(INK, 1.0);
    let strength = select(GHOST_OUTLINE, SOLID_OUTLINE, layer.is_solid != 0u);
    var sum = vec4(0.0);
    var above = id_row(corner);
    for (var y = 0; y < 3; y++) {
        let below = id_row(corner + vec2(0, y + 1));
        let edges = select(vec3(0.0), vec3(strength), (above.xyz != above.yzw) | (above.xyz != below.xyz));
        let row = mix(premultiplied(corner + vec2(0, y)), ink, edges.x)
            + mix(premultiplied(corner + vec2(1, y)), ink, edges.y) * 2.0
            + mix(premultiplied(corner + vec2(2, y)), ink, edges.z);
        sum += row * select(1.0, 2.0, y == 1);
        above = below;
    }
    return sum / 16.0;
}

fn id_row(at: vec2<i32>) -> vec4<u32> {
    return vec4(
        textureLoad(sample_ids, at, 0).x,
        textureLoad(sample_ids, at + vec2(1, 0), 0).x,
        textureLoad(sample_ids, at + vec2(2, 0), 0).x,
        textureLoad(sample_ids, at + vec2(3, 0), 0).x,
    );
}

fn premultiplied(at: vec2<i32>) -> vec4<f32> {
    let color = textureLoad(sample_colors, at, 0);
    return vec4(color.rgb * color.a, color.a);
}

// Puts an id into the first free half of a word, if there is one.
fn note_behind(others: u32, id: u32) -> u32 {
    return select(others | (id << select(ID_BITS, 0u, others == 0u)), others, (others >> ID_BITS) != 0u);
}

@compute @workgroup_size(8, 8)
fn resolve(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let pixel = vec2<i32>(invocation.xy);
    if any(pixel >= layer.size) {
        return;
    }
    let index = pixel.y * layer.size.x + pixel.x;
    let color = filtered(pixel * 2);
    let id = textureLoad(sample_ids, pixel * 2 + 1, 0).x;
    depths[index] = textureLoad(sample_depths, pixel * 2 + 1, 0).x;
    if layer.is_first != 0u && layer.is_solid != 0u {
        colors[index] = pack4x8unorm(color);
        ids[index] = id | (id << ID_BITS);
        return;
    }
    let second = index + layer.size.x * layer.size.y;
    var front = vec4(0.0);
    var opacity_in_front = 0.0;
    var owner_share = 0.0;
    var owner = 0u;
    var nearest = id;
    var others = 0u;
    if layer.is_first == 0u {
        front = unpack4x8unorm(colors[index]);
        let state = unpack2x16unorm(states[index]);
        opacity_in_front = state.x;
        owner_share = state.y;
        owner = ids[index] & ID_MASK;
        nearest = select(ids[index] >> ID_BITS, id, ids[index] == 0u);
        others = ids[second];
    }
    let opacity = textureLoad(sample_colors, pixel * 2 + 1, 0).a;
    let share = opacity * (1.0 - opacity_in_front);
    let known = id == owner || id == (others & ID_MASK) || id == (others >> ID_BITS);
    let is_flat_glass = ((flat_glass[id / 128u][(id / 32u) % 4u] >> (id % 32u)) & 1u) != 0u;
    if id != 0u && !known && (opacity >= MIN_OPACITY || is_flat_glass) && opacity_in_front <= MAX_OPACITY_IN_FRONT {
        let takes_over = owner == 0u || share > owner_share + OWNER_MARGIN;
        others = note_behind(others, select(id, owner, takes_over));
        owner = select(owner, id, takes_over);
        owner_share = select(owner_share, share, takes_over);
    }
    colors[index] = pack4x8unorm(front + color * (1.0 - front.a));
    let cover = id | pack2x16unorm(vec2(0.0, opacity_in_front));
    states[index] = select(pack2x16unorm(vec2(opacity_in_front + share, owner_share)), cover, layer.is_solid != 0u);
    ids[index] = owner | (nearest << ID_BITS);
    ids[second] = others;
}
