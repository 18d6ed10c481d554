// The material that draws a mesh's carriers and depths. `web/wasm/src/layers.rs` describes and reads its pixels.
//
// It is one of three's own materials, so instances, bones, morphs, holes and clipping planes work as they do there.

import {
  MeshBasicMaterial,
  MeshLambertMaterial,
  NoBlending,
  Vector2,
  type IUniform,
  type Material,
  type MeshPhysicalMaterial,
  type Texture,
} from "three";

import type { CarrierMesh } from "./carriers.js";
import { extend, finishOf, GLASS_SHARE, type Additions } from "./shaders.js";

/** A surface that lets all light through counts as this opaque, and flat glass too. That is enough for a label. */
const CLEAR_OPACITY = 0.3;
/** A texture that makes a solid surface see-through leaves a hole where its alpha is under this. */
const HOLE_ALPHA = 0.5;

/** The same for all the materials of one pass. */
export class PassUniforms {
  readonly depthRange = { value: new Vector2() };
  readonly solidLayer: IUniform<Texture | null> = { value: null };
  readonly frontLayer: IUniform<Texture | null> = { value: null };
  readonly hasFront = { value: false };
}

const ADDITIONS: Additions = {
  shared: "flat varying int carrier;",
  forVertex: "uniform ivec2 carriers;",
  vertex: `
    int piece = 0;
    #if defined(USE_INSTANCING)
      piece = gl_InstanceID;
    #elif defined(USE_SKINNING)
      int heaviest = 0;
      for (int bone = 1; bone < 4; bone++) {
        if (skinWeight[bone] > skinWeight[heaviest]) heaviest = bone;
      }
      piece = int(skinIndex[heaviest]);
    #endif
    carrier = carriers.x + min(piece, carriers.y - 1);`,
  forFragment: `
    uniform vec2 depthRange;
    #ifdef GHOST
      uniform sampler2D solidLayer;
      uniform sampler2D frontLayer;
      uniform bool hasFront;
      // The carrier and the depth that an earlier layer has here.
      ivec2 drawn(sampler2D layer) {
        ivec4 bytes = ivec4(texelFetch(layer, ivec2(gl_FragCoord.xy), 0) * 255.0 + 0.5);
        return bytes.xz | bytes.yw << 8;
      }
    #endif`,
  fragment: `
    float share = isOrthographic
      ? (-seenAt.z - depthRange.x) / (depthRange.y - depthRange.x)
      : log(-seenAt.z / depthRange.x) / log(depthRange.y / depthRange.x);
    int depth = int(clamp(share, 0.0, 1.0) * 65535.0 + 0.5);
    #ifdef GHOST
      ivec2 solid = drawn(solidLayer);
      ivec2 front = drawn(frontLayer);
      bool isPeeled = hasFront && (front.x == 0 || front.x == carrier || depth >> 4 < front.y >> 4);
      if (isPeeled || (solid.x != 0 && depth >= solid.y)) discard;
      float alpha = diffuseColor.a;
      #ifdef LAMBERT
        alpha *= ${GLASS_SHARE};
      #endif
      depth = depth & ~15 | int(alpha * 15.0 + 0.5);
    #endif
    gl_FragColor = vec4(carrier & 255, carrier >> 8, depth & 255, depth >> 8) / 255.0;`,
};

function opacityOf(source: Material): number {
  if (finishOf(source).glass === "flat" || ("wireframe" in source && source.wireframe)) {
    return CLEAR_OPACITY;
  }
  const { transmission = 0 } = source as Partial<MeshPhysicalMaterial>;
  return (source.transparent ? source.opacity : 1) * (1 - transmission * (1 - CLEAR_OPACITY));
}

/** Stands in for one material of one mesh. */
export class IdMaterial {
  material: MeshBasicMaterial | MeshLambertMaterial | undefined;
  isGhost = false;
  isDrawn = false;
  readonly #setback = { value: 0 };
  /** What the material's program depends on. */
  #variant = "";

  constructor(
    readonly owner: CarrierMesh,
    readonly uniforms: PassUniforms,
  ) {}

  #create(isRoundGlass: boolean): MeshBasicMaterial | MeshLambertMaterial {
    // Only the rim of glass needs normals.
    const material = isRoundGlass ? new MeshLambertMaterial() : new MeshBasicMaterial();
    const carriers = { value: [this.owner.first, this.owner.count] };
    material.blending = NoBlending;
    material.defines = this.isGhost ? { GHOST: "" } : {};
    material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.uniforms, { carriers, setback: this.#setback });
      extend(shader, ADDITIONS);
    };
    return material;
  }

  /** Takes on what the mesh's own material is like now, and adds that to `state`. */
  follow(source: Material, state: unknown[]): void {
    const { glass, setback = 0 } = finishOf(source);
    const opacity = opacityOf(source);
    this.isGhost = opacity < 1;
    this.isDrawn = source.visible && opacity > 0;
    const alphaTest = source.alphaTest || (source.transparent && !this.isGhost ? HOLE_ALPHA : 0);
    const { map = null, alphaMap = null } = alphaTest || this.isGhost ? (source as Partial<MeshBasicMaterial>) : {};
    const variant = [this.isGhost, glass, source.side, map?.id, alphaMap?.id].join();
    if (!this.material || variant !== this.#variant) {
      this.dispose();
      this.#variant = variant;
      this.material = this.#create(glass === "round");
    }
    const { side, clippingPlanes, clipIntersection, polygonOffset, polygonOffsetFactor, polygonOffsetUnits } = source;
    Object.assign(this.material, { opacity, alphaTest, map, alphaMap, side, clippingPlanes, clipIntersection });
    Object.assign(this.material, { polygonOffset, polygonOffsetFactor, polygonOffsetUnits });
    this.#setback.value = setback;
    state.push(variant, opacity, alphaTest, this.isDrawn);
    for (const { normal, constant } of clippingPlanes ?? []) {
      state.push(...normal, constant);
    }
  }

  dispose(): void {
    this.material?.dispose();
  }
}
