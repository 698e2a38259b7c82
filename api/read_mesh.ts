import { readStl } from "../formats/stl.ts";
import { type Mesh, scaleMesh } from "../mesh/mesh.ts";
import { naming, requireOneOf, requirePositive } from "../support/errors.ts";
import { Job, type JobOptions } from "../support/job.ts";
import { loadSource, pathOf, type Source } from "./source.ts";

export const MM_PER_UNIT = { mm: 1, cm: 10, m: 1000, inch: 25.4, micron: 0.001 } as const;

/** A unit of length. */
export type Unit = keyof typeof MM_PER_UNIT;

/** How to read a model. */
export interface ReadOptions extends JobOptions {
  /** The unit of a format that has none, such as STL; mm by default. */
  unit?: Unit;
  /** Applied after reading, about the origin. */
  scale?: number;
}

/**
 * Reads a binary or text STL model from a path, a file URL or bytes.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readMesh } from "caliper";
 *
 * const mesh = await readMesh("examples/bracket.stl", { unit: "mm" });
 * assert.equal(mesh.file, "examples/bracket.stl");
 * assert.ok(mesh.triangles.length > 0);
 * ```
 */
export function readMesh(source: Source, options: ReadOptions = {}): Promise<Mesh> {
  const file = pathOf(source);
  return naming(file, () => {
    const job = new Job(options), { unit = "mm", scale = 1 } = options;
    requireOneOf("unit", unit, Object.keys(MM_PER_UNIT));
    requirePositive("scale", scale);
    return job.stage("read", async () => meshIn(await loadSource(source, job), file, options, job));
  });
}

export async function meshIn(
  bytes: Uint8Array,
  file: string | undefined,
  { unit = "mm", scale = 1 }: ReadOptions,
  job: Job,
): Promise<Mesh> {
  const mesh = scaleMesh(await readStl(bytes, job), MM_PER_UNIT[unit] * scale);
  return file === undefined ? mesh : { ...mesh, file };
}
