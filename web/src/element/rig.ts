// The camera, and how mouse, touch and keys move it.
//
// Zooming narrows the lens, so the eye never enters the model. three's controls do just that with an orthographic
// camera, so they move one, and the real camera copies it.

import { MathUtils, OrthographicCamera, PerspectiveCamera, Spherical, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

import type { Size } from "../layout.js";
import { prefersStillness } from "../overlay/overlay.js";
import { fittedScale, type Home } from "./framing.js";

const MIN_ZOOM = 0.4;
const MAX_ZOOM = 100;
/** What one press of a key does: an angle, a share of the picture's height, and a factor. */
const KEY_TURN = MathUtils.degToRad(5);
const KEY_PAN = 0.05;
const KEY_ZOOM = 1.2;
const ARROWS: Record<string, [right: number, down: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const ZOOM_KEYS: Record<string, number | undefined> = {
  "+": KEY_ZOOM,
  "=": KEY_ZOOM,
  "-": 1 / KEY_ZOOM,
  _: 1 / KEY_ZOOM,
};
/** In milliseconds. */
const FLIGHT_TIME = 600;
/** The near plane lies no nearer than this share of the way to the target. */
const NEAREST = 0.01;

/** Where the camera is, apart from its distance, which stays. */
export interface Stance {
  target: Vector3;
  /** From the target to the eye. */
  direction: Vector3;
  zoom: number;
}

export class Rig {
  readonly camera: PerspectiveCamera | OrthographicCamera;
  readonly #handle = new OrthographicCamera();
  readonly #controls: OrbitControls;
  readonly #distance: number;
  #flight = 0;

  constructor(
    readonly home: Home,
    view: HTMLElement,
    readonly onChange: () => void,
  ) {
    this.camera = this.newCamera();
    this.#distance = home.eye.distanceTo(home.target);
    this.#controls = new OrbitControls(this.#handle, view);
    Object.assign(this.#controls, { zoomToCursor: true, minZoom: MIN_ZOOM, maxZoom: MAX_ZOOM });
    this.#take(this.homeStance);
    this.#controls.addEventListener("change", onChange);
    this.#controls.addEventListener("start", () => cancelAnimationFrame(this.#flight));
  }

  newCamera(): PerspectiveCamera | OrthographicCamera {
    return this.home.isOrthographic ? new OrthographicCamera() : new PerspectiveCamera();
  }

  get homeStance(): Stance {
    const { eye, target } = this.home;
    return { target, direction: eye.clone().sub(target).normalize(), zoom: 1 };
  }

  get stance(): Stance {
    const target = this.#controls.target.clone();
    return { target, direction: this.#handle.position.clone().sub(target).normalize(), zoom: this.#handle.zoom };
  }

  /** Points a camera from a stance, so that it shows this much of the target's plane. */
  aim(camera: PerspectiveCamera | OrthographicCamera, { target, direction }: Stance, [width, height]: Size): void {
    const { center, radius } = this.home.bounds;
    camera.position.copy(target).addScaledVector(direction, this.#distance);
    camera.lookAt(target);
    const middle = camera.position.clone().sub(center).dot(direction);
    camera.near = this.home.isOrthographic ? middle - radius : Math.max(middle - radius, NEAREST * this.#distance);
    camera.far = Math.max(middle + radius, camera.near + radius);
    if ("isPerspectiveCamera" in camera) {
      camera.aspect = width / height;
      camera.fov = 2 * MathUtils.radToDeg(Math.atan(height / 2 / this.#distance));
    } else {
      Object.assign(camera, { left: -width / 2, right: width / 2, top: height / 2, bottom: -height / 2 });
    }
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
  }

  /** Brings the camera into line with the controls, for a picture of this size. */
  fit(size: Size): void {
    const scale = fittedScale(this.home, size);
    const [right, top] = [size[0] / scale / 2, size[1] / scale / 2];
    Object.assign(this.#handle, { left: -right, right, top, bottom: -top });
    this.#handle.updateProjectionMatrix();
    this.#handle.updateMatrixWorld();
    this.aim(this.camera, this.stance, [(2 * right) / this.#handle.zoom, (2 * top) / this.#handle.zoom]);
  }

  /** The zoom at which a length takes this share of the picture's shorter side. */
  zoomFor(length: number, share: number): number {
    return (share * 2 * Math.min(this.#handle.right, this.#handle.top)) / length;
  }

  #take({ target, direction, zoom }: Stance): void {
    this.#controls.target.copy(target);
    this.#handle.position.copy(target).addScaledVector(direction, this.#distance);
    this.#handle.zoom = MathUtils.clamp(zoom, MIN_ZOOM, MAX_ZOOM);
    this.#controls.update();
    this.onChange();
  }

  flyTo(goal: Stance): void {
    cancelAnimationFrame(this.#flight);
    const from = this.stance;
    const [first, last] = [
      new Spherical().setFromVector3(from.direction),
      new Spherical().setFromVector3(goal.direction),
    ];
    const turn = MathUtils.euclideanModulo(last.theta - first.theta + Math.PI, 2 * Math.PI) - Math.PI;
    const start = performance.now();
    const step = (): void => {
      const share = prefersStillness() ? 1 : MathUtils.smoothstep(performance.now(), start, start + FLIGHT_TIME);
      this.#take({
        target: from.target.clone().lerp(goal.target, share),
        direction: new Vector3().setFromSphericalCoords(
          1,
          MathUtils.lerp(first.phi, last.phi, share),
          first.theta + share * turn,
        ),
        zoom: from.zoom * (goal.zoom / from.zoom) ** share,
      });
      if (share < 1) {
        this.#flight = requestAnimationFrame(step);
      }
    };
    step();
  }

  /** The model moves the way that an arrow points. Says whether the key has a use. */
  press({ key, shiftKey }: KeyboardEvent): boolean {
    const { target, direction, zoom } = this.stance;
    const [right, down] = ARROWS[key] ?? [0, 0];
    if (key === "Home") {
      this.flyTo(this.homeStance);
      return true;
    }
    if (!ARROWS[key] && !ZOOM_KEYS[key]) {
      return false;
    }
    if (shiftKey) {
      const step = (KEY_PAN * 2 * this.#handle.top) / zoom;
      target.add(new Vector3(-right * step, down * step, 0).applyQuaternion(this.#handle.quaternion));
    } else {
      const { phi, theta } = new Spherical().setFromVector3(direction);
      direction.setFromSpherical(new Spherical(1, phi - down * KEY_TURN, theta - right * KEY_TURN).makeSafe());
    }
    cancelAnimationFrame(this.#flight);
    this.#take({ target, direction, zoom: zoom * (ZOOM_KEYS[key] ?? 1) });
    return true;
  }

  dispose(): void {
    cancelAnimationFrame(this.#flight);
    this.#controls.dispose();
  }
}
