import { CaliperError } from "../support/errors.ts";
import { PointIndex } from "./point_index.ts";

/** Turns a stream of corners, three a face, into vertices and indices. Only equal points merge. */
export class Welder {
  readonly #vertices: PointIndex;
  #triangles: Uint32Array;
  #cornerCount = 0;

  constructor(expectedFaces: number) {
    // A closed surface has half as many vertices as faces.
    this.#vertices = new PointIndex(0.51 * expectedFaces);
    this.#triangles = new Uint32Array(3 * Math.ceil(expectedFaces));
  }

  addCorner(x: number, y: number, z: number): void {
    if (this.#cornerCount === this.#triangles.length) {
      const grown = new Uint32Array(2 * this.#cornerCount + 3);
      grown.set(this.#triangles);
      this.#triangles = grown;
    }
    this.#triangles[this.#cornerCount++] = this.#vertices.add(x, y, z);
  }

  finish(): { positions: Float64Array; triangles: Uint32Array } {
    if (this.#cornerCount === 0) throw new CaliperError("empty", "the model has no triangles");
    const full = this.#cornerCount === this.#triangles.length;
    return {
      positions: this.#vertices.points.slice(),
      triangles: full ? this.#triangles : this.#triangles.slice(0, this.#cornerCount),
    };
  }
}
