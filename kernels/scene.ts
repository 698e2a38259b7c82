/** A tree made ready for rays: faces oriented and packed, and the openings of the surface known. */

import type { Session } from "../engine/session.ts";
import { connectEdges, endsOf } from "../mesh/connect.ts";
import type { Layers } from "../mesh/layers.ts";
import type { Orientation } from "../mesh/orientation.ts";
import * as layout from "../simd/layout.ts";
import { boundsOf, centreOf, length, scaled, sizeOf, subtract } from "../support/vector.ts";
import type { Tree } from "./tree.ts";

export interface Scene extends Tree {
  /** The FACE_ flags of each face. */
  faceFlags: Uint8Array;
  layers?: Layers;
}

const NODES_PER_GRAIN = 1024;
/** With more openings than this, testing each would cost more than the estimates that it saves. */
const MAX_OPENINGS = 128;

export async function finishScene(
  { heap, pool, job }: Session,
  tree: Tree,
  orientation: Pick<Orientation, "flipped" | "layers" | "unbalancedEdges">,
  degenerateFaces: number[],
): Promise<Scene> {
  const { address, nodeCount, leafCount } = tree;
  const faceFlags = orientation.flipped.map((flipped) => flipped * layout.FACE_FLIPPED);
  for (const face of degenerateFaces) faceFlags[face] |= layout.FACE_DEGENERATE;
  const { layers } = orientation;
  const stacks = layers?.standIns.map((standIn, face) =>
    standIn | layers.counts[face] << layout.STACK_LAYERS_SHIFT
  );
  heap.writeWords(address, [
    [layout.SCENE_FACE_FLAGS, heap.store(faceFlags)],
    [layout.SCENE_STACKS, stacks ? heap.store(stacks) : 0],
    [layout.SCENE_PACKETS, heap.allocate(leafCount * layout.PACKET_BYTES)],
  ]);
  await pool.forEach("packLeaves", [address], nodeCount, NODES_PER_GRAIN, job);

  const openings = encloseOpenings(tree, orientation.unbalancedEdges);
  if (openings.length > 0) {
    heap.writeWords(address, [
      [layout.SCENE_OPENINGS, heap.store(openings)],
      [layout.SCENE_OPENING_COUNT, openings.byteLength / layout.OPENING_BYTES],
      [layout.SCENE_DIPOLES, heap.allocate(nodeCount * layout.DIPOLE_BYTES)],
    ]);
    pool.kernels.buildDipoles(address, nodeCount, pool.scratch);
  }
  return { ...tree, faceFlags, layers };
}

/** A ball around each connected set of unbalanced edges, or one around everything. */
function encloseOpenings({ mesh, centre, scale }: Tree, unbalancedEdges: number[]): Float64Array {
  const everything = Float64Array.of(0, 0, 0, 2 ** (layout.LATTICE_BITS + 2));
  const openings = connectEdges(mesh, unbalancedEdges);
  if (openings.length > MAX_OPENINGS) return everything;
  return Float64Array.from(openings.flatMap((edges) => {
    const bounds = boundsOf(edges.flatMap((edge) => endsOf(mesh, edge)));
    const radius = length(sizeOf(bounds)) / 2 * scale + layout.BOX_MARGIN;
    return [...scaled(subtract(centreOf(bounds), centre), scale), radius];
  }));
}
