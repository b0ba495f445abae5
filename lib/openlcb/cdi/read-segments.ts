import { SignalboxError } from "../../core/errors";
import { childOf, elementsOf, type XmlElement } from "../../core/xml";
import { SPACE } from "../memory/spaces";
import { badCdi, describeElement, jmriNameOf, oneLine, textOf, wholeAttribute } from "./elements";
import type { Group, Segment } from "./addresses";
import type { Field } from "./model";
import { readField } from "./read-field";

const MAX_SETTINGS = 100_000;
const MAX_SETTING_BYTES = 4 * 1024 * 1024;
const MAX_DEPTH = 32;

/** One repeat of a group, as far as it has been read. */
class Contents {
  readonly items: { at: number; item: Group | Field }[] = [];
  stride = 0;
  count = 0;
  bytes = 0;

  add(item: Group | Field, offset: number): void {
    this.stride += offset;
    const isGroup = "items" in item;
    if (!isGroup || item.count > 0) this.items.push({ at: this.stride, item });
    this.stride += isGroup ? item.stride * item.repeats : item.size;
    this.count += isGroup ? item.count : 1;
    this.bytes += isGroup ? item.bytes : item.size;
  }
}

/** Builds a CDI's segments from its elements, each as it ends. Repeats are counted, and none is made. */
export class SegmentReader {
  readonly segments: Segment[] = [];
  readonly #unfinished = new Map<XmlElement, Contents>();
  readonly #whole = new Contents();

  /** Whether the element was a segment, a group or a field, and so is no longer needed. */
  take(element: XmlElement): boolean {
    if (isSegment(element)) {
      const segment = readSegment(element, this.#finish(element));
      this.#whole.add(segment.group, 0);
      checkSize(this.#whole.count, this.#whole.bytes);
      this.segments.push(segment);
      return true;
    }
    const { parent } = element;
    if (!parent || !holdsSettings(parent)) return false;
    const item =
      element.name === "group" ? readGroup(element, this.#finish(element), readRepeats(element)) : readField(element);
    if (!item) return false;
    const contents = this.#unfinished.get(parent) ?? new Contents();
    contents.add(item, wholeAttribute(element, "offset", 0));
    this.#unfinished.set(parent, contents);
    return true;
  }

  #finish(element: XmlElement): Contents {
    const contents = this.#unfinished.get(element) ?? new Contents();
    this.#unfinished.delete(element);
    return contents;
  }
}

function isSegment({ name, parent }: XmlElement): boolean {
  return name === "segment" && parent?.name === "cdi" && parent.parent === undefined;
}

/** Whether the element is a segment, or has only groups between itself and a segment. */
function holdsSettings(element: XmlElement, depth = 0): boolean {
  if (depth > MAX_DEPTH) throw new SignalboxError("limit", `The CDI nests groups over ${MAX_DEPTH} deep`);
  return element.name === "group" && element.parent ? holdsSettings(element.parent, depth + 1) : isSegment(element);
}

function readSegment(element: XmlElement, contents: Contents): Segment {
  const space = wholeAttribute(element, "space");
  if (space < 0 || space > 0xff) throw badCdi(`names the memory space ${space}, which is not from 0 to 255`);
  const group = readGroup(element, contents, 1);
  return {
    space,
    origin: wholeAttribute(element, "origin", 0),
    group: space === SPACE.manufacturer ? { ...group, readOnly: true } : group,
  };
}

function readGroup(element: XmlElement, { items, stride, count, bytes }: Contents, repeats: number): Group {
  checkSize(count * repeats, bytes * repeats);
  return {
    name: textOf(element, "name"),
    jmriName: jmriNameOf(element),
    description: textOf(element, "description"),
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
