import { Zip, ZipDeflate, ZipPassThrough } from "npm:fflate@0.8.4";
import { concatenate } from "../../support/bytes.ts";
import { CaliperError } from "../../support/errors.ts";

export interface ZipMember {
  name: string;
  chunks: Iterable<Uint8Array>;
  /** Pictures gain nothing from a second packing. */
  isPacked?: boolean;
}

/** Beyond this a ZIP needs its 64-bit form. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
/** A fixed date makes the same contents give the same bytes. */
const DATE = new Date(2000, 0, 1);

/** One piece of the archive for each chunk of a member, and one to end it. */
export function* writeZip(members: Iterable<ZipMember>): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  let taken = 0;
  for (const { name, chunks, isPacked } of members) {
    const entry = Object.assign(
      isPacked ? new ZipPassThrough(name) : new ZipDeflate(name, { level: 2 }),
      { mtime: DATE },
    );
    zip.add(entry);
    for (const chunk of chunks) {
      if ((taken += chunk.length) > MAX_BYTES) {
        throw new CaliperError(
          "too-large",
          "the contents are beyond the 4 GiB that the archive can hold",
        );
      }
      entry.push(chunk);
      yield concatenate(ready.splice(0));
    }
    entry.push(new Uint8Array(0), true);
  }
  zip.end();
  yield concatenate(ready);
}
