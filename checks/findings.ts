import type { Bounds, Vec3 } from "../support/vector.ts";

/** In the order in which findings of one severity are listed. */
export const CODES = [
  "suspicious-unit",
  "too-large",
  "open",
  "thin-wall",
  "thin-wire",
  "sealed-void",
  "small-escape-hole",
  "island",
  "narrow-gap",
  "topples",
  "overhang",
  "inverted",
  "misoriented",
  "self-intersection",
  "non-manifold",
  "duplicate",
  "sharp-edge",
  "degenerate",
] as const;
export const SEVERITIES = ["error", "warning", "note"] as const;

/** What kind of fault a finding is. New codes may be added. */
export type FindingCode = typeof CODES[number];
/** An error is likely to spoil the print, a warning deserves a look, and a note is harmless. */
export type Severity = typeof SEVERITIES[number];

/** One connected place on the model that needs attention. */
export interface Finding {
  code: FindingCode;
  severity: Severity;
  /** For people; its wording may change. */
  message: string;
  /** The worst point. */
  position: Vec3;
  bounds: Bounds;
  /** The measurement there; docs/findings.md gives its meaning for each code. */
  value: number;
  /** What `value` is held against, if anything. */
  limit: number | null;
  /** The surface that the finding covers, in mm², where that applies. */
  area?: number;
}

/** A triangle soup has a hole for every face. No one reads that many, and no report should hold them. */
export const MOST_OF_A_KIND = 100;

/** Collects findings, keeping the worst of each kind and counting the rest. */
export class FindingList {
  readonly omitted: Partial<Record<FindingCode, number>> = {};
  readonly #findings: Finding[] = [];

  /** `places` come worst first. Only those that are kept are described. */
  add<Place>(
    code: FindingCode,
    places: Place[],
    describe: (place: Place) => Omit<Finding, "code">,
  ): void {
    for (const place of places.slice(0, MOST_OF_A_KIND)) {
      this.#findings.push({ code, ...describe(place) });
    }
    if (places.length <= MOST_OF_A_KIND) return;
    this.omitted[code] = (this.omitted[code] ?? 0) + places.length - MOST_OF_A_KIND;
  }

  worstFirst(): Finding[] {
    return this.#findings.toSorted((a, b) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      CODES.indexOf(a.code) - CODES.indexOf(b.code)
    );
  }

  verdict(): "pass" | "warn" | "fail" {
    const has = (severity: Severity): boolean =>
      this.#findings.some((finding) => finding.severity === severity);
    return has("error") ? "fail" : has("warning") ? "warn" : "pass";
  }
}
