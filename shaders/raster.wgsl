// Draws one layer of the model, at two by two samples a pixel: its lit colour and its part ids.
// Mirrored in src/render/cpu/.
struct Camera {
    view: mat4x4<f32>,
    to_clip: mat4x4<f32>,
    clip_plane: vec4<f32>,
    is_ortho: u32,
    has_layer_in_front: u32,
    padding: vec2<u32>,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var solid_depths: texture_2d<f32>;
@group(0) @binding(2) var front_depths: texture_2d<f32>;
@group(0) @binding(3) var front_ids: texture_2d<u32>;
@group(1) @binding(0) var base_colors: texture_2d<f32>;
@group(1) @binding(1) var base_sampler: sampler;

struct Corner {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) color: vec4<f32>,
    @location(1) uv: vec2<f32>,
    @location(2) highlight: f32,
    @location(3) beyond_clip_plane: f32,
    @location(4) opacity: f32,
    @location(5) @interpolate(flat) cutoff: f32,
    // 1 if the alpha of the texture and the vertices counts, and 1 if their colours do.
    @location(6) @interpolate(flat) blends: f32,
    @location(7) @interpolate(flat) painted: f32,
    @location(8) @interpolate(flat) id: u32,
}

struct Sample {
    @location(0) color: vec4<f32>,
    @location(1) id: u32,
}

struct GhostSample {
    @location(0) color: vec4<f32>,
    // Its id, then those of the three layers in front.
    @location(1) ids: vec4<u32>,
}

// Lights move with the camera: a key from the upper left, and a soft one from the eye.
const KEY = vec3(-0.42, 0.57, 0.706);
// Between the key and the eye.
const HALFWAY = vec3(-0.227, 0.309, 0.924);
const AMBIENT_LIGHT = 0.5;
const KEY_LIGHT = 0.38;
const EYE_LIGHT = 0.19;
const HIGHLIGHT = 0.13;
const SHININESS = 32.0;
// Glass that faces the eye keeps this share of its opacity, and gains the rest towards its rim by this power.
const FACING_GLASS = 0.08;
const RIM_POWER = 1.5;

@vertex
fn place(
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) paint: vec4<f32>,
    @location(4) color: vec4<f32>,
    // The rows of the instance's matrix.
    @location(5) row_x: vec4<f32>,
    @location(6) row_y: vec4<f32>,
    @location(7) row_z: vec4<f32>,
    @location(8) cutoff: f32,
    @location(9) id: u32,
    @location(10) blends: u32,
    @location(11) painted: u32,
    @location(12) depth_bias: f32,
    @location(13) is_glass: u32,
) -> Corner {
    let rows = mat3x4(row_x, row_y, row_z);
    let point = vec4(vec4(position, 1.0) * rows, 1.0);
    let turned = (vec4(normal, 0.0) * rows) / length(row_x.xyz);
    let towards_eye = select(-(camera.view * point).xyz, vec3(0.0, 0.0, 1.0), camera.is_ortho != 0u);
    var facing = (camera.view * vec4(turned, 0.0)).xyz;
    // Both sides are lit, since real files have open shells and mixed windings.
    facing *= select(-1.0, 1.0, dot(facing, towards_eye) >= 0.0);
    let light = AMBIENT_LIGHT + KEY_LIGHT * max(dot(facing, KEY), 0.0) + EYE_LIGHT * max(facing.z, 0.0);
    let highlight = HIGHLIGHT * pow(max(dot(facing, HALFWAY), 1e-3), SHININESS);
    let slant = max(1.0 - dot(facing, normalize(towards_eye)), 1e-4);
    let glass = select(1.0, mix(FACING_GLASS, 1.0, pow(slant, RIM_POWER)), is_glass != 0u);
    return Corner(
        camera.to_clip * point + vec4(0.0, 0.0, depth_bias, 0.0),
        vec4(color.rgb * mix(vec3(1.0), paint.rgb, f32(painted)) * light, select(paint.a, 1.0, is_glass != 0u)),
        uv,
        highlight,
        dot(camera.clip_plane, point),
        color.a * glass,
        cutoff,
        f32(blends),
        f32(painted),
        id,
    );
}

// The alpha is zero where there is no surface.
fn shade(corner: Corner) -> vec4<f32> {
    let texel = textureSampleLevel(base_colors, base_sampler, corner.uv, 0.0);
    let alpha = texel.a * corner.color.a;
    let there = corner.beyond_clip_plane <= 0.0 && alpha >= corner.cutoff;
    return vec4(
        corner.color.rgb * mix(vec3(1.0), texel.rgb, corner.painted) + corner.highlight,
        select(0.0, corner.opacity * mix(1.0, alpha, corner.blends), there),
    );
}

// A lower opacity is no surface.
const INVISIBLE = 0.002;

@fragment
fn solid(corner: Corner) -> Sample {
    let color = shade(corner);
    if color.a < INVISIBLE {
        discard;
    }
    return Sample(color, corner.id);
}

// Depth peeling: the nearest see-through surface behind the last layer and before the solid one.
// A part that is in one of the last four layers is skipped, so that its opacity counts once.
@fragment
fn ghost(corner: Corner) -> GhostSample {
    let color = shade(corner);
    let at = vec2<i32>(corner.position.xy);
    let depth = corner.position.z;
    let has_front = camera.has_layer_in_front != 0u;
    let in_front = select(vec4(0u), textureLoad(front_ids, at, 0), has_front);
    let peeled = has_front && (depth > textureLoad(front_depths, at, 0).x || any(in_front == vec4(corner.id)));
    if color.a < INVISIBLE || depth <= textureLoad(solid_depths, at, 0).x || peeled {
        discard;
    }
    return GhostSample(color, vec4(corner.id, in_front.xyz));
}
