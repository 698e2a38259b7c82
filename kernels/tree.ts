/** Lays a mesh out in the heap and builds the tree over its faces. */

import type { Session } from "../engine/session.ts";
import { faceCount, type Mesh } from "../mesh/mesh.ts";
import * as layout from "../simd/layout.ts";
import { type Lattice, latticeOf } from "./lattice.ts";

/** A tree whose leaves are not yet packed; `finishScene` makes it ready for rays. */
export interface Tree extends Lattice {
  mesh: Mesh;
  /** The address of the scene record. */
  address: number;
  nodeCount: number;
  leafCount: number;
}

const FACES_PER_GRAIN = 1 << 14;

/** Needs only the coordinates, so it can run on the workers while this thread finds the topology. */
export async function buildTree({ heap, pool, job }: Session, mesh: Mesh): Promise<Tree> {
  const faces = faceCount(mesh);
  pool.expect(faces);
  const { centre, scale } = latticeOf(mesh);

  const address = heap.allocateZeroed(layout.SCENE_BYTES);
  heap.write(address + layout.SCENE_CENTRE, Float64Array.of(...centre, scale));
  const taskSlots = 2 + layout.MAX_TREE_DEPTH * Math.floor(faces / layout.TASK_FACES);
  heap.writeWords(address, [
    [layout.SCENE_POSITIONS, heap.store(mesh.positions)],
    [layout.SCENE_TRIANGLES, heap.store(mesh.triangles)],
    [layout.SCENE_FACE_ORDER, heap.allocate(4 * faces)],
    // A node has four children, or only leaves and at least five faces: under one for three faces.
    [layout.SCENE_NODES, heap.allocate(layout.NODE_BYTES * (Math.floor(faces / 3) + 1))],
    [layout.SCENE_BOXES, heap.allocate(layout.BOX_BYTES * faces)],
    [layout.SCENE_TASKS, heap.allocateZeroed(layout.TASK_BYTES * taskSlots)],
  ]);
  await pool.forEach("boxFaces", [address], faces, FACES_PER_GRAIN, job);
  pool.kernels.plantTree(address, faces, pool.scratch);
  await pool.forEach("growTree", [address], taskSlots, 1, job);

  const nodeCount = heap.readWord(address + layout.SCENE_NODE_COUNT);
  const leafCount = heap.readWord(address + layout.SCENE_LEAF_COUNT);
  heap.top = heap.readWord(address + layout.SCENE_NODES) + nodeCount * layout.NODE_BYTES;
  return { mesh, address, nodeCount, leafCount, centre, scale };
}
