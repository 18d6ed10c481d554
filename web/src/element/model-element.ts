// The element: its attributes, its properties, and the life of the model in it.

import type { Layout } from "../layout.js";
import { prefersStillness } from "../overlay/overlay.js";
import { Chrome } from "./chrome.js";
import { disposeOf, loadModel } from "./loading.js";
import { Picture } from "./picture.js";
import { Stage } from "./stage.js";
import { Tour } from "./tour.js";

const LOST_CONTEXT = "The browser has taken the picture away for now. It comes back when there is room for it.";

/** A server has no elements. */
const Base = (typeof HTMLElement === "undefined" ? Object : HTMLElement) as typeof HTMLElement;

/**
 * A glTF model with live labels. It fires `load` when the model shows, `layout` when its labels have moved, `choose`
 * when the reader has chosen something or nothing, and `error` if it cannot be shown.
 */
export class MixlabelModel extends Base {
  static readonly observedAttributes = ["src", "alt", "markup", "animation"];
  readonly #chrome = new Chrome(this.attachShadow({ mode: "open" }));
  #loading: AbortController | undefined;
  #stage: Stage | undefined;
  #tour: Tour | undefined;
  #chosen: string | undefined;

  /** The address of a glTF or GLB file. */
  get src(): string {
    return this.getAttribute("src") ?? "";
  }

  set src(address: string) {
    this.setAttribute("src", address);
  }

  /** The layout now shown, in CSS pixels from the element's top left corner. */
  get layout(): Layout | undefined {
    return this.#stage?.labels.layout;
  }

  /** The text of what is chosen. */
  get chosen(): string | undefined {
    return this.#chosen;
  }

  /** The names of the model's clips. The attribute `animation` chooses one, by its name or its place in this list. */
  get animations(): string[] {
    return this.#stage?.player.clips.map(({ name }) => name) ?? [];
  }

  /** The time in the clip, in seconds. Setting it pauses the clip. */
  get time(): number {
    return this.#stage?.player.time ?? 0;
  }

  set time(seconds: number) {
    this.#stage?.player.seek(seconds);
  }

  get paused(): boolean {
    return !this.#stage?.player.isRunning;
  }

  play(): void {
    this.#stage?.player.setRunning(true);
  }

  pause(): void {
    this.#stage?.player.setRunning(false);
  }

  /** The id of the part that the layout's picture has at a pixel, or 0. */
  partAt(x: number, y: number): number {
    return this.#stage?.labels.partAt(x, y) ?? 0;
  }

  /** Does what the search does with this text, and says whether anything matches. */
  async find(text: string): Promise<boolean> {
    return (await this.#tour?.find(text)) ?? false;
  }

  connectedCallback(): void {
    // A value that was set before the element was defined would hide the property.
    const early = Object.getOwnPropertyDescriptor(this, "src");
    if (early && Reflect.deleteProperty(this, "src")) {
      this.src = String(early.value);
    }
    this.#describe();
    if (!this.#loading) {
      this.#start();
    }
  }

  /** An element that is only moved keeps its model. */
  disconnectedCallback(): void {
    queueMicrotask(() => {
      if (!this.isConnected) {
        this.#stop();
      }
    });
  }

  attributeChangedCallback(name: string, before: string | null, now: string | null): void {
    if (name === "alt") {
      this.#describe();
    } else if (name === "animation") {
      this.#chooseClip();
    } else if (before !== now && this.isConnected) {
      this.#start();
    }
  }

  #describe(): void {
    this.#chrome.view.ariaLabel = this.getAttribute("alt") ?? "Labelled model";
  }

  #chooseClip(): void {
    const wanted = this.getAttribute("animation");
    if (wanted === null || !this.#stage) {
      return;
    }
    const names = this.animations.map((name) => name.toLowerCase());
    const index = names.includes(wanted.toLowerCase()) ? names.indexOf(wanted.toLowerCase()) : Number(wanted);
    if (index in names) {
      this.#stage.player.choose(index);
    } else {
      console.warn(`mixlabel: the model has no animation '${wanted}'; it has ${this.animations.join(", ") || "none"}`);
    }
  }

  #stop(): void {
    this.#loading?.abort();
    this.#stage?.dispose();
    this.#tour?.dispose();
    this.#loading = this.#tour = this.#stage = this.#chosen = undefined;
    this.#chrome.showNothing();
  }

  #start(): void {
    this.#stop();
    if (!this.src) {
      return;
    }
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    this.#chrome.showProgress();
    this.#open(signal).catch((error: unknown) => {
      if (!signal.aborted) {
        this.#fail(error);
      }
    });
  }

  #fail(error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    this.#stop();
    this.#chrome.showNothing(message);
    this.dispatchEvent(new ErrorEvent("error", { error, message }));
  }

  async #open(signal: AbortSignal): Promise<void> {
    const chrome = this.#chrome;
    // Several attributes may change at once, and only the last start is to go on.
    await Promise.resolve();
    signal.throwIfAborted();
    const model = await loadModel(this.src, signal, (share) => chrome.showProgress(share));
    if (signal.aborted) {
      disposeOf(model.scene);
      return;
    }
    const picture = new Picture();
    chrome.showModel();
    const stage = (this.#stage = new Stage(model, picture, chrome, this.hasAttribute("markup")));
    const { pageColor, textColor, leaderColor } = stage.figure;
    for (const [name, color = ""] of Object.entries({ paper: pageColor, ink: textColor, leader: leaderColor })) {
      // Anything but a colour could make the page fetch something.
      chrome.frame.style.setProperty(`--file-${name}`, /^#[\da-f]{3,8}$/i.test(color) ? color : "");
    }
    this.#tour = new Tour(stage, chrome, (topic) => this.#noteChoice(topic?.text));
    this.#listenTo(stage, signal);
    this.#chooseClip();
    if (this.hasAttribute("autoplay") && !prefersStillness()) {
      this.play();
    }
    stage.draw(false);
    this.dispatchEvent(new Event("load"));
  }

  #noteChoice(text: string | undefined): void {
    if (text !== this.#chosen) {
      this.#chosen = text;
      this.dispatchEvent(new Event("choose"));
    }
  }

  #listenTo(stage: Stage, signal: AbortSignal): void {
    const canvas = stage.picture.renderer.domElement;
    const onRestored = (): void => {
      this.#chrome.showModel();
      stage.invalidate();
    };
    const onError = (event: Event): void => {
      event.preventDefault();
      this.#fail((event as ErrorEvent).error);
    };
    canvas.addEventListener("webglcontextlost", () => this.#chrome.showModel(LOST_CONTEXT), { signal });
    canvas.addEventListener("webglcontextrestored", onRestored, { signal });
    stage.labels.addEventListener("layout", () => this.dispatchEvent(new Event("layout")), { signal });
    stage.labels.addEventListener("error", onError, { signal });
  }
}
