//! The table of input formats. Dispatch, help, the file dialog and errors all follow from it.

use std::path::Path;

use super::model::{cad, collada, freesurfer, gifti, gltf, obj, ply, stl, three_mf, urdf};
use super::{drawing, map};
use crate::analysis::ModelBuilder;
use crate::error::{Error, Result, one_of};
use crate::io::{Reader, extension};
use crate::options::{ChartOptions, DrawingOptions, InputKind, MapOptions, ModelOptions, Options};

/// Adds the parts of one file to a model.
pub(super) type ModelReader = fn(&mut Reader, &Path, &ModelOptions, &mut ModelBuilder) -> Result<()>;
pub(super) type LayerReader = fn(&mut Reader, &Path, &MapOptions) -> Result<map::RawLayer>;
pub(super) type DrawingReader = fn(&mut Reader, &Path, &DrawingOptions) -> Result<drawing::RawDrawing>;

/// What a format holds, and the function that reads it.
#[derive(Clone, Copy)]
enum Content {
    Model(ModelReader),
    /// A model that is put together from other files.
    Robot(ModelReader),
    /// Labels that are shown as a model, or slice by slice.
    Volume,
    /// The decoder is chosen by the file's first bytes.
    Image,
    Chart,
    Map(LayerReader),
    Drawing(DrawingReader),
}

struct InputFormat {
    name: &'static str,
    /// In lower case.
    extensions: &'static [&'static str],
    content: Content,
}

/// The extensions of text tables, then of workbooks, then of JSON.
pub(crate) const TABLE_EXTENSIONS: &[&str] =
    &["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "json", "jsonl", "ndjson"];
const TEXT_TABLES: &[&str] = TABLE_EXTENSIONS.split_at(3).0;
pub(super) const WORKBOOKS: &[&str] = TABLE_EXTENSIONS.split_at(7).0.split_at(3).1;
pub(super) const JSON_TABLES: &[&str] = TABLE_EXTENSIONS.split_at(7).1;

pub(crate) const GLTF_EXTENSIONS: &[&str] = &["gltf", "glb"];
/// The extensions of STEP, then of IGES.
pub(crate) const CAD_EXTENSIONS: &[&str] = &["step", "stp", "iges", "igs"];
pub(super) const NIFTI_EXTENSIONS: &[&str] = &["nii", "nii.gz"];

/// Where two rows share an extension, the first says what such a file is taken for.
const FORMATS: &[InputFormat] = &[
    InputFormat { name: "OBJ", extensions: &["obj"], content: Content::Model(obj::read) },
    InputFormat { name: "glTF", extensions: &["gltf"], content: Content::Model(gltf::read) },
    InputFormat { name: "GLB", extensions: &["glb"], content: Content::Model(gltf::read) },
    InputFormat { name: "STL", extensions: &["stl"], content: Content::Model(stl::read) },
    InputFormat { name: "PLY", extensions: &["ply"], content: Content::Model(ply::read) },
    InputFormat { name: "COLLADA", extensions: &["dae"], content: Content::Model(collada::read) },
    InputFormat { name: "3MF", extensions: &["3mf"], content: Content::Model(three_mf::read) },
    InputFormat {
        name: "STEP",
        extensions: CAD_EXTENSIONS.split_at(2).0,
        content: Content::Model(cad::read_step),
    },
    InputFormat {
        name: "IGES",
        extensions: CAD_EXTENSIONS.split_at(2).1,
        content: Content::Model(cad::read_iges),
    },
    InputFormat { name: "GIFTI", extensions: &["gii"], content: Content::Model(gifti::read) },
    InputFormat {
        name: "FreeSurfer",
        extensions: &["pial", "white", "inflated", "smoothwm", "midthickness", "sphere", "surf"],
        content: Content::Model(freesurfer::read),
    },
    InputFormat { name: "URDF", extensions: &["urdf", "xml"], content: Content::Robot(urdf::read) },
    InputFormat { name: "PNG", extensions: &["png"], content: Content::Image },
    InputFormat { name: "TIFF", extensions: &["tif", "tiff"], content: Content::Image },
    InputFormat { name: "WebP", extensions: &["webp"], content: Content::Image },
    InputFormat { name: "NIfTI", extensions: NIFTI_EXTENSIONS, content: Content::Volume },
    InputFormat { name: "NRRD", extensions: &["nrrd", "seg.nrrd", "nhdr"], content: Content::Volume },
    InputFormat { name: "CSV", extensions: TEXT_TABLES, content: Content::Chart },
    InputFormat { name: "XLSX", extensions: WORKBOOKS, content: Content::Chart },
    InputFormat {
        name: "GeoJSON",
        extensions: &["geojson", "json"],
        content: Content::Map(map::geojson::read),
    },
    InputFormat {
        name: "Shapefile",
        extensions: &["shp", "zip"],
        content: Content::Map(map::shapefile::read),
    },
    InputFormat { name: "JSON", extensions: JSON_TABLES, content: Content::Chart },
    InputFormat { name: "CSV", extensions: TEXT_TABLES, content: Content::Map(map::points::read) },
    InputFormat { name: "XLSX", extensions: WORKBOOKS, content: Content::Map(map::points::read) },
    InputFormat { name: "JSON", extensions: JSON_TABLES, content: Content::Map(map::points::read) },
    InputFormat { name: "DXF", extensions: &["dxf"], content: Content::Drawing(drawing::dxf::read) },
    InputFormat { name: "SVG", extensions: &["svg"], content: Content::Drawing(drawing::svg::read) },
    InputFormat { name: "PNG", extensions: &["png"], content: Content::Drawing(drawing::scan::read) },
    InputFormat {
        name: "JPEG",
        extensions: &["jpg", "jpeg"],
        content: Content::Drawing(drawing::scan::read),
    },
    InputFormat {
        name: "TIFF",
        extensions: &["tif", "tiff"],
        content: Content::Drawing(drawing::scan::read),
    },
    InputFormat { name: "WebP", extensions: &["webp"], content: Content::Drawing(drawing::scan::read) },
];

/// A format that people bring and that is not read.
struct UnreadFormat {
    /// `None` where it is known by its extension.
    name: Option<&'static str>,
    extensions: &'static [&'static str],
    kind: InputKind,
    advice: &'static str,
}

