/* global viewer, layouts */

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { faults, middle } from "./judge.js";
import { assertValidGlb, layoutAtRest, mixlabel, SMALL, Site, write } from "./support.js";

const QUARTER_TURN = [0, 0, Math.SQRT1_2, Math.SQRT1_2];

/** Three plates. In a loop of a second one slides, and in another clip one swells and one, with a skin, is bent. */
function plates() {
  const bytes = [];
  const accessors = [];
  const add = (numbers, width, componentType = 5126) => {
    const columns = Array.from({ length: width }, (_, axis) => numbers.filter((_, index) => index % width === axis));
    const [min, max] = [Math.min, Math.max].map((pick) => columns.map((column) => pick(...column)));
    const type = width === 1 ? "SCALAR" : `VEC${width}`;
    const byteOffset = bytes.length;
    bytes.push(...new Uint8Array(new (componentType === 5126 ? Float32Array : Uint8Array)(numbers).buffer));
    return (
      accessors.push({ bufferView: 0, byteOffset, count: numbers.length / width, componentType, type, min, max }) - 1
    );
  };
  const POSITION = add([0, 0, 0, 1, 0, 0, 0, 1, 0], 3);
  const targets = [{ POSITION: add([0, 0, 0, 0, 0, 0, 0, 2, 0], 3) }];
  const skin = { JOINTS_0: add(Array(12).fill(0), 4, 5121), WEIGHTS_0: add([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0], 4) };
  const input = add([0, 0.5, 1], 1);
  const clip = (name, changes) => ({
    name,
    samplers: changes.map(([, , numbers]) => ({ input, output: add(numbers, numbers.length / 3) })),
    channels: changes.map(([node, path], sampler) => ({ sampler, target: { node, path } })),
  });
  const animations = [
    clip("slide", [[0, "translation", [0, 0, 0, 3, 0, 0, 0, 0, 0]]]),
    clip("bend", [
      [0, "translation", [0, 0, 0, 0, 0, 0, 0, 0, 0]],
      [1, "weights", [0, 1, 1]],
      [3, "rotation", [0, 0, 0, 1, ...QUARTER_TURN, ...QUARTER_TURN]],
    ]),
  ];
  const primitives = [
    { attributes: { POSITION } },
    { attributes: { POSITION }, targets },
    { attributes: { POSITION, ...skin } },
  ];
  return JSON.stringify({
    asset: { version: "2.0" },
    buffers: [
      { byteLength: bytes.length, uri: `data:application/gltf-buffer;base64,${Buffer.from(bytes).toString("base64")}` },
    ],
    bufferViews: [{ buffer: 0, byteLength: bytes.length }],
    accessors,
    meshes: primitives.map((primitive) => ({ primitives: [primitive] })),
    skins: [{ joints: [3] }],
    nodes: [
      { name: "slider", mesh: 0 },
      { name: "bellows", mesh: 1, translation: [-2, 0, 0] },
      { name: "flap", mesh: 2, skin: 0 },
      { translation: [1, 2, 0] },
    ],
    scenes: [{ nodes: [0, 1, 2, 3] }],
    animations,
  });
}

let site;
before(async () => {
  site = await Site.start();
  write("plates.gltf", plates());
  mixlabel("model plates.gltf --view front --up y -o plates.glb");
});
after(() => site.stop());

/** The number of a part's pixels, and the mean of their x. */
function pixelsOf(page, text) {
  return page.evaluate((text) => {
    const { size, labels } = viewer.layout;
    const { id } = labels.find((label) => label.text === text);
    const columns = Array.from({ length: size[0] * size[1] }, (_, index) => index)
      .filter((index) => viewer.partAt(index % size[0], index / size[0]) === id)
      .map((index) => index % size[0]);
    return { count: columns.length, x: columns.reduce((sum, x) => sum + x) / columns.length };
  }, text);
}

