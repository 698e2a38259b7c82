/** What kernels.wasm exports. The host takes its types from here, so the two cannot drift apart. */

export { boxFaces, growTree, packLeaves, plantTree } from "./bvh.ts";

export { buildDipoles } from "./dipoles.ts";
export { measureRays, prepareRays } from "./rays.ts";
export { castRays } from "./thickness.ts";
export { listCandidates } from "./walk.ts";
export { windingBehind } from "./winding_estimate.ts";
