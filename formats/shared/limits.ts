/** How large a file may claim to be. Each is checked before the memory that it guards is taken. */

import { CaliperError } from "../../support/errors.ts";
import { formatNumber } from "../../support/text.ts";

export const LIMITS = {
  triangles: 50_000_000,
  /** Placed copies of objects, and the groups between them. */
  instances: 1_000_000,
  /** Of XML elements, of instances within instances, and of brackets in a formula. */
  nesting: 100,
  polygonCorners: 100_000,
  /** Triangles made by subdividing curved ones. */
  curvedTriangles: 16_000_000,
  /** Bytes out of one archive. */
  unpackedBytes: 2 ** 31 - 1,
  /** Meshes pack about tenfold. This applies from `smallEntryBytes` up. */
  packingRatio: 200,
  smallEntryBytes: 1 << 24,
  /** Of one companion file, or of all the textures in an AMF file. */
  companionBytes: 1 << 29,
};

export function requireWithin(count: number, limit: keyof typeof LIMITS, what: string): void {
  if (count <= LIMITS[limit]) return;
  throw new CaliperError(
    "too-large",
    `${what}: ${formatNumber(count, 15)} is beyond the limit of ${formatNumber(LIMITS[limit], 15)}`,
  );
}
