/** Reads one of JMRI's XML files into a tree, without the pictures and logic that make up most of it. */
import { show, SignalboxError } from "../core/errors";
import type { Steps } from "../core/files/steps";
import { childOf, readXml, type XmlElement } from "../core/xml";

export const MAX_JMRI_FILE_BYTES = 16 * 1024 * 1024;
/** A club's panel file of 2 MB keeps about 15,000. */
const MAX_KEPT_ELEMENTS = 250_000;
/** Far more than any name has. */
const MAX_TEXT = 1000;

/** The root elements of a panel file, a roster, one locomotive's file, and the names of LCC events. */
const ROOTS = ["layout-config", "roster-config", "locomotive-config", "eventNameStore"];

/** Nothing is read from these, or from what is in them. */
const UNREAD = new Set([
  ...["comment", "properties", "path", "portal", "operations", "filehistory", "conditionalStateVariable"],
  ...["tooltip", "toolTip", "decorations", "iconmaps", "values", "soundlabels", "attributepairs", "speedprofile"],
]);
/** Of these, only the rows are read, to count them. */
const COUNTED = new Set(["paneleditor", "switchboardeditor", "memories", "reporters", "sections", "transits"]);

export function isXml(text: string): boolean {
  return /^\s*<(?:[?!]|[a-z]+-config|eventNameStore)/.test(text);
}

/** @param take is as for `readXml`: it may use an element as it ends, and so keep it out of the tree. */
export function* readJmriFile(text: string, take: (element: XmlElement) => boolean = () => false): Steps<XmlElement> {
  let kept = 0;
  const takeOrKeep = (element: XmlElement): boolean => {
    if (take(element) || isUnread(element)) return true;
    if (++kept > MAX_KEPT_ELEMENTS) {
      throw new SignalboxError("limit", `The file has too many entries: the limit is ${MAX_KEPT_ELEMENTS}`);
    }
    // The parser builds a value a letter at a time, at 32 bytes a letter. Trimming makes it one piece again.
    for (const [name, value] of Object.entries(element.attributes)) {
      Object.assign(element.attributes, { [name]: value?.slice(0, MAX_TEXT).trim() });
    }
    return false;
  };
  const root = yield* readXml("The panel file", text, MAX_JMRI_FILE_BYTES, takeOrKeep, MAX_TEXT, { entities: true });
  if (ROOTS.includes(root.name)) return root;
  throw new SignalboxError(
    "bad-file",
    `This XML file holds ${show(root.name)}, not a JMRI panel: in PanelPro, store all table content and panels`,
  );
}

function isUnread(element: XmlElement): boolean {
  // An icon has a picture for each state. Only the one for red is of use: it tells which way a signal faces.
  if (element.attributes.url !== undefined && element.name !== "red") return true;
  if (COUNTED.has(element.parent?.parent?.name ?? "")) return true;
  const { parent } = element;
  return [element, parent, parent?.parent, parent?.parent?.parent].some((one) => UNREAD.has(one?.name ?? ""));
}

/** Older files keep a value in an attribute, newer ones in an element, and some in both. */
export function property(element: XmlElement | undefined, name: string): string {
  return (childOf(element, name)?.text ?? element?.attributes[name] ?? "").slice(0, MAX_TEXT).trim();
}

export function isYes(element: XmlElement | undefined, name: string): boolean {
  return /^(?:yes|true)$/i.test(property(element, name));
}

export function numberOf(element: XmlElement | undefined, name: string): number | undefined {
  const text = property(element, name);
  return text !== "" && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** What a person calls one row of a table. */
export function labelOf(row: XmlElement): string {
  return property(row, "userName") || property(row, "name") || property(row, "systemName");
}

/** The rows of all tables with this name. JMRI writes a table for each connection. */
export function rowsOf(root: XmlElement, table: string, row?: string): XmlElement[] {
  const tables = root.children.filter(({ name }) => name === table);
  return tables.flatMap(({ children }) => children.filter(({ name }) => row === undefined || name === row));
}

/** JMRI's word for a position, or its number: 2 is closed and 4 is thrown. */
export function asPosition(state: string): "closed" | "thrown" | undefined {
  if (/^(?:closed|2)$/i.test(state)) return "closed";
  return /^(?:thrown|4)$/i.test(state) ? "thrown" : undefined;
}
