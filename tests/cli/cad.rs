//! STEP and IGES, which another program converts.

use crate::naming::captions;
use crate::support::{Folder, count, finish, labels};

/// The entities of a STEP file.
#[derive(Default)]
struct Step(Vec<String>);

/// A product, by the numbers of its entities.
#[derive(Clone, Copy)]
struct Product {
    definition: usize,
    shape: usize,
}

impl Step {
    fn add(&mut self, entity: impl std::fmt::Display) -> usize {
        self.0.push(format!("#{}={entity};\n", self.0.len() + 1));
        self.0.len()
    }

    /// Entities 1 to 3 are its contexts, and 7 is that of its geometry.
    fn new() -> Self {
        let mut step = Self::default();
        for entity in [
            "APPLICATION_CONTEXT('design')",
            "PRODUCT_CONTEXT('',#1,'mechanical')",
            "PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design')",
            "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))",
            "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))",
            "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())",
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#4,#5,#6))REPRESENTATION_CONTEXT('',''))",
        ] {
            step.add(entity);
        }
        step
    }

    fn text(&self) -> String {
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.0.concat()
        )
    }

    fn point(&mut self, [x, y, z]: [i32; 3]) -> usize {
        self.add(format_args!("CARTESIAN_POINT('',({x}.,{y}.,{z}.))"))
    }

    fn frame(&mut self, origin: [i32; 3], [x, y, z]: [i32; 3]) -> usize {
        let origin = self.point(origin);
        let axis = self.add(format_args!("DIRECTION('',({x}.,{y}.,{z}.))"));
        self.add(format_args!("AXIS2_PLACEMENT_3D('',#{origin},#{axis},$)"))
    }

    /// A corner of a cube, cut off.
    fn solid(&mut self, name: &str, side: i32) -> usize {
        let corners = [[0, 0, 0], [side, 0, 0], [0, side, 0], [0, 0, side]];
        let points = corners.map(|corner| self.point(corner));
        let sides = [
            ([0, 2, 1], [0, 0, -1]),
            ([0, 1, 3], [0, -1, 0]),
            ([0, 3, 2], [-1, 0, 0]),
            ([1, 2, 3], [1, 1, 1]),
        ];
        let [a, b, c, d] = sides.map(|(face, normal)| {
            let [a, b, c] = face.map(|corner| points[corner]);
            let outline = self.add(format_args!("POLY_LOOP('',(#{a},#{b},#{c}))"));
            let bound = self.add(format_args!("FACE_OUTER_BOUND('',#{outline},.T.)"));
            let frame = self.frame(corners[face[0]], normal);
            let plane = self.add(format_args!("PLANE('',#{frame})"));
            self.add(format_args!("FACE_SURFACE('',(#{bound}),#{plane},.T.)"))
        });
        let shell = self.add(format_args!("CLOSED_SHELL('',(#{a},#{b},#{c},#{d}))"));
        self.add(format_args!("FACETED_BREP('{name}',#{shell})"))
    }

    fn paint(&mut self, solid: usize, rgb: &str) {
        let mut style = self.add(format_args!("COLOUR_RGB('',{rgb})"));
        for wrapper in [
            "FILL_AREA_STYLE_COLOUR('',@)",
            "FILL_AREA_STYLE('',(@))",
            "SURFACE_STYLE_FILL_AREA(@)",
            "SURFACE_SIDE_STYLE('',(@))",
            "SURFACE_STYLE_USAGE(.BOTH.,@)",
            "PRESENTATION_STYLE_ASSIGNMENT((@))",
            &format!("STYLED_ITEM('',(@),#{solid})"),
            "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(@),#7)",
        ] {
            style = self.add(wrapper.replace('@', &format!("#{style}")));
        }
    }

    fn product(&mut self, name: &str, items: &[usize]) -> Product {
        let product = self.add(format_args!("PRODUCT('{name}','{name}','',(#2))"));
        let formation = self.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',#{product})"));
        let definition = self.add(format_args!("PRODUCT_DEFINITION('design','',#{formation},#3)"));
        let property = self.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',#{definition})"));
        let items: Vec<String> = items.iter().map(|item| format!("#{item}")).collect();
        let shape = self.add(format_args!("SHAPE_REPRESENTATION('',({}),#7)", items.join(",")));
        self.add(format_args!("SHAPE_DEFINITION_REPRESENTATION(#{property},#{shape})"));
        Product { definition, shape }
    }

    /// `frames` are the one in the part, and where that goes in the whole.
    fn place(&mut self, name: &str, piece: Product, whole: Product, [from, to]: [usize; 2]) {
        let usage = self.add(format_args!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{name}','{name}','',#{},#{},$)",
            whole.definition, piece.definition
        ));
        let property = self.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',#{usage})"));
        let moved = self.add(format_args!("ITEM_DEFINED_TRANSFORMATION('','',#{from},#{to})"));
        let relation = self.add(format_args!(
            "(REPRESENTATION_RELATIONSHIP('','',#{},#{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{moved})SHAPE_REPRESENTATION_RELATIONSHIP())",
            piece.shape, whole.shape
        ));
        self.add(format_args!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{relation},#{property})"));
    }
}

