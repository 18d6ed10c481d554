// One label on the screen.

import type { Label, Pixel, Size } from "../layout.js";

import { setAttribute, type Tie } from "./leaders.js";

/** A leader that ends more than this share of the box's width off its middle comes to that side. */
const SIDEWAYS = 0.2;
/** A glide ends when it has fewer pixels than this to go. */
const ARRIVED = 0.3;

/** A label, with what its part adds to its look. */
export interface Setting {
  label: Label;
  /** Whether it names a point that lies deep inside. */
  isHollow: boolean;
  /** What it lies on, if that is known and is not the background. */
  ground?: "dark" | "light";
}

/** How far a label's box and its anchor have moved since the layout's picture. They differ where a part moves by itself. */
export interface Drift {
  box: Pixel;
  anchor: Pixel;
}

/** Lines are flush on the side that the leader comes to. */
function alignment({ box: [x, , width], leader }: Label): string {
  const end = leader?.at(-1);
  const offset = end ? (end[0] - x) / width - 0.5 : 0;
  if (Math.abs(offset) < SIDEWAYS) {
    return "center";
  }
  return offset < 0 ? "left" : "right";
}

function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

/** On whole pixels of the screen, text stays sharp. */
function snapped(length: number): number {
  return Math.round(length * devicePixelRatio) / devicePixelRatio;
}

export class ShownLabel {
  isChosen = false;
  #isHollow = false;
  /** Where the box was last drawn. */
  #corner: Pixel | undefined;
  /** How far the box still is from where it belongs. */
  #lag: Pixel = [0, 0];
  #transform = "";
  #size = "";

  constructor(
    readonly element: HTMLElement,
    public label: Label,
  ) {}

  get isGliding(): boolean {
    return Math.hypot(...this.#lag) > 0;
  }

  /** Takes on its place in a new layout. */
  place({ label, isHollow, ground }: Setting, { box: drift }: Drift, glides: boolean): void {
    const [x, y, width, height] = label.box;
    this.label = label;
    this.#lag = this.#corner && glides ? [this.#corner[0] - x - drift[0], this.#corner[1] - y - drift[1]] : [0, 0];
    if (this.#size !== `${width} ${height}`) {
      this.#size = `${width} ${height}`;
      this.element.style.width = `${width}px`;
      this.element.style.height = `${height}px`;
    }
    setAttribute(this.element, "data-id", String(label.id));
    setAttribute(this.element, "data-kind", label.kind);
    setAttribute(this.element, "data-align", alignment(label));
    this.element.toggleAttribute("data-over", label.over === true);
    this.element.toggleAttribute("data-group", label.group === true);
    setAttribute(this.element, "data-ground", ground ?? "");
    this.#isHollow = isHollow;
  }

  /** Leaves this share of the way that it still has to glide. */
  glide(share: number): void {
    const [x, y] = this.#lag;
    this.#lag = Math.hypot(x, y) * share < ARRIVED ? [0, 0] : [x * share, y * share];
  }

  /** The anchor follows its part exactly. The box follows as far as the picture reaches. */
  draw({ box: drift, anchor: swing }: Drift, picture: Size): Tie {
    const { box, leader, point } = this.label;
    const left = clamp(box[0] + drift[0] + this.#lag[0], 0, picture[0] - box[2]);
    const top = clamp(box[1] + drift[1] + this.#lag[1], 0, picture[1] - box[3]);
    this.#corner = [left, top];
    const transform = `translate(${snapped(left)}px, ${snapped(top)}px)`;
    if (transform !== this.#transform) {
      this.#transform = transform;
      this.element.style.transform = transform;
    }
    const start = leader?.[0] ?? point;
    const anchor: Pixel[] = start ? [[start[0] + swing[0], start[1] + swing[1]]] : [];
    const rest = (leader ?? []).slice(1).map(([x, y]): Pixel => [x + left - box[0], y + top - box[1]]);
    return {
      line: [...anchor, ...rest],
      isPoint: point !== undefined,
      isHollow: this.#isHollow,
      isChosen: this.isChosen,
    };
  }
}
