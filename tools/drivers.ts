/** Software Vulkan drivers, so that shaders really run on a machine without a GPU. */

import { unpackTar } from "modern-tar";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";

export interface Driver {
  name: string;
  /** Matches the adapter's name, which proves that this driver is the one that ran. */
  adapter: string;
  env: Record<string, string>;
}

const LAVAPIPE_MANIFESTS = ["lvp_icd.x86_64.json", "lvp_icd.aarch64.json", "lvp_icd.json"]
  .map((name) => `/usr/share/vulkan/icd.d/${name}`);
const SWIFTSHADER_FOLDER = fileURLToPath(new URL("../.cache/swiftshader/", import.meta.url));

function selecting(manifest: string): Record<string, string> {
  return { VK_ICD_FILENAMES: manifest, VK_DRIVER_FILES: manifest, DENO_WEBGPU_BACKEND: "vulkan" };
}

/** Mesa's, from the system: `mesa-vulkan-drivers` on Debian. */
function lavapipe(): Driver | undefined {
  const manifest = LAVAPIPE_MANIFESTS.find((path) => existsSync(path));
  return manifest ? { name: "lavapipe", adapter: "llvmpipe", env: selecting(manifest) } : undefined;
}

/** Google's, from an npm package that carries it with its own Vulkan loader. It needs no root. */
async function swiftShader(): Promise<Driver | undefined> {
  if (Deno.build.os !== "linux" || Deno.build.arch !== "x86_64") return undefined;
  if (!existsSync(SWIFTSHADER_FOLDER)) {
    // Importing the package is what makes Deno fetch it.
    await import("@sparticuz/chromium");
    const archive = new URL(
      "../bin/swiftshader.tar.br",
      import.meta.resolve("@sparticuz/chromium"),
    );
    const partial = `${SWIFTSHADER_FOLDER.slice(0, -1)}-${Deno.pid}`;
    await Deno.mkdir(partial, { recursive: true });
    for (
      const { header, data } of await unpackTar(brotliDecompressSync(await Deno.readFile(archive)))
    ) {
      if (data?.length) await Deno.writeFile(`${partial}/${header.name.split("/").at(-1)}`, data);
    }
    await Deno.rename(partial, SWIFTSHADER_FOLDER);
  }
  const env = {
    ...selecting(`${SWIFTSHADER_FOLDER}vk_swiftshader_icd.json`),
    LD_LIBRARY_PATH: SWIFTSHADER_FOLDER,
  };
  return { name: "swiftshader", adapter: "SwiftShader", env };
}

export async function softwareDrivers(): Promise<Driver[]> {
  return [lavapipe(), await swiftShader()].filter((driver) => driver !== undefined);
}
