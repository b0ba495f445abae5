import sax, { SAXParser, type SAXOptions, type Tag } from "sax";
import { checkFileSize, printable, SignalboxError } from "./errors";
import { STEP_SIZE, type Steps } from "./files/steps";
import { decodeTextInSteps } from "./text";

const MAX_DEPTH = 1000;
const MAX_ATTRIBUTES = 1000;
const MAX_ENTITIES = 100;
const MAX_ENTITY_LENGTH = 200;
/** In characters. The parser asks for an entity twice at each use. */
const MAX_EXPANSION = 2_000_000;
/** Without `strictEntities`, the parser would also take HTML's entities. */
const OPTIONS: SAXOptions & { strictEntities: true } = { strictEntities: true };
/** The longest comment, name or attribute. The parser takes 32 bytes of memory for each letter that it gathers. */
const MAX_PART_LENGTH = 1024 * 1024;
const LONG_VALUE = 100;
// The parser has this one setting for the whole process. It starts at 64 KiB.
Object.assign(sax, { MAX_BUFFER_LENGTH: MAX_PART_LENGTH });

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly parent: XmlElement | undefined;
  /** Its place in its parent, from 0. As in a DOM, each run of text and each comment before it counts too. */
  readonly index: number;
  readonly children: readonly XmlElement[];
  /** Its own text and that of its children. */
  readonly text: string;
}

interface OpenElement extends XmlElement {
  readonly parent: OpenElement | undefined;
  readonly children: XmlElement[];
  text: string;
  /** The `index` of whatever comes next within it. */
  nextIndex: number;
}

/**
 * Parses a whole document and returns its root. Nothing is fetched.
 * @param what names the document in errors: "The CDI".
 * @param take sees each element below the root as it ends. An element for which it returns true is left out of the
 * tree, since a large tree costs more to keep, and to collect, than to parse.
 * @param maxText is where the text of an element is cut.
 * @param accepts may allow a few small entities of plain text. Otherwise a document that declares any is refused.
 */
export function* readXml(
  what: string,
  input: Uint8Array | string,
  maxBytes: number,
  take: (element: XmlElement) => boolean = () => false,
  maxText = Infinity,
  accepts = { entities: false },
): Steps<XmlElement> {
  checkFileSize(what, input.length, maxBytes);
  const parser = new SAXParser(true, { ...OPTIONS });
  const refuse = (problem: string): SignalboxError => new SignalboxError("bad-file", `${what} ${problem}`);
  const malformed = (problem: string): SignalboxError =>
    refuse(`is not well-formed XML: ${problem} (line ${parser.line + 1}, column ${parser.column})`);
  let root: XmlElement | undefined;
  let open: OpenElement | undefined;
  let depth = 0;
  let attributeCount = 0;
  const addText = (text: string): void => {
    if (open && open.text.length < maxText) open.text += text.slice(0, maxText - open.text.length);
  };
  const takeIndex = (): number => (open ? open.nextIndex++ : 0);

  parser.onerror = ({ message }): never => {
    if (message.startsWith("Max buffer length"))
      throw refuse(`has too long a comment, name or attribute: the limit is ${MAX_PART_LENGTH} characters`);
    throw malformed(printable(message.split("\n")[0] ?? "").slice(0, 200));
  };
  parser.ondoctype = (doctype): void => {
    if (!doctype.includes("<!ENTITY")) return;
    if (!accepts.entities) throw refuse("declares entities, which are not accepted");
    declareEntities(parser, doctype, refuse);
  };
  parser.onattribute = ({ name, value }): void => {
    // A copy takes only one or two bytes a letter.
    if (value.length > LONG_VALUE) parser.tag.attributes[name] = structuredClone(value);
    if (++attributeCount > MAX_ATTRIBUTES)
      throw refuse(`has too many attributes in one element: the limit is ${MAX_ATTRIBUTES}`);
  };
  parser.onopentag = (tag): void => {
    if (root) throw malformed("A second root element");
    if (++depth > MAX_DEPTH) throw refuse(`nests its elements too deeply: the limit is ${MAX_DEPTH} levels`);
    const { attributes } = tag as Tag;
    attributeCount = 0;
    open = { name: tag.name, attributes, parent: open, index: takeIndex(), children: [], text: "", nextIndex: 0 };
  };
  parser.ontext = parser.oncdata = (text): void => {
    takeIndex();
    addText(text);
  };
  parser.oncomment = parser.onprocessinginstruction = takeIndex;
  parser.onclosetag = (): void => {
    const element = open;
    open = element?.parent;
    depth--;
    if (!open || !element) root = element;
    else if (!take(element)) {
      open.children.push(element);
      addText(element.text);
    }
  };
  const text = yield* decodeTextInSteps(input);
  for (let start = 0; start < text.length; start += STEP_SIZE) {
    if (start > 0) yield;
    parser.write(text.slice(start, start + STEP_SIZE));
  }
  parser.close();
  if (!root) throw refuse("is empty");
  return root;
}

function declareEntities(parser: SAXParser, doctype: string, refuse: (problem: string) => SignalboxError): void {
  const declarations = doctype.split("<!ENTITY").slice(1);
  if (declarations.length > MAX_ENTITIES) throw refuse(`declares entities, and too many: the limit is ${MAX_ENTITIES}`);
  let expanded = 0;
  for (const declaration of declarations) {
    const [, name, quoted] = /^\s+([\w.:-]+)\s+("[^"&<]+"|'[^'&<]+')\s*>/.exec(declaration) ?? [];
    const text = quoted?.slice(1, -1);
    if (name === undefined || text === undefined || text.length > MAX_ENTITY_LENGTH) {
      throw refuse(
        `declares entities that are external, nested, empty or over ${MAX_ENTITY_LENGTH} characters, which are not accepted`,
      );
    }
    const get = (): string => {
      expanded += text.length;
      if (expanded > MAX_EXPANSION) throw refuse("uses its entities too often");
      return text;
    };
    Object.defineProperty(parser.ENTITIES, name, { get, configurable: true });
  }
}

export function elementsOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}
