//! The renderers against ray casting, known colours, and each other.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, IVec2, UVec2, Vec2, Vec3, dvec3};
use mixlabel_core::ids::{PartId, high_id};
use mixlabel_core::layout::Surface;

use super::*;
use crate::analysis::{ModelBuilder, PartSource, Setup};
use crate::gpu::test_devices;
use crate::import::model::demo;
use crate::options::{CameraSettings, Clip, Options};
use crate::scene::{Camera, Framing, Material, Mesh, Model, PlacedMesh, Texture, Viewport};

mod detail;

const SIZE: UVec2 = UVec2::new(161, 120);

fn renderers() -> Vec<Renderer> {
    test_devices().iter().map(Some).chain([None]).map(|gpu| Renderer::on(gpu).unwrap()).collect()
}

fn pose(model: Model, settings: &CameraSettings, clip: Option<Clip>) -> Pose {
    let part_table = model.part_table(false);
    let options = Options { clip, caps: false, ..Options::default() };
    let setup = Setup::new(&Arc::new(model), &part_table, &options, None).unwrap();
    let points = setup.sample(&setup.parts(true, |_| true));
    let framing =
        Framing { points: &points, room: DVec2::new(140.0, 110.0), frame_height: 120.0, is_turning: false };
    let camera = Camera::new(settings, &setup.model, &framing).unwrap();
    Pose::new(&setup, &camera, Viewport::of_size(SIZE), &part_table)
}

fn demo_model(name: &str) -> Model {
    let mut builder = ModelBuilder::default();
    demo::build(name, &mut builder).unwrap();
    builder.build().unwrap()
}

/// Squares that face the camera, given from front to back.
fn panes(materials: Vec<Material>) -> Pose {
    let mut builder = ModelBuilder::default();
    // Added back to front, so that order in the file cannot stand in for depth.
    for (index, material) in materials.into_iter().enumerate().rev() {
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
        let positions =
            corners.map(|corner| dvec3(corner.x.into(), (1.0 - corner.y).into(), -0.1 * index as f64)).into();
        let mesh = Mesh {
            positions,
            uvs: corners.into(),
            triangles: vec![[0, 1, 2], [0, 2, 3]],
            material,
            ..Mesh::default()
        };
        builder.add("pane", vec![mesh]).unwrap();
    }
    pose(
        builder.build().unwrap(),
        &CameraSettings { azimuth: 0.0, elevation: 0.0, ortho: true, ..Default::default() },
        None,
    )
}

fn tinted(color: Vec3, opacity: f32) -> Material {
    Material { color: Some(color), opacity, ..Material::default() }
}

#[test]
fn ids_are_what_a_ray_through_the_pixel_centre_hits_first() {
    let inside = CameraSettings {
        eye: Some([0.0, 0.3, 1.3]),
        target: Some([1.5, 0.0, 0.0]),
        fov: 90.0,
        ..Default::default()
    };
    let cut = Some(Clip { axis: 0, flipped: false, at: 0.6 });
    for (settings, clip) in [
        (CameraSettings::default(), None),
        (CameraSettings { ortho: true, ..Default::default() }, cut),
        (inside, None),
    ] {
        let pose = pose(demo_model("spheres-12"), &settings, clip);
        let pixels = || {
            (0..SIZE.y as i32)
                .step_by(3)
                .flat_map(|y| (0..SIZE.x as i32).step_by(3).map(move |x| IVec2::new(x, y)))
        };
        let first_hit = |pixel: IVec2| {
            let hits = (1..=12).filter_map(|id| {
                Some((
                    id as u16,
                    pose.view.transform_point3(pose.lift(id, (pixel.as_vec2() + 0.5).into())?.into()).z,
                ))
            });
            hits.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(id, _)| id)
        };
        let expected: Vec<u16> = pixels().map(first_hit).collect();
        assert!(expected.iter().filter(|&&id| id != 0).count() > 300);
        for mut renderer in renderers() {
            let (_, ids) = renderer.render(&pose).unwrap();
            let wrong =
                pixels().zip(&expected).filter(|(pixel, id)| ids.owner(*pixel) != PartId::new(**id)).count();
            assert!(wrong * 200 <= expected.len(), "{wrong} of {} differ", expected.len());
        }
    }
}

