// The id buffer, laid out as `IdImage` in src/ids.rs describes.

// All the layers of a pixel; outside the frame there is only background.
fn layers_at(pixel: vec2<i32>) -> vec2<u32> {
    if any(pixel < vec2(0)) || any(pixel >= grid.frame) {
        return vec2(0u);
    }
    let index = pixel.y * grid.frame.x + pixel.x;
    var layers = vec2(ids[index], 0u);
    if grid.layered != 0u {
        layers.y = ids[grid.frame.x * grid.frame.y + index];
    }
    return layers;
}
