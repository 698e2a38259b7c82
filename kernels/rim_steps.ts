/** Where the rounded rim term changes along a grid's rows. Each change counts as a crossing. */

import type { Job } from "../support/job.ts";
import type { RimTerm } from "./rim_term.ts";

export interface RimStep {
  cell: number;
  row: number;
  change: number;
}

/** Cells from `low` up to `high`, along x, y and z. */
type Block = [
  lowX: number,
  lowY: number,
  lowZ: number,
  highX: number,
  highY: number,
  highZ: number,
];

/** Blocks of this many voxels are cheaper to evaluate than to prove. */
const SMALLEST_BLOCK = 4;
const BLOCKS_PER_BREATH = 4096;

/**
 * The steps of each layer from `firstLayer` up to `endLayer`. Blocks are halved until the term is
 * proved constant along their rows, so single voxels are evaluated only near rims and across holes.
 */
export async function findRimSteps(
  term: RimTerm,
  [xs, ys, zs]: Float64Array[],
  firstLayer: number,
  endLayer: number,
  job: Job,
): Promise<RimStep[][]> {
  const steps = Array.from({ length: endLayer - firstLayer }, (): RimStep[] => []);
  const current = new Int32Array(steps.length * ys.length);
  const set = (cell: number, row: number, layer: number, value: number): void => {
    const at = (layer - firstLayer) * ys.length + row;
    if (value !== current[at]) {
      steps[layer - firstLayer].push({ cell, row, change: value - current[at] });
    }
    current[at] = value;
  };

  // The lower half of a block is taken first, so each row is visited in order of x.
  const pending: Block[] = [[0, 0, firstLayer, xs.length, ys.length, endLayer]];
  for (let visited = 1; pending.length > 0; visited++) {
    if (visited % BLOCKS_PER_BREATH === 0) await job.breathe();
    const block = pending.pop()!, [lowX, lowY, lowZ, highX, highY, highZ] = block;
    const isSmall = (highX - lowX) * (highY - lowY) * (highZ - lowZ) <= SMALLEST_BLOCK;
    const value = isSmall ? undefined : proveBlock(term, [xs, ys, zs], block);
    if (value !== undefined && lowX > 0) continue;
    // At the start of its rows, a block has no earlier value to carry on.
    if (isSmall || Number.isInteger(value)) {
      for (let layer = lowZ; layer < highZ; layer++) {
        for (let row = lowY; row < highY; row++) {
          if (!isSmall) set(0, row, layer, value!);
          else {for (let cell = lowX; cell < highX; cell++) {
              set(cell, row, layer, term.roundedAt(xs[cell], ys[row], zs[layer]));
            }}
        }
      }
      continue;
    }
    const sides = [highX - lowX, highY - lowY, highZ - lowZ],
      axis = sides.indexOf(Math.max(...sides));
    const middle = block[axis] + (sides[axis] >> 1);
    pending.push(block.with(axis, middle) as Block, block.with(3 + axis, middle) as Block);
  }
  return steps;
}

/** The ball takes in the cell before each row too, whose value the block carries on. */
function proveBlock(term: RimTerm, [xs, ys, zs]: Float64Array[], block: Block): number | undefined {
  const x = xs[Math.max(0, block[0] - 1)], y = ys[block[1]], z = zs[block[2]];
  const halfX = (xs[block[3] - 1] - x) / 2,
    halfY = (ys[block[4] - 1] - y) / 2,
    halfZ = (zs[block[5] - 1] - z) / 2;
  const radius = Math.sqrt(halfX * halfX + halfY * halfY + halfZ * halfZ);
  return term.roundedWithin(x + halfX, y + halfY, z + halfZ, 1.001 * radius);
}
