// What the passes that finish a picture know of it. Mirrored in src/render/gpu/finish.rs.
struct Picture {
    size: vec2<i32>,
    // The cells over which depths are averaged, with a ring of empty ones around the frame, and their side in pixels.
    cells: vec2<i32>,
    cell: i32,
    has_ghosts: u32,
    // 1 if soft shade and crease lines are drawn, and 1 if creases are noted for the labeler.
    is_shaded: u32,
    notes_creases: u32,
    // As `DepthScale` in src/render/pose.rs.
    focal_length: f32,
    depth_offset: f32,
    perspective: f32,
    padding: u32,
}

@group(0) @binding(0) var<uniform> picture: Picture;
// Of the solid layer. 0 is the background, and greater is nearer.
@group(0) @binding(1) var<storage, read> depths: array<f32>;

