// Labels for a renderer of your own.

import { Core } from "./core/client.js";
import { Holds } from "./core/holds.js";
import type { Wanted } from "./core/protocol.js";
import type { Box, Layout, Pixel, Settings, Size } from "./layout.js";

const MAX_ID = 0xffff;

interface Boxed {
  text: string;
  /** The size of its box, in pixels. */
  size: Size;
  /** Other boxes that it could have, such as the text on two lines. A label's `shape` tells which was taken. */
  otherSizes?: Size[];
}

/** A part that wants a label. */
export interface LabelSpec extends Boxed {
  /** From 1 to 65,535. */
  id: number;
  /** Where room is short, the higher priority wins. The default is 0. */
  priority?: number;
  side?: "inside" | "outside";
  /** Makes it the label of a point that shows at this pixel. The id buffer must not have its id. */
  point?: Pixel;
}

/** Parts that get one label while they are too small for their own. */
export interface GroupSpec extends Boxed {
  members: number[];
}

/** Links pixels to points on the model, so that labels follow their parts. A point may be any value. */
export interface Surface<Point = unknown> {
  /** The point of a part that shows at a pixel of this frame. It is called once the layout is there. */
  lift(id: number, pixel: Pixel): Point | undefined;
  /** Where a point from an earlier frame lies in this one. */
  project(id: number, point: Point): Pixel | undefined;
}

export interface IdFrame {
  width: number;
  height: number;
  /** The part at each pixel, row by row from the top left. The background is 0. */
  ids: ArrayLike<number>;
  labels: LabelSpec[];
  groups?: GroupSpec[];
  /** Lists of ids that share one label. */
  copies?: number[][];
  /** Boxes that labels and leaders keep off. */
  obstacles?: Box[];
  settings?: Settings;
  surface?: Surface;
}

function sizesOf({ text, size, otherSizes = [] }: Boxed): Size[] {
  const sizes = [size, ...otherSizes];
  if (!sizes.every((each) => Array.isArray(each) && each.every(Number.isFinite))) {
    throw new TypeError(`mixlabel: the label '${text}' needs a size of two numbers`);
  }
  return sizes;
}

function wantedOf({ labels, groups = [], copies, obstacles, settings }: IdFrame): Wanted {
  return {
    labels: labels.map((label) => {
      const { id, text, priority, side, point } = label;
      return { id, text, priority, side, point, sizes: sizesOf(label) };
    }),
    groups: groups.map((group) => ({ text: group.text, sizes: sizesOf(group), pieces: [group.members] })),
    copies,
    obstacles,
    settings,
  };
}

/** A copy, since the caller may draw the next frame into the same array. */
function copyOfIds({ width, height, ids }: IdFrame): ArrayBuffer {
  if (!Number.isInteger(width) || !Number.isInteger(height) || ids.length !== width * height) {
    throw new RangeError(`mixlabel: ${ids.length} ids do not fill ${width}x${height} pixels`);
  }
  const copy = new Uint16Array(ids);
  const misfit = ids instanceof Uint16Array ? -1 : copy.findIndex((id, index) => id !== ids[index]);
  if (misfit >= 0) {
    throw new RangeError(`mixlabel: the id ${String(ids[misfit])} is no whole number from 0 to ${MAX_ID}`);
  }
  return copy.buffer;
}

/** Places labels on id buffers. It remembers the last frame, so that labels stay steady. */
export class Labeler {
  readonly #core = new Core();
  readonly #holds = new Holds<unknown>();
  #isCut = false;
  /** A frame waits for the one before, since it starts from that one's points. */
  #last: Promise<unknown> = Promise.resolve();

  /** Labels one frame. In a browser the work is done in a worker. */
  async label(frame: IdFrame): Promise<Layout> {
    const { width, height, surface } = frame;
    const wanted = structuredClone(wantedOf(frame));
    const pixels = copyOfIds(frame);
    const isCut = this.#isCut;
    this.#isCut = false;
    const layout = this.#last.then(async () => {
      const moved = surface && this.#holds.moved((id, point) => surface.project(id, point));
      const answer = await this.#core.label({ size: [width, height], wanted, moved, isCut }, pixels);
      this.#holds.follow(answer, ({ id, pixel }) => surface?.lift(id, pixel));
      return answer.layout;
    });
    this.#last = layout.catch(() => undefined);
    return layout;
  }

  /** Forgets the last frame, as after a cut to another view. */
  reset(): void {
    this.#isCut = true;
  }

  /** Ends the worker. Frames that are still waiting fail. */
  dispose(): void {
    this.#core.dispose();
  }
}
