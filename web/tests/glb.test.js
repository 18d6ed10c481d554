import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { assertValidGlb, layoutAtRest, mixlabel, PACKAGE, read, Site, textsOf, write } from "./support.js";

const SAMPLES = join(PACKAGE, "../assets/samples");

let site;
before(async () => (site = await Site.start()));
after(() => site.stop());

/** A glTF file with a coloured triangle that is placed 150 times. */
function field() {
  const places = Array.from({ length: 150 }, (_, index) => [index % 15, Math.floor(index / 15), 0]).flat();
  const numbers = new Float32Array([0, 0, 0, 0.9, 0, 0, 0, 0.9, 0, ...[1, 0, 0, 0, 1, 0, 0, 0, 1], ...places]);
  const accessor = (first, count) => ({
    bufferView: 0,
    byteOffset: 12 * first,
    count,
    componentType: 5126,
    type: "VEC3",
  });
  return JSON.stringify({
    asset: { version: "2.0" },
    buffers: [
      {
        byteLength: numbers.byteLength,
        uri: `data:application/gltf-buffer;base64,${Buffer.from(numbers.buffer).toString("base64")}`,
      },
    ],
    bufferViews: [{ buffer: 0, byteLength: numbers.byteLength }],
    accessors: [{ ...accessor(0, 3), min: [0, 0, 0], max: [0.9, 0.9, 0] }, accessor(3, 3), accessor(6, 150)],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, COLOR_0: 1 } }] }],
    nodes: [{ name: "tile", mesh: 0, extensions: { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: 2 } } } }],
  });
}

const FIGURES = {
  "a cut with caps, seen from above": ["demo:cell --clip y=0.5 --view top --ortho"],
  "glass and a dark page": ["demo:cell --reveal --page-color black"],
  "an exploded view with points": ["demo:fork --explode 0.4 --points points.csv"],
  "many instances with vertex colours": ["field.gltf"],
  "a posed robot": ["--joint swivel=-40", join(SAMPLES, "lamp.urdf")],
};

for (const [name, [flags, ...words]] of Object.entries(FIGURES)) {
  test(`${name} is valid glTF, and the element names what the still names`, async () => {
    write("points.csv", "name,x,y,z\nmiddle,0,0,0\n");
    write("field.gltf", field());
    mixlabel(`model ${flags} --size 720x470 --detail all -o figure.glb -o figure.json`, ...words);
    await assertValidGlb("figure.glb");
    const page = await site.openElement("figure.glb");
    const [still, live] = [JSON.parse(read("figure.json")), await layoutAtRest(page)];
    const everything = ({ labels, unplaced }) =>
      [...labels, ...unplaced].map(({ id, name, text }) => `${id} ${name} ${text}`).sort();
    const hidden = still.unplaced.filter(({ reason }) => reason === "hidden").map(({ id }) => id);
    const shown = (line) => !hidden.includes(parseInt(line));
    assert.deepEqual(everything(live).filter(shown), everything(still).filter(shown));
    const lacking = textsOf(still).filter((text) => !textsOf(live).includes(text));
    assert(lacking.length <= 0.15 * still.labels.length, String(lacking));
    assert.deepEqual(page.problems, []);
    await page.close();
  });
}