/// A red block, and two pegs above it.
fn assembly() -> String {
    let mut step = Step::new();
    let [origin, low, first, second] =
        [[0, 0, 0], [0, 0, 0], [0, 0, 50], [25, 0, 50]].map(|at| step.frame(at, [0, 0, 1]));
    let [large, small] = [40, 15].map(|side| step.solid("", side));
    step.paint(large, "0.9,0.,0.");
    step.paint(small, "0.,0.,0.9");
    let block = step.product("block", &[origin, large]);
    let peg = step.product("Stift \\X2\\00D8\\X0\\4", &[origin, small]);
    let whole = step.product("jig", &[low, first, second]);
    for (piece, frame) in [(block, low), (peg, first), (peg, second)] {
        step.place(&format!("NAUO{frame}"), piece, whole, [origin, frame]);
    }
    step.text()
}

/// One upright square, as a B-spline surface.
fn iges() -> String {
    let sections = [
        ('S', vec![String::new()]),
        (
            'G',
            vec![
                ",,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,2,2HMM,1,1.,".into(),
                "15H20200101.000000,0.001,100.,1Ha,1Ha,11,0;".into(),
            ],
        ),
        (
            'D',
            vec![
                format!("{:8}{:8}{}00000000", 128, 1, "       0".repeat(6)),
                format!("{:8}{:8}{:8}{:8}{:8}{:16}{:>8}{:8}", 128, 0, 0, 2, 0, "", "panel", 0),
            ],
        ),
        (
            'P',
            [
                "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,",
                "0.,0.,0.,9.,0.,0.,0.,0.,9.,9.,0.,9.,0.,1.,0.,1.;",
            ]
            .map(|line| format!("{line:64}{:8}", 1))
            .into(),
        ),
        ('T', vec!["S      1G      2D      2P      2".into()]),
    ];
    let lines = sections.iter().flat_map(|(letter, lines)| {
        (1..).zip(lines).map(move |(number, line)| format!("{line:72}{letter}{number:7}\n"))
    });
    lines.collect()
}

#[test]
#[ignore = "needs python3 with cascadio"]
fn an_assembly_keeps_its_names_colours_and_copies_with_z_up() {
    let folder = Folder::new();
    // A module of the same name in the current folder must not be run.
    folder.write("jig $(x).STEP", assembly()).write("cascadio.py", "raise SystemExit(9)");
    let layout = folder.figure("model jig~$(x).STEP --view front --mode external --backend cpu -o a.png");
    let texts: Vec<&str> = labels(&layout).iter().map(|label| label["text"].as_str().unwrap()).collect();
    assert_eq!(texts, ["block", "Stift Ø4 ×2"]);
    let [block, peg] = [1, 2].map(|id| folder.ids().centroid(id).as_uvec2());
    assert!(peg.y < block.y);
    let [red, _, blue, _] = folder.image("a.png").get_pixel(block.x - 30, block.y + 30).0;
    assert!(red > 150 && blue < 90);

    let layout = folder.write("a.igs", iges()).figure("model a.igs --view front --backend cpu");
    assert_eq!(count(&layout, "internal"), 1);
    folder.write("a.step", assembly().replace("POLY_LOOP('',(#", "POLY_LOOP('',(#999"));
    folder.fails("model a.step -o x.png", 1, "Unresolved Reference: Fails Count: 8\n");
}

#[test]
fn a_file_that_is_cut_short_is_refused_before_any_program_runs() {
    let folder = Folder::new();
    folder.write("a.step", &assembly()[..900]).fails("model a.step -o x.png", 1, "truncated");
    folder.write("a.iges", &iges()[..400]).fails("model a.iges -o x.png", 1, "truncated");
    folder.write("a.stp", "solid a").fails("model a.stp -o x.png", 1, "this is not STEP");
}