#[test]
fn layers_blend_front_to_back_and_follow_the_ghosting_rule() {
    // Opacities from the front; then the owner and the other parts that may be labelled. Ids count from the back.
    for (opacities, labelable) in [
        ([0.3, 0.3, 1.0], [1, 2, 3]),
        ([0.2, 0.6, 1.0], [2, 1, 0]),
        ([0.9, 0.7, 1.0], [3, 2, 0]),
        ([1.0, 0.5, 1.0], [3, 0, 0]),
    ] {
        let pose = panes(
            Vec3::AXES.iter().zip(opacities).map(|(&color, opacity)| tinted(color * 0.8, opacity)).collect(),
        );
        let shares = Vec3::new(
            opacities[0],
            (1.0 - opacities[0]) * opacities[1],
            (1.0 - opacities[0]) * (1.0 - opacities[1]),
        );
        let expected = (shares * 0.8 * (0.5 + 0.38 * 0.706 + 0.19) + 0.01) * 255.0;
        for mut renderer in renderers() {
            let (colors, ids) = renderer.render(&pose).unwrap();
            let layers = ids.layers(IVec2::new(80, 50));
            assert_eq!(mixlabel_core::ids::labelable(layers).map(u16::from), labelable);
            assert_eq!(high_id(layers[0]), PartId::new(3));
            let pixel = colors.pixel(80, 50).unwrap();
            let found = Vec3::new(pixel.red().into(), pixel.green().into(), pixel.blue().into());
            assert!(found.abs_diff_eq(expected, 3.5), "{found} is not {expected}");
        }
    }
}

#[test]
fn a_texture_colours_the_surface_and_its_alpha_cuts_holes() {
    let texture = image::RgbaImage::from_fn(16, 16, |x, y| {
        image::Rgba(if y < 8 { [255, 0, 0, 255] } else { [0, 0, 255, u8::from(x < 8) * 255] })
    });
    let pose =
        panes(vec![Material { texture: Some(Texture::new(texture)), cutoff: 0.5, ..Material::default() }]);
    for mut renderer in renderers() {
        let (colors, ids) = renderer.render(&pose).unwrap();
        assert!(colors.pixel(55, 35).unwrap().red() > 200);
        assert!(colors.pixel(55, 85).unwrap().blue() > 200);
        assert_eq!([ids.owner(IVec2::new(55, 85)), ids.owner(IVec2::new(105, 85))].map(u16::from), [1, 0]);
    }
}

#[test]
fn the_back_ends_agree_on_the_demos() {
    for name in demo::NAMES {
        let pose = pose(
            demo_model(name),
            &CameraSettings { target: Some(DVec3::ZERO.into()), ..Default::default() },
            None,
        );
        let frames: Vec<_> = renderers().iter_mut().map(|renderer| renderer.render(&pose).unwrap()).collect();
        let (cpu_colors, cpu_ids) = frames.last().unwrap();
        for (colors, ids) in &frames {
            let differing = ids.words.iter().zip(&cpu_ids.words).filter(|(a, b)| a != b).count();
            assert!(differing * 200 <= ids.pixels(), "{name}: {differing} ids differ");
            let off =
                colors.data().iter().zip(cpu_colors.data()).filter(|(a, b)| a.abs_diff(**b) > 8).count();
            assert!(off * 100 <= colors.data().len(), "{name}: {off} channels differ");
        }
    }
}

