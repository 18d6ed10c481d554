/* global THREE, renderer, scene, camera, box, start, settle, pixelOf, labels */

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { faults, middle } from "./judge.js";
import { Site, textsOf } from "./support.js";

/** The camera looks down z at a plane that is about 9 wide and 6 high. */
const PAGE = `<p>Something above the canvas</p><script type="module">
  import * as THREE from "three";
  import { labelParts } from "mixlabel/three";

  const renderer = new THREE.WebGLRenderer();
  const scene = new THREE.Scene();
  const camera = new THREE.PerspectiveCamera(30, 1.5, 0.1, 1000);
  renderer.setSize(600, 400);
  document.body.append(renderer.domElement);
  camera.position.z = 11;
  Object.assign(window, { THREE, renderer, scene, camera });

  window.box = (name, size, position, material = {}, parent = scene) => {
    const mesh = new THREE.Mesh(new THREE.BoxGeometry(size, size, size), new THREE.MeshStandardMaterial(material));
    mesh.position.set(...position);
    parent.add(Object.assign(mesh, { name }));
    return mesh;
  };
  window.settle = () => {
    renderer.render(scene, labels.options.camera);
    labels.update();
    return labels.settled();
  };
  window.start = (options) => {
    window.labels = labelParts({ renderer, scene, camera, ...options });
    return settle();
  };
  window.pixelOf = (...point) => {
    const { x, y } = new THREE.Vector3(...point).project(labels.options.camera);
    return [(1 + x) * renderer.domElement.clientWidth / 2, (1 - y) * renderer.domElement.clientHeight / 2];
  };
</script>`;

let site;
before(async () => (site = await Site.start()));
after(() => site.stop());

/** Runs a test on a new page, which must have no problems. */
function onPage(name, run) {
  test(name, async () => {
    const page = await site.open(PAGE);
    await page.waitForFunction(() => window.start);
    await run(page);
    assert.deepEqual(page.problems, []);
    await page.close();
  });
}

function assertNear(found, expected, distance) {
  assert(Math.hypot(found[0] - expected[0], found[1] - expected[1]) <= distance, `${found} is not near ${expected}`);
}

function named(layout, text) {
  return layout.labels.find((label) => label.text === text);
}

for (const kind of ["perspective", "orthographic"]) {
  onPage(`with a ${kind} camera, labels name what shows and ride on it between layouts`, async (page) => {
    const { layout, knob, rode, expected } = await page.evaluate(async (kind) => {
      const flat = new THREE.OrthographicCamera(-4.5, 4.5, 3, -3, 0.1, 1000).translateZ(11);
      const machine = new THREE.Group();
      scene.add(machine);
      box("main_body", 3, [0, 0, 0], {}, machine);
      box("knob", 0.3, [1, 1, 1.6], {}, machine);
      box("core", 1, [0, 0, 0], {}, machine);
      box("off", 1, [3, 0, 0]).visible = false;
      const layout = await start(kind === "orthographic" ? { camera: flat } : {});
      const knob = pixelOf(1, 1, 1.75);
      const label = [...labels.element.children].find(({ textContent }) => textContent === "knob");
      const before = label.getBoundingClientRect();
      machine.rotation.y = 0.3;
      labels.update();
      const now = pixelOf(...machine.localToWorld(new THREE.Vector3(1, 1, 1.75)));
      const { x, y } = label.getBoundingClientRect();
      return { layout, knob, rode: [x - before.x, y - before.y], expected: [now[0] - knob[0], now[1] - knob[1]] };
    }, kind);
    assert.deepEqual(textsOf(layout), ["knob", "main body"]);
    assert.equal(named(layout, "main body").kind, "internal");
    assertNear(named(layout, "knob").leader[0], knob, 10);
    assert(expected[0] > 25);
    assertNear(rode, expected, 2);
  });
}

onPage(
  "labels lie over the canvas, take the page's CSS, and are laid out again when it or the size changes",
  async (page) => {
    const first = await page.evaluate(() => box("a <b>long</b> name", 0.4, [0, 0, 0]) && start());
    const label = page.getByText("a <b>long</b> name");
    const canvas = await page.locator("canvas").boundingBox();
    const { x, y } = await label.locator("..").boundingBox();
    assertNear([x - canvas.x, y - canvas.y], first.labels[0].box, 1);

    await page.addStyleTag({
      content: ".mixlabel-label { font-size: 26px; color: rgb(255, 0, 0) } .mixlabel-leader { stroke-width: 3px }",
    });
    await page.waitForFunction((height) => labels.layout.labels[0].box[3] > 1.8 * height, first.labels[0].box[3]);
    assert.equal(await label.evaluate((span) => getComputedStyle(span).color), "rgb(255, 0, 0)");

    await page.evaluate(() => renderer.setSize(300, 200));
    await page.waitForFunction(() => String(labels.layout.size) === "300,200");
    assert.deepEqual(faults(await page.evaluate(() => labels.settled())), []);
  },
);

