import type { Mesh } from "../mesh/mesh.ts";
import { CaliperError } from "../support/errors.ts";
import type { Job } from "../support/job.ts";
import { hasBinaryLength, readBinaryStl } from "./stl_binary.ts";
import { readTextStl } from "./stl_text.ts";

/** How formats that are mistaken for STL begin. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^PK[^ -~]{2}/, "a ZIP archive (3MF, perhaps)"],
  [/^.\x8b/s, "gzip-compressed"],
  [/^ply\s+format /, "a PLY file"],
  [/^glTF[^ -~]{4}/, "a GLB file"],
  [/^\s*C?OFF\s+[\d#]/, "an OFF file"],
  [/^\s*ISO-10303/, "a STEP file"],
  [/^\x89PNG|^\xff\xd8\xff/, "a picture"],
  [/^%PDF/, "a PDF document"],
  [/^\s*<(\?xml|!doctype|html|amf)/i, "XML or HTML"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer"],
  [/^(mtllib |v\s+[-\d.]+\s)/m, "an OBJ file"],
];

/** Enough to reach past a binary header into the numbers. */
const SNIFFED_BYTES = 512;

/** Reads binary or text STL, told apart by content: binary headers may begin with "solid" too. */
export async function readStl(bytes: Uint8Array, job: Job): Promise<Mesh> {
  if (bytes.length === 0) throw new CaliperError("empty", "the file is empty");
  if (hasBinaryLength(bytes)) return await readBinaryStl(bytes, job);

  const text = withoutEncodingMarks(bytes);
  const start = String.fromCharCode(...text.subarray(0, SNIFFED_BYTES));
  // A binary count has a zero byte below 16M faces, and floats soon bring other control bytes.
  const isText = !text.subarray(0, SNIFFED_BYTES).some((byte) => byte < 9);
  if (isText && /^\s*(solid|facet\s)/i.test(start)) return await readTextStl(text, job);

  const other = OTHER_FORMATS.find(([signature]) => signature.test(start));
  if (other) throw new CaliperError("unknown-format", `not an STL file: it looks like ${other[1]}`);
  if (!isText) return await readBinaryStl(bytes, job);
  if (text.length === start.length && start.trim() === "") {
    throw new CaliperError("empty", "the file holds only white space");
  }
  throw new CaliperError(
    "unknown-format",
    `not an STL file: text that does not begin with "solid"`,
  );
}

/** Text as Windows tools save it, with a byte-order mark or in UTF-16, as plain UTF-8. */
function withoutEncodingMarks(bytes: Uint8Array): Uint8Array {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  for (const encoding of ["utf-16le", "utf-16be"]) {
    const lowByte = encoding === "utf-16le" ? 0 : 1;
    const marked = bytes[lowByte] === 0xff && bytes[1 - lowByte] === 0xfe;
    if (!marked && bytes[1 - lowByte] !== 0) continue;
    const decoder = new TextDecoder(encoding);
    if (/^\s*solid[^]*\sfacet\s/i.test(decoder.decode(bytes.subarray(0, 4 * SNIFFED_BYTES)))) {
      return new TextEncoder().encode(decoder.decode(bytes));
    }
  }
  return bytes;
}
