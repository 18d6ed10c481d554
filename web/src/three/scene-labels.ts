// Keeps the labels of a scene up to date. One frame at a time is on its way to a layout; meanwhile labels ride.

import type { Camera, Object3D, Vector3, WebGLRenderer } from "three";

import { Core } from "../core/client.js";
import { Holds } from "../core/holds.js";
import type { Answer, Frame, Wanted } from "../core/protocol.js";
import type { Box, Layout, Pixel, Settings, Size } from "../layout.js";
import { Overlay, type OverlayOptions } from "../overlay/overlay.js";
import type { Drift } from "../overlay/shown-label.js";
import { wordingKey, type Wording } from "../overlay/wording.js";
import { annotationOf } from "./annotations.js";
import { Carriers, type CarrierMesh } from "./carriers.js";
import { groundOf, hasDarkBackground } from "./ground.js";
import { IdPass } from "./id-pass.js";
import { isMesh, structureOf, Survey, type Part } from "./parts.js";
import { Moment, positionOf, type Place } from "./surface.js";
import { Topics, type Topic } from "./topics.js";
import { View } from "./view.js";

const HIDDEN_NAME: Wording = { text: "?" };

export interface LabelPartsOptions {
  renderer: WebGLRenderer;
  scene: Object3D;
  camera: Camera;
  settings?: Settings;
  /** With `"all"`, each legible part has its own label. By default a group may stand for small parts. */
  detail?: "auto" | "all";
  /** Boxes in CSS pixels of the canvas that labels and leaders keep off, such as a toolbar. */
  obstacles?: Box[];
  /** Whether texts may hold `<i>`, `<b>`, `<sub>` and `<sup>`. */
  markup?: boolean;
  /** Whether a long name may break onto more lines. By default it may. */
  wrap?: boolean;
}

/** It fires `layout` when a new layout is shown. */
export interface PartLabels extends EventTarget {
  /** You may replace the scene, the camera, the settings, the detail and the obstacles. */
  readonly options: LabelPartsOptions;
  /** The element that lies over the canvas and holds the labels. */
  readonly element: HTMLElement;
  /** The layout now shown, in CSS pixels. */
  readonly layout: Layout | undefined;
  /** Call this after each frame that you draw. It returns at once. */
  update(): void;
  /** Call this after a change inside some `userData.mixlabel` or inside the options' objects. */
  refresh(): void;
  /** Resolves when the labels have caught up with the last update, and stand still. */
  settled(): Promise<Layout | undefined>;
  /** The id of the part that the layout's picture has at a pixel, or 0. */
  partAt(x: number, y: number): number;
  /** The object that a label's id stands for. */
  objectOf(id: number): Object3D | undefined;
  /** Removes the labels, ends the worker, and frees what it has on the GPU. */
  dispose(): void;
}

/** Remembers a list of values, to tell when it changes. */
class Watch {
  #last: unknown[] | undefined;

  hasChanged(values: unknown[]): boolean {
    const last = this.#last;
    this.#last = values;
    return last?.length !== values.length || values.some((value, index) => value !== last[index]);
  }

  forget(): void {
    this.#last = undefined;
  }
}

