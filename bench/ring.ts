import { createMesh, type Mesh } from "../mesh/mesh.ts";

/** The benchmark model: a closed, bumpy ring. The default grid gives 1,024,000 triangles. */
export function bumpyRing(around: number = 1600, across: number = 320): Mesh {
  const positions = new Float32Array(3 * around * across);
  const triangles = new Uint32Array(6 * around * across);
  for (let i = 0; i < around; i++) {
    for (let j = 0; j < across; j++) {
      const u = 2 * Math.PI * i / around, v = 2 * Math.PI * j / across;
      const r = 6 + 3 * Math.sin(5 * u) + 1.2 * Math.sin(7 * v + 3 * u) * Math.cos(11 * u);
      const radius = 35 + r * Math.cos(v), height = r * Math.sin(v) + 14 * Math.sin(3 * u);
      const vertex = (di: number, dj: number): number =>
        (i + di) % around * across + (j + dj) % across;
      positions.set([radius * Math.cos(u), radius * Math.sin(u), height], 3 * vertex(0, 0));
      triangles.set(
        [vertex(0, 0), vertex(1, 0), vertex(1, 1), vertex(0, 0), vertex(1, 1), vertex(0, 1)],
        6 * vertex(0, 0),
      );
    }
  }
  return createMesh(positions, triangles);
}
