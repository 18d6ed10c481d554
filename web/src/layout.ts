// The layout file, and the settings of placement.

/** Across and down, in pixels from the top left. */
export type Pixel = [x: number, y: number];
export type Size = [width: number, height: number];
export type Box = [x: number, y: number, width: number, height: number];

/** A placed label. */
export interface Label {
  /** The part that it points at. */
  id: number;
  name: string;
  text: string;
  /** On its part, beside it with no leader, or with a leader. */
  kind: "internal" | "adjacent" | "external";
  box: Box;
  /** A line from the anchor on the part to the edge of the box. */
  leader: Pixel[] | null;
  /** How well it meets the criteria, from 0 to 1. */
  fitness: number;
  /** Which of its sizes it has, if not the first. */
  shape?: number;
  /** If it names a point: where that lies. */
  point?: Pixel;
  /** For a named point of a scene: where it lies in the world. */
  position?: [x: number, y: number, z: number];
  /** Whether it has a leader and yet lies over the picture, so that it needs a backing. */
  over?: boolean;
  /** If it stands for several parts: the ids of them all. */
  members?: number[];
  /** Whether the members are a group, as opposed to copies. */
  group?: boolean;
  quantity?: number;
}

/** A part without a label of its own. */
export interface Unplaced {
  id: number;
  name: string;
  text: string;
  reason: "hidden" | "too-small" | "no-room" | "excluded";
  /** The id of the label that stands for it too. */
  labelled_by?: number;
}

/** Where each label goes. As JSON, it is a layout file. */
export interface Layout {
  format: "mixlabel-layout";
  version: number;
  size: Size;
  backend: string;
  labels: Label[];
  unplaced: Unplaced[];
}

/** How labels are placed. The keys are those under `[labels]` in a settings file. */
export interface Settings {
  preset?: "default" | "thesis";
  mode?: "mixed" | "internal" | "external";
  leaders?: "auto" | "always" | "never";
  layout?: "all-round" | "left-right" | "top-bottom" | "columns";
  "leader-style"?: "straight" | "elbow" | "orthogonal";
  overlay?: "auto" | "never";
  threshold?: number;
  "internal-fallback"?: boolean;
  extrusion?: number;
  "min-area"?: number;
  "area-decides"?: boolean;
  effort?: "fast" | "normal" | "best";
  seed?: number;
  weights?: Partial<
    Record<"label-salience" | "own-salience" | "foreign-salience" | "anchor-salience" | "leader-length", number>
  >;
}
