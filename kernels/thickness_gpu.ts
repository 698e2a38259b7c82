/** The thickness filter on a GPU, and the test that a device must pass before it is believed. */

import type { Gpu } from "../engine/gpu.ts";
import { GpuKernel } from "../engine/gpu_kernel.ts";
import type { Session } from "../engine/session.ts";
import { createMesh, faceCount, type Mesh } from "../mesh/mesh.ts";
import { centroidsOf } from "../mesh/sampling.ts";
import crossings from "../shaders/crossings.wgsl" with { type: "text" };
import loopGuard from "../shaders/loop_guard.wgsl" with { type: "text" };
import rounding from "../shaders/rounding.wgsl" with { type: "text" };
import thickness from "../shaders/thickness.wgsl" with { type: "text" };
import * as layout from "../simd/layout.ts";
import { CaliperError } from "../support/errors.ts";
import { isSure, RayBatch } from "./ray_batch.ts";
import { finishScene, type Scene, tablesOf } from "./scene.ts";
import { ExactThickness } from "./thickness_exact.ts";
import { buildTree } from "./tree.ts";

const trusted = new WeakSet<Gpu>();

export async function createGpuFilter(
  session: Session,
  gpu: Gpu,
  scene: Scene,
  capacity: number,
): Promise<GpuKernel> {
  if (!trusted.has(gpu)) await selfTest(session, gpu);
  trusted.add(gpu);
  return await upload(session, gpu, scene, capacity);
}

function upload(session: Session, gpu: Gpu, scene: Scene, capacity: number): Promise<GpuKernel> {
  return GpuKernel.create(gpu, {
    code: rounding + crossings + loopGuard + thickness,
    tables: tablesOf(session.heap, scene),
    itemBytes: layout.RAY_BYTES,
    resultBytes: 4,
    capacity,
    pageBytes: session.pageBytes,
  });
}

/** Tetrahedra on a small lattice, of either orientation, whose rays tie, overlap and reverse. */
function selfTestMesh(): Mesh {
  const positions: number[] = [], triangles: number[] = [];
  for (let first = 0, seed = 1; first < 48; first += 4) {
    const [x, y, z] = Array.from({ length: 3 }, () => (seed = seed * 75 % 65537) % 13);
    const side = first % 12 === 0 ? -9 : 9;
    positions.push(x, y, z, x + side, y, z, x, y + side, z, x + first % 5, y, z + side);
    triangles.push(...[0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3].map((index) => first + index));
  }
  return createMesh(positions, triangles);
}

/** Whatever the device claims to be sure of must be what the exact stage finds. */
async function selfTest(session: Session, gpu: Gpu): Promise<void> {
  const { heap, pool } = session;
  const mesh = selfTestMesh(), count = faceCount(mesh), top = heap.top;
  const asStored = { flipped: new Uint8Array(count), unbalancedEdges: [] };
  const scene = await finishScene(session, await buildTree(session, mesh), asStored, []);
  const queries = centroidsOf(Array.from({ length: count }, (_, face) => face));
  const batch = new RayBatch(heap, count);
  batch.load(queries, 0);
  pool.kernels.prepareRays(scene.address, batch.address, 0, count, pool.scratch);

  const filter = await upload(session, gpu, scene, count);
  await filter.submit(batch.rayBytes());
  await filter.collect(batch.outcomeBytes());

  const exact = new ExactThickness(session, scene);
  let right = 0, wrong = 0;
  for (const [index, claim] of batch.outcomes.slice().entries()) {
    if (!isSure(claim)) continue;
    exact.settle(queries, batch, index);
    if (batch.outcomes[index] === claim) right++;
    else wrong++;
  }
  heap.top = top;
  gpu.releaseBuffers();
  if (wrong > 0 || right < count / 4) {
    throw new CaliperError(
      "gpu-failed",
      `its self-test got ${right} of ${count} rays right and ${wrong} wrong`,
    );
  }
}
