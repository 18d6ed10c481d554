//! URDF: a robot's links as parts, put together by its joints.

mod skeleton;
mod visuals;

use std::path::Path;

use glam::{DAffine3, DQuat, DVec3, DVec4, EulerRot};

use self::skeleton::Skeleton;
use self::visuals::Visuals;
use crate::analysis::ModelBuilder;
use crate::error::{Error, Result};
use crate::import::xml;
use crate::import::xml::Element;
use crate::io::Reader;
use crate::options::{ModelOptions, Up};
use crate::scene::{AxesClaim, Joint, PlacedMesh};

pub(crate) const XACRO_ADVICE: &str =
    "expand it first: pip install xacro, then xacro robot.xacro > robot.urdf";
pub(crate) const MJCF_ADVICE: &str = "convert it to URDF first, for example with the PyPI package mjcf-urdf-simple-converter, or give the robot's own URDF";
pub(crate) const SDF_ADVICE: &str =
    "convert it to URDF first, for example with the ROS package sdformat_urdf";

/// Where an element lies in the frame of what holds it.
fn origin(element: &Element) -> Result<DAffine3, String> {
    let Some(origin) = element.child("origin") else { return Ok(DAffine3::IDENTITY) };
    let [roll, pitch, yaw] = origin.vector_in("rpy")?.unwrap_or_default();
    let place = DVec3::from(origin.vector_in("xyz")?.unwrap_or_default());
    let turn = match origin.vector_in("quat_xyzw")? {
        Some(_) if origin.attribute("rpy").is_some() => {
            return Err(origin.fault("<origin> has both 'rpy' and 'quat_xyzw'"));
        }
        Some(numbers) => DQuat::from_vec4(DVec4::from(numbers).normalize_or(DVec4::W)),
        None => DQuat::from_euler(EulerRot::ZYX, yaw, pitch, roll),
    };
    Ok(DAffine3::from_rotation_translation(turn, place))
}

/// Expanded files often keep a formula among the settings of a simulator, where it does no harm.
fn has_macros(robot: &Element) -> bool {
    let has_formula = |element: &Element| element.attributes().any(|(_, value)| value.contains("${"));
    let mut described = robot.all("link").chain(robot.all("joint")).flat_map(Element::descendants);
    robot.descendants().any(|element| element.full_name().starts_with("xacro:")) || described.any(has_formula)
}

fn check_format(root: &Element) -> Result<(), String> {
    match root.name() {
        "robot" if has_macros(root) => Err(format!("Xacro is not read; {XACRO_ADVICE}")),
        "robot" => Ok(()),
        "mujoco" | "mujocoinclude" => Err(format!("MJCF is not read; {MJCF_ADVICE}")),
        "sdf" => Err(format!("SDF is not read; {SDF_ADVICE}")),
        other => Err(format!("this is not URDF: it begins with <{other}>, not <robot>")),
    }
}

fn add_robot(
    robot: &Element,
    reader: &mut Reader,
    path: &Path,
    builder: &mut ModelBuilder,
) -> Result<(), String> {
    check_format(robot)?;
    let links: Vec<&Element> = robot.all("link").collect();
    let skeleton = Skeleton::new(robot, &links, builder.joints.len(), &mut builder.nodes)?;
    // A robot that is made for a simulator alone has only shapes to collide with.
    let shown = if links.iter().any(|link| link.child("visual").is_some()) { "visual" } else { "collision" };
    let mut visuals = Visuals::new(robot, reader, path);
    visuals.protect_files(robot);
    let mut first_root = None;
    for (link, frame) in links.iter().zip(&skeleton.frames) {
        let name = link.required("name")?;
        let mut meshes = Vec::new();
        for visual in link.all(shown) {
            let node = builder.nodes.add(Some(frame.node), origin(visual)?);
            meshes.extend(visuals.meshes(visual, node, &mut builder.nodes)?);
            builder.can_place(meshes.len(), meshes.iter().map(PlacedMesh::triangle_count).sum())?;
        }
        if meshes.is_empty() {
            continue;
        }
        let root = *first_root.get_or_insert(frame.root);
        if root != frame.root {
            let other = links[root].required("name")?;
            return Err(
                link.fault(format_args!("no joints lead from the link '{other}' to the link '{name}'"))
            );
        }
        builder.add(&name, meshes)?;
    }
    let keeps_old_rules = builder.keeps_old_rules;
    let joints = skeleton.joints.into_iter();
    builder
        .joints
        .extend(joints.map(|joint| if keeps_old_rules { Joint { rest: 0.0, ..joint } } else { joint }));
    builder.units.push(1.0);
    builder.up = Up::Z;
    builder.axes.push(AxesClaim::Robot);
    Ok(())
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    _: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let text = reader.text(path)?;
    let outcome = xml::parse(&text).and_then(|robot| add_robot(&robot, reader, path, builder));
    outcome.map_err(|cause| Error::file(path, cause))
}
