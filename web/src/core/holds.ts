// The points that labels hold on to from one frame to the next.

import type { Pixel } from "../layout.js";
import type { Answer, Frame, Hold } from "./protocol.js";

/** `Point` is whatever the renderer knows a place on a part by. */
export class Holds<Point> {
  #points = new Map<number, Point>();

  get(id: number): Point | undefined {
    return this.#points.get(id);
  }

  get entries(): [id: number, point: Point][] {
    return [...this.#points];
  }

  /** Where each point is now, for the next frame. */
  moved(project: (id: number, point: Point) => Pixel | undefined): Frame["moved"] {
    const moved: Frame["moved"] = [];
    for (const [id, point] of this.#points) {
      const pixel = project(id, point);
      if (pixel?.every(Number.isFinite)) {
        moved.push([id, pixel]);
      }
    }
    return moved;
  }

  /** Keeps the points of the labels that have stayed, and lifts the new ones. */
  follow({ layout, holds }: Answer, lift: (hold: Hold) => Point | undefined): void {
    const fresh = new Map(holds.map((hold) => [hold.id, hold]));
    const points = new Map<number, Point>();
    for (const { id } of layout.labels) {
      const hold = fresh.get(id);
      const point = hold ? lift(hold) : this.#points.get(id);
      if (point !== undefined) {
        points.set(id, point);
      }
    }
    this.#points = points;
  }
}
