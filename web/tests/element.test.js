/* global viewer, layouts */

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { faults, middle } from "./judge.js";
import { DESKTOP, layoutAtRest, mixlabel, PHONE, read, Site, smallestText, textsOf, write } from "./support.js";

const MARKUP = '<img src=x onerror="window.broken=1"> H<sub>2</sub>O &amp; <i>vivo</i></b>';

let site;
before(async () => {
  site = await Site.start();
  write("notes.csv", "name,note\nhousing,Keeps the oil in.\n");
  mixlabel("model demo:gearbox --names notes.csv -o gearbox.glb");
  write(
    "nest.obj",
    boxes({ crate: [0, 0, 0, 4], pearl: [0, 0, 0, 1], handle: [0, 0, -2.3, 0.6], lid: [0, 2.5, 0, 1] }),
  );
  mixlabel("model nest.obj --up y -o nest.glb");
});
after(() => site.stop());

/** An OBJ file with a cube of each name, given by its middle and its side. */
function boxes(cubes) {
  const faces = [
    [1, 3, 4, 2],
    [5, 6, 8, 7],
    [1, 2, 6, 5],
    [3, 7, 8, 4],
    [1, 5, 7, 3],
    [2, 4, 8, 6],
  ];
  const objects = Object.entries(cubes).map(([name, [x, y, z, side]], index) => {
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
      [x, y, z].map((at, axis) => at + side * (((bits >> axis) & 1) - 0.5)),
    );
    const lines = faces.map((face) => `f ${face.map((corner) => corner + 8 * index).join(" ")}`);
    return [`o ${name}`, ...corners.map((corner) => `v ${corner.join(" ")}`), ...lines].join("\n");
  });
  return objects.join("\n");
}

/** Runs a test on a page with the element at rest, which must have no problems. */
function withModel(name, src, run, device) {
  test(name, async () => {
    const page = await site.openElement(src, device);
    await run(page, await layoutAtRest(page));
    assert.deepEqual(page.problems, []);
    await page.close();
  });
}

/** The box around the pixels of a part, or of all parts. */
function extent(page, id) {
  return page.evaluate((id) => {
    const [width, height] = viewer.layout.size;
    const box = { left: width, top: height, right: 0, bottom: 0 };
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        if (id ? viewer.partAt(x, y) === id : viewer.partAt(x, y)) {
          Object.assign(box, {
            left: Math.min(box.left, x),
            right: Math.max(box.right, x),
            top: Math.min(box.top, y),
            bottom: y,
          });
        }
      }
    }
    return box;
  }, id);
}

async function afterwards(page, action) {
  const count = await page.evaluate(() => layouts.length);
  await action();
  await page.waitForFunction((count) => layouts.length > count, count);
  await layoutAtRest(page);
  return extent(page, 4);
}

withModel("mouse and keys turn, zoom and pan it", "nest.glb", async (page) => {
  const drag = async (button) => {
    await page.mouse.move(300, 250);
    await page.mouse.down({ button });
    await page.mouse.move(360, 250, { steps: 3 });
    await page.mouse.up({ button });
  };
  const home = await extent(page, 4);
  const width = ({ left, right }) => right - left;
  const reset = async () => assert.deepEqual(await afterwards(page, () => page.keyboard.press("Home")), home);
  assert(Math.abs((await afterwards(page, () => drag("right"))).left - home.left - 60) < 6);
  await reset();
  assert.notEqual(width(await afterwards(page, () => drag("left"))), width(home));
  assert.equal(await page.evaluate(() => viewer.chosen), undefined);
  await reset();
  assert(width(await afterwards(page, () => page.mouse.wheel(0, 400))) < 0.9 * width(home));
  await reset();
  assert(width(await afterwards(page, () => page.keyboard.press("-"))) < 0.9 * width(home));
  await reset();
  assert((await afterwards(page, () => page.keyboard.press("Shift+ArrowDown"))).top > home.top + 15);
  await reset();
  assert.notDeepEqual(await afterwards(page, () => page.keyboard.press("ArrowUp")), home);
  assert.deepEqual(await afterwards(page, () => page.getByRole("button", { name: "Reset the view" }).click()), home);
});

withModel(
  "on a phone, fingers turn and pinch it, a tap chooses, and all text is readable",
  "nest.glb",
  async (page, layout) => {
    const session = await page.context().newCDPSession(page);
    const swipe = async (...steps) => {
      for (const [index, points] of [...steps, []].entries()) {
        const type = ["touchStart", "touchMove", "touchEnd"][index === 0 ? 0 : 1 + (points.length === 0)];
        await session.send("Input.dispatchTouchEvent", {
          type,
          touchPoints: points.map(([x, y], id) => ({ x, y, id })),
        });
      }
    };
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
    await page.touchscreen.tap(...middle(layout.labels[0]));
    assert.equal(await page.evaluate(() => viewer.chosen), layout.labels[0].text);
    assert((await smallestText(page)) >= 12);
    const home = await extent(page, 4);
    const turned = await afterwards(page, () => swipe([[200, 400]], [[200, 430]], [[200, 460]]));
    assert(turned.bottom - turned.top > home.bottom - home.top + 5);
    const pinched = await afterwards(page, () =>
      swipe(
        [
          [100, 380],
          [300, 380],
        ],
        [
          [130, 380],
          [270, 380],
        ],
        [
          [150, 380],
          [250, 380],
        ],
      ),
    );
    assert(pinched.right - pinched.left < 0.7 * (turned.right - turned.left));
  },
  PHONE,
);

