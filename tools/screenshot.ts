/** Regenerates docs/page.png, the README's picture of the report page. */

import { fileURLToPath } from "node:url";
import { analyze, readMesh, renderReport } from "../mod.ts";
import { launchChromium } from "./chromium.ts";

const pathOf = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));

const report = await analyze(await readMesh(pathOf("examples/bracket.stl")), { keepSamples: true });
await using browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1360, height: 820 } });
await page.setContent(await renderReport(report));
await page.locator("#model[aria-busy=false]").waitFor();
await page.screenshot({ path: pathOf("docs/page.png") });
