/** Writes results so that a failure or an interruption leaves what was there before. */

import { basename, dirname, join, resolve } from "node:path";
import { fileProblem } from "../api/system_errors.ts";
import { CaliperError } from "../support/errors.ts";
import type { Job } from "../support/job.ts";

function unwritable(path: string, problem: string): CaliperError {
  return new CaliperError("unwritable-file", `cannot write ${path}: ${problem}`);
}

/** Through any link, so that the rename replaces the file and not the link. */
function realPathOf(path: string): Promise<string> {
  return Deno.realPath(path).catch(() => resolve(path));
}

/** Catches the likely mistakes before a long job, not after it. */
export async function checkOutputPath(path: string, input: string): Promise<void> {
  const target = await realPathOf(path);
  if (target === await realPathOf(input)) throw unwritable(path, "it is the input");
  if ((await Deno.stat(target).catch(() => undefined))?.isDirectory) {
    throw unwritable(path, "it is a folder");
  }
  try {
    await Deno.stat(dirname(target));
  } catch (error) {
    // Writing may be allowed where looking is not.
    if (!(error instanceof Deno.errors.NotCapable)) throw unwritable(path, fileProblem(error));
  }
}

export async function writeAtomically(
  path: string,
  chunks: Iterable<Uint8Array>,
  job: Job,
): Promise<void> {
  const target = await realPathOf(path);
  const temporary = join(
    dirname(target),
    `.${basename(target).slice(0, 40)}.${crypto.randomUUID()}.tmp`,
  );
  try {
    {
      using file = await Deno.open(temporary, { write: true, createNew: true });
      for (const chunk of chunks) {
        for (let written = 0; written < chunk.length;) {
          written += await file.write(chunk.subarray(written));
        }
        job.throwIfCancelled();
      }
    }
    await Deno.rename(temporary, target);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw error instanceof CaliperError ? error : unwritable(path, fileProblem(error));
  }
}
