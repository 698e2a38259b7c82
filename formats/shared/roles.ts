/** Whether a slicer's part is material. If it is not, a note says that it was left out. */
export function isMaterial(role: string, name: string | undefined, notes: Set<string>): boolean {
  if (/^(ModelPart|normal_part)$/.test(role)) return true;
  const what = role.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase().slice(
    0,
    40,
  );
  const consequence = /negative/.test(what)
    ? "; it was not subtracted, so its hollow is missing"
    : "";
  notes.add(`left out the ${what}${name ? ` "${name.slice(0, 60)}"` : ""}${consequence}`);
  return false;
}
