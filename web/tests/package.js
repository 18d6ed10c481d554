// Installs the packed package in a new Vite project, and runs the manual's examples there as they are typed.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { folder, launch, layoutAtRest, mixlabel, PACKAGE, watchedPage, write } from "./support.js";

const PAGES = ["element", "three", "labeler"];
const manual = readFileSync(join(PACKAGE, "../docs/web.md"), "utf8");
const [element, three, labeler] = Array.from(manual.matchAll(/```(?:html|js)\n(.*?)```/gs), ([, code]) => code);

function run(program, words, cwd = folder) {
  return execFileSync(program, words, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
}

function writeProject() {
  const archive = run("npm", ["pack", "--silent", "--pack-destination", folder], PACKAGE).trim().split("\n").at(-1);
  write("package.json", '{"private": true, "type": "module"}');
  run("npm", ["install", "--no-audit", "--no-fund", `./${archive}`, "three", "vite", "typescript", "@types/three"]);
  mkdirSync(join(folder, "public"));
  mixlabel("model demo:gearbox -o public/gearbox.glb");
  const head = '<!doctype html><link rel="icon" href="data:,"><body>';
  write("element.html", head + element);
  for (const [name, code] of Object.entries({ three, labeler })) {
    write(`${name}.js`, code);
    write(`${name}.html`, `${head}<script type="module" src="${name}.js"></script>`);
  }
  write(
    "vite.config.js",
    `export default { build: { rollupOptions: { input: ${JSON.stringify(PAGES.map((name) => `${name}.html`))} } } };`,
  );
}

/** Starts Vite's server, and gives its address. */
async function serve(context, command) {
  const words = ["node_modules/vite/bin/vite.js", command, "--host", "127.0.0.1"];
  const server = spawn("node", words, {
    cwd: folder,
    env: { ...process.env, NO_COLOR: "1" },
    stdio: ["pipe", "pipe", "inherit"],
  });
  context.after(() => server.kill());
  let said = "";
  while (!/http:\S+\//.test(said)) {
    said += (await once(server.stdout, "data"))[0];
  }
  return said.match(/http:\S+\//)[0];
}

async function checkPages(context, address) {
  const browser = await launch();
  context.after(() => browser.close());
  const page = await watchedPage(browser, address);
  await page.goto(`${address}element.html`);
  await page.getByRole("button", { name: "housing", exact: true }).waitFor();
  assert((await layoutAtRest(page)).labels.length > 12);
  await page.goto(`${address}three.html`);
  await page.getByText("planet").waitFor();
  await page.getByText("moon").waitFor();
  const told = page.waitForEvent("console", (message) => message.text().startsWith("internal"));
  await page.goto(`${address}labeler.html`);
  await told;
  assert.deepEqual(page.problems, []);
}

writeProject();

test("the examples run under Vite's development server", async (context) => {
  await checkPages(context, await serve(context, "dev"));
});

test("they run once Vite has built them", async (context) => {
  run("npx", ["vite", "build", "--logLevel", "error"]);
  await checkPages(context, await serve(context, "preview"));
});

test("the last also runs in Node", () => {
  assert.match(run("node", ["labeler.js"]), /^internal/);
});

test("a project's type checker accepts the package's types", () => {
  write(
    "element.js",
    'import "mixlabel/element";\nconsole.log(document.querySelector("mixlabel-model")?.layout?.labels[0]?.box);',
  );
  const flags = ["--noEmit", "--strict", "--allowJs", "--checkJs", "--module", "nodenext", "--target", "es2023"];
  run("npx", ["tsc", ...flags, "element.js", "labeler.js"]);
});
