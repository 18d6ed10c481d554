// Measures an orbit of the abdomen in Chromium: the worker against the native core, the page's own thread, and what
// three's CSS2DRenderer makes of the same frames.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { faults, overlap } from "./judge.js";
import { DESKTOP, mixlabel, PACKAGE, read, realData, recordMessages, replayNatively, Site } from "./support.js";

const FRAMES = 90;
const ROUNDS = 3;

const PAGE = `<script type="module">
  import * as THREE from "three";
  import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
  import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
  import { CSS2DObject, CSS2DRenderer } from "three/addons/renderers/CSS2DRenderer.js";
  import { labelParts } from "mixlabel/three";

  const { scene, cameras: [camera] } = await new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).loadAsync("abdomen.glb");
  const renderer = new THREE.WebGLRenderer();
  renderer.setSize(innerWidth, innerHeight);
  document.body.append(renderer.domElement);
  scene.background = new THREE.Color("white");
  scene.overrideMaterial = new THREE.MeshNormalMaterial();
  const target = new THREE.Vector3(...scene.userData.mixlabel.target);
  const start = camera.position.clone().sub(target);

  async function draw(degrees) {
    await new Promise(requestAnimationFrame);
    camera.position.copy(start).applyAxisAngle(camera.up, THREE.MathUtils.degToRad(degrees)).add(target);
    camera.lookAt(target);
    renderer.render(scene, camera);
  }

  window.orbit = async (frames, labels, look) => {
    const seen = [];
    for (let degrees = 0; degrees < frames; degrees++) {
      await draw(degrees);
            labels.update();
      await new Promise((resolve) => labels.addEventListener("layout", resolve, { once: true }));
      seen.push(look());
    }
    return seen;
  };

  /** As a page would do it, with no waiting. Gives the number of layouts that have come meanwhile. */
  window.spin = async (frames, labels) => {
    let layouts = 0;
    labels?.addEventListener("layout", () => layouts++);
    for (let degrees = 0; degrees < frames; degrees++) {
      await draw(degrees);
      labels?.update();
    }
    return layouts;
  };
  window.newLabels = () => labelParts({ renderer, scene, camera });

  /** Gives a function that tells where CSS2DRenderer has each part's label, and whether that spot shows the part. */
  window.newPlainLabels = (labels) => {
    const overlay = new CSS2DRenderer();
    overlay.setSize(innerWidth, innerHeight);
    overlay.domElement.style.cssText += "position: absolute; top: 0; font: 13px/1.25 system-ui; white-space: nowrap";
    document.body.append(overlay.domElement);
    const holder = new THREE.Scene();
    scene.traverse((object) => {
      const { id, text } = object.userData.mixlabel ?? {};
      if (text) {
        const label = new CSS2DObject(Object.assign(document.createElement("div"), { textContent: text }));
        new THREE.Box3().setFromObject(object).getCenter(label.position);
        holder.add(Object.assign(label, { partId: id }));
      }
    });
    return () => {
      overlay.render(holder, camera);
      const hidden = labels.layout.unplaced.filter(({ reason }) => reason === "hidden").map(({ id }) => id);
      return holder.children.map(({ element, partId }) => {
        const { x, y, width, height } = element.getBoundingClientRect();
        const isOnPart = labels.partAt(x + width / 2, y + height / 2) === partId;
        return { box: [x, y, width, height], isOnPart, isHidden: hidden.includes(partId) };
      });
    };
  };
</script>`;

function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
}

function mean(values) {
  return values.reduce((sum, value) => sum + value) / values.length;
}

/** Labels the frames that were sent once more, with nothing else going on. */
function timeWorker(page) {
  return page.evaluate(async () => {
    const [packedCore, ...questions] = window.sent;
    const worker = new Worker(window.workerUrl);
    const times = [];
    Worker.prototype.postMessage = window.plainPost;
    worker.postMessage(packedCore);
    for (const question of questions) {
      const copy = structuredClone(question);
      const start = performance.now();
      worker.postMessage(copy, [copy.pixels]);
      await new Promise((resolve) => (worker.onmessage = resolve));
      times.push(performance.now() - start);
    }
    worker.terminate();
    return times;
  });
}

