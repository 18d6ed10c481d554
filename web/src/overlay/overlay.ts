// The labels of a canvas, as DOM elements that lie over it.

import type { Label, Pixel, Size } from "../layout.js";
import { Leaders } from "./leaders.js";
import { measure } from "./measuring.js";
import { ShownLabel, type Drift, type Setting } from "./shown-label.js";
import { OVERLAY_STYLE } from "./style.js";
import { labelElement, wordingKey, type Wording } from "./wording.js";

/** In milliseconds: the time in which a gliding label covers about two thirds of its way. */
const GLIDE_TIME = 60;
const NO_DRIFT: Drift = { box: [0, 0], anchor: [0, 0] };

export interface OverlayOptions {
  markup: boolean;
  wrap: boolean;
  tag: "div" | "button";
}

export interface PlacedText extends Setting {
  wording: Wording;
}

export function prefersStillness(): boolean {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

export class Overlay {
  readonly element = document.createElement("div");
  /** In CSS pixels. */
  size: Size = [0, 0];
  /** That of a short label on one line. */
  probeSize: Size = [0, 0];
  /** By a key that stays while a label moves from one of its members to another. */
  shown = new Map<string, ShownLabel>();
  readonly #leaders = new Leaders();
  readonly #specimens = this.element.appendChild(document.createElement("div"));
  /** A label that changes its size when the page's fonts or styles do. */
  readonly #probe: HTMLElement;
  readonly #observer: ResizeObserver;
  readonly #sheet = new CSSStyleSheet();
  #styled: Document | ShadowRoot | undefined;
  #corner: Pixel | undefined;
  #drifts = new Map<number, Drift>();
  #glide: number | undefined;
  #lastDrawn = 0;
  #hasRidden = false;

  /** `onResize` is called when the canvas or the lettering may have changed its size. */
  constructor(
    readonly canvas: HTMLCanvasElement,
    readonly options: OverlayOptions,
    onResize: () => void,
  ) {
    this.element.className = "mixlabel";
    this.element.prepend(this.#leaders.element);
    this.#specimens.className = "mixlabel-specimens";
    this.#probe = this.#specimens.appendChild(labelElement("div", { text: "" }, false));
    // As generated content, the probe's text is no part of the page's.
    this.#sheet.replaceSync(`${OVERLAY_STYLE}.mixlabel-probe > span::before { content: "Hamburg"; }`);
    this.#probe.classList.add("mixlabel-probe");
    this.#observer = new ResizeObserver(() => {
      this.cover();
      onResize();
    });
    this.#observer.observe(canvas);
    this.#observer.observe(this.#probe, { box: "border-box" });
  }

  /** Lays it over the canvas, wherever that is now. Just after labels have moved, this makes the browser lay them out. */
  cover(): void {
    const { canvas, element } = this;
    if (canvas.isConnected && element.parentNode !== canvas.parentNode) {
      this.#attach();
    }
    this.probeSize = [this.#probe.offsetWidth, this.#probe.offsetHeight];
    const size: Size = [canvas.clientWidth, canvas.clientHeight];
    const corner: Pixel = [canvas.offsetLeft + canvas.clientLeft, canvas.offsetTop + canvas.clientTop];
    if (String([size, corner]) !== String([this.size, this.#corner])) {
      this.size = size;
      this.#corner = corner;
      const [left, top, width, height] = [...corner, ...size].map((length) => `${length}px`);
      Object.assign(element.style, { left, top, width, height });
    }
  }

  #attach(): void {
    this.#detach();
    this.canvas.after(this.element);
    const root = this.canvas.getRootNode();
    this.#styled = root instanceof ShadowRoot ? root : this.canvas.ownerDocument;
    this.#styled.adoptedStyleSheets = [this.#sheet, ...this.#styled.adoptedStyleSheets];
    const { position, zIndex } = getComputedStyle(this.canvas);
    this.element.style.position = position === "fixed" ? position : "";
    this.element.style.zIndex = position === "static" ? "" : zIndex;
  }

  #detach(): void {
    this.element.remove();
    if (this.#styled) {
      this.#styled.adoptedStyleSheets = this.#styled.adoptedStyleSheets.filter((sheet) => sheet !== this.#sheet);
    }
  }

  /** The sizes that each wording can have, by its key. */
  measure(wordings: Wording[]): Map<string, Size[]> {
    const { tag, markup, wrap } = this.options;
    const distinct = [...new Map(wordings.map((wording) => [wordingKey(wording), wording]))];
    const labels = distinct.map(([, wording]) => labelElement(tag, wording, markup));
    const [pictureWidth] = this.size;
    const scale = this.element.getBoundingClientRect().width / pictureWidth || 1;
    const sizes = measure(labels, { holder: this.#specimens, pictureWidth, scale, wraps: wrap });
    return new Map(distinct.map(([key], index) => [key, sizes[index] ?? []]));
  }

  /** `drifts` says, by id, how far each label's part has moved since the layout's picture was drawn. */
  show(texts: PlacedText[], drifts: Map<number, Drift>, mayGlide: boolean): void {
    this.cover();
    const glides = mayGlide && !prefersStillness();
    const shown = new Map<string, ShownLabel>();
    for (const text of texts) {
      const { label, wording } = text;
      const key = `${label.members?.[0] ?? label.id} ${wordingKey(wording)}`;
      const known = this.shown.get(key) ?? this.#add(label, wording);
      this.shown.delete(key);
      known.place(text, drifts.get(label.id) ?? NO_DRIFT, glides);
      shown.set(key, known);
    }
    for (const gone of this.shown.values()) {
      gone.element.remove();
    }
    this.shown = shown;
    this.#drifts = drifts;
    this.#lastDrawn = performance.now();
    this.draw();
    this.#keepGliding();
  }

  #add(label: Label, wording: Wording): ShownLabel {
    const shown = new ShownLabel(labelElement(this.options.tag, wording, this.options.markup), label);
    this.element.append(shown.element);
    return shown;
  }

  /** Moves the labels with their parts. */
  ride(drifts: Map<number, Drift>): void {
    this.#drifts = drifts;
    this.#hasRidden = true;
    this.draw();
  }

  draw(): void {
    const now = performance.now();
    const share = Math.exp((this.#lastDrawn - now) / GLIDE_TIME);
    this.#lastDrawn = now;
    const ties = Array.from(this.shown.values(), (shown) => {
      shown.glide(share);
      return shown.draw(this.#drifts.get(shown.label.id) ?? NO_DRIFT, this.size);
    });
    this.#leaders.draw(ties);
  }

  get isGliding(): boolean {
    return this.#glide !== undefined;
  }

  /** While the page draws frames of its own, labels glide on with those. */
  #keepGliding(): void {
    if (this.isGliding || ![...this.shown.values()].some((shown) => shown.isGliding)) {
      return;
    }
    this.#glide = requestAnimationFrame(() => {
      this.#glide = undefined;
      if (!this.#hasRidden) {
        this.draw();
      }
      this.#hasRidden = false;
      this.#keepGliding();
    });
  }

  dispose(): void {
    cancelAnimationFrame(this.#glide ?? 0);
    this.#glide = undefined;
    this.#observer.disconnect();
    this.#detach();
    this.shown.clear();
  }
}