#[test]
#[cfg(unix)]
fn a_converter_that_is_missing_fails_or_hangs_gets_a_clear_error() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    folder.write("a.step", assembly());
    for (name, script, cause) in [
        ("lacking", "echo \"No module named 'cascadio'\" >&2; exit 3", "lacking -m pip install -U cascadio"),
        (
            "crashing",
            "echo \"mixlabel's converter has started\nout of memory\" >&2; kill -9 $$",
            "9 (SIGKILL)): out of memory",
        ),
        ("stand-in", "echo visit the store >&2; exit 1", "no Python starts"),
        (
            "hanging",
            "echo $$ > pid; exec sleep 600",
            "has not converted it in 2 s; allow more with --time-limit",
        ),
        ("old", "echo SyntaxError: invalid syntax >&2; exit 1", "no Python starts"),
        ("absent", "", "no Python starts"),
    ] {
        if !script.is_empty() {
            folder.write(name, format!("#!/bin/sh\n{script}\n"));
            std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(0o755)).unwrap();
        }
        let outcome = finish(
            folder.command("model a.step --time-limit 2 -o x.png").env("MIXLABEL_PYTHON", folder.path(name)),
        );
        assert!(outcome.code == 1 && outcome.messages.contains(cause), "{}", outcome.messages);
        assert!(!folder.path("x.png").exists());
    }
    assert_ne!(finish(std::process::Command::new("kill").args(["-0", folder.text("pid").trim()])).code, 0);
}

#[test]
#[ignore = "needs MIXLABEL_DATA, and python3 with cascadio"]
fn real_assemblies_have_the_parts_of_their_conversions() {
    let folder = Folder::new();
    for (step, converted) in [("box_sides.STEP", "box_sides.glb"), ("koch_arm.step", "koch_arm.glb")] {
        let [own, wanted] = [step, converted].map(|file| folder.parts(&format!("$DATA/formats/step/{file}")));
        assert_eq!(own, wanted);
        assert_eq!(
            count(&folder.figure(&format!("model $DATA/formats/step/{step} --backend cpu")), "no-room"),
            0
        );
    }
}

#[test]
#[cfg(unix)]
fn the_next_python_is_tried_when_one_does_not_start() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    folder.write("a.step", assembly());
    for (name, code) in [("bin/python3", 1), ("bin/python", 3)] {
        folder.write(name, format!("#!/bin/sh\nexit {code}\n"));
        std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let outcome =
        finish(folder.command("parts a.step").env("PATH", folder.path("bin")).env_remove("MIXLABEL_PYTHON"));
    assert!(outcome.messages.contains("Install it with: python -m pip"), "{}", outcome.messages);
}

/// One product with a body of each name. As most programs have it, they lie in a second representation.
fn with_bodies(product: &str, names: &[&str]) -> String {
    let mut step = Step::new();
    let origin = step.frame([0, 0, 0], [0, 0, 1]);
    let solids: Vec<usize> = (1..).zip(names).map(|(index, name)| step.solid(name, index * 10)).collect();
    step.paint(solids[0], "0.9,0.,0.");
    let items: Vec<String> = solids.iter().map(|solid| format!("#{solid}")).collect();
    let bodies = step.add(format_args!("FACETED_BREP_SHAPE_REPRESENTATION('',({}),#7)", items.join(",")));
    let product = step.product(product, &[origin]);
    step.add(format_args!("SHAPE_REPRESENTATION_RELATIONSHIP('','',#{},#{bodies})", product.shape));
    step.text()
}

/// A product that is placed twice, and whose shape is in `file`.
fn referring_to(file: &str, piece: &str) -> String {
    let mut step = Step::new();
    let [origin, first, second] = [0, 0, 50].map(|x| step.frame([x, 0, 0], [0, 0, 1]));
    let [stub, whole] = [step.product(piece, &[origin]), step.product("pair", &[first, second])];
    for (number, frame) in [(1, first), (2, second)] {
        step.place(&format!("{piece}_{number}"), stub, whole, [origin, frame]);
    }
    let kind = step.add("DOCUMENT_TYPE('')");
    let document = step.add(format_args!("DOCUMENT_FILE('{file}','','',#{kind},'',$)"));
    step.add(format_args!("APPLIED_DOCUMENT_REFERENCE(#{document},'',(#{}))", stub.definition));
    step.text()
}

