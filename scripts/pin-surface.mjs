// Adds new node types, properties and exports to the list that the tests hold us to. It never removes a line.
import { writeFileSync } from "node:fs";
import { pinnedSurface, publicSurface, SURFACE_FILE } from "#support/surface";

const { first, added } = pinnedSurface();
const later = new Set([...added, ...(await publicSurface())].filter((line) => !first.includes(line)));
writeFileSync(SURFACE_FILE, [...first, "", ...[...later].sort(), ""].join("\n"));