withModel(
  "choosing a label or a part highlights both, and shows the note",
  "gearbox.glb",
  async (page, layout) => {
    assert.deepEqual(faults(layout), []);
    const status = page.getByRole("status");
    const housing = page.getByRole("button", { name: "housing", exact: true });
    const other = layout.labels.find(({ leader, text }) => leader && text !== "housing");
    const [x, y] = other.leader[0];
    const pixels = () => page.screenshot({ clip: { x: x - 8, y: y - 8, width: 16, height: 16 } });
    const plain = await pixels();

    await housing.click();
    assert.equal(await status.innerText(), "housing: Keeps the oil in.");
    assert.equal(await housing.getAttribute("aria-pressed"), "true");
    await layoutAtRest(page);
    assert(!plain.equals(await pixels()), "the other parts fade");

    await page.mouse.click(x, y);
    assert.deepEqual(await page.getByRole("button", { pressed: true }).allInnerTexts(), [other.text]);
    await page.keyboard.press("Escape");
    assert.equal(await page.getByRole("button", { pressed: true }).count(), 0);
  },
  DESKTOP,
);

withModel("the keyboard reaches every control and label", "nest.glb", async (page, layout) => {
  const reached = [];
  for (let press = 0; press < 5 + layout.labels.length; press++) {
    await page.keyboard.press("Tab");
    reached.push((await page.locator("mixlabel-model :focus").ariaSnapshot()).split(/:|\n/)[0]);
  }
  const controls = [
    'combobox "Find a part"',
    'switch "Reveal"',
    'button "Quiz"',
    'button "Reset the view"',
    'application "Labelled model"',
  ];
  assert.deepEqual(
    reached,
    [...controls, ...layout.labels.map(({ text }) => `button "${text}"`)].map((line) => `- ${line}`),
  );
  await page.keyboard.press("Enter");
  assert.equal(await page.evaluate(() => viewer.chosen), layout.labels.at(-1).text);
});

withModel("the search turns to a part at the back, and looks into what hides one", "nest.glb", async (page, layout) => {
  assert.deepEqual(textsOf(layout), ["crate", "lid"]);
  const search = page.getByRole("combobox");
  await search.fill("HAND");
  await search.press("Enter");
  await page.getByRole("button", { name: "handle", pressed: true }).waitFor();
  assert(!textsOf(await layoutAtRest(page)).includes("pearl"));

  await search.fill("ear");
  await page.getByRole("option", { name: "pearl" }).click();
  await page.getByRole("button", { name: "pearl", pressed: true }).waitFor();
  await search.fill("oyster");
  assert.equal(await page.getByRole("status").innerText(), "No part has that name.");
});

for (const src of ["nest.glb", "foreign.glb"]) {
  test(`Reveal shows the inner part of ${src}`, async () => {
    write(
      "foreign.glb",
      Buffer.from(read("nest.glb").toString("latin1").replaceAll('"mixlabel":', '"whatever":'), "latin1"),
    );
    const page = await site.openElement(src);
    const pearl = page.getByRole("button", { name: "pearl" });
    assert.deepEqual(textsOf(await layoutAtRest(page)), ["crate", "lid"]);
    await page.getByRole("switch").check();
    await pearl.focus();
    await page.getByRole("switch").evaluate((input) => input.click());
    await pearl.waitFor({ state: "detached" });
    assert.equal(await page.locator("mixlabel-model :focus").getAttribute("role"), "application");
    assert.deepEqual(page.problems, []);
    await page.close();
  });
}

withModel(
  "the quiz hides the names, asks for each part once, and keeps the score",
  "nest.glb",
  async (page, layout) => {
    const status = page.getByRole("status");
    const balloon = (isAsked, asked) =>
      page.locator(`.mixlabel-label[data-id="${layout.labels.find(({ text }) => (text === asked) === isAsked).id}"]`);
    await page.getByRole("button", { name: "Quiz" }).click();
    await page.getByRole("button", { name: "Hidden name 2" }).waitFor();
    assert.doesNotMatch(await page.getByRole("application").ariaSnapshot(), /crate|lid/);

    const first = await status.locator("strong").innerText();
    await balloon(true, first).click();
    assert.equal(await status.innerText(), `Right, that is ${first}. Score: 1 of 1.`);
    await page.keyboard.press("Enter");
    const second = await status.locator("strong").innerText();
    assert.notEqual(second, first);
    await balloon(false, second).press("Enter");
    assert.match(await status.innerText(), /^No, .* Score: 1 of 2\.$/);
    await page.getByRole("button", { name: "Next" }).click();
    assert.match(await status.innerText(), /^That is all/);
    await page.getByRole("button", { name: "Quiz" }).click();
    await page.getByRole("button", { name: "crate" }).waitFor();
  },
);