onPage("instances share a label or have their own, and it follows the one that it points at", async (page) => {
  const { layout, moved, place } = await page.evaluate(async () => {
    const rows = [1.5, -1.5].map((y) => {
      const mesh = new THREE.InstancedMesh(new THREE.BoxGeometry(0.3, 0.3, 0.3), new THREE.MeshBasicMaterial(), 3);
      [0, 1, 2].forEach((index) => mesh.setMatrixAt(index, new THREE.Matrix4().makeTranslation(2 * index - 2, y, 0)));
      scene.add(Object.assign(mesh, { name: "bolt" }));
      return mesh;
    });
    rows[1].userData.mixlabel = { instances: ["first", "second", "third"] };
    const layout = await start({ settings: { leaders: "always" } });
    rows[1].setMatrixAt(2, new THREE.Matrix4().makeTranslation(2, -1, 0));
    rows[1].instanceMatrix.needsUpdate = true;
    return { layout, moved: await settle(), place: pixelOf(2, -1, 0) };
  });
  assert.deepEqual(textsOf(layout), ["bolt ×3", "first", "second", "third"]);
  assertNear(named(moved, "third").leader[0], place, 14);
  assertNear(named(moved, "first").leader[0], named(layout, "first").leader[0], 1);
});

onPage("a label rides on the bone that moves its part", async (page) => {
  const { rode, expected, layout, place } = await page.evaluate(async () => {
    const geometry = new THREE.BoxGeometry(0.3, 0.3, 0.3).translate(2, 0, 0);
    const count = geometry.attributes.position.count;
    geometry.setAttribute("skinIndex", new THREE.Uint16BufferAttribute(Array(count).fill([0, 1, 0, 0]).flat(), 4));
    geometry.setAttribute("skinWeight", new THREE.Float32BufferAttribute(Array(count).fill([0, 1, 0, 0]).flat(), 4));
    const hand = Object.assign(new THREE.SkinnedMesh(geometry, new THREE.MeshBasicMaterial()), {
      name: "hand",
      frustumCulled: false,
    });
    const bones = [new THREE.Bone(), new THREE.Bone()];
    scene.add(hand.add(bones[0].add(bones[1])));
    hand.bind(new THREE.Skeleton(bones));
    await start({ settings: { leaders: "always" } });
    const label = labels.element.lastElementChild;
    const before = label.getBoundingClientRect();
    bones[1].position.set(-1, 1, 0);
    labels.update();
    const { x, y } = label.getBoundingClientRect();
    const [from, to] = [pixelOf(2, 0, 0.15), pixelOf(1, 1, 0.15)];
    return {
      rode: [x - before.x, y - before.y],
      expected: [to[0] - from[0], to[1] - from[1]],
      layout: await settle(),
      place: to,
    };
  });
  assertNear(rode, expected, 2);
  assertNear(layout.labels[0].leader[0], place, 14);
});

onPage(
  "parts are named through see-through ones and through holes, but not through what is nearly solid",
  async (page) => {
    const layout = await page.evaluate(() => {
      box("outer", 2.4, [-2.5, 0, 0], { transparent: true, opacity: 0.3, side: THREE.DoubleSide });
      box("middle", 1.5, [-2.5, 0, 0], { transparent: true, opacity: 0.4 });
      box("pearl", 0.5, [-2.5, 0, 0]);
      box("murky", 1.5, [0.5, 0, 0], { transparent: true, opacity: 0.99 });
      box("secret", 0.5, [0.5, 0, 0]);
      const alphaMap = new THREE.DataTexture(new Uint8Array(4), 1, 1);
      alphaMap.needsUpdate = true;
      box("net", 1.5, [3, 0, 0], { alphaMap, alphaTest: 0.5 });
      box("fish", 0.5, [3, 0, 0]);
      return start();
    });
    assert.deepEqual(textsOf(layout), ["fish", "middle", "murky", "outer", "pearl"]);
  },
);

onPage("a named point has a label while it shows, and a floor takes no room from labels", async (page) => {
  const { front, back, place } = await page.evaluate(async () => {
    scene.add(new THREE.Mesh(new THREE.PlaneGeometry(99, 99)).translateZ(-5));
    const block = box("", 2, [0, 0, 0]);
    for (const [text, z] of [
      ["front", 1],
      ["back", -1],
    ]) {
      block.add(Object.assign(new THREE.Object3D().translateZ(z).translateX(0.5), { userData: { mixlabel: text } }));
    }
    const front = await start();
    const place = pixelOf(0.5, 0, 1);
    block.rotation.y = Math.PI;
    return { front, place, back: await settle() };
  });
  assert.deepEqual([textsOf(front), textsOf(back)], [["front"], ["back"]]);
  assertNear(front.labels[0].leader[0], place, 0.1);
  assert.deepEqual(front.labels[0].position, [0.5, 0, 1]);
  assert(!front.labels[0].over);
});

