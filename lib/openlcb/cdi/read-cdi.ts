import { SignalboxError } from "../../core/errors";
import { elementsOf, readXml, type XmlElement } from "../../core/xml";
import { ACDI_NAMES_SEGMENT } from "../memory/acdi";
import { SPACE } from "../memory/spaces";
import { badCdi, childOf, describeElement, oneLine, textOf, wholeAttribute } from "./elements";
import { layOut, type Group, type Segment } from "./layout";
import type { Cdi, Field } from "./model";
import { readField } from "./read-field";

export const MAX_CDI_BYTES = 2 * 1024 * 1024;
const MAX_SETTINGS = 100_000;
const MAX_SETTING_BYTES = 4 * 1024 * 1024;
const MAX_DEPTH = 32;

/** Reads a CDI, in time and memory linear in its size and settings. Repeats are counted before any is made. */
export function parseCdi(input: Uint8Array | string): Cdi {
  const root = readXml("The CDI", input, MAX_CDI_BYTES);
  if (root.name !== "cdi") throw badCdi(`starts with ${describeElement(root)} instead of <cdi>`);
  const segments = elementsOf(root, "segment").map(readSegment);
  checkSize(
    segments.reduce((sum, { group }) => sum + group.count, 0),
    segments.reduce((sum, { group }) => sum + group.bytes, 0),
  );
  const acdi = childOf(root, "acdi") !== undefined;
  if (acdi && !segments.some(({ space }) => space === SPACE.user)) segments.unshift(acdiNames());
  const identification = childOf(root, "identification");
  return {
    identification: {
      manufacturer: textOf(identification, "manufacturer"),
      model: textOf(identification, "model"),
      hardwareVersion: textOf(identification, "hardwareVersion"),
      softwareVersion: textOf(identification, "softwareVersion"),
    },
    acdi,
    settings: layOut(segments),
  };
}

/** A node need not list its ACDI names as a segment, yet they belong in its settings and its backup. */
function acdiNames(): Segment {
  return readSegment(readXml("The CDI", ACDI_NAMES_SEGMENT, MAX_CDI_BYTES));
}

function readSegment(element: XmlElement): Segment {
  const space = wholeAttribute(element, "space");
  if (space < 0 || space > 0xff) throw badCdi(`names the memory space ${space}, which is not from 0 to 255`);
  const group = readGroup(element, 1, 0);
  return {
    space,
    origin: wholeAttribute(element, "origin", 0),
    group: space === SPACE.manufacturer ? { ...group, readOnly: true } : group,
  };
}

function readGroup(element: XmlElement, repeats: number, depth: number): Group {
  if (depth > MAX_DEPTH) throw new SignalboxError("limit", `The CDI nests groups over ${MAX_DEPTH} deep`);
  const items: { at: number; item: Group | Field }[] = [];
  let stride = 0;
  let count = 0;
  let bytes = 0;
  for (const child of elementsOf(element)) {
    const item = child.name === "group" ? readGroup(child, readRepeats(child), depth + 1) : readField(child);
    if (!item) continue;
    stride += wholeAttribute(child, "offset", 0);
    const isGroup = "items" in item;
    if (!isGroup || item.count > 0) items.push({ at: stride, item });
    stride += isGroup ? item.stride * item.repeats : item.size;
    count += isGroup ? item.count : 1;
    bytes += isGroup ? item.bytes : item.size;
  }
  checkSize(count * repeats, bytes * repeats);
  return {
    name: textOf(element, "name"),
    repeatNames: elementsOf(element, "repname").map(({ text }) => oneLine(text)),
    readOnly: childOf(childOf(element, "hints"), "readOnly") !== undefined || isHousekeeping(element),
    repeats,
    stride,
    count: count * repeats,
    bytes: bytes * repeats,
    items,
  };
}

/**
 * Boards built on OpenMRN list their layout's version and their next free event id. Restoring an old version makes
 * such a board erase itself at its next start, and an old event id makes it give out the same ids again.
 */
function isHousekeeping(group: XmlElement): boolean {
  return textOf(group, "name") === "Internal data" && textOf(group, "description").startsWith("Do not change");
}

function readRepeats(group: XmlElement): number {
  const repeats = wholeAttribute(group, "replication", 1);
  const problem = `repeats ${describeElement(group)} ${repeats} times`;
  if (repeats < 0) throw badCdi(problem);
  if (repeats > MAX_SETTINGS) throw new SignalboxError("limit", `The CDI ${problem}: the limit is ${MAX_SETTINGS}`);
  return repeats;
}

function checkSize(count: number, bytes: number): void {
  if (count > MAX_SETTINGS) {
    throw new SignalboxError("limit", `The CDI describes at least ${count} settings: the limit is ${MAX_SETTINGS}`);
  }
  if (bytes > MAX_SETTING_BYTES) {
    throw new SignalboxError("limit", `The CDI's settings fill ${bytes} bytes: the limit is ${MAX_SETTING_BYTES}`);
  }
}
