// What the id pass and the element's picture both add to three's shaders.

import type { Material, WebGLProgramParametersWithUniforms } from "three";

/** What the element tells the id pass of a material, in its `userData`. */
export interface Finish {
  /** Glass fades where it faces the eye. With flat faces it has no rim, so it can be labelled however faint it is. */
  glass?: "round" | "flat";
  /** How far it steps back from the eye, to make way for a part that lies in its surface. */
  setback?: number;
}

export function finishOf(material: Material): Finish {
  return (material.userData.mixlabel as Finish | undefined) ?? {};
}

/** The share of its opacity that glass has, in a shader with normals. */
export const GLASS_SHARE = "mix(0.08, 1.0, pow(max(1.0 - abs(dot(normal, towardsEye())), 1e-4), 1.5))";

export interface Additions {
  /** Declarations for both stages, and for each. */
  shared?: string;
  forVertex?: string;
  forFragment?: string;
  /** Runs once the vertex is projected, and at the very end of the fragment shader. */
  vertex?: string;
  fragment: string;
}

export function extend(shader: WebGLProgramParametersWithUniforms, additions: Additions): void {
  const { shared = "", forVertex = "", forFragment = "", vertex = "", fragment } = additions;
  const common = `
    varying vec3 seenAt;
    vec3 towardsEye() { return isOrthographic ? vec3(0.0, 0.0, 1.0) : -normalize(seenAt); }
    ${shared}`;
  shader.vertexShader = shader.vertexShader
    .replace("void main()", `${common}\nuniform float setback;\n${forVertex}\n$&`)
    .replace(
      "#include <project_vertex>",
      `$&
      seenAt = mvPosition.xyz;
      gl_Position = projectionMatrix * vec4(seenAt - towardsEye() * setback, 1.0);
      ${vertex}`,
    );
  shader.fragmentShader = shader.fragmentShader
    .replace("void main()", `${common}\n${forFragment}\n$&`)
    .replace("#include <dithering_fragment>", fragment);
}
