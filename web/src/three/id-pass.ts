// Draws a scene's carriers in layers, and reads them back without waiting for the GPU.

import { Color, NearestFilter, Scene, WebGLRenderTarget, type Mesh, type WebGLRenderer } from "three";

import type { CarrierMesh } from "./carriers.js";
import { IdMaterial, PassUniforms } from "./id-material.js";
import { materialsOf } from "./parts.js";
import type { View } from "./view.js";

/** So many see-through surfaces are drawn in front of each other. */
const MAX_GHOST_LAYERS = 3;
const BYTES_A_PIXEL = 4;

/** The solid layer, and then the see-through ones. */
export interface Layers {
  count: number;
  pixels: ArrayBuffer;
}

/** Is drawn in place of a mesh, so that the scene is never changed and none of its callbacks runs. */
class StandIn {
  /** It inherits all else from the mesh, and so follows that. */
  readonly mesh: Mesh;
  readonly materials: IdMaterial[] = [];

  constructor(
    readonly owner: CarrierMesh,
    readonly uniforms: PassUniforms,
  ) {
    const nothing = (): void => undefined;
    this.mesh = Object.assign(Object.create(owner.mesh) as Mesh, {
      children: [],
      onBeforeRender: nothing,
      onAfterRender: nothing,
    });
  }

  follow(state: unknown[]): void {
    const sources = materialsOf(this.owner.mesh);
    this.materials.splice(sources.length).forEach((material) => material.dispose());
    for (const [slot, source] of sources.entries()) {
      (this.materials[slot] ??= new IdMaterial(this.owner, this.uniforms)).follow(source, state);
    }
    const materials = this.materials.flatMap(({ material }) => material ?? []);
    this.mesh.material = Array.isArray(this.owner.mesh.material) ? materials : (materials[0] ?? []);
  }

  /** Shows only its solid or only its see-through materials, and says whether there are any. */
  select(ghosts: boolean): boolean {
    for (const { material, isDrawn, isGhost } of this.materials) {
      Object.assign(material ?? {}, { visible: isDrawn && isGhost === ghosts });
    }
    return this.materials.some(({ material }) => material?.visible);
  }
}

export class IdPass {
  readonly #uniforms = new PassUniforms();
  readonly #scene = new Scene();
  readonly #targets: WebGLRenderTarget[] = [];
  readonly #standIns = new Map<CarrierMesh, StandIn>();
  #drawn: StandIn[] = [];

  constructor(readonly renderer: WebGLRenderer) {
    this.#scene.matrixWorldAutoUpdate = false;
  }

  /** Sets what is to be drawn, and adds all that its picture depends on to `state`. */
  prepare(meshes: CarrierMesh[], state: unknown[] = []): void {
    this.#drawn = meshes.map((owner) => {
      const standIn = this.#standIns.get(owner) ?? new StandIn(owner, this.#uniforms);
      this.#standIns.set(owner, standIn);
      owner.describe(state);
      standIn.follow(state);
      return standIn;
    });
    for (const { normal, constant } of this.renderer.clippingPlanes) {
      state.push(...normal, constant);
    }
  }

  #select(ghosts: boolean): StandIn[] {
    const selected = this.#drawn.filter((standIn) => standIn.select(ghosts));
    this.#scene.children = selected.map(({ mesh }) => mesh);
    return selected;
  }

  #drawLayer(layer: number, view: View): void {
    const options = { minFilter: NearestFilter, magFilter: NearestFilter };
    const target = (this.#targets[layer] ??= new WebGLRenderTarget(...view.size, options));
    target.setSize(...view.size);
    this.#uniforms.solidLayer.value = this.#targets[0]?.texture ?? null;
    this.#uniforms.frontLayer.value = this.#targets[layer - 1]?.texture ?? null;
    this.#uniforms.hasFront.value = layer > 1;
    this.renderer.setRenderTarget(target);
    this.renderer.render(this.#scene, view.camera);
  }

  /** Gives the number of layers. The renderer is left as it was. */
  #drawLayers(view: View): number {
    const { renderer } = this;
    const { autoClear, autoClearColor, autoClearDepth } = renderer;
    const target = [renderer.getRenderTarget(), renderer.getActiveCubeFace(), renderer.getActiveMipmapLevel()] as const;
    const clearColor = renderer.getClearColor(new Color());
    const clearAlpha = renderer.getClearAlpha();
    const usesXr = renderer.xr.enabled;
    try {
      Object.assign(renderer, { autoClear: true, autoClearColor: true, autoClearDepth: true });
      renderer.xr.enabled = false;
      renderer.setClearColor(0, 0);
      this.#uniforms.depthRange.value.set(view.near, view.far);
      this.#select(false);
      this.#drawLayer(0, view);
      const ghostCount = this.#select(true).reduce((sum, { owner }) => sum + Math.max(owner.parts.length, 1), 0);
      const count = 1 + Math.min(ghostCount, MAX_GHOST_LAYERS);
      for (let layer = 1; layer < count; layer++) {
        this.#drawLayer(layer, view);
      }
      return count;
    } finally {
      Object.assign(renderer, { autoClear, autoClearColor, autoClearDepth });
      renderer.xr.enabled = usesXr;
      renderer.setRenderTarget(...target);
      renderer.setClearColor(clearColor, clearAlpha);
    }
  }

  /** Draws at once. `spare` is used for the pixels if it has the right length. */
  async draw(view: View, spare?: ArrayBuffer): Promise<Layers> {
    const [width, height] = view.size;
    view.fitDepths(this.#drawn.filter(({ owner }) => owner.parts.length > 0).map(({ owner }) => owner.mesh));
    const count = this.#drawLayers(view);
    const length = width * height * BYTES_A_PIXEL;
    const pixels = spare?.byteLength === count * length ? spare : new ArrayBuffer(count * length);
    const reads = this.#targets.slice(0, count).map((target, layer) => {
      const bytes = new Uint8Array(pixels, layer * length, length);
      return this.renderer.readRenderTargetPixelsAsync(target, 0, 0, width, height, bytes);
    });
    await Promise.all(reads);
    return { count, pixels };
  }

  /** Frees the materials. They are made again as they are needed. */
  forgetMeshes(): void {
    for (const { materials } of this.#standIns.values()) {
      materials.forEach((material) => material.dispose());
    }
    this.#standIns.clear();
    this.#drawn = [];
    this.#scene.children = [];
  }

  dispose(): void {
    this.forgetMeshes();
    this.#targets.splice(0).forEach((target) => target.dispose());
  }
}
