// A camera at one moment, with the measure of depth that the id pass uses.

import { Matrix4, Sphere, Vector3, type Camera, type Mesh } from "three";

import type { ScreenPoint } from "../core/protocol.js";
import type { Pixel, Size } from "../layout.js";

/** The range of depths reaches this many radii from each mesh's middle, since a pose may have left its bounds. */
const DEPTH_MARGIN = 1.5;
/** In perspective, the range begins at no less than this share of its end. */
const NEAREST_SHARE = 1e-4;

/** The ball around a mesh in the world, with its instances or in the pose that it first had. */
export function boundsOf(mesh: Mesh, result: Sphere): Sphere {
  const holder = "computeBoundingSphere" in mesh ? (mesh as unknown as Mesh["geometry"]) : mesh.geometry;
  if (!holder.boundingSphere) {
    holder.computeBoundingSphere();
  }
  return result.copy(holder.boundingSphere ?? new Sphere()).applyMatrix4(mesh.matrixWorld);
}

export class View {
  readonly isOrthographic: boolean;
  /** Depths from 0 to 1 stand for distances along the line of sight between these. */
  near = 1;
  far = 2;
  /** The largest radius of a mesh. */
  reach = 0;
  readonly #toCamera: Matrix4;
  readonly #projection: Matrix4;

  constructor(
    readonly camera: Camera,
    readonly size: Size,
  ) {
    this.#toCamera = camera.matrixWorldInverse.clone();
    this.#projection = camera.projectionMatrix.clone();
    this.isOrthographic = this.#projection.elements[11] === 0;
  }

  /** Adds all that it depends on. */
  describe(state: unknown[]): void {
    state.push(...this.size, ...this.#toCamera.elements, ...this.#projection.elements, this.camera.layers.mask);
  }

  /** Spends the 16 bits of depth on these meshes. */
  fitDepths(meshes: Mesh[]): void {
    const ball = new Sphere();
    let near = Infinity;
    let far = -Infinity;
    for (const mesh of meshes) {
      const distance = -boundsOf(mesh, ball).center.applyMatrix4(this.#toCamera).z;
      if (ball.radius > 0 && Number.isFinite(distance)) {
        near = Math.min(near, distance - DEPTH_MARGIN * ball.radius);
        far = Math.max(far, distance + DEPTH_MARGIN * ball.radius);
        this.reach = Math.max(this.reach, ball.radius);
      }
    }
    near = this.isOrthographic ? near : Math.max(near, NEAREST_SHARE * far);
    if (near < far) {
      this.near = near;
      this.far = far;
    }
  }

  /** How many pixels a length of 1 takes at a distance. */
  scaleAt(distance: number): number {
    const focalLength = (this.#projection.elements[5] * this.size[1]) / 2;
    return this.isOrthographic ? focalLength : focalLength / distance;
  }

  /** How many pixels deep the whole range is. In perspective, depth is logarithmic, so this holds at any distance. */
  get depthScale(): number {
    return this.scaleAt(1) * (this.isOrthographic ? this.far - this.near : Math.log(this.far / this.near));
  }

  distanceOf(point: Vector3): number {
    return -point.clone().applyMatrix4(this.#toCamera).z;
  }

  depthAt(distance: number): number {
    const { near, far } = this;
    return this.isOrthographic ? (distance - near) / (far - near) : Math.log(distance / near) / Math.log(far / near);
  }

  /** `undefined` behind the eye. */
  pixelOf(point: Vector3): Pixel | undefined {
    const seen = point.clone().applyMatrix4(this.#toCamera);
    if (!this.isOrthographic && seen.z >= 0) {
      return undefined;
    }
    seen.applyMatrix4(this.#projection);
    return [((1 + seen.x) * this.size[0]) / 2, ((1 - seen.y) * this.size[1]) / 2];
  }

  /** The pixel of a point, and its depth if it came nearer by `lead`. */
  project(point: Vector3, lead: number): ScreenPoint | undefined {
    const pixel = this.pixelOf(point);
    const place: ScreenPoint | undefined = pixel && [...pixel, this.depthAt(this.distanceOf(point) - lead)];
    return place?.every(Number.isFinite) ? place : undefined;
  }

  /** The point of the world at a pixel and a depth. */
  lift([x, y]: Pixel, depth: number): Vector3 {
    const { near, far } = this;
    const distance = this.isOrthographic ? near + depth * (far - near) : near * (far / near) ** depth;
    const onRay = new Vector3((2 * x) / this.size[0] - 1, 1 - (2 * y) / this.size[1], 0.5);
    onRay.applyMatrix4(this.#projection.clone().invert());
    const seen = this.isOrthographic ? onRay.setZ(-distance) : onRay.multiplyScalar(-distance / onRay.z);
    return seen.applyMatrix4(this.#toCamera.clone().invert());
  }
}
