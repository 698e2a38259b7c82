/** Winding numbers at scattered points. They equal those of voxels with the same centres. */

import type { Session } from "../engine/session.ts";
import { crossRow, isPast } from "../exact/row.ts";
import { weightOf } from "../mesh/copies.ts";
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
const SETTLED_PER_BREATH = 256;
const RAY_WORDS = layout.RAY_BYTES / 4;

/** For an open mesh too: the generalised winding number, rounded. */
export async function windingsAt(
  session: Session,
  mesh: Mesh,
  { flipped, rims }: WindingSurface,
  points: ArrayLike<number>,
): Promise<Int32Array> {
  const scene = await finishScene(session, await buildTree(session, mesh), {
    flipped,
    unbalancedEdges: [],
  }, []);
  await session.chooseBackend(points.length / 3);
  const windings = await new PointWinder(session, scene).count(
    points,
    (fraction) => session.job.progress("points", fraction),
  );
  if (rims.length === 0 || windings.length === 0) return windings;
  const rimTerm = new RimTerm(session, mesh, rims, boundsOfPositions(points));
  for (let first = 0; first < windings.length; first += BATCH_POINTS) {
    await rimTerm.addTo(windings.subarray(first, first + BATCH_POINTS), points, first);
  }
  return windings;
}

/** Counts the signed crossings from x = −∞ to points: their winding numbers, if the scene is closed. */
export class PointWinder {
  readonly #session: Session;
  readonly #scene: Scene;
  readonly #filter: Filter;
  readonly #rays: Int32Array;
  readonly #results: Int32Array;
  readonly #candidates: Uint32Array;

  constructor(session: Session, scene: Scene) {
    const { heap } = session;
    this.#session = session;
    this.#scene = scene;
    this.#filter = new Filter(session, {
      kernel: "countWindings",
      record: scene.address,
      shader: crossingsShader + windingShader,
      tables: tablesOf(heap, scene),
      itemBytes: layout.RAY_BYTES,
    });
    this.#rays = heap.allocateArray(Int32Array, BATCH_POINTS * RAY_WORDS);
    this.#results = heap.allocateArray(Int32Array, BATCH_POINTS);
    this.#candidates = heap.allocateArray(Uint32Array, faceCount(scene.mesh));
  }

  async count(
    points: ArrayLike<number>,
    onProgress?: (fraction: number) => void,
  ): Promise<Int32Array> {
    const windings = new Int32Array(points.length / 3);
    for (let first = 0, settled = 0; first < windings.length; first += BATCH_POINTS) {
      const results = this.#results.subarray(0, windings.length - first);
      this.#aimRays(points, first, results.length);
      await this.#filter.run(this.#rays.byteOffset, results);
      for (let index = 0, at = 3 * first; index < results.length; index++, at += 3) {
        windings[first + index] = results[index] >> 1;
        if (results[index] !== 0) continue;
        windings[first + index] = this.#settle(index, points[at], points[at + 1], points[at + 2]);
        if (++settled % SETTLED_PER_BREATH === 0) await this.#session.job.breathe();
      }
      onProgress?.((first + results.length) / windings.length);
    }
    return windings;
  }

  /** Each ray runs towards x = −∞, from no face. */
  #aimRays(points: ArrayLike<number>, first: number, count: number): void {
    const words = this.#rays.fill(0, 0, count * RAY_WORDS),
      floats = new Float32Array(words.buffer, words.byteOffset, words.length);
    for (let ray = 0, at = 3 * first; ray < count * RAY_WORDS; ray += RAY_WORDS) {
      for (let axis = 0; axis < 3; axis++) {
        words[ray + layout.RAY_ORIGIN / 4 + axis] = snap(this.#scene, points[at++], axis);
      }
      words[ray + layout.RAY_STACK / 4] = layout.STACK_FACE_MASK;
      floats[ray + layout.RAY_DIRECTION / 4] = -1;
    }
  }

  /** The exact stage. */
  #settle(index: number, x: number, y: number, z: number): number {
    const { kernels, scratch } = this.#session.pool,
      { address, mesh, faceFlags, stacks } = this.#scene;
    const ray = this.#rays.byteOffset + index * layout.RAY_BYTES;
    let winding = 0;
    for (
      const face of this.#candidates.subarray(
        0,
        kernels.listCandidates(address, ray, 1, this.#candidates.byteOffset, scratch),
      )
    ) {
      const triangle = cornersOf(mesh, face), sign = crossRow(triangle, y, z);
      if (sign === 0 || !isPast(triangle, sign, x, y, z)) continue;
      winding += (faceFlags[face] & layout.FACE_FLIPPED ? -sign : sign) * weightOf(stacks, face);
    }
    return winding;
  }
}
