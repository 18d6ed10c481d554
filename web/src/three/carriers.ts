// A carrier is what moves a piece of surface as a whole: a mesh, one of its instances, or one of its bones.
// The id pass draws carriers, so that a label can hold on to the very thing that it points at.

import { Matrix4, type Mesh, type SkinnedMesh } from "three";

import { isInstanced, type Part, type Survey } from "./parts.js";

/** Carriers are numbered from 1, in 16 bits. */
const MAX_CARRIERS = 0xffff;
const MATRIX_LENGTH = 16;

/** From a carrier's coordinates to the world's, by its index in its mesh. */
export type Placement = (index: number) => Matrix4;

export function isSkinned(mesh: Mesh): mesh is SkinnedMesh {
  return "isSkinnedMesh" in mesh;
}

/** A mesh with the numbers of its carriers. */
export class CarrierMesh {
  /** A copy of the instances' matrices, which serves until they change. */
  #instances = { version: -1, matrices: new Float32Array() };

  constructor(
    readonly mesh: Mesh,
    readonly parts: Part[],
    readonly first: number,
    readonly count: number,
  ) {}

  partOf(index: number): Part | undefined {
    return this.parts.length > 1 ? this.parts[index] : this.parts[0];
  }

  /** Whether each instance or bone is a carrier. Where there are too many, the mesh is the only one. */
  get isDivided(): boolean {
    return this.count > 1;
  }

  /** Where a carrier is now. */
  matrix(index: number, result: Matrix4): Matrix4 {
    const { mesh } = this;
    if (this.isDivided && isInstanced(mesh)) {
      return result.fromArray(mesh.instanceMatrix.array, index * MATRIX_LENGTH).premultiply(mesh.matrixWorld);
    }
    const bone = this.isDivided && isSkinned(mesh) ? mesh.skeleton.bones[index] : undefined;
    return result.copy((bone ?? mesh).matrixWorld);
  }

  /** Where the carriers are now, to be asked when they may have moved on. */
  frozen(): Placement {
    const { mesh } = this;
    if (!this.isDivided || !isInstanced(mesh)) {
      const matrices = Array.from({ length: this.count }, (_, index) => this.matrix(index, new Matrix4()));
      return (index) => matrices[index] ?? new Matrix4();
    }
    const { version, array } = mesh.instanceMatrix;
    if (version !== this.#instances.version) {
      this.#instances = { version, matrices: new Float32Array(array) };
    }
    const { matrices } = this.#instances;
    const world = mesh.matrixWorld.clone();
    return (index) => new Matrix4().fromArray(matrices, index * MATRIX_LENGTH).premultiply(world);
  }

  /** Adds all that its shape on the screen depends on. */
  describe(state: unknown[]): void {
    const { mesh } = this;
    const { geometry } = mesh;
    const position = geometry.attributes.position;
    const version = position && ("data" in position ? position.data.version : position.version);
    state.push(mesh, mesh.layers.mask, geometry, position, version, geometry.index?.version, geometry.drawRange.count);
    state.push(...mesh.matrixWorld.elements, ...(mesh.morphTargetInfluences ?? []));
    if (isInstanced(mesh)) {
      state.push(mesh.instanceMatrix.version, mesh.morphTexture?.version);
    }
    for (const bone of isSkinned(mesh) ? mesh.skeleton.bones : []) {
      state.push(...bone.matrixWorld.elements);
    }
    if ("isBatchedMesh" in mesh) {
      // It does not tell when its instances change.
      state.push(NaN);
    }
  }
}

function pieceCount(mesh: Mesh): number {
  if (isInstanced(mesh)) {
    return mesh.count;
  }
  return isSkinned(mesh) ? mesh.skeleton.bones.length : 1;
}

export class Carriers {
  readonly meshes = new Map<Mesh, CarrierMesh>();
  /** By the carrier's number less 1: its mesh, and the id of its part or 0. */
  readonly #owners: CarrierMesh[] = [];
  readonly partIds: number[] = [];

  constructor(survey: Survey) {
    const least = (parts: Part[]): number => Math.max(parts.length, 1);
    let spare = [...survey.meshes.values()].reduce((left, parts) => left - least(parts), MAX_CARRIERS);
    if (spare < 0) {
      throw new RangeError(`mixlabel: the scene has more than ${MAX_CARRIERS} meshes and named instances, the limit`);
    }
    for (const [mesh, parts] of survey.meshes) {
      const more = Math.max(pieceCount(mesh) - least(parts), 0);
      const count = least(parts) + (more <= spare ? more : 0);
      spare -= count - least(parts);
      const owner = new CarrierMesh(mesh, parts, this.#owners.length + 1, count);
      this.meshes.set(mesh, owner);
      for (let index = 0; index < count; index++) {
        this.#owners.push(owner);
        this.partIds.push(owner.partOf(index)?.id ?? 0);
      }
    }
  }

  ownerOf(carrier: number): CarrierMesh | undefined {
    return this.#owners[carrier - 1];
  }
}