const BLENDER: &str = "open it in Blender and use File > Export > glTF 2.0";
const SLICER: &str = "open it in 3D Slicer and save the segmentation as NRRD or NIfTI";
const FREECAD: &str = "open it in FreeCAD and use File > Export > glTF";

const fn unread_model(
    name: Option<&'static str>,
    extensions: &'static [&'static str],
    advice: &'static str,
) -> UnreadFormat {
    UnreadFormat { name, extensions, kind: InputKind::Model, advice }
}

const UNREAD_FORMATS: &[UnreadFormat] = &[
    unread_model(None, &["fcstd", "brep", "ifc"], FREECAD),
    unread_model(Some("Blender's own format"), &["blend"], BLENDER),
    unread_model(None, &["fbx", "3ds", "usd", "usda", "usdc", "usdz", "abc", "x3d", "wrl", "off"], BLENDER),
    unread_model(
        None,
        &["sldprt", "sldasm", "ipt", "iam", "f3d", "catpart", "catproduct", "3dm", "skp", "x_t", "jt"],
        "export it from its CAD program as STEP or glTF",
    ),
    unread_model(None, &["vtk", "vtp"], "open it in 3D Slicer or ParaView and save it as STL or PLY"),
    unread_model(None, &["mrb", "mha", "mhd", "mgz", "mgh", "mnc", "hdr", "img"], SLICER),
    unread_model(Some("DICOM"), &["dcm"], SLICER),
    unread_model(Some("Xacro"), &["xacro"], urdf::XACRO_ADVICE),
    unread_model(Some("MJCF"), &["mjcf"], urdf::MJCF_ADVICE),
    unread_model(None, &["sdf"], urdf::SDF_ADVICE),
    unread_model(Some("a material library alone"), &["mtl"], "give the OBJ file beside it"),
    unread_model(
        Some("an annotation alone"),
        &["annot"],
        "give its surface, and this file with the setting `import.regions`",
    ),
    unread_model(Some("an archive"), &["zip", "gz", "7z"], "unpack it first"),
    UnreadFormat {
        name: Some("JPEG"),
        extensions: &["jpg", "jpeg"],
        kind: InputKind::Image,
        advice: "save a mask as PNG",
    },
    UnreadFormat {
        name: None,
        extensions: &["dwg"],
        kind: InputKind::Drawing,
        advice: drawing::dxf::DWG_ADVICE,
    },
    UnreadFormat {
        name: None,
        extensions: &["pdf"],
        kind: InputKind::Drawing,
        advice: "convert it with pdftocairo -svg",
    },
];

impl Content {
    fn kind(self) -> InputKind {
        match self {
            Self::Model(_) | Self::Robot(_) | Self::Volume => InputKind::Model,
            Self::Image => InputKind::Image,
            Self::Chart => InputKind::Chart,
            Self::Map(_) => InputKind::Map,
            Self::Drawing(_) => InputKind::Drawing,
        }
    }

    fn opens_as(self, kind: InputKind) -> bool {
        self.kind() == kind || matches!((self, kind), (Self::Volume, InputKind::Image))
    }
}

