import assert from "node:assert/strict";
import { test } from "node:test";

import { Labeler } from "mixlabel";

import { faults, middle } from "./judge.js";
import { recordMessages, replayNatively, Site, SMALL, textsOf } from "./support.js";

/** A frame of 400x200 with a rectangle for each id from 1. */
function frameOf(...rectangles) {
  const ids = new Uint16Array(400 * 200);
  for (const [index, [x, y, width, height]] of rectangles.entries()) {
    for (let row = y; row < y + height; row++) {
      ids.fill(index + 1, row * 400 + x, row * 400 + x + width);
    }
  }
  const labels = rectangles.map((_, index) => ({ id: index + 1, text: `part ${index + 1}`, size: [44, 16] }));
  return { width: 400, height: 200, ids, labels };
}

test("in Node, a name goes inside where it fits and outside where it does not", async () => {
  const frame = frameOf([100, 40, 120, 120], [150, 90, 10, 10]);
  frame.labels.push(
    { id: 3, text: "absent", size: [40, 16] },
    { id: 4, text: "spot", size: [30, 16], point: [110, 50] },
  );
  const layout = await new Labeler().label(frame);
  assert.deepEqual(
    layout.labels.map(({ kind }) => kind),
    ["internal", "external", "external"],
  );
  assert.deepEqual(layout.labels[2].leader[0], [110, 50]);
  assert.deepEqual(layout.unplaced, [{ id: 3, name: "absent", text: "absent", reason: "hidden" }]);
  assert.deepEqual(
    faults(layout, (x, y) => frame.ids[Math.floor(y) * 400 + Math.floor(x)]),
    [],
  );
  assert.equal(layout.format, "mixlabel-layout");
});

test("copies share a label, and a group stands for parts that are too small", async () => {
  const frame = frameOf(
    [40, 80, 50, 50],
    [120, 80, 50, 50],
    ...[0, 1, 2, 3, 4, 5].map((step) => [300, 60 + 4 * step, 14, 3]),
  );
  const groups = [{ text: "stack", size: [40, 16], members: [3, 4, 5, 6, 7, 8] }];
  const { labels } = await new Labeler().label({ ...frame, copies: [[2, 1]], groups });
  assert.deepEqual(
    labels.map(({ members }) => members),
    [
      [1, 2],
      [3, 4, 5, 6, 7, 8],
    ],
  );
  assert.equal(labels[1].text, "stack");
});

test("with a surface, a label follows its part", async () => {
  const labeler = new Labeler();
  const offsets = [];
  for (let shift = 0; shift < 100; shift += 20) {
    const surface = { lift: (_, [x, y]) => ({ x: x - shift, y }), project: (_, { x, y }) => [x + shift, y] };
    const { labels } = await labeler.label({ ...frameOf([20 + shift, 40, 250, 100]), surface });
    offsets.push(middle(labels[0])[0] - shift);
  }
  assert(Math.max(...offsets) - Math.min(...offsets) < 6, String(offsets));
});

test("bad input gets an error that names the cause, and the next frame works", async () => {
  const labeler = new Labeler();
  const good = frameOf([100, 40, 120, 120]);
  const [label] = good.labels;
  const cases = [
    [{ ids: [1, 2] }, /2 ids do not fill 400x200/],
    [{ ids: Array(80_000).fill(70_000) }, /70000 is no whole number/],
    [{ width: 0, height: 0, ids: [] }, /past the limit/],
    [{ labels: [label, label] }, /id of another label/],
    [{ labels: [{ ...label, size: [NaN, 3] }] }, /'part 1' needs a size/],
    [{ labels: [{ ...label, size: [0, 3] }] }, /not positive/],
    [{ labels: [{ ...label, id: -1 }] }, /-1/],
    [{ copies: [[1, 9]] }, /the id 9/],
    [{ groups: [{ text: "none", size: [9, 9], members: [] }] }, /'none' needs parts/],
    [{ settings: { mode: "inside" } }, /not one of mixed, internal, external/],
    [{ settings: { extrusion: -4 } }, /extrusion is -4, but must be from 0 to 500/],
    [{ settings: { colour: 1 } }, /unknown field `colour`/],
  ];
  for (const [change, cause] of cases) {
    await assert.rejects(labeler.label({ ...good, ...change }), cause);
  }
  assert.equal((await labeler.label(good)).labels.length, 1);
  labeler.dispose();
  await assert.rejects(labeler.label(good), /disposed/);
});

test("a server can import every entry", async () => {
  assert.equal(typeof (await import("mixlabel/three")).labelParts, "function");
  assert.equal(typeof (await import("mixlabel/element")).MixlabelModel, "function");
});

test("in a worker, it names the same parts as the native core", async (context) => {
  const site = await Site.start();
  context.after(() => site.stop());
  const page = await site.open("", SMALL, recordMessages);
  const layouts = await page.evaluate(async () => {
    const { Labeler } = await import("mixlabel");
    const labeler = new Labeler();
    let seed = 7;
    const random = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
    const frames = Array.from({ length: 20 }, () => {
      const discs = Array.from({ length: 90 }, () => ({
        x: 150 + random(200),
        y: 100 + random(140),
        radius: 4 + random(40),
      }));
      const ids = Uint16Array.from({ length: 501 * 341 }, (_, index) => {
        return 1 + discs.findLastIndex(({ x, y, radius }) => Math.hypot((index % 501) - x, index / 501 - y) < radius);
      });
      const labels = discs.map((_, index) => ({ id: index + 1, text: `disc ${index}`, size: [30 + random(80), 16] }));
      labeler.reset();
      return labeler.label({ width: 501, height: 341, ids, labels });
    });
    return Promise.all(frames);
  });
  const native = await replayNatively(site, page);
  assert.equal(page.workers().length, 1);
  assert.deepEqual(
    layouts.map(textsOf),
    native.map(([, { layout }]) => textsOf(layout)),
  );
  assert(layouts.every((layout) => layout.labels.length > 10));
  assert.deepEqual(
    layouts.flatMap((layout) => faults(layout)),
    [],
  );
});
