// What an object says of itself in `userData.mixlabel`. glTF loaders fill that from a node's extras.
// `src/scene/annotations.rs` has the same fields in Rust.

import type { Object3D } from "three";

import type { WantedGroup } from "../core/protocol.js";
import type { Settings } from "../layout.js";

export interface Annotation {
  /** What its label says. All the meshes under it are then one part. An object with no meshes is a named point. */
  text?: string;
  /** What the element shows when the part is chosen. */
  note?: string;
  /** Where room is short, the higher priority wins. */
  priority?: number;
  /** With `false`, neither it nor anything under it gets a label. */
  label?: boolean;
  /** Whether labels may lie on it as on the empty page. */
  backdrop?: boolean;
  side?: "inside" | "outside";
  bold?: boolean;
  italic?: boolean;
  textColor?: string;
  /** Parts with the same group share one label, which says this. */
  group?: string;
  /** For an `InstancedMesh`: a text for each instance, which is then a part by itself. */
  instances?: string[];
}

/** What `mixlabel model -o FILE.glb` adds. Lengths are in the units of the whole file. */
export interface FileAnnotation extends Annotation {
  id?: number;
  name?: string;
  copyOf?: number;
  quantity?: number;
  glass?: boolean;
  /** Whether it becomes glass when inner parts are revealed. */
  hidesOthers?: boolean;
  hasCreases?: boolean;
  context?: boolean;
  setback?: number;
  /** For a point on a surface: from it to the nearest point of that, in its own coordinates. */
  foot?: [number, number, number];
  /** For a point deep inside: the parts around it. */
  inside?: number[];
}

export interface FileGroup extends Omit<WantedGroup, "sizes"> {
  note?: string;
  bold?: boolean;
  italic?: boolean;
}

/** The same for the file's scene. */
export interface FigureAnnotation {
  version?: number;
  groups?: FileGroup[];
  namesAll?: boolean;
  settings?: Settings;
  markup?: boolean;
  wrap?: boolean;
  revealed?: boolean;
  /** What the file's camera looks at. */
  target?: [number, number, number];
  pageColor?: string;
  textColor?: string;
  leaderColor?: string;
}

const TYPES: Record<string, string | undefined> = {
  text: "string",
  note: "string",
  group: "string",
  name: "string",
  priority: "number",
  quantity: "number",
  setback: "number",
};

/** People type these into other programs, so a number may stand for a text, or a text for a number. */
function typed([key, value]: [string, unknown]): [string, unknown] {
  if (TYPES[key] === "string") {
    return [key, typeof value === "string" || typeof value === "number" ? String(value) : undefined];
  }
  if (TYPES[key] === "number") {
    return [key, Number.isFinite(Number(value)) ? Number(value) : undefined];
  }
  if (key === "instances") {
    return [key, Array.isArray(value) ? value.map((text) => String(text ?? "")) : undefined];
  }
  return [key, value];
}

/** A text alone stands for `{ text }`, and `false` for `{ label: false }`. */
export function annotationOf(object: Object3D): FileAnnotation & FigureAnnotation {
  const given: unknown = object.userData.mixlabel;
  if (typeof given === "string") {
    return { text: given };
  }
  if (given === false) {
    return { label: false };
  }
  return typeof given === "object" && given ? Object.fromEntries(Object.entries(given).map(typed)) : {};
}
