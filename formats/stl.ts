import type { Mesh } from "../mesh/mesh.ts";
import { CaliperError } from "../support/errors.ts";
import type { Job } from "../support/job.ts";
import { hasBinaryLength, readBinaryStl } from "./stl_binary.ts";
import { readTextStl } from "./stl_text.ts";
import { withoutEncodingMarks } from "./text_encoding.ts";

/** How formats that are mistaken for STL begin. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^PK[^ -~]{2}/, "a ZIP archive (3MF, perhaps)"],
  [/^.\x8b/s, "gzip-compressed"],
  [/^ply\s+format /, "a PLY file"],
  [/^glTF[^ -~]{4}/, "a GLB file"],
  [/^\s*C?OFF\s+[\d#]/, "an OFF file"],
  [/^\s*ISO-10303/, "a STEP file"],
  [/^\x89PNG|^\xff\xd8\xff/, "a picture"],
  [/\$\$HEADERSTART/, "layers in the Common Layer Interface, which `slice` reads"],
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

  const text = withoutEncodingMarks(bytes, /^\s*solid[^]*\sfacet\s/i);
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
