// Adds new node types, properties, exports and endpoints to the list that the tests hold us to. It never removes a line.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { publicSurface } from "#support/surface";
import { ROOT } from "./project.mjs";

const file = join(ROOT, "test/package/surface.txt");
const pinned = readFileSync(file, "utf8").split(/\r?\n/).filter(Boolean);
writeFileSync(file, `${[...new Set([...pinned, ...(await publicSurface())])].sort().join("\n")}\n`);
