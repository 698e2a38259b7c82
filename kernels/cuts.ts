/** Which faces each plane cuts. By the tie rule, a plane is just above its height. */

import type { Heap } from "../engine/heap.ts";
import { faceCount, type Geometry } from "../mesh/mesh.ts";
import { countWhile } from "../support/search.ts";

/** The cuts of a run of layers, on the heap, in order of layer. */
export interface CutBatch {
  firstLayer: number;
  /** Where each layer's cuts begin, and after them their count. */
  starts: number[];
  /** Two words a cut: its face, and its layer << 16. */
  cuts: Uint32Array;
}

export class Cuts {
  /** Over all layers. */
  readonly total: number = 0;
  /** How many faces each plane cuts. */
  readonly #counts: Int32Array;
  /** The first layer that passes over each face. */
  readonly #ends: Uint16Array;
  /** The faces in order of their first layer, and where each layer's newcomers begin. */
  readonly #byFirstLayer: Uint32Array;
  readonly #newcomers: Uint32Array;
  /** The faces of the last layer that was listed. */
  #active = new Uint32Array(0);
  #nextLayer = 0;

  /** `planes` rise, and are fewer than 2^16. A face with two identical corners is never cut. */
  constructor(mesh: Geometry, planes: Float64Array, isLeftOut?: (face: number) => boolean) {
    const { positions, triangles } = mesh;
    const planesBelow = new Uint16Array(positions.length / 3);
    for (let vertex = 0; vertex < planesBelow.length; vertex++) {
      const height = positions[3 * vertex + 2];
      planesBelow[vertex] = countWhile(planes.length, (plane) => planes[plane] < height);
    }

    const firsts = new Uint16Array(faceCount(mesh)),
      ends = this.#ends = new Uint16Array(firsts.length);
    const counts = this.#counts = new Int32Array(planes.length + 1);
    const newcomers = this.#newcomers = new Uint32Array(planes.length + 1);
    for (let face = 0; face < firsts.length; face++) {
      const a = triangles[3 * face], b = triangles[3 * face + 1], c = triangles[3 * face + 2];
      const first = Math.min(planesBelow[a], planesBelow[b], planesBelow[c]);
      const end = Math.max(planesBelow[a], planesBelow[b], planesBelow[c]);
      if (first === end || a === b || b === c || c === a || isLeftOut?.(face)) continue;
      firsts[face] = first;
      ends[face] = end;
      newcomers[first + 1]++;
      counts[first]++;
      counts[end]--;
      this.total += end - first;
    }
    for (let layer = 1; layer <= planes.length; layer++) {
      counts[layer] += counts[layer - 1];
      newcomers[layer] += newcomers[layer - 1];
    }
    const cursors = newcomers.slice(),
      ordered = this.#byFirstLayer = new Uint32Array(newcomers[planes.length]);
    for (let face = 0; face < firsts.length; face++) {
      if (ends[face] > 0) ordered[cursors[firsts[face]]++] = face;
    }
  }

  /** The next layers, at least one and as many as keep within both limits; undefined after the last. */
  next(heap: Heap, mostLayers: number, mostCuts: number): CutBatch | undefined {
    const firstLayer = this.#nextLayer, counts = this.#counts, ends = this.#ends;
    const starts = [0];
    for (
      let layer = firstLayer;
      layer < counts.length - 1 && starts.length <= mostLayers;
      layer++
    ) {
      if (layer > firstLayer && starts.at(-1)! + counts[layer] > mostCuts) break;
      starts.push(starts.at(-1)! + counts[layer]);
    }
    if (starts.length === 1) return undefined;

    const cuts = heap.allocateArray(Uint32Array, 2 * starts.at(-1)!);
    for (let at = 0; this.#nextLayer < firstLayer + starts.length - 1; this.#nextLayer++) {
      const layer = this.#nextLayer, before = this.#active, active = new Uint32Array(counts[layer]);
      let kept = 0;
      for (let i = 0; i < before.length; i++) {
        if (ends[before[i]] > layer) active[kept++] = before[i];
      }
      active.set(
        this.#byFirstLayer.subarray(this.#newcomers[layer], this.#newcomers[layer + 1]),
        kept,
      );
      for (let i = 0; i < active.length; i++) {
        cuts[at++] = active[i];
        cuts[at++] = layer << 16;
      }
      this.#active = active;
    }
    return { firstLayer, starts, cuts };
  }
}