#[test]
fn instances_of_one_mesh_look_like_transformed_copies_of_it() {
    let positions =
        vec![dvec3(0.0, 0.0, 0.0), dvec3(1.0, 0.0, 0.0), dvec3(0.0, 1.5, 0.0), dvec3(0.0, 0.0, 0.8)];
    let triangles = vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let mesh = Mesh { positions, triangles, ..Mesh::default() };
    let shared = PlacedMesh::from(mesh.clone());
    let mut instanced = ModelBuilder::default();
    let mut copied = ModelBuilder::default();
    for step in (0..6_u8).map(f64::from) {
        let transform = DAffine3::from_rotation_y(step)
            * DAffine3::from_translation(dvec3(1.0, step / 4.0, 0.0))
            * DAffine3::from_scale(DVec3::splat(1.0 + step / 8.0));
        let node = instanced.nodes.add(None, transform);
        instanced.add("copy", vec![shared.clone().at(node)]).unwrap();
        copied.add("copy", vec![mesh.clone().transformed(transform)]).unwrap();
    }
    let poses =
        [instanced, copied].map(|builder| pose(builder.build().unwrap(), &CameraSettings::default(), None));
    assert_eq!(poses.each_ref().map(|pose| pose.model.meshes.len()), [1, 6]);
    for mut renderer in renderers() {
        let [(pixels, ids), (expected_pixels, expected_ids)] =
            poses.each_ref().map(|pose| renderer.render(pose).unwrap());
        assert_eq!(expected_ids.extents().ids().count(), 6);
        assert!(ids.front().zip(expected_ids.front()).filter(|(a, b)| a != b).count() < 5);
        assert!(
            pixels.data().iter().zip(expected_pixels.data()).filter(|(a, b)| a.abs_diff(**b) > 2).count()
                < 50
        );
    }
}

#[test]
fn a_see_through_part_counts_once_however_many_of_its_surfaces_lie_behind_each_other() {
    let square = |z: f64, color: Vec3| Mesh {
        positions: [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| corner.extend(z)).into(),
        triangles: vec![[0, 1, 2], [0, 2, 3]],
        material: tinted(color, 0.4),
        ..Mesh::default()
    };
    let front = CameraSettings { azimuth: 0.0, elevation: 0.0, ortho: true, ..Default::default() };
    let poses = [&[0.0][..], &[-0.1, -0.3, 0.0]].map(|depths| {
        let mut builder = ModelBuilder::default();
        builder.add("shell", depths.iter().map(|&z| square(z, Vec3::X)).collect()).unwrap();
        builder.add("core", vec![square(-0.2, Vec3::Y)]).unwrap();
        pose(builder.build().unwrap(), &front, None)
    });
    for mut renderer in renderers() {
        let [once, thrice] =
            poses.each_ref().map(|pose| renderer.render(pose).unwrap().0.pixel(80, 50).unwrap());
        assert_eq!(once, thrice);
        // Two layers of 0.4.
        assert!(once.alpha().abs_diff(163) <= 2, "{once:?}");
    }
}

#[test]
fn a_gpu_finishes_a_picture_as_the_cpu_does() {
    for name in ["gearbox", "cell", "spheres-mixed"] {
        let pose = pose(demo_model(name), &CameraSettings::default(), None);
        let unfinished = Renderer::on(None).unwrap().render(&pose).unwrap().0;
        let mut all = renderers()
            .into_iter()
            .map(|mut renderer| renderer.rendering(pose.clone(), 1.0, Depths::Unwanted).unwrap());
        let on_cpu = all.next_back().unwrap();
        let off = |pixels: &Pixmap| {
            pixels.data().iter().zip(on_cpu.pixels.data()).filter(|(a, b)| a.abs_diff(**b) > 6).count()
        };
        for on_gpu in all {
            assert!(
                off(&on_gpu.pixels) * 4 < off(&unfinished),
                "{name}: {} of {}",
                off(&on_gpu.pixels),
                off(&unfinished)
            );
            let creases = &on_cpu.relief.creases;
            let shared = on_gpu.relief.creases.iter().filter(|pixel| creases.contains(pixel)).count();
            assert!(shared * 10 >= creases.len().max(on_gpu.relief.creases.len()) * 9, "{name}");
            assert_eq!(on_gpu.relief.recessed, on_cpu.relief.recessed, "{name}");
        }
    }
}

#[test]
fn parts_are_counted_whatever_gaps_their_ids_have() {
    let mut builder = ModelBuilder::default();
    for (step, least_id) in [3, 900, 60_000].into_iter().enumerate() {
        let node = builder.add_source_node(Some("ball"), None);
        let source = PartSource { least_id, ..PartSource::new("ball", node) };
        builder.add_part(source, vec![detail::ball(8, dvec3(3.0 * step as f64, 0.0, 0.0))]).unwrap();
    }
    let pose = pose(builder.build().unwrap(), &CameraSettings::default(), None);
    for mut renderer in renderers() {
        let (_, ids) = renderer.render(&pose).unwrap();
        assert_eq!(ids.extents().ids().map(u16::from).collect::<Vec<_>>(), [3, 900, 60_000]);
    }
}
