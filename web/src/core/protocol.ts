// The messages to the core and back. `web/wasm/src` has the same in Rust, with what each field means.

import type { Box, Layout, Pixel, Settings, Size } from "../layout.js";

/** A pixel and a depth from 0 to 1. */
export type ScreenPoint = [x: number, y: number, depth: number];

export interface WantedLabel {
  id: number;
  name?: string;
  text: string;
  /** A part with none gets no label. */
  sizes: Size[];
  priority?: number;
  side?: "inside" | "outside";
  quantity?: number;
  point?: Pixel;
  isPoint?: boolean;
}

export interface WantedGroup {
  text: string;
  sizes: Size[];
  pieces: number[][];
  bond?: "whole" | "series" | "alike";
  sides?: "unpaired" | "one" | "both";
  quantity?: number;
}

export interface Wanted {
  labels: WantedLabel[];
  copies?: number[][];
  groups?: WantedGroup[];
  settings?: Settings;
  obstacles?: Box[];
  compose?: boolean;
  namesAll?: boolean;
  lineHeight?: number;
  carriers?: number[];
}

export interface ProjectedPoint {
  id: number;
  at: ScreenPoint;
  foot?: ScreenPoint;
  distance: number;
  inside?: number[];
}

export interface Frame {
  size: Size;
  wanted?: Wanted;
  layers?: { count: number; depthScale: number; points: ProjectedPoint[] };
  moved?: [id: number, pixel: Pixel][];
  motion?: { unmoved: [id: number, pixel: Pixel][]; hasCameraMoved: boolean };
  isCut: boolean;
}

export interface Hold {
  id: number;
  pixel: Pixel;
  carrier: number;
  depth: number;
}

export interface Question {
  /** A `Frame` as JSON, which crosses to a worker faster than its objects would. */
  frame: string;
  pixels: ArrayBuffer;
  /** For a frame of layers, the number of its pixels. */
  idCount: number;
}

export interface Answer {
  layout: Layout;
  holds: Hold[];
  /** The question's buffer, to be used again. After a frame of layers, it begins with the part at each pixel. */
  pixels: ArrayBuffer;
}

export type Reply = Answer | { error: string };
