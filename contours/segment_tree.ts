/** The segments of closed loops, in a hierarchy of boxes over consecutive runs of them. */

import type { PlanePoints } from "../exact/plane_points.ts";

const LEAF_SEGMENTS = 4;

export class SegmentTree {
  /** Segment i runs from point `from[i]` to point `to[i]`, in loop `loopOf[i]`. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly loopOf: Int32Array;
  readonly #points: PlanePoints;
  /** A complete binary tree from node 1: low x, low y, high x, high y, grown by the points' error. */
  readonly #boxes: Float64Array;
  readonly #firstLeaf: number;

  /** A loop's segments stay together and in order. Loops that are near are put near, too. */
  constructor(points: PlanePoints, loops: number[][]) {
    const count = loops.reduce((sum, loop) => sum + loop.length, 0);
    const from = this.from = new Int32Array(count), to = this.to = new Int32Array(count);
    this.loopOf = new Int32Array(count);
    this.#points = points;
    let next = 0;
    for (const index of inSpatialOrder(points, loops, [...loops.keys()], 0)) {
      const loop = loops[index];
      this.loopOf.fill(index, next, next + loop.length);
      for (let i = 0; i < loop.length; i++, next++) {
        from[next] = loop[i];
        to[next] = loop[i + 1 < loop.length ? i + 1 : 0];
      }
    }
    this.#firstLeaf = 2 ** Math.ceil(Math.log2(Math.max(1, count / LEAF_SEGMENTS)));
    this.#boxes = new Float64Array(8 * this.#firstLeaf);
    this.#fitBoxes();
  }

  /** Visits each pair of segments whose boxes meet, once, lower first. */
  forEachPair(visit: (first: number, second: number) => void): void {
    const boxes = this.#boxes, firstLeaf = this.#firstLeaf;
    const between = (a: number, b: number): void => {
      const apart = boxes[4 * a] > boxes[4 * b + 2] || boxes[4 * b] > boxes[4 * a + 2] ||
        boxes[4 * a + 1] > boxes[4 * b + 3] || boxes[4 * b + 1] > boxes[4 * a + 3];
      if (apart) return;
      if (a >= firstLeaf) return this.#visitLeaves(a, b, visit);
      between(2 * a, 2 * b);
      between(2 * a, 2 * b + 1);
      between(2 * a + 1, 2 * b + 1);
      if (a !== b) between(2 * a + 1, 2 * b);
    };
    between(1, 1);
  }

  /**
   * Follows a line along x (`axis` 0) or y (1) up to `probe`, passing just beyond any vertex on it.
   * For each segment that it crosses, `visit` is told the change in winding number, and whether the
   * segment runs through the probe itself. `own`, if given, is known to.
   */
  forEachCrossing(
    probe: number,
    axis: number,
    own: number,
    visit: (segment: number, change: number, isAtProbe: boolean) => void,
  ): void {
    const points = this.#points, boxes = this.#boxes, across = 1 - axis;
    const reach = points.coordinates[2 * probe + axis],
      level = points.coordinates[2 * probe + across];
    for (const pending = [1]; pending.length > 0;) {
      const node = pending.pop()!;
      if (
        boxes[4 * node + axis] > reach || boxes[4 * node + across] > level ||
        boxes[4 * node + 2 + across] < level
      ) continue;
      if (node < this.#firstLeaf) {
        pending.push(2 * node, 2 * node + 1);
        continue;
      }
      for (let segment = this.#begin(node), end = this.#end(node); segment < end; segment++) {
        const a = this.from[segment], b = this.to[segment];
        const startsAbove = points.compareAlong(across, a, probe) > 0;
        if (startsAbove === points.compareAlong(across, b, probe) > 0) continue;
        // The inside is to a segment's left, so that is where the line goes if the winding rises.
        const change = startsAbove === (axis === 0) ? 1 : -1;
        const side = segment === own ? 0 : points.orient(a, b, probe);
        if (side !== -change) visit(segment, change, side === 0);
      }
    }
  }

  #begin(leaf: number): number {
    return (leaf - this.#firstLeaf) * LEAF_SEGMENTS;
  }

  #end(leaf: number): number {
    return Math.min(this.#begin(leaf) + LEAF_SEGMENTS, this.from.length);
  }

  #fitBoxes(): void {
    const { coordinates: xy, error } = this.#points, boxes = this.#boxes, { from, to } = this;
    for (let node = 2 * this.#firstLeaf - 1; node >= 1; node--) {
      for (let axis = 0; axis < 2; axis++) {
        let low = Infinity, high = -Infinity;
        if (node < this.#firstLeaf) {
          low = Math.min(boxes[8 * node + axis], boxes[8 * node + 4 + axis]);
          high = Math.max(boxes[8 * node + 2 + axis], boxes[8 * node + 6 + axis]);
        } else {
          for (let segment = this.#begin(node), end = this.#end(node); segment < end; segment++) {
            const a = xy[2 * from[segment] + axis], b = xy[2 * to[segment] + axis];
            const lower = (a < b ? a : b) - 3 * error, upper = (a < b ? b : a) + 3 * error;
            if (lower < low) low = lower;
            if (upper > high) high = upper;
          }
        }
        boxes[4 * node + axis] = low;
        boxes[4 * node + 2 + axis] = high;
      }
    }
  }

  #visitLeaves(a: number, b: number, visit: (first: number, second: number) => void): void {
    const { coordinates: xy } = this.#points, margin = 3 * this.#points.error, { from, to } = this;
    for (
      let first = this.#begin(a), endA = this.#end(a), endB = this.#end(b);
      first < endA;
      first++
    ) {
      const px = xy[2 * from[first]],
        py = xy[2 * from[first] + 1],
        qx = xy[2 * to[first]],
        qy = xy[2 * to[first] + 1];
      const lowX = (px < qx ? px : qx) - margin, highX = (px < qx ? qx : px) + margin;
      const lowY = (py < qy ? py : qy) - margin, highY = (py < qy ? qy : py) + margin;
      for (let second = a === b ? first + 1 : this.#begin(b); second < endB; second++) {
        const rx = xy[2 * from[second]], sx = xy[2 * to[second]];
        if ((rx < lowX && sx < lowX) || (rx > highX && sx > highX)) continue;
        const ry = xy[2 * from[second] + 1], sy = xy[2 * to[second] + 1];
        if (!((ry < lowY && sy < lowY) || (ry > highY && sy > highY))) visit(first, second);
      }
    }
  }
}

/** Halves the loops by their first points, along x and y in turn. */
function inSpatialOrder(
  points: PlanePoints,
  loops: number[][],
  indices: number[],
  axis: number,
): number[] {
  if (indices.length <= 2) return indices;
  const placeOf = (index: number): number => points.coordinates[2 * loops[index][0] + axis];
  indices.sort((a, b) => placeOf(a) - placeOf(b));
  const half = indices.length >> 1;
  return inSpatialOrder(points, loops, indices.slice(0, half), 1 - axis)
    .concat(inSpatialOrder(points, loops, indices.slice(half), 1 - axis));
}