function noteWorkers() {
  window.plainPost = Worker.prototype.postMessage;
  window.Worker = class extends Worker {
    constructor(url, options) {
      super(url, options);
      window.workerUrl = url;
    }
  };
}

/** The processor time of the page's own thread for a whole orbit, with its styles, layout and painting. */
async function timePage(page, hasLabels) {
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const seconds = async () =>
    (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration").value;
  const before = await seconds();
  const layouts = await page.evaluate(
    ([frames, hasLabels]) => window.spin(frames, hasLabels ? window.labels : undefined),
    [FRAMES, hasLabels],
  );
  const after = await seconds();
  await session.detach();
  await page.evaluate(() => window.labels.settled());
  return { milliseconds: 1000 * (after - before), layouts };
}

const abdomen = realData("models/spl-abdomen/abdomen.glb");
mixlabel("model -o abdomen.glb", abdomen);
const site = await Site.start();
const page = await site.open(PAGE, DESKTOP, `(${noteWorkers})(); (${recordMessages})()`);
await page.waitForFunction(() => window.orbit);
const layouts = await page.evaluate((frames) => {
  window.labels = window.newLabels();
  return window.orbit(frames, window.labels, () => window.labels.layout);
}, FRAMES);

const rounds = [];
process.env.RAYON_NUM_THREADS = "1";
for (let round = 0; round < ROUNDS; round++) {
  const native = (await replayNatively(site, page)).map(([milliseconds]) => milliseconds);
  const program = JSON.parse(mixlabel(`bench --backend cpu --frames ${FRAMES}`, abdomen));
  rounds.push({ worker: await timeWorker(page), native, program: [program.label_ms] });
}
const quickest = (name) =>
  rounds.map((round) => round[name]).toSorted((a, b) => quantile(a, 0.5) - quantile(b, 0.5))[0];
const [worker, native, program] = ["worker", "native", "program"].map((name) => quantile(quickest(name), 0.5));
console.log(
  `Chromium ${site.browser.version()}, ${FRAMES} frames at 1280x800, ${mean(layouts.map(({ labels }) => labels.length)).toFixed(1)} labels`,
);
for (const name of ["worker", "native"]) {
  console.log(
    `${name}: ${quantile(quickest(name), 0.5).toFixed(1)} ms, 95th percentile ${quantile(quickest(name), 0.95).toFixed(1)}`,
  );
}
console.log(`the worker takes ${(worker / native).toFixed(2)} times as long as the native core on one thread`);
console.log(
  `and ${(worker / program).toFixed(2)} times the ${program} ms that mixlabel bench takes to label on one thread`,
);

await page.evaluate(() => (window.sent = undefined));
const labelled = await timePage(page, true);
const own = labelled.milliseconds - (await timePage(page, false)).milliseconds;
for (const [what, count] of [
  ["frame", FRAMES],
  ["layout", labelled.layouts],
]) {
  console.log(
    `the page's own thread, for each of ${count} ${what}s: ${(own / count).toFixed(2)} ms, or ${(own / count / worker).toFixed(2)} of the worker's time`,
  );
}

const plain = await page.evaluate(
  (frames) => window.orbit(frames, window.labels, window.newPlainLabels(window.labels)),
  FRAMES,
);
const count = (test) => mean(plain.map((labels) => labels.filter((label) => test(label, labels)).length)).toFixed(1);
const overlapping = count((label, all) => all.some((other) => other !== label && overlap(label.box, other.box)));
console.log(`CSS2DRenderer, of ${count(() => true)} labels a frame: ${overlapping} overlap,`);
console.log(
  `  ${count(({ isHidden }) => isHidden)} name a hidden part, and ${count(({ isOnPart }) => !isOnPart)} lie on something else`,
);
console.log(`mixlabel: ${layouts.flatMap((layout) => faults(layout)).length} faults in all frames`);

const scripts = readdirSync(join(PACKAGE, "dist")).filter((name) => name.endsWith(".js"));
const ofCore = scripts
  .map((name) => readFileSync(join(PACKAGE, "dist", name), "utf8"))
  .filter((code) => !code.includes('from "three"'));
console.log(`the core with its glue: ${Math.round(gzipSync(ofCore.join("")).length / 1000)} kB gzipped`);
console.log(`the abdomen as GLB: ${Math.round(read("abdomen.glb").length / 1000)} kB`);
await site.stop();
