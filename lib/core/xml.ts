import { parseXml, XmlDocumentType, type XmlElement } from "@rgrove/parse-xml";
import { printable, SignalboxError, toError } from "./errors";
import { decodeText } from "./text";

export type { XmlElement };

/**
 * Parses a whole document and returns its root. Nothing is fetched and no declared entity is expanded.
 * @param what names the document in errors: "The CDI".
 */
export function readXml(what: string, input: Uint8Array | string, maxBytes: number): XmlElement {
  if (input.length > maxBytes) {
    throw new SignalboxError("limit", `${what} has ${input.length} bytes: the limit is ${maxBytes}`);
  }
  const text = decodeText(input).trimStart();
  const refuse = (problem: string): SignalboxError => new SignalboxError("bad-file", `${what} ${problem}`);
  try {
    const document = parseXml(text, {
      preserveDocumentType: true,
      resolveUndefinedEntity() {
        if (text.includes("<!ENTITY")) throw refuse(DECLARES_ENTITIES);
        return undefined;
      },
    });
    const doctype = document.children.find((child) => child instanceof XmlDocumentType);
    if (doctype?.internalSubset?.includes("<!ENTITY")) throw refuse(DECLARES_ENTITIES);
    if (!document.root) throw refuse("is empty");
    return document.root;
  } catch (error) {
    if (error instanceof SignalboxError) throw error;
    if (error instanceof RangeError) throw refuse("nests its elements too deeply");
    throw refuse(`is not well-formed XML: ${printable(toError(error).message.split("\n")[0] ?? "").slice(0, 200)}`);
  }
}

/** The child elements, or those of one name. */
export function elementsOf(parent: XmlElement | undefined, name?: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (child): child is XmlElement => "attributes" in child && (name === undefined || child.name === name),
  );
}

const DECLARES_ENTITIES = "declares entities, which are not accepted";
