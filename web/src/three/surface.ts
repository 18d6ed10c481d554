// The places on a scene that labels hold on to, and its named points.

import { Matrix4, Vector3, type Mesh, type Object3D } from "three";

import type { Hold, ProjectedPoint } from "../core/protocol.js";
import type { CarrierMesh, Carriers, Placement } from "./carriers.js";
import type { Part } from "./parts.js";
import type { View } from "./view.js";

/** A point may lie this share of the largest mesh's radius under a surface, which may have been simplified. */
const POINT_TOLERANCE = 0.004;

/** A spot that moves with the scene. */
export interface Place {
  /** The mesh that it lies on, unless it is a named point. */
  mesh?: Mesh;
  /** Where it is in the world now. */
  position(): Vector3;
  /** Where it was when the ids of the layout were drawn. */
  drawnAt: Vector3;
}

export function positionOf(object: Object3D): Vector3 {
  return new Vector3().setFromMatrixPosition(object.matrixWorld);
}

/** The scene as it was when its ids were drawn. It may have moved on by the time that their layout comes. */
export class Moment {
  readonly #placements: Map<CarrierMesh, Placement>;
  readonly #points: Map<number, { part: Part; position: Vector3 }>;

  constructor(
    readonly view: View,
    readonly carriers: Carriers,
    meshes: CarrierMesh[],
    points: Part[],
  ) {
    this.#placements = new Map(meshes.map((mesh) => [mesh, mesh.frozen()]));
    this.#points = new Map(points.map((part) => [part.id, { part, position: positionOf(part.object) }]));
  }

  positionOfPoint(id: number): Vector3 | undefined {
    return this.#points.get(id)?.position;
  }

  /** The view's depths must have been fitted. */
  projectedPoints(): ProjectedPoint[] {
    const { view } = this;
    const lead = POINT_TOLERANCE * view.reach;
    return [...this.#points].flatMap(([id, { part, position }]) => {
      const at = view.project(position, lead);
      const { foot: toFoot, inside } = part.annotation;
      const foot = toFoot && new Vector3(...toFoot).applyMatrix4(part.object.matrixWorld);
      const distance = (foot?.distanceTo(position) ?? 0) * view.scaleAt(view.distanceOf(position));
      const hosts = inside?.flatMap((host) => part.file?.get(host)?.id ?? []);
      return at ? [{ id, at, foot: foot && view.project(foot, lead), distance, inside: hosts }] : [];
    });
  }

  /** A named point is its own place. */
  lift({ id, pixel, carrier, depth }: Hold): Place | undefined {
    const point = this.#points.get(id);
    if (point) {
      return { position: () => positionOf(point.part.object), drawnAt: point.position };
    }
    const owner = this.carriers.ownerOf(carrier);
    const placement = owner && this.#placements.get(owner);
    if (!placement) {
      return undefined;
    }
    const index = carrier - owner.first;
    const drawnAt = this.view.lift(pixel, depth);
    const local = drawnAt.clone().applyMatrix4(placement(index).clone().invert());
    const matrix = new Matrix4();
    return { mesh: owner.mesh, drawnAt, position: () => local.clone().applyMatrix4(owner.matrix(index, matrix)) };
  }
}
