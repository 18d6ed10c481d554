// What the tests share: the program, a folder, a server for it, and Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createWriteStream, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";

import validator from "gltf-validator";
import { chromium } from "playwright-core";

export const PACKAGE = fileURLToPath(new URL("..", import.meta.url));
export const TARGET = process.env.CARGO_TARGET_DIR ?? join(PACKAGE, "../target");
export const DESKTOP = { viewport: { width: 1280, height: 800 } };
export const SMALL = { viewport: { width: 720, height: 520 } };
export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 };

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
const IMPORTS = {
  mixlabel: "/dist/index.js",
  "mixlabel/three": "/dist/three/index.js",
  "mixlabel/element": "/dist/element/index.js",
  three: "/node_modules/three/build/three.module.js",
  "three/addons/": "/node_modules/three/examples/jsm/",
};

export const folder = mkdtempSync(join(tmpdir(), "mixlabel-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

export function write(name, content) {
  writeFileSync(join(folder, name), content);
}

export function read(name) {
  return readFileSync(join(folder, name));
}

export function realData(path) {
  assert(process.env.MIXLABEL_DATA, "this needs the folder of real data in MIXLABEL_DATA");
  return join(process.env.MIXLABEL_DATA, path);
}

/** Runs the program in the folder. `line` is split at spaces, and `words` are not. */
export function mixlabel(line, ...words) {
  const program = process.env.MIXLABEL_PROGRAM ?? join(TARGET, "release/mixlabel");
  return execFileSync(program, [...line.split(" "), ...words], { cwd: folder, stdio: "pipe", encoding: "utf8" });
}

export function launch(...args) {
  const folders = process.env.PATH.split(delimiter);
  const paths = ["chromium", "chromium-browser"].flatMap((name) => folders.map((each) => join(each, name)));
  const executablePath = paths.find(existsSync);
  assert(executablePath, "Chromium is not installed");
  return chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader", ...args] });
}

/** A page that notes each failure, each warning and each request to elsewhere in its `problems`. */
export async function watchedPage(browser, url, device = SMALL) {
  const page = await browser.newPage(device);
  const own = [url.startsWith("file:") ? url : new URL(url).origin, "data:", "blob:"];
  page.problems = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on("console", (message) => {
    // Without a GPU, Chromium reads each canvas back to show it, and says so.
    if (["warning", "error"].includes(message.type()) && !message.text().includes("GL Driver Message")) {
      page.problems.push(message.text());
    }
  });
  page.on(
    "request",
    (request) => own.some((start) => request.url().startsWith(start)) || page.problems.push(request.url()),
  );
  return page;
}

/** A browser, and a server for the folder and the package. */
export class Site {
  static async start(...args) {
    const site = new Site();
    site.server = createServer((request, response) => site.answer(request, response));
    await new Promise((resolve) => site.server.listen(0, "127.0.0.1", resolve));
    site.browser = await launch(...args);
    return site;
  }

  /** By path, functions that answer in place of a file. */
  routes = new Map();

  answer(request, response) {
    const { pathname } = new URL(request.url, "http://localhost");
    const path = [folder, PACKAGE].map((root) => join(root, pathname)).find(existsSync);
    if (this.routes.has(pathname)) {
      this.routes.get(pathname)(response, request);
    } else if (path) {
      response.writeHead(200, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" });
      response.end(readFileSync(path));
    } else {
      response.writeHead(404).end();
    }
  }

  /** Opens a page with this body, in which the package can be imported. `before` runs before its scripts. */
  async open(body, device, before) {
    write(
      "page.html",
      `<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
      <script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script><body style="margin: 0">${body}`,
    );
    const url = `http://127.0.0.1:${this.server.address().port}/page.html`;
    const page = await watchedPage(this.browser, url, device);
    await page.addInitScript(before ?? "");
    await page.goto(url);
    return page;
  }

  /** Opens a page that the element fills. Each layout that it shows is added to `window.layouts`. */
  openElement(src, device, before) {
    const body = `<mixlabel-model src="${src}" style="height: 100vh"></mixlabel-model><script type="module">
      import "mixlabel/element";
      window.viewer = document.querySelector("mixlabel-model");
      window.layouts = [];
      viewer.addEventListener("layout", () => layouts.push(viewer.layout));
    </script>`;
    return this.open(body, device, before);
  }

  async stop() {
    await this.browser.close();
    this.server.closeAllConnections();
    this.server.close();
  }
}

/** Waits until the element has a layout, and its labels have stood exactly there for some frames. */
export function layoutAtRest(page) {
  return page.evaluate(async () => {
    const model = document.querySelector("mixlabel-model");
    const deadline = performance.now() + 100_000;
    const isThere = ({ id, box }) => {
      const label = model.shadowRoot.querySelector(`.mixlabel-label[data-id="${id}"]`).getBoundingClientRect();
      const { x, y } = model.getBoundingClientRect();
      return Math.hypot(label.x - x - box[0], label.y - y - box[1]) < 1;
    };
    let last;
    for (let calm = 0; calm < 12;) {
      await new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve), 30));
      calm = model.layout && model.layout === last && last.labels.every(isThere) ? calm + 1 : 0;
      last = model.layout;
      if (performance.now() > deadline) {
        throw new Error("the labels do not come to rest");
      }
    }
    return last;
  });
}

/** The least font size of any text that shows, in the page or in the element. */
export function smallestText(page) {
  return page.locator("body *").evaluateAll((elements) => {
    const hasText = (element) => element.matches("input") || [...element.childNodes].some((node) => node.data?.trim());
    const shown = elements.filter((element) => element.checkVisibility() && hasText(element));
    return Math.min(...shown.map((element) => parseFloat(getComputedStyle(element).fontSize)));
  });
}

/** Khronos's validator must find no error, and warn of nothing but that a skinned mesh lies under its part's node. */
export async function assertValidGlb(name) {
  const { issues } = await validator.validateBytes(new Uint8Array(read(name)), { maxIssues: 0 });
  const faults = issues.messages.filter(({ severity, code }) => severity < 2 && code !== "NODE_SKINNED_MESH_NON_ROOT");
  assert.deepEqual(faults.slice(0, 5), [], name);
}

/** Runs before a page's scripts, and keeps a copy of all that it sends to workers in `window.sent`. */
export function recordMessages() {
  const post = Worker.prototype.postMessage;
  window.sent = [];
  Worker.prototype.postMessage = function (message, ...rest) {
    window.sent?.push(structuredClone(message));
    post.call(this, message, ...rest);
  };
}

/** Has the native core, on one thread, answer the frames that a page has sent. Gives milliseconds and an answer for each. */
export async function replayNatively(site, page) {
  const frames = mkdtempSync(join(folder, "frames-"));
  site.routes.set("/upload", async (response, request) => {
    await pipeline(request, createWriteStream(join(frames, request.headers.name)));
    response.end();
  });
  await page.evaluate(async () => {
    for (const [number, { frame, pixels }] of window.sent.filter((message) => message.frame).entries()) {
      await fetch("/upload", { method: "POST", headers: { name: `${number}.json` }, body: frame });
      await fetch("/upload", { method: "POST", headers: { name: `${number}.bin` }, body: new Blob([pixels]) });
    }
  });
  const options = { env: { ...process.env, RAYON_NUM_THREADS: "1" }, encoding: "utf8", maxBuffer: Infinity };
  const lines = execFileSync(join(TARGET, "release/examples/replay"), [frames], options);
  return lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

export function textsOf(layout) {
  return layout.labels.map(({ text }) => text).sort();
}
