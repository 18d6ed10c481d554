// Plays the clips of a model, and keeps the controls for that in step.

import {
  AnimationClip,
  AnimationMixer,
  LoopOnce,
  PropertyBinding,
  type AnimationAction,
  type KeyframeTrack,
  type Object3D,
} from "three";
import type { GLTF } from "three/addons/loaders/GLTFLoader.js";

import { annotationOf } from "../three/annotations.js";
import { isSkinned } from "../three/carriers.js";
import { isMesh } from "../three/parts.js";
import type { Chrome } from "./chrome.js";

/** A clip that is no loop rests for so many seconds before it begins again. */
const REST = 1;
/** A track ends as it began if no number differs by more than this share of its range. */
const LOOP_SLACK = 0.02;
/** Each clip is looked at so many times to find the room that it takes. */
const LOOKS = 12;
/** After a longer gap between two frames, as in a hidden tab, a clip goes on where it was. In seconds. */
const MAX_STEP = 0.25;

function endsAsItBegan(track: KeyframeTrack): boolean {
  const { values } = track;
  const width = values.length / track.times.length;
  const apart = (start: number, sign: number): number =>
    Math.max(...values.slice(0, width).map((value, index) => Math.abs(value - sign * (values[start + index] ?? 0))));
  // A quaternion and its negative are the same rotation.
  const distance = (start: number): number =>
    track.ValueTypeName === "quaternion" ? Math.min(apart(start, 1), apart(start, -1)) : apart(start, 1);
  const range = track.times.reduce((most, _, key) => Math.max(most, distance(key * width)), 0);
  return distance(values.length - width) <= LOOP_SLACK * range + Number.EPSILON;
}

/** Where no two clips move the same thing, as when each part of a machine has its own, all together come first. */
function clipsOf({ animations, scene }: GLTF): AnimationClip[] {
  const clips = animations.filter(({ duration }) => duration > 0);
  const tracks = clips.flatMap((clip) => clip.tracks);
  const areApart = clips.length > 1 && new Set(tracks.map(({ name }) => name)).size === tracks.length;
  // mixlabel has joined those of its own files already.
  return areApart && annotationOf(scene).version === undefined
    ? [new AnimationClip("All together", -1, tracks), ...clips]
    : clips;
}

/** The objects that a clip moves, and the skinned meshes that those bend. */
function moversOf(clip: AnimationClip, root: Object3D): Set<Object3D> {
  const movers = new Set<Object3D>();
  for (const { name } of clip.tracks) {
    const target = PropertyBinding.findNode(root, PropertyBinding.parseTrackName(name).nodeName) as Object3D | null;
    target?.traverse((object) => movers.add(object));
  }
  root.traverse((object) => {
    if (isMesh(object) && isSkinned(object) && object.skeleton.bones.some((bone) => movers.has(bone))) {
      movers.add(object);
    }
  });
  return movers;
}

export class Player {
  readonly clips: AnimationClip[];
  /** What moves, while a clip runs. */
  movers: Set<Object3D> | undefined;
  readonly #root: Object3D;
  readonly #mixer: AnimationMixer;
  readonly #disposal = new AbortController();
  #index = 0;
  #action: AnimationAction | undefined;
  /** It passes the clip's end while that rests. */
  #time = 0;
  #period = 0;
  /** When the time was last advanced, in milliseconds. */
  #lastAdvanced: number | undefined;

  constructor(
    model: GLTF,
    readonly chrome: Chrome,
    readonly onChange: () => void,
  ) {
    this.#root = model.scene;
    this.#mixer = new AnimationMixer(model.scene);
    this.clips = clipsOf(model);
    const { signal } = this.#disposal;
    const { play, clips, time } = chrome;
    chrome.motion.hidden = this.clips.length === 0;
    clips.hidden = this.clips.length < 2;
    clips.replaceChildren(...this.clips.map(({ name }) => new Option(name)));
    play.addEventListener("click", () => this.setRunning(!this.isRunning), { signal });
    clips.addEventListener("change", () => this.choose(clips.selectedIndex), { signal });
    time.addEventListener("input", () => this.seek(time.valueAsNumber), { signal });
    this.#showState();
  }

  get clip(): AnimationClip | undefined {
    return this.clips[this.#index];
  }

  get isRunning(): boolean {
    return this.movers !== undefined;
  }

  /** In seconds. */
  get time(): number {
    return Math.min(this.#time, this.clip?.duration ?? 0);
  }

  #showState(): void {
    const { play, clips, time } = this.chrome;
    play.textContent = this.isRunning ? "Pause" : "Play";
    clips.selectedIndex = this.#index;
    time.max = String(this.clip?.duration ?? 0);
    time.valueAsNumber = this.time;
    // A screen reader would read out every frame.
    time.ariaValueText = this.isRunning ? "playing" : `${this.time.toFixed(2)} seconds`;
  }

  #pose(clip: AnimationClip, time: number): void {
    if (this.#action?.getClip() !== clip) {
      this.#mixer.stopAllAction();
      this.#action = this.#mixer.clipAction(clip).setLoop(LoopOnce, 1).play();
      this.#action.paused = true;
    }
    this.#action.time = time;
    this.#mixer.update(0);
  }

  /** Calls `look` in poses from all the clips, and then leaves the model as its file has it. */
  lookThrough(look: () => void): void {
    for (const clip of this.clips) {
      for (let step = 0; step <= LOOKS; step++) {
        this.#pose(clip, (clip.duration * step) / LOOKS);
        this.#root.updateMatrixWorld();
        look();
      }
    }
    this.#mixer.stopAllAction();
    this.#action = undefined;
    this.#root.updateMatrixWorld();
  }

  #goTo(time: number): void {
    this.#time = time;
    if (this.clip) {
      this.#pose(this.clip, this.time);
    }
    this.#showState();
    this.onChange();
  }

  /** Stops at a time of the clip. */
  seek(time: number): void {
    this.movers = undefined;
    this.#goTo(Number.isFinite(time) ? Math.max(time, 0) : 0);
  }

  choose(index: number): void {
    this.#index = index;
    this.#time = 0;
    this.setRunning(this.isRunning);
  }

  setRunning(isRunning: boolean): void {
    const { clip } = this;
    if (!clip) {
      return;
    }
    this.movers = isRunning ? moversOf(clip, this.#root) : undefined;
    this.#period = clip.duration + (clip.tracks.every(endsAsItBegan) ? 0 : REST);
    this.#lastAdvanced = undefined;
    this.#goTo(isRunning && this.#time >= clip.duration ? 0 : this.time);
  }

  /** Calls `look` in the pose of this moment, and leaves the model in the one that was looked at before. */
  advance(look: () => void): void {
    const { clip, time: lookedAt } = this;
    if (!clip) {
      return;
    }
    const now = performance.now();
    const step = Math.min((now - (this.#lastAdvanced ?? now)) / 1000, MAX_STEP);
    this.#lastAdvanced = now;
    this.#goTo((this.#time + step) % this.#period);
    look();
    this.#pose(clip, lookedAt);
  }

  dispose(): void {
    this.#disposal.abort();
    this.movers = undefined;
    this.#mixer.uncacheRoot(this.#root);
  }
}