#[test]
#[ignore = "needs python3 with cascadio"]
fn an_assembly_keeps_its_named_bodies_and_its_parts_in_other_files() {
    let folder = Folder::new();
    folder.write("a.step", with_bodies("tongs", &["jaw", "smith''s grip", "Fillet3"]));
    assert_eq!(folder.parts("a.step"), ["jaw", "smith's grip", "tongs"]);
    folder.is_silent_on("parts a.step", "warning");
    folder.write("a.step", with_bodies("tongs", &["Boss-Extrude1", "Cut-Extrude2", "Body 3"]));
    assert_eq!(folder.parts("a.step"), ["tongs"]);

    folder
        .write("top.step", referring_to("sub/Row.stp", "row"))
        .write("sub/row.stp", referring_to("stud.stp", "stud"));
    folder.fails("model top.step -o x.png", 1, "no shapes for its parts 'stud'");
    folder.write("sub/stud.stp", with_bodies("stud", &[""]));
    assert_eq!(captions(&folder.figure("model top.step")), ["stud ×4"]);
    folder.is_silent_on("parts top.step", "warning");
    folder.write("sub/stud.stp", referring_to("../top.step", "top")).fails(
        "parts top.step",
        1,
        "a part of itself",
    );
}

#[test]
#[ignore = "needs python3 with cascadio"]
fn an_assembly_keeps_its_numbered_instances_as_copies_despite_a_harmless_error() {
    let mut step = Step::new();
    let [origin, first, second] = [0, 0, 50].map(|x| step.frame([x, 0, 0], [0, 0, 1]));
    let solid = step.solid("", 20);
    let [pin, whole] = [step.product("pin 4x20", &[origin, solid]), step.product("pair", &[first, second])];
    for (name, frame) in [("pin 4x20-1", first), ("pin 4x20_7", second)] {
        step.place(name, pin, whole, [origin, frame]);
    }
    step.add("PRODUCT_RELATED_PRODUCT_CATEGORY('part','',(#7777))");
    let folder = Folder::new();
    folder.write("a.step", step.text()).says("parts a.step", "warning: a.step: it has errors");
    assert_eq!(folder.parts("a.step"), ["pin 4x20-1", "pin 4x20_7"]);
    assert_eq!(captions(&folder.figure("model a.step")), ["pin 4x20 ×2"]);
}

#[test]
#[ignore = "needs python3 with cascadio"]
fn an_assembly_keeps_to_its_surfaces_within_the_mesh_tolerance() {
    let mut step = Step::new();
    let origin = step.frame([0, 0, 0], [0, 0, 1]);
    let sphere = step.add(format_args!("SPHERICAL_SURFACE('',#{origin},50.)"));
    let pole = step.point([0, 0, -50]);
    let mut ball = pole;
    for wrapper in [
        "VERTEX_POINT('',@)",
        "VERTEX_LOOP('',@)",
        "FACE_BOUND('',@,.T.)",
        &format!("ADVANCED_FACE('',(@),#{sphere},.T.)"),
        "CLOSED_SHELL('',(@))",
        "MANIFOLD_SOLID_BREP('',@)",
    ] {
        ball = step.add(wrapper.replace('@', &format!("#{ball}")));
    }
    step.product("ball", &[origin, ball]);
    let folder = Folder::new();
    folder.write("a.step", step.text());
    // How far the outline's nearest point lies inside its farthest, as a share of the diameter.
    let sag = |flags: &str| {
        folder.figure(&format!("model a.step --ortho --view top --size 1500x1500 --backend cpu {flags}"));
        let ids = image::open(folder.path("ids.png")).unwrap().into_luma16();
        let middle = folder.ids().centroid(1);
        let radii = |id: u16| {
            let pixels = ids.enumerate_pixels().filter(move |(_, _, pixel)| pixel[0] == id);
            pixels.map(move |(x, y, _)| middle.distance(glam::UVec2::new(x, y).as_dvec2() + 0.5))
        };
        let radius = radii(1).fold(0.0, f64::max);
        (radius - radii(0).fold(f64::MAX, f64::min)) / (2.0 * radius)
    };
    let [usual, coarse] = ["", "--mesh-tolerance 0.01"].map(sag);
    assert!(usual < 0.001 && 0.002 < coarse && coarse < 0.02, "{usual} {coarse}");
}