withModel("with reduced motion, the camera and the labels go to their places at once", "nest.glb", async (page) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  const offsets = await page.evaluate(async () => {
    await viewer.find("handle");
    while (!viewer.layout.labels.some(({ text }) => text === "handle")) {
      await new Promise((resolve) => viewer.addEventListener("layout", resolve, { once: true }));
    }
    window.arrival = viewer.layout;
    return viewer.layout.labels.map(
      ({ id, box }) => viewer.shadowRoot.querySelector(`[data-id="${id}"]`).getBoundingClientRect().x - box[0],
    );
  });
  assert(
    offsets.every((offset) => Math.abs(offset) < 1),
    String(offsets),
  );
  assert.deepEqual(await layoutAtRest(page), await page.evaluate(() => window.arrival));
});

for (const flags of ["", " --markup"]) {
  test(`a user's text is no markup but for four tags, with '${flags}'`, async () => {
    const quoted = `"${MARKUP.replaceAll('"', '""')}"`;
    write("markup.csv", `name,text,note\nlid,${quoted},${quoted}\n`);
    mixlabel(`model nest.obj --names markup.csv -o markup.glb${flags}`);
    const page = await site.openElement("markup.glb");
    await layoutAtRest(page);
    const label = page.getByRole("button", { name: "onerror" });
    await label.click();
    const text = flags ? '<img src=x onerror="window.broken=1"> H2O & vivo</b>' : MARKUP;
    assert.equal(await label.textContent(), text);
    assert.equal(await page.getByRole("status").textContent(), `${text}: ${text}`);
    assert.deepEqual(
      await label.locator("span *").evaluateAll((all) => all.map(({ localName }) => localName)),
      flags ? ["sub", "i"] : [],
    );
    await page.getByRole("combobox").fill("img");
    assert.equal(await page.getByRole("option").textContent(), text);
    assert.equal(await page.locator("img").count(), 0);
    assert((await smallestText(page)) >= 12);
    await page.close();
  });
}

test("it shows progress, then the model, and a plain message for a bad file", async () => {
  const bytes = read("nest.glb");
  let finish;
  site.routes.set("/slow.glb", (response) => {
    response
      .writeHead(200, { "Content-Length": bytes.length, "Content-Type": "model/gltf-binary" })
      .write(bytes.subarray(0, bytes.length / 2));
    finish = () => response.end(bytes.subarray(bytes.length / 2));
  });
  const page = await site.openElement("slow.glb");
  await page.waitForFunction(() => window.viewer?.shadowRoot.querySelector("progress").value > 0.4);
  assert(await page.getByRole("progressbar").isVisible());
  finish();
  await layoutAtRest(page);
  assert(!(await page.getByRole("progressbar").isVisible()));

  write("short.glb", bytes.subarray(0, 500));
  write("empty.gltf", '{"asset": {"version": "2.0"}}');
  const messages = {
    "missing.glb": "answered 404",
    "short.glb": "is damaged",
    "empty.gltf": "no surfaces",
    "nest.obj": "no glTF file",
  };
  for (const [src, message] of Object.entries(messages)) {
    await page.evaluate((src) => (viewer.src = src), src);
    await page.getByRole("alert").filter({ hasText: message }).waitFor();
    assert.equal(await page.evaluate(() => viewer.layout), undefined);
  }
  await page.evaluate(() => (viewer.src = "nest.glb"));
  assert.deepEqual(textsOf(await layoutAtRest(page)), ["crate", "lid"]);
  await page.close();
});

test("a browser without WebGL gets a plain message", async () => {
  const page = await site.openElement(
    "nest.glb",
    undefined,
    () => (HTMLCanvasElement.prototype.getContext = () => null),
  );
  await page.getByRole("alert").filter({ hasText: "no WebGL 2" }).waitFor();
  assert.deepEqual(page.problems, []);
  await page.close();
});

withModel("it outlives a lost context, and ends its worker when it is removed", "nest.glb", async (page, layout) => {
  await page
    .locator("canvas")
    .evaluate((canvas) => (window.loss = canvas.getContext("webgl2").getExtension("WEBGL_lose_context")).loseContext());
  await page.getByRole("alert").filter({ hasText: "comes back" }).waitFor();
  await page.evaluate(() => window.loss.restoreContext());
  assert.deepEqual(textsOf(await layoutAtRest(page)), textsOf(layout));
  const closed = new Promise((resolve) => page.workers()[0].on("close", resolve));
  await page.evaluate(() => viewer.remove());
  await closed;
  page.problems = page.problems.filter((problem) => !problem.includes("CONTEXT_LOST_WEBGL"));
});
