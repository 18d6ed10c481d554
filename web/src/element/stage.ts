// A loaded model in the element: its picture, its camera and its labels. It draws only when something has changed.

import { Scene, type Vector3 } from "three";
import type { GLTF } from "three/addons/loaders/GLTFLoader.js";

import type { Size } from "../layout.js";
import { annotationOf, type FigureAnnotation } from "../three/annotations.js";
import { materialsOf, Survey, type Part } from "../three/parts.js";
import { SceneLabels } from "../three/scene-labels.js";
import { positionOf } from "../three/surface.js";
import type { Chrome } from "./chrome.js";
import { homeOf, samplePoints } from "./framing.js";
import { disposeOf } from "./loading.js";
import { drawNearestSurfaceOnly, Paint } from "./paint.js";
import type { Picture } from "./picture.js";
import { Player } from "./player.js";
import { Rig } from "./rig.js";

/** In milliseconds. Where frames come more slowly than this so many times in a row, a moving picture is a draft. */
const SLOW_FRAME = 45;
const SLOW_FRAMES = 2;
/** A picture moves if it was last drawn within this time, and a draft is drawn again finely after it. */
const PAUSE = 400;
/** About this many points stand for the model in each pose of a clip. */
const SWEPT_POINTS = 600;

export class Stage {
  readonly scene = new Scene();
  readonly figure: FigureAnnotation;
  readonly view: HTMLElement;
  readonly player: Player;
  readonly rig: Rig;
  readonly labels: SceneLabels;
  readonly #paints: Paint[] = [];
  readonly #observer = new ResizeObserver(() => this.invalidate());
  #frame: number | undefined;
  #refinement: ReturnType<typeof setTimeout> | undefined;
  #lastDrawn = -Infinity;
  #slowFrames = 0;

  constructor(
    model: GLTF,
    readonly picture: Picture,
    chrome: Chrome,
    markup: boolean,
  ) {
    const { scene } = this;
    const view = (this.view = chrome.view);
    this.figure = annotationOf(model.scene);
    // The name of the file's scene is that of no part.
    model.scene.name = "";
    scene.add(model.scene).updateMatrixWorld();
    const survey = new Survey(scene);
    for (const [mesh, [part]] of survey.meshes) {
      const paints = materialsOf(mesh).map((material) => new Paint(material, part));
      const materials = paints.map(({ material }) => material);
      mesh.material = Array.isArray(mesh.material) ? materials : (materials[0] ?? []);
      this.#paints.push(...paints);
      drawNearestSurfaceOnly(mesh);
      // A mesh that bends leaves the ball that three has found around it.
      mesh.frustumCulled = model.animations.length === 0;
    }
    const subject = survey.parts.flatMap((part) => part.meshes);
    const points = survey.parts.filter((part) => part.meshes.length === 0).map((part) => positionOf(part.object));
    const framed = subject.length > 0 ? subject : [...survey.meshes.keys()];
    const swept: Vector3[][] = [];
    this.player = new Player(model, chrome, () => this.invalidate());
    this.player.lookThrough(() => swept.push(samplePoints(framed, SWEPT_POINTS)));
    this.rig = new Rig(homeOf(model, framed, points, swept.flat()), view, () => this.invalidate());
    view.replaceChildren(picture.renderer.domElement);
    const { settings, namesAll } = this.figure;
    const options = {
      renderer: picture.renderer,
      scene,
      camera: this.rig.camera,
      settings,
      markup: markup || undefined,
    };
    this.labels = new SceneLabels({ ...options, detail: namesAll ? "all" : "auto" }, "button");
    this.#observer.observe(view);
  }

  /** Draws these parts like glass. While some are chosen, the others fade. */
  paint(glass: Set<number>, chosen: Part[]): void {
    const lit = new Set(chosen.filter((part) => part.meshes.length > 0).map((part) => part.id));
    const ofOthers = lit.size > 0 ? "veiled" : "plain";
    for (const paint of this.#paints) {
      const id = paint.part?.id ?? 0;
      paint.show(glass.has(id), lit.has(id) ? "chosen" : ofOthers);
    }
    this.view.toggleAttribute("data-veiled", lit.size > 0);
    this.invalidate();
  }

  invalidate(): void {
    this.#frame ??= requestAnimationFrame((now) => {
      this.#frame = undefined;
      const interval = now - this.#lastDrawn;
      const isMoving = interval < PAUSE;
      if (isMoving && this.#slowFrames < SLOW_FRAMES) {
        this.#slowFrames = interval > SLOW_FRAME ? this.#slowFrames + 1 : 0;
      }
      this.#lastDrawn = now;
      this.draw(isMoving && this.#slowFrames >= SLOW_FRAMES);
    });
  }

  /** A pose is shown only once it has its layout. An anchor that rode on from an earlier one could go behind a part. */
  #playOn(): void {
    if (!this.labels.isBusy) {
      this.player.advance(() => this.labels.update());
    }
    this.labels.ride();
    this.invalidate();
  }

  draw(isDraft: boolean): void {
    const size: Size = [this.view.clientWidth, this.view.clientHeight];
    if (size.includes(0)) {
      return;
    }
    this.rig.fit(size);
    // The ids come first, so that the labeler can work while the picture is drawn.
    this.labels.movers = this.player.movers;
    if (this.player.isRunning) {
      this.#playOn();
    } else {
      this.labels.update();
    }
    this.picture.draw(this.scene, this.rig.camera, size, isDraft);
    clearTimeout(this.#refinement);
    if (isDraft) {
      this.#refinement = setTimeout(() => this.draw(false), PAUSE);
    }
  }

  dispose(): void {
    cancelAnimationFrame(this.#frame ?? 0);
    clearTimeout(this.#refinement);
    this.#observer.disconnect();
    this.player.dispose();
    this.rig.dispose();
    this.picture.dispose();
    this.labels.dispose();
    disposeOf(this.scene);
  }
}
