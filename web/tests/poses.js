// Prints, as JSON, where three.js puts the vertices of a GLB file's parts at two times of each clip.

import { readFileSync } from "node:fs";

import { AnimationMixer, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

const SHARES = [0.31, 0.77];

const loader = new GLTFLoader().register(() => ({ name: "no pictures", loadTexture: async () => null }));
const { scene, animations } = await loader.parseAsync(new Uint8Array(readFileSync(process.argv[2])).buffer, "");

function vertices() {
  const parts = {};
  scene.updateMatrixWorld();
  scene.traverse((mesh) => {
    const points = [...new Set(mesh.isMesh ? mesh.geometry.index.array : [])].map((vertex) =>
      mesh.getVertexPosition(vertex, new Vector3()).applyMatrix4(mesh.matrixWorld).toArray(),
    );
    if (points.length > 0) {
      (parts[mesh.userData.name ?? mesh.parent.userData.name] ??= []).push(...points);
    }
  });
  return parts;
}

const poses = animations.flatMap((clip) =>
  SHARES.map((share) => {
    const mixer = new AnimationMixer(scene);
    mixer.clipAction(clip).play();
    mixer.setTime(share * clip.duration);
    const pose = { clip: clip.name, time: share * clip.duration, parts: vertices() };
    mixer.stopAllAction();
    return pose;
  }),
);
console.log(JSON.stringify(poses));
