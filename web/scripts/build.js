// Builds the package into dist. With `--live FILE`, it builds only the script of a live page, into that file.
// `--workspace FOLDER` says where the Rust code is, if this folder is a copy.

import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";

import binaryen from "binaryen";
import { build } from "esbuild";

import { coreNotices, threeNotices } from "./notices.js";

const WASM_TARGET = "wasm32-unknown-unknown";
/** What Rust's output uses. The optimiser must not add anything that fewer browsers have. */
const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;
const WASM_FEATURES = [SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals];
const packageFolder = fileURLToPath(new URL("..", import.meta.url));
const { values: flags } = parseArgs({ options: { live: { type: "string" }, workspace: { type: "string" } } });
const workspace = flags.workspace ?? join(packageFolder, "..");

/**
 * @param {string[]} words
 * @returns {string} What cargo prints.
 */
function cargo(...words) {
  return execFileSync(process.env.CARGO ?? "cargo", [...words, "--locked"], {
    cwd: workspace,
    env: { ...process.env, CARGO_ENCODED_RUSTFLAGS: "-Ctarget-feature=+simd128" },
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
}

/** @type {import("./notices.js").Metadata} */
const metadata = JSON.parse(cargo("metadata", "--format-version=1", `--filter-platform=${WASM_TARGET}`));

/** @returns {string} The core, gzipped and in base 64. As text, it needs no setting of any bundler or server. */
function packedCore() {
  cargo("build", "--package=mixlabel-wasm", "--profile=web", `--target=${WASM_TARGET}`);
  const wasm = readFileSync(join(metadata.target_directory, WASM_TARGET, "web", "mixlabel_wasm.wasm"));
  const module = binaryen.readBinary(wasm);
  module.setFeatures(WASM_FEATURES.reduce((all, feature) => all | feature));
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  module.optimize();
  return gzipSync(module.emitBinary(), { level: 9 }).toString("base64");
}

/**
 * @param {string} entry
 * @param {import("esbuild").BuildOptions} options
 * @returns {Promise<string>} One script that imports nothing.
 */
async function script(entry, options) {
  const { outputFiles } = await build({ ...options, entryPoints: [entry], format: "iife", minify: true, write: false });
  return outputFiles?.[0]?.text ?? "";
}

/** @type {import("esbuild").BuildOptions} */
const plain = { absWorkingDir: packageFolder, bundle: true, target: "es2022", logLevel: "warning" };
const define = {
  PACKED_CORE: JSON.stringify(packedCore()),
  WORKER_SCRIPT: JSON.stringify(await script("src/core/worker.ts", plain)),
};
const crates = cargo(
  "tree",
  "--package=mixlabel-wasm",
  `--target=${WASM_TARGET}`,
  "--edges=normal,no-proc-macro",
  "--prefix=none",
);
const notices = coreNotices(workspace, metadata, crates);

if (flags.live) {
  // A live page has mixlabel's own GLB, which never needs Draco.
  const external = ["*/DRACOLoader.js"];
  const code = await script("src/element/index.ts", { ...plain, define, external, legalComments: "none" });
  const allNotices = [...threeNotices(packageFolder), ...notices].join("\n\n");
  writeFileSync(flags.live, `${code}/*\n${allNotices.replaceAll("*/", "* /")}\n*/\n`);
} else {
  const outdir = join(packageFolder, "dist");
  rmSync(outdir, { recursive: true, force: true });
  const entryPoints = ["src/index.ts", "src/three/index.ts", "src/element/index.ts"];
  await build({ ...plain, define, entryPoints, outdir, format: "esm", splitting: true, packages: "external" });
  writeFileSync(join(outdir, "NOTICES.txt"), `${notices.join("\n\n")}\n`);
  for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) {
    copyFileSync(join(workspace, licence), join(outdir, licence));
  }
}