onPage("a group opens as the camera zooms in, and parts that come and go keep the others' ids", async (page) => {
  const [far, near, changed] = await page.evaluate(async () => {
    const hand = Object.assign(new THREE.Group(), { name: "hand" });
    scene.add(hand);
    ["thumb", "index", "middle", "ring", "little"].forEach((name, index) =>
      box(name, 0.07, [0.08 * index - 0.16, 0, 0], {}, hand),
    );
    box("body", 3, [0, -1.7, -1.5]);
    const far = await start();
    camera.zoom = 12;
    camera.updateProjectionMatrix();
    const near = await settle();
    scene.getObjectByName("thumb").removeFromParent();
    box("ball", 0.1, [0, 0.15, 0]);
    return [far, near, await settle()];
  });
  assert.deepEqual(textsOf(far), ["body", "hand"]);
  assert.deepEqual(
    textsOf(near).filter((text) => text !== "body"),
    ["index", "little", "middle", "ring", "thumb"],
  );
  assert(named(changed, "ball") && !named(changed, "thumb"));
  assert.equal(named(changed, "ring").id, named(near, "ring").id);
});

onPage("labels go with a lost context and come back with it", async (page) => {
  await page.evaluate(async () => {
    box("block", 3, [0, 0, 0]);
    await start();
    window.loss = renderer.getContext().getExtension("WEBGL_lose_context");
    camera.position.x = 0.1;
    labels.update();
    window.loss.loseContext();
  });
  await page.getByText("block").waitFor({ state: "detached" });
  await page.evaluate(() => labels.update());
  await page.evaluate(() => window.loss.restoreContext());
  await page.getByText("block").waitFor();
  assertNear(middle((await page.evaluate(() => settle())).labels[0]), [300, 200], 60);
  page.problems = page.problems.filter((problem) => !problem.includes("CONTEXT_LOST_WEBGL"));
});

onPage(
  "it leaves the scene and the renderer as they were, rests when nothing moves, and dispose frees everything",
  async (page) => {
    const [before, during, idleLayouts, afterwards] = await page.evaluate(async () => {
      const block = box("block", 3, [0, 0, 0], { transparent: true, opacity: 0.5 });
      let callbacks = 0;
      renderer.setClearColor("teal", 0.5);
      renderer.render(scene, camera);
      block.onBeforeRender = () => callbacks++;
      const { material } = block;
      const state = () => [
        block.material === material,
        renderer.getClearAlpha(),
        renderer.getRenderTarget(),
        scene.children.length,
      ];
      const held = () => [
        { ...renderer.info.memory },
        renderer.info.programs.length,
        document.adoptedStyleSheets.length,
        document.body.children.length,
      ];
      const before = { state: state(), held: held() };
      await start();
      const during = { state: state(), callbacks };
      let idleLayouts = 0;
      labels.addEventListener("layout", () => idleLayouts++);
      await settle();
      camera.position.x = 0.1;
      labels.update();
      labels.dispose();
      await labels.settled();
      labels.update();
      return [before, during, idleLayouts, held()];
    });
    assert.deepEqual(during, { state: before.state, callbacks: 1 });
    assert.equal(idleLayouts, 0);
    assert.deepEqual(afterwards, before.held);
    await Promise.all(page.workers().map((worker) => new Promise((resolve) => worker.on("close", resolve))));
  },
);

onPage("text is light on a dark part or background, and dark on a light one", async (page) => {
  await page.evaluate(() => {
    box("coal", 2, [-2.5, 0, 0], { color: "#223" });
    box("chalk", 2, [0, 0, 0], { color: "#eee" });
    box("speck", 0.2, [2.5, 0, 0], { color: "#eee" });
    return start();
  });
  const red = (text) =>
    page.getByText(text).evaluate((span) => parseInt(getComputedStyle(span).color.slice("rgb(".length)));
  assert.deepEqual(
    [(await red("coal")) > 200, (await red("chalk")) > 200, (await red("speck")) > 200],
    [true, false, true],
  );
});

onPage("a wrong setting is reported once, and can be mended", async (page) => {
  const mended = await page.evaluate(async () => {
    box("block", 3, [0, 0, 0]);
    await start({ settings: { mode: "sideways" } });
    await settle();
    labels.options.settings = { mode: "external" };
    labels.refresh();
    return labels.settled();
  });
  assert.match(page.problems.pop(), /'sideways' is not one of/);
  assert.notEqual(mended.labels[0].kind, "internal");
});
