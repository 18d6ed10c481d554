//! Every shader, each joined from its files in `shaders/`.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub source: &'static str,
}

/// Declares a constant for each shader, from its shared files and its own, and lists them all for the tests.
macro_rules! shaders {
    ($($constant:ident = $name:literal with [$($shared:literal),*];)+) => {
        $(pub(crate) const $constant: Shader = Shader {
            name: $name,
            source: concat!(
                $(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/shared/", $shared, ".wgsl")),)*
                include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))
            ),
        };)+
        #[cfg(test)]
        pub(super) const ALL: &[Shader] = &[$($constant),+];
    };
}

shaders! {
    RASTER = "raster" with [];
    RESOLVE = "resolve" with [];
    DEPTH_CELLS = "depth_cells" with ["finishing"];
    DEPTH_BLUR = "depth_blur" with [];
    FINISH = "finish" with ["finishing"];
    ADOPT = "adopt" with [];
    CENSUS = "census" with [];
    PACK = "pack" with ["list"];
    ROLL_CALL = "roll_call" with [];
    OUTLINES = "outlines" with ["grid", "ids"];
    FLOOD = "flood" with ["grid"];
    VORONOI = "voronoi" with ["grid"];
    SILHOUETTE = "silhouette" with ["grid"];
    TABLE_ROWS = "table_rows" with ["grid", "list", "tables"];
    TABLE_COLUMNS = "table_columns" with ["list", "tables"];
    INTERNAL = "internal" with ["list", "tables", "criteria"];
    EXTERNAL = "external" with ["grid", "ids", "tables", "criteria"];
    BOXES = "boxes" with ["list", "tables", "criteria"];
}
