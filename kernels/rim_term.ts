/**
 * What the open edges of a mesh add to a count of crossings to make the generalised winding number.
 *
 * Drawing each open edge out to x = +∞ closes the mesh with strips that no row crosses. The count
 * from x = −∞ is then the closed surface's winding number, and the strips' solid angle is the rest.
 */

import { sideOfEdge } from "../exact/row.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Vec3 } from "../support/vector.ts";
import { buildRimTree, type RimNode } from "./rim_tree.ts";

const FULL_SPHERE = 4 * Math.PI;
/** The most solid angle by which a node may be off, in successive tries. The last is the direct sum. */
const TOLERANCES = [0.03, 3e-4, 1e-7, 0];
/** A sum this near to a half is a half, but for rounding. */
const NOISE = 1e-11;

export class RimTerm {
  readonly #root: RimNode;
  // The query in hand, and what the walk has found so far, all in solid angle.
  #x = 0;
  #y = 0;
  #z = 0;
  #radius = 0;
  #tolerance = 0;
  #angle = 0;
  #error = 0;
  /** The most that the term, taken modulo 1, can change over a mm anywhere in the ball. */
  #slope = 0;
  #meetsStrip = false;

  constructor(mesh: Mesh, rims: number[][]) {
    this.#root = buildRimTree(mesh, rims);
  }

  /** The term at a point, rounded just as the direct sum over all edges would be. */
  roundedAt(x: number, y: number, z: number): number {
    let term = 0;
    for (const tolerance of TOLERANCES) {
      term = this.#sum(x, y, z, 0, tolerance);
      if (distanceToHalf(term) > this.#error / FULL_SPHERE + NOISE) return Math.round(term);
    }
    // Exactly a half, as across the mouth of a flat hole: the tie rule moves the point off it.
    const nudge = 1e-7 * this.#root.radius;
    for (const [dx, dy, dz] of [[nudge, 0, 0], [0, nudge, 0], [0, 0, nudge]]) {
      const change = this.#sum(x + dx, y + dy, z + dz, 0, 0) - term,
        smooth = change - Math.round(change);
      if (Math.abs(smooth) > NOISE) return Math.round(term + Math.sign(smooth) / 4);
    }
    return Math.round(term);
  }

  /**
   * What can be proved of a whole ball. Undefined unless the rounded term stays the same along each
   * row within it; then that term, or NaN if a strip may part rows that differ.
   */
  roundedWithin(x: number, y: number, z: number, radius: number): number | undefined {
    const term = this.#sum(x, y, z, radius, TOLERANCES[0]);
    if (!(distanceToHalf(term) > (this.#error + radius * this.#slope) / FULL_SPHERE + NOISE)) {
      return undefined;
    }
    return this.#meetsStrip ? NaN : Math.round(term);
  }

  #sum(x: number, y: number, z: number, radius: number, tolerance: number): number {
    this.#x = x;
    this.#y = y;
    this.#z = z;
    this.#radius = radius;
    this.#tolerance = tolerance;
    this.#angle = this.#error = this.#slope = 0;
    this.#meetsStrip = false;
    this.#visit(this.#root);
    return this.#angle / FULL_SPHERE;
  }

  #visit(node: RimNode): void {
    const { centre, children, chord, bounds: { min, max } } = node, radius = this.#radius;
    const inShadow = this.#x + radius >= min[0] && this.#y + radius >= min[1] &&
      this.#y - radius <= max[1] &&
      this.#z + radius >= min[2] && this.#z - radius <= max[2];
    if (children) {
      const dx = centre[0] - this.#x, dy = centre[1] - this.#y, dz = centre[2] - this.#z;
      const distance = Math.sqrt(dx * dx + dy * dy + dz * dz),
        gap = distance - node.radius - radius;
      const dipoleSlope = 2 * node.area / (gap * gap * gap);
      // In a node's shadow its dipole can be off by a whole number, which matters only to a point.
      if (
        gap <= node.radius || dipoleSlope * node.radius > this.#tolerance ||
        (inShadow && radius === 0)
      ) {
        this.#visit(children[0]);
        if (radius * this.#slope < FULL_SPHERE / 2) this.#visit(children[1]);
        return;
      }
      const [nx, ny, nz] = node.areaNormal;
      this.#angle += (nx * dx + ny * dy + nz * dz) / (distance * distance * distance);
      this.#error += dipoleSlope * node.radius;
      this.#slope += dipoleSlope;
    }
    this.#meetsStrip ||= inShadow;
    if (!chord) return;
    this.#angle += this.#stripAngle(chord[0], chord[1]);
    if (radius > 0) this.#slope += this.#slopeOfEdge(chord[0], chord[1]);
  }

  /** The solid angle of the triangle from a to b to x = +∞, by Van Oosterom and Strackee. */
  #stripAngle(a: Vec3, b: Vec3): number {
    let ay = a[1] - this.#y, by = b[1] - this.#y;
    const az = a[2] - this.#z, bz = b[2] - this.#z;
    const aLean = lean(a[0] - this.#x, ay, az), bLean = lean(b[0] - this.#x, by, bz);
    // A row straight through a vertex passes it by ε² in y.
    if (aLean === 0) ay = -1;
    if (bLean === 0) by = -1;
    const turn = ay * bz - az * by;
    // The jump across a strip must fall on the same side as the jump in the count of crossings.
    const isClose = Math.abs(turn) <= 2 ** -50 * (Math.abs(ay * bz) + Math.abs(az * by));
    const side = isClose ? sideOfEdge(a, b, this.#y, this.#z) : Math.sign(turn);
    return 2 * side * Math.atan2(Math.abs(turn), aLean * bLean + ay * by + az * bz);
  }

  /** The gradient of a solid angle is a Biot–Savart field: under both length / d² and π / d. */
  #slopeOfEdge(a: Vec3, b: Vec3): number {
    const ex = b[0] - a[0],
      ey = b[1] - a[1],
      ez = b[2] - a[2],
      squaredLength = ex * ex + ey * ey + ez * ez;
    const px = this.#x - a[0], py = this.#y - a[1], pz = this.#z - a[2];
    const along = Math.min(1, Math.max(0, (px * ex + py * ey + pz * ez) / squaredLength || 0));
    const gap =
      Math.sqrt((px - along * ex) ** 2 + (py - along * ey) ** 2 + (pz - along * ez) ** 2) -
      this.#radius;
    return gap > 0 ? Math.min(Math.sqrt(squaredLength) / (gap * gap), Math.PI / gap) : Infinity;
  }
}

function distanceToHalf(value: number): number {
  return Math.abs(value - Math.floor(value) - 0.5);
}

/** |v| + v.x, without the cancellation where v points down the x axis. */
function lean(x: number, y: number, z: number): number {
  const across = y * y + z * z, size = Math.sqrt(x * x + across);
  return x > 0 ? size + x : across / (size - x) || 0;
}
