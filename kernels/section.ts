/** One plane's segments, with their ends numbered by the edge or vertex that each lies on. */

import { commonExponent, toInteger, toIntegers } from "../exact/integers.ts";
import { type Homogeneous, PlanePoints } from "../exact/plane_points.ts";
import { boundsOfPositions, type Geometry, vertexAt } from "../mesh/mesh.ts";

export interface Section {
  points: PlanePoints;
  /** Segment i runs from point `from[i]` to point `to[i]` across `faces[i]`, with material to its left. */
  from: number[];
  to: number[];
  faces: number[];
}

/** By which corners are above the plane, the corners at which the outline falls through it and rises. */
const FALLS_FROM = [-1, 0, 1, 1, 2, 0, 2, -1];
const RISES_FROM = [-1, 2, 0, 2, 1, 1, 0, -1];

export class SectionBuilder {
  readonly #mesh: Geometry;
  readonly #error: number;
  #meshExponent: number | undefined;
  // The plane in hand. Each point has an edge's lower and upper vertex, or one vertex twice.
  #z = 0;
  #coordinates: number[] = [];
  #edges = new Int32Array(0);
  /** Open addressing by those two vertices. A slot holds its point plus one. */
  #slots = new Int32Array(0);

  /** `mesh` is oriented. */
  constructor(mesh: Geometry) {
    const { min, max } = boundsOfPositions(mesh.positions);
    this.#mesh = mesh;
    // A point is one end plus a share of the difference: under 12 roundings of the largest coordinate.
    this.#error = 2 ** -49 * Math.max(-min[0], -min[1], max[0], max[1]);
  }

  /** `cuts` has two words a face, and `segments` the slice filter's settled result for each. */
  build(
    z: number,
    cuts: Uint32Array,
    segments: Int32Array,
    copiesOf: (face: number) => number,
  ): Section {
    const { triangles } = this.#mesh, from: number[] = [], to: number[] = [], faces: number[] = [];
    this.#z = z;
    this.#coordinates = [];
    const edges = this.#edges = new Int32Array(4 * segments.length);
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(3 * segments.length + 1)));
    for (let index = 0; index < segments.length; index++) {
      const face = cuts[2 * index],
        falls = FALLS_FROM[segments[index] - 1],
        rises = RISES_FROM[segments[index] - 1];
      const start = this.#pointOn(
        triangles[3 * face + (falls + 1) % 3],
        triangles[3 * face + falls],
      );
      const end = this.#pointOn(triangles[3 * face + rises], triangles[3 * face + (rises + 1) % 3]);
      for (let copies = start === end ? 0 : copiesOf(face); copies > 0; copies--) {
        from.push(start);
        to.push(end);
        faces.push(face);
      }
    }

    let exponent: number | undefined;
    const exponentOf = (): number =>
      exponent ??= Math.min(
        this.#meshExponent ??= commonExponent(this.#mesh.positions),
        commonExponent([z]),
      );
    const exact = (point: number): Homogeneous =>
      this.#exactPoint(edges[2 * point], edges[2 * point + 1], z, exponentOf());
    return {
      points: new PlanePoints(this.#coordinates, {
        error: this.#error,
        exponent: exponentOf,
        exact,
      }),
      from,
      to,
      faces,
    };
  }

  #pointOn(lower: number, upper: number): number {
    const { positions } = this.#mesh, height = positions[3 * lower + 2];
    // Just above a vertex, the points on all its edges are that vertex.
    if (height === this.#z) upper = lower;
    const edges = this.#edges, slots = this.#slots, mask = slots.length - 1;
    const hash = Math.imul(lower, 0x9e3779b1) + Math.imul(upper, 0x85ebca6b);
    let slot = (hash ^ hash >>> 15) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const point = slots[slot] - 1;
      if (edges[2 * point] === lower && edges[2 * point + 1] === upper) return point;
    }

    const share = upper === lower ? 0 : (this.#z - height) / (positions[3 * upper + 2] - height);
    const x = positions[3 * lower], y = positions[3 * lower + 1];
    const point = this.#coordinates.length / 2;
    this.#coordinates.push(
      x + share * (positions[3 * upper] - x),
      y + share * (positions[3 * upper + 1] - y),
    );

    edges[2 * point] = lower;
    edges[2 * point + 1] = upper;
    slots[slot] = point + 1;
    return point;
  }

  #exactPoint(lower: number, upper: number, z: number, exponent: number): Homogeneous {
    const a = toIntegers(vertexAt(this.#mesh, lower), exponent);
    if (lower === upper) return [a[0], a[1], 1n];
    const b = toIntegers(vertexAt(this.#mesh, upper), exponent), plane = toInteger(z, exponent);
    const below = plane - a[2], above = b[2] - plane;
    return [a[0] * above + b[0] * below, a[1] * above + b[1] * below, below + above];
  }
}
