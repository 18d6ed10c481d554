// MIXLABEL_PROGRAM must have the feature `live`, and MIXLABEL_DATA must name the folder of real data.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { faults } from "./judge.js";
import * as support from "./support.js";

const { assertValidGlb, DESKTOP, layoutAtRest, mixlabel, PHONE, read, realData, textsOf } = support;

let site;
before(async () => (site = await support.Site.start()));
after(() => site.stop());

test("the head has no fault as it is dragged, on a desktop or a phone, and the native core names the same parts", async () => {
  mixlabel("model -o head.glb", realData("models/spl-head-neck"));
  const counts = [];
  for (const device of [DESKTOP, PHONE]) {
    const page = await site.openElement("head.glb", device, support.recordMessages);
    counts.push((await layoutAtRest(page)).labels.length);
    await page.evaluate(() => {
      window.anchors = [];
      window.viewer.addEventListener("layout", ({ target }) => {
        window.anchors.push(
          target.layout.labels.map(({ leader }) => leader && [String(leader[0]), target.partAt(...leader[0])]),
        );
      });
    });
    await page.mouse.move(20, 300);
    await page.mouse.down();
    for (let step = 1; step <= 25; step++) {
      const count = await page.evaluate(() => window.layouts.length);
      await page.mouse.move(20 + 14 * step, 300 + 2 * step);
      await page.waitForFunction((count) => window.layouts.length > count, count);
    }
    await page.mouse.up();
    await layoutAtRest(page);
    const [layouts, anchors] = await page.evaluate(() => [window.layouts, window.anchors]);
    for (const [index, layout] of layouts.slice(-anchors.length).entries()) {
      const parts = new Map(anchors[index].filter(Boolean));
      assert.deepEqual(
        faults(layout, (...pixel) => parts.get(String(pixel))),
        [],
      );
      assert(layout.labels.length >= 15);
    }
    assert((await support.smallestText(page)) >= 12);
    const native = await support.replayNatively(site, page);
    assert.deepEqual(
      layouts.map(textsOf),
      native.map(([, { layout }]) => textsOf(layout)),
    );
    assert.deepEqual(page.problems, []);
    await page.close();
  }
  assert(counts[1] < counts[0], String(counts));
});

test("the abdomen's page is under 3 MB", () => {
  mixlabel("model --live -o abdomen.html", realData("models/spl-abdomen/abdomen.glb"));
  assert(read("abdomen.html").length < 3e6);
});

for (const path of [
  "models/spl-abdomen/abdomen.glb",
  "models/atlas-robot/atlas.glb",
  "models/so100-arm",
  "models/room",
  "animated/steam-engine/steam-engine.glb",
  "animated/RobotExpressive/RobotExpressive.glb",
]) {
  test(`${path} as GLB is valid, and opens with the same texts`, async () => {
    const everything = (name) => {
      const { labels, unplaced } = JSON.parse(read(name));
      return [...labels, ...unplaced].map(({ id, name, text }) => `${id} ${name} ${text}`).sort();
    };
    mixlabel("model --detail all -o first.glb -o first.json", realData(path));
    mixlabel("model first.glb --detail all -o second.json");
    await assertValidGlb("first.glb");
    assert.deepEqual(everything("second.json"), everything("first.json"));
  });
}
