/** Winding numbers at scattered points. They equal those of voxels with the same centres. */

import type { Session } from "../engine/session.ts";
import { crossRow, isPast } from "../exact/row.ts";
import { boundsOfPositions, cornersOf, faceCount, type Mesh } from "../mesh/mesh.ts";
import type { WindingSurface } from "../mesh/winding_surface.ts";
import crossingsShader from "../shaders/crossings.wgsl" with { type: "text" };
import windingShader from "../shaders/winding.wgsl" with { type: "text" };
import * as layout from "../simd/layout.ts";
import { Filter } from "./filter.ts";
import { snap } from "./lattice.ts";
import { RimTerm } from "./rim_term.ts";
import { finishScene, type Scene, tablesOf } from "./scene.ts";
import { buildTree } from "./tree.ts";

const BATCH_POINTS = 1 << 17;
const POINTS_PER_BREATH = 256;
const RAY_WORDS = layout.RAY_BYTES / 4;

export async function windingsAt(
  session: Session,
  mesh: Mesh,
  { flipped, rims }: WindingSurface,
  points: ArrayLike<number>,
): Promise<Int32Array> {
  const { heap, pool, job } = session, windings = new Int32Array(points.length / 3);
  const scene = await finishScene(session, await buildTree(session, mesh), {
    flipped,
    unbalancedEdges: [],
  }, []);
  await session.chooseBackend(windings.length);
  const filter = new Filter(session, {
    kernel: "countWindings",
    record: scene.address,
    shader: crossingsShader + windingShader,
    tables: tablesOf(heap, scene),
    itemBytes: layout.RAY_BYTES,
  });
  const rimTerm = rims.length > 0 && points.length > 0
    ? new RimTerm(session, mesh, rims, boundsOfPositions(points))
    : undefined;
  const rays = heap.allocate(BATCH_POINTS * layout.RAY_BYTES),
    results = heap.allocate(4 * BATCH_POINTS);
  const candidates = heap.allocateArray(Uint32Array, faceCount(mesh));

  /** The exact stage. */
  const settle = (ray: number, x: number, y: number, z: number): number => {
    let winding = 0;
    const count = pool.kernels.listCandidates(
      scene.address,
      ray,
      1,
      candidates.byteOffset,
      pool.scratch,
    );
    for (const face of candidates.subarray(0, count)) {
      const triangle = cornersOf(mesh, face), sign = crossRow(triangle, y, z);
      if (sign !== 0 && isPast(triangle, sign, x, y, z)) winding += flipped[face] ? -sign : sign;
    }
    return winding;
  };

  for (let first = 0; first < windings.length; first += BATCH_POINTS) {
    const counts = heap.view(Int32Array, results, Math.min(BATCH_POINTS, windings.length - first));
    aimRays(scene, points, first, heap.view(Int32Array, rays, counts.length * RAY_WORDS));
    await filter.run(rays, counts);
    for (let index = 0; index < counts.length; index++) {
      const at = 3 * (first + index), x = points[at], y = points[at + 1], z = points[at + 2];
      windings[first + index] = counts[index] === 0
        ? settle(rays + index * layout.RAY_BYTES, x, y, z)
        : counts[index] >> 1;

      if (index % POINTS_PER_BREATH === 0) await job.breathe();
    }
    await rimTerm?.addTo(windings.subarray(first, first + counts.length), points, first);
    job.progress("points", (first + counts.length) / windings.length);
  }
  return windings;
}

/** Each ray runs towards x = −∞, from no face. */
function aimRays(scene: Scene, points: ArrayLike<number>, first: number, words: Int32Array): void {
  const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  words.fill(0);
  for (let ray = 0, at = 3 * first; ray < words.length; ray += RAY_WORDS) {
    for (let axis = 0; axis < 3; axis++) {
      words[ray + layout.RAY_ORIGIN / 4 + axis] = snap(scene, points[at++], axis);
    }
    words[ray + layout.RAY_STACK / 4] = layout.STACK_FACE_MASK;
    floats[ray + layout.RAY_DIRECTION / 4] = -1;
  }
}
