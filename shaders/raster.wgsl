// Draws one layer of the model, at two by two samples a pixel: its lit colour and its part ids.
// Mirrored in src/render/cpu/.
struct Camera {
    view: mat4x4<f32>,
    to_clip: mat4x4<f32>,
    clip_plane: vec4<f32>,
    // x: 1 if orthographic. y: 1 if a ghost layer lies in front of this one.
    flags: vec4<u32>,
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
    // The texture coordinates, the highlight, and the distance beyond the clipping plane.
    @location(1) extra: vec4<f32>,
    // The opacity, the alpha cutoff, whether alpha blends, and whether the texture's colour counts.
    @location(2) @interpolate(flat) material: vec4<f32>,
    @location(3) @interpolate(flat) id: u32,
}

struct Sample {
    @location(0) color: vec4<f32>,
    @location(1) id: u32,
}

// Lights move with the camera: a key from the upper left, and a soft one from the eye.
const KEY = vec3(-0.42, 0.57, 0.706);
const HALFWAY = vec3(-0.227, 0.309, 0.924);

@vertex
fn place(
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) paint: vec4<f32>,
    @location(4) color: vec4<f32>,
    @location(5) offset_cutoff: vec4<f32>,
    @location(6) id_blends_painted: vec4<u32>,
) -> Corner {
    let point = vec4(position + offset_cutoff.xyz, 1.0);
    let towards_eye = select(-(camera.view * point).xyz, vec3(0.0, 0.0, 1.0), camera.flags.x != 0u);
    var facing = (camera.view * vec4(normal, 0.0)).xyz;
    // Both sides are lit, since real files have open shells and mixed windings.
    facing *= select(-1.0, 1.0, dot(facing, towards_eye) >= 0.0);
    let light = 0.5 + 0.38 * max(dot(facing, KEY), 0.0) + 0.19 * max(facing.z, 0.0);
    let highlight = 0.13 * pow(max(dot(facing, HALFWAY), 1e-3), 32.0);
    let flags = vec2<f32>(id_blends_painted.yz);
    return Corner(
        camera.to_clip * point,
        vec4(color.rgb * mix(vec3(1.0), paint.rgb, flags.y) * light, paint.a),
        vec4(uv, highlight, dot(camera.clip_plane, point)),
        vec4(color.a, offset_cutoff.w, flags),
        id_blends_painted.x,
    );
}

// The alpha is zero where there is no surface.
fn shade(corner: Corner) -> vec4<f32> {
    let texel = textureSampleLevel(base_colors, base_sampler, corner.extra.xy, 0.0);
    let alpha = texel.a * corner.color.a;
    let there = corner.extra.w <= 0.0 && alpha >= corner.material.y;
    return vec4(
        corner.color.rgb * mix(vec3(1.0), texel.rgb, corner.material.w) + corner.extra.z,
        select(0.0, corner.material.x * mix(1.0, alpha, corner.material.z), there),
    );
}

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
// A part's back wall right behind its front wall is skipped, so that its opacity counts once.
@fragment
fn ghost(corner: Corner) -> Sample {
    let color = shade(corner);
    let at = vec2<i32>(corner.position.xy);
    let depth = corner.position.z;
    let peeled = depth >= textureLoad(front_depths, at, 0).x || corner.id == textureLoad(front_ids, at, 0).x;
    if color.a < INVISIBLE || depth <= textureLoad(solid_depths, at, 0).x || (peeled && camera.flags.y != 0u) {
        discard;
    }
    return Sample(color, corner.id);
}
