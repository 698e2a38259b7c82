import { DisjointSets } from "../support/disjoint_sets.ts";
import type { Vec3 } from "../support/vector.ts";
import { PointIndex } from "./point_index.ts";

/**
 * Clusters points by the cubic cells that they fall in. Points no further apart than a cell's side
 * always end up together; points more than two sides apart along an axis only through others.
 */
export class CellClusters {
  readonly #cells = new PointIndex();
  readonly #perMm: number;

  constructor(side: number) {
    this.#perMm = 1 / side;
  }

  /** Returns the number of the point's cell. */
  add(point: Vec3): number {
    const [x, y, z] = this.#cellOf(point);
    return this.#cells.add(x, y, z);
  }

  /** Whether the point's cell is occupied, or touches one that is. */
  isNear(point: Vec3): boolean {
    const [x, y, z] = this.#cellOf(point);
    for (let around = 0; around < 27; around++) {
      if (this.#neighbour(x, y, z, around) >= 0) return true;
    }
    return false;
  }

  /** The cells, joined wherever they touch at a face, edge or corner. */
  connect(): DisjointSets {
    const { points, count } = this.#cells;
    const clusters = new DisjointSets(count);
    for (let cell = 0; cell < count; cell++) {
      // Half of the neighbours suffice, as each of the others looks this way.
      for (let around = 0; around < 13; around++) {
        const other = this.#neighbour(
          points[3 * cell],
          points[3 * cell + 1],
          points[3 * cell + 2],
          around,
        );
        if (other >= 0) clusters.join(cell, other);
      }
    }
    return clusters;
  }

  #cellOf(point: Vec3): Vec3 {
    const perMm = this.#perMm;
    return [
      Math.floor(point[0] * perMm),
      Math.floor(point[1] * perMm),
      Math.floor(point[2] * perMm),
    ];
  }

  /** `around` counts through the 3 × 3 × 3 block about a cell; 13 is the cell itself. */
  #neighbour(x: number, y: number, z: number, around: number): number {
    return this.#cells.find(
      x + around % 3 - 1,
      y + (around / 3 | 0) % 3 - 1,
      z + (around / 9 | 0) - 1,
    );
  }
}
