// Fetches and reads a glTF file. Its errors are sentences for the page's reader.

import { LoaderUtils, type Object3D, type Texture } from "three";
import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
import { GLTFLoader, type GLTF } from "three/addons/loaders/GLTFLoader.js";

import { isMesh, materialsOf } from "../three/parts.js";

const GLB_HEADER_BYTES = 20;
const GLB_JSON_LENGTH_AT = 12;
const DRACO = "KHR_draco_mesh_compression";
const ADVICE = "mixlabel can write it anew, with: mixlabel model FILE -o model.glb";

async function download(url: URL, signal: AbortSignal, onProgress: (share?: number) => void): Promise<ArrayBuffer> {
  const response = await fetch(url, { signal }).catch((cause: unknown) => {
    const reason =
      url.protocol === "file:"
        ? "a page that is opened from disk cannot read other files"
        : "its address cannot be reached";
    throw new Error(`The model could not be loaded: ${reason}.`, { cause });
  });
  if (!response.ok || !response.body) {
    throw new Error(`The model could not be loaded: the server answered ${response.status}.`);
  }
  const length = Number(response.headers.get("Content-Length"));
  let received = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      received += chunk.length;
      // A file that the server has compressed is longer than it says.
      onProgress(received < length ? received / length : undefined);
      controller.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter)).arrayBuffer().catch((cause: unknown) => {
    throw new Error("The model could not be loaded: the connection broke.", { cause });
  });
}

function usesDraco(bytes: ArrayBuffer): boolean {
  const decoder = new TextDecoder();
  const isBinary = bytes.byteLength > GLB_HEADER_BYTES && decoder.decode(bytes.slice(0, 4)) === "glTF";
  const end = isBinary ? GLB_HEADER_BYTES + new DataView(bytes).getUint32(GLB_JSON_LENGTH_AT, true) : undefined;
  return decoder.decode(bytes.slice(0, end)).includes(DRACO);
}

async function parse(bytes: ArrayBuffer, url: URL): Promise<GLTF> {
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
  // Few files need this decoder, and it is as large as the labeler.
  const draco = usesDraco(bytes) ? new (await import("three/addons/loaders/DRACOLoader.js")).DRACOLoader() : undefined;
  if (draco) {
    loader.setDRACOLoader(draco);
  }
  const folder = url.protocol === "data:" ? "" : LoaderUtils.extractUrlBase(url.href);
  return loader.parseAsync(bytes, folder).finally(() => draco?.dispose());
}

export async function loadModel(
  address: string,
  signal: AbortSignal,
  onProgress: (share?: number) => void,
): Promise<GLTF> {
  const url = new URL(address, address.startsWith("data:") ? undefined : document.baseURI);
  const bytes = await download(url, signal, onProgress);
  const model = await parse(bytes, url).catch((cause: unknown) => {
    throw new Error(`The model is damaged, or is no glTF file that can be shown here. ${ADVICE}`, { cause });
  });
  const meshes: Object3D[] = [];
  (model.scene as Object3D | undefined)?.traverse((object) => isMesh(object) && meshes.push(object));
  if (meshes.length === 0) {
    throw new Error("The model has no surfaces to show.");
  }
  return model;
}

/** Frees what a scene has on the GPU, and its decoded pictures. */
export function disposeOf(scene: Object3D): void {
  scene.traverse((object) => {
    if (!isMesh(object)) {
      return;
    }
    object.geometry.dispose();
    for (const material of materialsOf(object)) {
      const { map } = material as { map?: Texture | null };
      map?.dispose();
      if (map?.image instanceof ImageBitmap) {
        map.image.close();
      }
      material.dispose();
    }
  });
}