/// What a file with this name may hold.
fn contents_of(path: &Path) -> impl Iterator<Item = Content> {
    let extension = extension(path);
    FORMATS
        .iter()
        .filter(move |format| format.extensions.contains(&extension.as_str()))
        .map(|format| format.content)
}

fn unread_format(path: &Path) -> Option<&'static UnreadFormat> {
    let extension = extension(path);
    UNREAD_FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str()))
}

/// For a file that stands on its own.
pub(super) fn mesh_reader(path: &Path) -> Option<ModelReader> {
    contents_of(path).find_map(|content| if let Content::Model(read) = content { Some(read) } else { None })
}

pub(super) fn model_reader(path: &Path) -> Option<ModelReader> {
    let robot = contents_of(path)
        .find_map(|content| if let Content::Robot(read) = content { Some(read) } else { None });
    mesh_reader(path).or(robot)
}

pub(super) fn is_model_name(path: &Path) -> bool {
    mesh_reader(path).is_some()
}

pub(crate) fn is_volume_name(path: &Path) -> bool {
    contents_of(path).any(|content| matches!(content, Content::Volume))
}

pub(super) fn layer_reader(path: &Path) -> Option<LayerReader> {
    contents_of(path).find_map(|content| if let Content::Map(read) = content { Some(read) } else { None })
}

pub(super) fn drawing_reader(path: &Path) -> Option<DrawingReader> {
    contents_of(path).find_map(|content| if let Content::Drawing(read) = content { Some(read) } else { None })
}

/// What the inputs are: as the options say, or else as the name of the first suggests.
pub(crate) fn input_kind(options: &Options) -> InputKind {
    if let Some(kind) = options.kind {
        return kind;
    }
    if options.drawing.tags.is_some() {
        return InputKind::Drawing;
    }
    let Some(first) = options.inputs.first() else { return InputKind::Model };
    let is_sliced = options.slice.is_some() || options.background.is_some();
    if is_sliced && (is_volume_name(first) || first.is_dir()) {
        return InputKind::Image;
    }
    let is_map =
        layer_reader(first).is_some() && (options.map != MapOptions::default() || extension(first) == "zip");
    if is_map {
        return InputKind::Map;
    }
    if options.chart != ChartOptions::default() && JSON_TABLES.contains(&extension(first).as_str()) {
        return InputKind::Chart;
    }
    let known = unread_format(first).map(|format| format.kind);
    known.or_else(|| contents_of(first).next().map(Content::kind)).unwrap_or(InputKind::Model)
}

/// "DXF, SVG or PNG", for help and errors.
pub(crate) fn input_format_list(kind: InputKind) -> String {
    one_of(FORMATS.iter().filter(|format| format.content.opens_as(kind)).map(|format| format.name))
}

#[cfg(feature = "viewer")]
pub(crate) fn input_extensions() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|format| format.extensions).copied()
}

/// Why a file that no reader takes cannot be opened as `kind`, and what to do about it.
pub(super) fn refusal(path: &Path, kind: InputKind) -> Error {
    if !path.exists() {
        return Error::file(path, "there is no such file or folder");
    }
    if let Some(format) = unread_format(path).filter(|format| format.kind == kind) {
        let name = format.name.map_or_else(|| extension(path).to_uppercase(), str::to_owned);
        return Error::file(path, format_args!("{name} is not read; {}", format.advice));
    }
    let advice = match kind {
        InputKind::Model => ", or a folder of them",
        InputKind::Map => "; ogr2ogr or QGIS converts others",
        InputKind::Image | InputKind::Chart | InputKind::Drawing => "",
    };
    let formats = input_format_list(kind);
    Error::file(
        path,
        format_args!("this is not {} that mixlabel reads; give {formats} files{advice}", kind.noun()),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind_of(name: &str, change: impl FnOnce(&mut Options)) -> InputKind {
        let mut options = Options { inputs: vec![name.into()], ..Options::default() };
        change(&mut options);
        input_kind(&options)
    }

    #[test]
    fn a_name_tells_the_kind_in_any_letter_case() {
        for (name, kind) in [
            ("a.GLB", InputKind::Model),
            ("folder", InputKind::Model),
            ("a.Png", InputKind::Image),
            ("a.jpg", InputKind::Image),
            ("a.csv", InputKind::Chart),
            ("a.SHP", InputKind::Map),
            ("a.dwg", InputKind::Drawing),
        ] {
            assert_eq!(kind_of(name, |_| {}), kind, "{name}");
        }
    }

    #[test]
    fn settings_tell_apart_the_kinds_that_share_a_format() {
        assert_eq!(kind_of("a.csv", |options| options.map.positions = 4), InputKind::Map);
        assert_eq!(
            kind_of("a.png", |options| options.drawing.tags = Some("tags.csv".into())),
            InputKind::Drawing
        );
    }
}
