import { fileURLToPath } from "node:url";
import { readStl } from "../formats/stl.ts";
import { type Mesh, scaleMesh } from "../mesh/mesh.ts";
import { CaliperError, requireOneOf, requirePositive, toCaliperError } from "../support/errors.ts";
import { Job, type JobOptions } from "../support/job.ts";
import { fileProblem } from "./system_errors.ts";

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
export async function readMesh(
  source: string | URL | Uint8Array | ArrayBuffer,
  options: ReadOptions = {},
): Promise<Mesh> {
  const file = pathOf(source);
  const { unit = "mm", scale = 1 } = options;
  const job = new Job(options);
  try {
    requireOneOf("unit", unit, Object.keys(MM_PER_UNIT));
    requirePositive("scale", scale);
    return await job.stage("read", async () => {
      const bytes = file === undefined ? bytesOf(source) : await readFile(file, job);
      const mesh = scaleMesh(await readStl(bytes, job), MM_PER_UNIT[unit] * scale);
      return file === undefined ? mesh : { ...mesh, file };
    });
  } catch (error) {
    throw toCaliperError(error, file);
  }
}

function pathOf(source: unknown): string | undefined {
  if (source instanceof URL && source.protocol === "file:") return fileURLToPath(source);
  return typeof source === "string" ? source : undefined;
}

function bytesOf(source: unknown): Uint8Array {
  if (source instanceof Uint8Array) return source;
  if (source instanceof ArrayBuffer) return new Uint8Array(source);
  throw new CaliperError(
    "invalid-argument",
    "a model must be given as a path, a file URL or bytes",
  );
}

async function readFile(file: string, job: Job): Promise<Uint8Array> {
  try {
    return await Deno.readFile(file, { signal: job.signal });
  } catch (error) {
    job.throwIfCancelled();
    throw new CaliperError("unreadable-file", `cannot be read: ${fileProblem(error)}`, {
      cause: error,
    });
  }
}
