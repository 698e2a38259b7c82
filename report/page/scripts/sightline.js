/** Finds a direction from which a point of the model can be seen. */

import { vec3 } from "./camera.js";

const DIRECTION_COUNT = 48;
/** A face whose plane is this near to the point is one that the point lies on. */
const TOUCHING = 2e-5;

/** Spread evenly over the sphere, on a golden spiral. */
const DIRECTIONS = Array.from({ length: DIRECTION_COUNT }, (_, index) => {
  const z = 1 - (2 * index + 1) / DIRECTION_COUNT, turn = index * Math.PI * (3 - Math.sqrt(5));
  return [Math.sqrt(1 - z * z) * Math.cos(turn), Math.sqrt(1 - z * z) * Math.sin(turn), z];
});

/**
 * @param {import("./unpack.js").Model} model
 * @param {number[]} point
 * @param {number[]} present The direction to stay near, other things being equal.
 * @returns {number[] | undefined} Towards the eye. None if the point is shut in.
 */
export function clearDirection(model, point, present) {
  const clear = clearDirections(model, point);
  // The middle of the opening shows the most around the point.
  const middle = vec3.normalize(
    [],
    clear.reduce((sum, next) => vec3.add(sum, sum, next), [0, 0, 0]),
  );
  const wanted = vec3.scaleAndAdd([], middle, present, 0.6);
  return clear.toSorted((one, other) => vec3.dot(other, wanted) - vec3.dot(one, wanted))[0];
}

/**
 * Those in which a ray from the point meets no face. In scalars, as it visits every face.
 * @param {import("./unpack.js").Model} model
 * @param {number[]} point
 * @returns {number[][]}
 */
function clearDirections({ positions, triangles }, [x, y, z]) {
  const clear = [...DIRECTIONS];
  for (let corner = 0; corner < triangles.length && clear.length > 0; corner += 3) {
    const a = 3 * triangles[corner], b = 3 * triangles[corner + 1], c = 3 * triangles[corner + 2];
    const ax = positions[a] - x, ay = positions[a + 1] - y, az = positions[a + 2] - z;
    const bx = positions[b] - x, by = positions[b + 1] - y, bz = positions[b + 2] - z;
    const cx = positions[c] - x, cy = positions[c + 1] - y, cz = positions[c + 2] - z;
    // The normals of the three planes through the point and an edge. Their sum is the face's.
    const abx = ay * bz - az * by, aby = az * bx - ax * bz, abz = ax * by - ay * bx;
    const bcx = by * cz - bz * cy, bcy = bz * cx - bx * cz, bcz = bx * cy - by * cx;
    const cax = cy * az - cz * ay, cay = cz * ax - cx * az, caz = cx * ay - cy * ax;
    const nx = abx + bcx + cax, ny = aby + bcy + cay, nz = abz + bcz + caz;
    const side = ax * nx + ay * ny + az * nz;
    if (side * side <= TOUCHING * TOUCHING * (nx * nx + ny * ny + nz * nz)) continue;
    for (let index = clear.length - 1; index >= 0; index--) {
      const ray = clear[index], dx = ray[0], dy = ray[1], dz = ray[2];
      const isBlocked = side * (dx * abx + dy * aby + dz * abz) >= 0 &&
        side * (dx * bcx + dy * bcy + dz * bcz) >= 0 &&
        side * (dx * cax + dy * cay + dz * caz) >= 0;
      if (isBlocked) clear.splice(index, 1);
    }
  }
  return clear;
}
