/** The peer's side of the slicing benchmark. It has no STL reader, so it is lent Caliper's. */

import { readMesh } from "../mod.ts";
import { sectionAreaOf, solidOf } from "./manifold.js";

const solid = solidOf(await readMesh(Deno.args[0])), layer = Number(Deno.args[1]);
const { min, max } = solid.boundingBox(), layers = [];
for (let k = 0; min[2] + (k + 0.5) * layer < max[2]; k++) {
  layers.push({ area: sectionAreaOf(solid, min[2] + (k + 0.5) * layer) });
}
console.log(JSON.stringify({ layers }));