export class SceneLabels extends EventTarget implements PartLabels {
  layout: Layout | undefined;
  topics: Topics | undefined;
  carriers: Carriers | undefined;
  /** A topic that gets a label if it shows at all. */
  insisted: Topic | undefined;
  /** Whether each label is a question mark. */
  hidesNames = false;
  /** While a clip plays, what it moves. Labels then follow only the camera, and their leaders follow the parts. */
  movers: Set<Object3D> | undefined;
  readonly overlay: Overlay;
  readonly #core = new Core();
  readonly #pass: IdPass;
  readonly #holds = new Holds<Place>();
  readonly #disposal = new AbortController();
  readonly #watches = {
    structure: new Watch(),
    lettering: new Watch(),
    request: new Watch(),
    picture: new Watch(),
    camera: new Watch(),
  };
  #sizes = new Map<string, Size[]>();
  /** A request that the core has yet to get. */
  #wanted: Wanted | undefined;
  /** By id, where each label's place was in the layout's picture. */
  #origins = new Map<number, Pixel>();
  /** The answer that is shown, and the buffer of the one before, which is free again. */
  #answer: Answer | undefined;
  #spare: ArrayBuffer | undefined;
  #work: Promise<void> | undefined;
  #isStale = false;
  #hasFailed = false;
  /** Counts the losses of the context. What was drawn before one is worthless. */
  #losses = 0;

  constructor(
    readonly options: LabelPartsOptions,
    tag: OverlayOptions["tag"],
  ) {
    super();
    const { renderer, scene, markup, wrap } = options;
    const figure = [scene, ...scene.children].map(annotationOf).find(({ version }) => version !== undefined);
    const lettering = { tag, markup: markup ?? figure?.markup ?? false, wrap: wrap ?? figure?.wrap ?? true };
    this.overlay = new Overlay(renderer.domElement, lettering, () => this.update());
    this.#pass = new IdPass(renderer);
    const { signal } = this.#disposal;
    renderer.domElement.addEventListener("webglcontextlost", () => this.#clear(), { signal });
    renderer.domElement.addEventListener("webglcontextrestored", () => this.update(), { signal });
  }

  get element(): HTMLElement {
    return this.overlay.element;
  }

  /** Whether a frame is on its way to a layout. */
  get isBusy(): boolean {
    return this.#work !== undefined;
  }

  /** Moves the labels along with the scene, and asks for no new layout. */
  ride(): void {
    this.overlay.ride(this.#drifts());
  }

  update(): void {
    if (this.#disposal.signal.aborted) {
      return;
    }
    if (!this.#work && !this.overlay.isGliding) {
      this.overlay.cover();
    }
    this.ride();
    this.#isStale = true;
    if (!this.#hasFailed) {
      this.#work ??= this.#catchUp();
    }
  }

  refresh(): void {
    this.#hasFailed = false;
    this.#watches.structure.forget();
    this.update();
  }

  async settled(): Promise<Layout | undefined> {
    while (this.#work ?? this.overlay.isGliding) {
      await (this.#work ?? new Promise(requestAnimationFrame));
    }
    return this.layout;
  }

  partAt(x: number, y: number): number {
    const [width, height] = this.layout?.size ?? [0, 0];
    if (!this.#answer || !(x >= 0 && x < width && y >= 0 && y < height)) {
      return 0;
    }
    return new Uint16Array(this.#answer.pixels)[Math.floor(y) * width + Math.floor(x)] ?? 0;
  }

  objectOf(id: number): Object3D | undefined {
    return this.topics?.survey.parts.find((part) => part.id === id)?.object;
  }

  dispose(): void {
    this.#disposal.abort();
    this.#core.dispose();
    this.#pass.dispose();
    this.overlay.dispose();
    Object.values(this.#watches).forEach((watch) => watch.forget());
    this.layout = this.topics = this.carriers = this.#answer = this.#spare = undefined;
  }

  /** With the picture gone, its labels go too. */
  #clear(): void {
    this.#losses++;
    this.#pass.dispose();
    this.#watches.picture.forget();
    this.layout = undefined;
    this.overlay.show([], new Map(), false);
    this.dispatchEvent(new Event("layout"));
  }

  #view(): View {
    const { scene, camera } = this.options;
    if (scene.matrixWorldAutoUpdate) {
      scene.updateMatrixWorld();
    }
    camera.updateWorldMatrix(true, false);
    return new View(camera, this.overlay.size);
  }

  /** By id, how far each label's place has moved since the layout's picture. */
  #drifts(): Map<number, Drift> {
    const view = this.#view();
    const drifts = new Map<number, Drift>();
    for (const { id, leader } of this.layout?.labels ?? []) {
      const place = this.#holds.get(id);
      const origin = this.#origins.get(id);
      const driftTo = (position: Vector3): Pixel | undefined => {
        const pixel = view.pixelOf(position);
        return origin && pixel?.every(Number.isFinite) ? [pixel[0] - origin[0], pixel[1] - origin[1]] : undefined;
      };
      const anchor = place && driftTo(place.position());
      if (anchor) {
        drifts.set(id, { anchor, box: (this.movers && leader && driftTo(place.drawnAt)) ?? anchor });
      }
    }
    return drifts;
  }

  async #catchUp(): Promise<void> {
    while (this.#isStale && !this.#hasFailed) {
      this.#isStale = false;
      const losses = this.#losses;
      try {
        await this.#labelFrame();
      } catch (error) {
        if (!this.#isObsolete(losses)) {
          this.#fail(error);
        }
      }
    }
    this.#work = undefined;
  }

  #isObsolete(losses: number): boolean {
    return (
      this.#disposal.signal.aborted || this.#losses !== losses || this.options.renderer.getContext().isContextLost()
    );
  }

  /** It would fail again in every frame, so it waits for `refresh`. */
  #fail(error: unknown): void {
    this.#hasFailed = true;
    const message = error instanceof Error ? error.message : String(error);
    if (this.dispatchEvent(new ErrorEvent("error", { error, message, cancelable: true }))) {
      reportError(error);
    }
  }

  /** Looks through the scene again if its objects have changed. */
  survey(): { topics: Topics; carriers: Carriers } {
    const { scene } = this.options;
    if (this.#watches.structure.hasChanged(structureOf(scene)) || !this.topics || !this.carriers) {
      const survey = new Survey(scene, this.topics?.survey);
      this.topics = new Topics(survey, this.overlay.options.markup);
      this.carriers = new Carriers(survey);
      this.#pass.forgetMeshes();
    }
    return { topics: this.topics, carriers: this.carriers };
  }

  /** Makes a new request if the texts, their sizes or the options have changed. */
  #request(topics: Topics, carriers: Carriers): void {
    const { hidesNames, insisted, movers, overlay } = this;
    const { settings, detail, obstacles } = this.options;
    const { probeSize } = overlay;
    const wordingOf = (topic: Topic): Wording => (hidesNames ? HIDDEN_NAME : topic.wording);
    if (this.#watches.lettering.hasChanged([topics, hidesNames, overlay.size[0], ...probeSize])) {
      this.#sizes = overlay.measure([...topics.families, ...topics.groups].map(wordingOf));
    }
    if (this.#watches.request.hasChanged([this.#sizes, insisted, movers, settings, detail, obstacles])) {
      const sizesOf = (topic: Topic): Size[] => this.#sizes.get(wordingKey(wordingOf(topic))) ?? [];
      const layoutOptions = {
        settings,
        obstacles,
        compose: true,
        namesAll: detail === "all",
        lineHeight: probeSize[1],
      };
      this.#wanted = { ...topics.wanted(sizesOf, insisted, movers), ...layoutOptions, carriers: carriers.partIds };
    }
  }

  /** The meshes and the points that are not hidden. */
  #visible(topics: Topics, carriers: Carriers): { meshes: CarrierMesh[]; points: Part[] } {
    const meshes: CarrierMesh[] = [];
    const others = new Set<Object3D>();
    this.options.scene.traverseVisible((object) => {
      const mesh = isMesh(object) ? carriers.meshes.get(object) : undefined;
      if (mesh) {
        meshes.push(mesh);
      } else {
        others.add(object);
      }
    });
    return {
      meshes,
      points: topics.survey.parts.filter((part) => part.meshes.length === 0 && others.has(part.object)),
    };
  }

  #motion(view: View): Frame["motion"] {
    if (!this.movers) {
      return undefined;
    }
    const camera: unknown[] = [];
    view.describe(camera);
    const unmoved = this.#holds.moved((_, place) => view.pixelOf(place.drawnAt)) ?? [];
    return { unmoved, hasCameraMoved: this.#watches.camera.hasChanged(camera) };
  }

  async #labelFrame(): Promise<void> {
    const losses = this.#losses;
    const view = this.#view();
    if (this.#isObsolete(losses) || view.size.includes(0)) {
      return;
    }
    const { topics, carriers } = this.survey();
    const { hidesNames } = this;
    this.#request(topics, carriers);
    const { meshes, points } = this.#visible(topics, carriers);
    const state: unknown[] = points.flatMap(({ id, object }) => [id, ...positionOf(object)]);
    view.describe(state);
    this.#pass.prepare(meshes, state);
    this.element.toggleAttribute("data-dark", hasDarkBackground(this.options.renderer, this.options.scene));
    if (!this.#watches.picture.hasChanged(state) && !this.#wanted) {
      return;
    }

    const moment = new Moment(view, carriers, meshes, points);
    const moved = this.#holds.moved((_, place) => view.pixelOf(place.position()));
    const motion = this.#motion(view);
    const positions = this.#holds.entries.map(([, place]) => ({ place, position: place.position() }));
    const reading = this.#pass.draw(view, this.#spare);
    const layers = { depthScale: view.depthScale, points: moment.projectedPoints() };
    const { count, pixels } = await reading;
    if (this.#isObsolete(losses)) {
      return;
    }
    const isCut = String(view.size) !== String(this.layout?.size);
    const frame: Frame = { size: view.size, wanted: this.#wanted, layers: { ...layers, count }, moved, motion, isCut };
    this.#wanted = undefined;
    const answer = await this.#core.label(frame, pixels);
    positions.forEach(({ place, position }) => (place.drawnAt = position));
    this.#holds.follow(answer, (hold) => moment.lift(hold));
    this.#origins = new Map([...(moved ?? []), ...answer.holds.map(({ id, pixel }): [number, Pixel] => [id, pixel])]);
    if (!this.#isObsolete(losses)) {
      this.#show(answer, moment, topics, { hidesNames, mayGlide: !isCut });
    }
  }

  #show(answer: Answer, moment: Moment, topics: Topics, how: { hidesNames: boolean; mayGlide: boolean }): void {
    this.#spare = this.#answer?.pixels;
    this.#answer = answer;
    this.layout = answer.layout;
    const texts = answer.layout.labels.map((label) => {
      const topic = topics.ofLabel(label);
      const position = moment.positionOfPoint(label.id);
      if (position) {
        label.position = position.toArray();
      }
      const wording = how.hidesNames ? HIDDEN_NAME : (topic?.wording ?? label);
      const mesh = label.kind === "internal" ? this.#holds.get(label.id)?.mesh : undefined;
      return {
        label,
        wording,
        isHollow: topic?.parts[0]?.annotation.inside !== undefined,
        ground: mesh && groundOf(mesh),
      };
    });
    this.overlay.show(texts, this.#drifts(), how.mayGlide);
    this.dispatchEvent(new Event("layout"));
  }
}
