import { SAXParser, type SAXOptions, type Tag } from "sax";
import { checkFileSize, printable, SignalboxError } from "./errors";
import { decodeText } from "./text";

const MAX_DEPTH = 1000;
/** Without it the parser would also take HTML's entities. */
const OPTIONS: SAXOptions & { strictEntities: true } = { strictEntities: true };

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly parent: XmlElement | undefined;
  readonly children: readonly XmlElement[];
  /** Its own text and that of its children. */
  readonly text: string;
}

interface OpenElement extends XmlElement {
  readonly parent: OpenElement | undefined;
  readonly children: XmlElement[];
  text: string;
}

/**
 * Parses a whole document and returns its root. Nothing is fetched and no declared entity is expanded.
 * @param what names the document in errors: "The CDI".
 * @param take sees each element below the root as it ends. Those it returns true for are left out of the tree, since
 * a large tree costs more to keep, and to collect, than to parse.
 */
export function readXml(
  what: string,
  input: Uint8Array | string,
  maxBytes: number,
  take: (element: XmlElement) => boolean = () => false,
): XmlElement {
  checkFileSize(what, input.length, maxBytes);
  const parser = new SAXParser(true, { ...OPTIONS });
  const refuse = (problem: string): SignalboxError => new SignalboxError("bad-file", `${what} ${problem}`);
  const malformed = (problem: string): SignalboxError =>
    refuse(`is not well-formed XML: ${problem} (line ${parser.line + 1}, column ${parser.column})`);
  let root: XmlElement | undefined;
  let open: OpenElement | undefined;
  let depth = 0;

  parser.onerror = ({ message }): never => {
    throw malformed(printable(message.split("\n")[0] ?? "").slice(0, 200));
  };
  parser.ondoctype = (doctype): void => {
    if (doctype.includes("<!ENTITY")) throw refuse("declares entities, which are not accepted");
  };
  parser.onopentag = (tag): void => {
    if (root) throw malformed("A second root element");
    if (++depth > MAX_DEPTH) throw refuse(`nests its elements too deeply: the limit is ${MAX_DEPTH} levels`);
    open = { name: tag.name, attributes: (tag as Tag).attributes, parent: open, children: [], text: "" };
  };
  parser.ontext = parser.oncdata = (text): void => {
    if (open) open.text += text;
  };
  parser.onclosetag = (): void => {
    const element = open;
    open = element?.parent;
    depth--;
    if (!open || !element) root = element;
    else if (!take(element)) {
      open.children.push(element);
      open.text += element.text;
    }
  };
  parser.write(decodeText(input)).close();
  if (!root) throw refuse("is empty");
  return root;
}

export function elementsOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}
