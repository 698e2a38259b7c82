/** What the terminal report and the picture both say. */

import type { Report } from "../checks/analysis.ts";
import {
  type Finding,
  type FindingCode,
  MOST_OF_A_KIND,
  type Severity,
} from "../checks/findings.ts";
import { formatBeside, formatNumber, plural } from "../support/text.ts";

export interface ListedFinding {
  number: number;
  finding: Finding;
  /** Other places with the same value, such as the ribs of one grille. */
  twins: Finding[];
}

/** Findings of one code and severity: the worst few, numbered, and a count of the rest. */
export interface FindingGroup {
  shown: ListedFinding[];
  /** How many more the report lists. */
  more: number;
  /** Whether there may be more still, which the report leaves out. */
  isCapped: boolean;
}

const SHOWN: Record<Severity, number> = { error: 5, warning: 2, note: 1 };

export function listedFindings({ findings, omittedFindings }: Report): FindingGroup[] {
  let number = 0;
  const groups = Map.groupBy(findings, ({ code, severity }) => `${severity} ${code}`);
  return [...groups.values()].map((group) => {
    const { code, severity } = group[0];
    const alike = Map.groupBy(
      group,
      (finding) => severity === "note" ? finding : formatNumber(finding.value),
    );
    const shown = [...alike.values()].slice(0, SHOWN[severity])
      .map(([finding, ...twins]) => ({ number: ++number, finding, twins }));
    const more = shown.reduce((rest, { twins }) => rest - 1 - twins.length, group.length);
    return { shown, more, isCapped: code in omittedFindings && group.length >= MOST_OF_A_KIND };
  });
}

/** The verdict, and the main reasons for it. */
export function headline(report: Report): string {
  const { verdict, findings, thickness } = report;
  const errors = (code: FindingCode): Finding[] =>
    findings.filter((finding) => finding.code === code && finding.severity === "error");
  if (verdict !== "fail") {
    const checked = thickness
      ? `no wall is under ${formatNumber(thickness.limit, 6)} mm`
      : "the mesh is sound";
    return verdict === "pass"
      ? `PASS: ${checked}.`
      : "WARN: no errors, but the warnings deserve a look.";
  }
  const reasons: string[] = [];
  if (errors("degenerate").length > 0) reasons.push("the model has no surface");
  if (errors("open").length > 0) reasons.push("the surface is open");
  const walls = errors("thin-wall");
  if (thickness && walls.length > 0) {
    const places = plural(walls.length, "place") +
      (walls.length >= MOST_OF_A_KIND ? " or more" : "");
    reasons.push(
      `walls are under ${formatNumber(thickness.limit, 6)} mm in ${places}, ` +
        `down to ${formatBeside(walls[0].value, thickness.limit)} mm`,
    );
  }
  return `FAIL: ${reasons.join(", and ")}.`;
}
