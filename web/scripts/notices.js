// The licence notices of what the build bundles. They are read from the packages themselves.

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/**
 * @typedef {object} Metadata What `cargo metadata` prints.
 * @property {string} target_directory
 * @property {{name: string, version: string, source: string | null, license: string, manifest_path: string}[]} packages
 */

/**
 * @param {string} folder
 * @returns {string} The text of its MIT licence, or else of all its licences.
 */
function licenceIn(folder) {
  const files = readdirSync(folder).filter((name) => /^(licen[sc]e|copying)/i.test(name));
  if (files.length === 0) {
    throw new Error(`${folder} has no licence file`);
  }
  const mit = files.filter((name) => /mit/i.test(name));
  return (mit.length > 0 ? mit : files).map((name) => readFileSync(join(folder, name), "utf8").trim()).join("\n\n");
}

/**
 * @param {string} workspace
 * @param {Metadata} metadata
 * @param {string} crates What `cargo tree` prints of the core.
 * @returns {string[]} A notice for each text of a licence, under the names of all that have it.
 */
export function coreNotices(workspace, metadata, crates) {
  const used = new Set(crates.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const holders = new Map([[licenceIn(workspace), ["mixlabel"]]]);
  for (const { name, version, source, manifest_path } of metadata.packages) {
    if (source && used.has(`${name} v${version}`)) {
      const text = licenceIn(dirname(manifest_path));
      holders.set(text, [...(holders.get(text) ?? []), name]);
    }
  }
  const notices = Array.from(holders, ([text, names]) => `== ${names.join(", ")} ==\n\n${text}`);
  return [
    ...notices,
    "== Rust's standard library ==\n\nCopyright (c) The Rust Project Contributors, under the MIT licence above.",
  ];
}

/**
 * @param {string} packageFolder
 * @returns {string[]}
 */
export function threeNotices(packageFolder) {
  const three = join(packageFolder, "node_modules", "three");
  const decoder = readFileSync(join(three, "examples/jsm/libs/meshopt_decoder.module.js"), "utf8");
  const heading = decoder.split("\n").filter((line, number) => number < 3 && line.startsWith("//"));
  return [
    `== three.js ==\n\n${licenceIn(three)}`,
    `== meshoptimizer's decoder, under the same terms ==\n\n${heading.join("\n")}`,
  ];
}
