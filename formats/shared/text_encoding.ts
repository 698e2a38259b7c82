const SNIFFED_BYTES = 4096;

/**
 * Text as Windows tools save it, with a byte-order mark or in UTF-16, as plain UTF-8. Bytes are
 * taken for UTF-16 only if their start then matches `signature`; anything else is left as it is.
 */
export function withoutEncodingMarks(bytes: Uint8Array, signature: RegExp): Uint8Array {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  for (const encoding of ["utf-16le", "utf-16be"]) {
    const lowByte = encoding === "utf-16le" ? 0 : 1;
    const marked = bytes[lowByte] === 0xff && bytes[1 - lowByte] === 0xfe;
    if (!marked && bytes[1 - lowByte] !== 0) continue;
    const decoder = new TextDecoder(encoding);
    if (signature.test(decoder.decode(bytes.subarray(0, SNIFFED_BYTES)))) {
      return new TextEncoder().encode(decoder.decode(bytes));
    }
  }
  return bytes;
}

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** UTF-8 if it is that; else the declared code page, or Western Europe's. */
export function decodeName(bytes: Uint8Array, declared: string = "windows-1252"): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return new TextDecoder(declared).decode(bytes);
  }
}

const CHUNK_CHARACTERS = 1 << 20;

/** Gathers many short strings into pieces of about a megabyte; a whole file could outgrow a string. */
export function* encodeInChunks(strings: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = "";
  for (const string of strings) {
    text += string;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}