for (const file of ["plates.glb", "plates.gltf"]) {
  test(`the clips of ${file} pose its meshes, its morph targets and its skin`, async () => {
    const page = await site.openElement(file);
    await layoutAtRest(page);
    assert.deepEqual(await page.evaluate(() => [viewer.animations, viewer.paused]), [["slide", "bend"], true]);
    const [slider, bellows, flap] = await Promise.all(
      ["slider", "bellows", "flap"].map((text) => pixelsOf(page, text)),
    );

    await page.getByRole("slider", { name: "Time" }).fill("0.5");
    await layoutAtRest(page);
    const slid = await pixelsOf(page, "slider");
    assert(slid.x > slider.x + 100 && slid.count > 0.7 * slider.count, JSON.stringify([slider, slid]));

    await page.getByRole("combobox", { name: "Animation" }).selectOption("bend");
    await page.evaluate(() => (viewer.time = 1));
    await layoutAtRest(page);
    assert((await pixelsOf(page, "bellows")).count > 2.5 * bellows.count);
    assert((await pixelsOf(page, "flap")).x < flap.x - 20);
    assert.deepEqual(page.problems, []);
    await page.close();
  });
}

test("while a clip plays, a label stands still and its leader follows", async () => {
  await assertValidGlb("plates.glb");
  const page = await site.openElement("plates.glb");
  await layoutAtRest(page);
  await page.getByRole("button", { name: "Play" }).click();
  // The first round shows the labeler where the part goes.
  await page.waitForFunction(() => layouts.length > 90);
  await page.getByRole("button", { name: "Pause" }).click();
  const played = (await page.evaluate(() => layouts)).slice(50, 88);
  assert.deepEqual(
    played.flatMap((layout) => faults(layout)),
    [],
  );
  const labels = played.map(({ labels }) => labels.find(({ text }) => text === "slider"));
  const range = (numbers) => Math.max(...numbers) - Math.min(...numbers);
  assert(range(labels.map((label) => middle(label)[0])) < 20);
  assert(range(labels.map(({ leader }) => leader[0][0])) > 80);
  await layoutAtRest(page);
  assert.deepEqual(page.problems, []);
  await page.close();
});

test("while a clip plays, each pose is shown with the anchors that were found for it", async () => {
  const page = await site.openElement("plates.glb");
  await layoutAtRest(page);
  const misses = await page.evaluate(async () => {
    const leaders = viewer.shadowRoot.querySelector(".mixlabel-leader");
    const misses = [];
    viewer.play();
    while (layouts.length < 30) {
      // This comes after the element's own callback, which it has asked for already.
      await new Promise(requestAnimationFrame);
      const starts = [...leaders.getAttribute("d").matchAll(/M([\d.]+) ([\d.]+)/g)];
      const anchor = viewer.layout.labels.find(({ text }) => text === "slider").leader?.[0];
      if (anchor) {
        misses.push(Math.min(...starts.map(([, x, y]) => Math.hypot(x - anchor[0], y - anchor[1]))));
      }
    }
    return misses;
  });
  assert(misses.length > 20 && Math.max(...misses) < 1.5, String(misses));
  await page.close();
});

test("attributes choose a clip and start it, unless the reader wants stillness", async () => {
  const body = `<mixlabel-model src="plates.glb" animation="Bend" autoplay></mixlabel-model>
    <script type="module">import "mixlabel/element"; window.viewer = document.querySelector("mixlabel-model");</script>`;
  for (const reducedMotion of ["no-preference", "reduce"]) {
    const page = await site.open(body, { ...SMALL, reducedMotion });
    await page.waitForFunction(() => window.viewer?.layout);
    assert.equal(await page.evaluate(() => viewer.paused), reducedMotion === "reduce");
    assert.equal(await page.getByRole("combobox", { name: "Animation" }).inputValue(), "bend");
    await page.close();
  }
});

test("an exploded model can come apart in the element", async () => {
  mixlabel("model demo:fork --explode 1 --explode-mode axes --time 0 -o apart.glb");
  await assertValidGlb("apart.glb");
  const page = await site.openElement("apart.glb");
  await layoutAtRest(page);
  assert.deepEqual(await page.evaluate(() => viewer.animations), ["Coming apart"]);
  await page.close();
});
