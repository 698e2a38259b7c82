/** Slicers keep more than material in a project's meshes. Their own files say which is which. */

import { XmlReader } from "../shared/xml.ts";
import type { ZipArchive } from "../shared/zip_read.ts";

export interface SlicerPart {
  name?: string;
  /** As the slicer calls it. */
  role: string;
  /** Bambu and Orca: the id of a component's object. */
  id?: number;
  /** PrusaSlicer: a range of the object's triangles, the last included. */
  firstFace?: number;
  lastFace?: number;
}

export interface SlicerObject {
  name?: string;
  parts: SlicerPart[];
}

const CONFIGS = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];

/** By the id of an object in the root model. */
export function readSlicerObjects(archive: ZipArchive | undefined): Map<number, SlicerObject> {
  const objects = new Map<number, SlicerObject>();
  for (const path of CONFIGS.filter((name) => archive?.has(name))) {
    const xml = new XmlReader(archive!.read(path), path).openRoot("config");
    for (const element of xml.children()) {
      if (element !== "object") continue;
      const object: SlicerObject = { parts: [] };
      objects.set(xml.numberAttribute("id"), object);
      for (const child of xml.children()) {
        if (child === "metadata" && xml.attribute("key") === "name") {
          object.name = xml.attribute("value");
        } else if (child === "part" || child === "volume") object.parts.push(readPart(xml));
      }
    }
  }
  return objects;
}

function readPart(xml: XmlReader): SlicerPart {
  const where = xml.attribute("firstid") === undefined
    ? { id: xml.numberAttribute("id") }
    : { firstFace: xml.numberAttribute("firstid"), lastFace: xml.numberAttribute("lastid") };
  const subtype = xml.attribute("subtype"),
    settings = new Map<string | undefined, string | undefined>();
  for (const child of xml.children()) {
    if (child === "metadata") settings.set(xml.attribute("key"), xml.attribute("value"));
  }
  const role = subtype ?? settings.get("volume_type") ??
    (settings.get("modifier") === "1" ? "modifier" : "ModelPart");
  return { ...where, name: settings.get("name"), role };
}
