import { weightOf } from "../mesh/copies.ts";
import { type Bounds, centreOf, emptyBounds, type Vec3 } from "../support/vector.ts";
import type { Model } from "./model.ts";

/** A shell with its faces as the checks read them, so that a cavity's volume is negative. */
export interface Shell {
  bounds: Bounds;
  volume: number;
  /** The volume times its centre. */
  moment: Vec3;
}

export function measureShells(
  { mesh: { positions, triangles }, measures, topology, orientation }: Model,
): Shell[] {
  const shells = Array.from(
    { length: topology.shellCount },
    (): Shell => ({ bounds: emptyBounds(), volume: 0, moment: [0, 0, 0] }),
  );
  const apex = centreOf(measures.bounds);
  for (let face = 0; face < topology.shellOfFace.length; face++) {
    if (topology.shellOfFace[face] < 0) continue;
    const shell = shells[topology.shellOfFace[face]], { min, max } = shell.bounds;
    const once = Math.sign(weightOf(orientation.stacks, face));
    const volume = (orientation.flipped[face] ? -once : once) * measures.faceVolumes[face];
    shell.volume += volume;
    for (let axis = 0; axis < 3; axis++) {
      const a = positions[3 * triangles[3 * face] + axis],
        b = positions[3 * triangles[3 * face + 1] + axis],
        c = positions[3 * triangles[3 * face + 2] + axis];
      shell.moment[axis] += volume * (a + b + c + apex[axis]) / 4;
      min[axis] = Math.min(min[axis], a, b, c);
      max[axis] = Math.max(max[axis], a, b, c);
    }
  }
  return shells;
}
