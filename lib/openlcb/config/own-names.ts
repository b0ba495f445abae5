/** What every configurable node of ours serves: its names, and a CDI that starts with them. */
import { printable } from "../../core/errors";
import type { LocalNode } from "../node/local-node";
import { ACDI_NAMES_SEGMENT, decodeUserHalf, encodeManufacturerHalf, encodeUserHalf } from "../memory/acdi";
import type { UserNames } from "../memory/acdi";
import { MEMORY_ERROR } from "../memory/codec";
import type { MemorySpace } from "../memory/spaces";

const CDI_START =
  '<?xml version="1.0"?>\n<cdi xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ' +
  'xsi:noNamespaceSchemaLocation="https://openlcb.org/schema/cdi/1/4/cdi.xsd">\n';
const NOT_IN_XML = /[\p{Cs}\uFFFE\uFFFF]/gu;
/** Everything beyond ASCII is written as a reference, since some tools decode each read of 64 bytes on its own. */
const NEEDS_REFERENCE = /[<>&]|[^ -~]/gu;

/** `<name>Yard &#38; shed</name>` */
export function textElement(tag: string, text: string): string {
  const clean = printable(text).replace(NOT_IN_XML, "");
  return `<${tag}>${clean.replace(NEEDS_REFERENCE, (character) => `&#${character.codePointAt(0) ?? 0};`)}</${tag}>`;
}

/** The bytes of space FF, for a node with these segments after its names. */
export function encodeCdi({ snip }: LocalNode, segments: string): Buffer {
  const identification =
    textElement("manufacturer", snip.manufacturer) +
    textElement("model", snip.model) +
    textElement("hardwareVersion", snip.hardware) +
    textElement("softwareVersion", snip.software);
  const head = `${CDI_START}<identification>${identification}</identification>\n<acdi/>\n${ACDI_NAMES_SEGMENT}\n`;
  return Buffer.from(`${head}${segments}</cdi>\n\0`);
}

/** A read-only space whose bytes are fetched at each use. */
export function liveSpace(bytes: () => Uint8Array): MemorySpace {
  return {
    get size() {
      return bytes().length;
    },
    read: (address, count) => bytes().subarray(address, address + count),
  };
}

export function manufacturerSpace(node: LocalNode): MemorySpace {
  return liveSpace(() => encodeManufacturerHalf(node.snip));
}

/** The user's half of the ACDI, kept in step with what the node tells others about itself. */
export class NameSpace implements MemorySpace {
  readonly size: number;
  readonly #node: LocalNode;
  readonly #written: ((names: UserNames) => void) | undefined;
  /** Kept as written, because a tool may send one name in several pieces. */
  #bytes: Buffer;
  #announced: UserNames;

  constructor(node: LocalNode, written?: (names: UserNames) => void) {
    this.#node = node;
    this.#written = written;
    this.#bytes = encodeUserHalf(node.snip);
    this.#announced = node.snip;
    this.size = this.#bytes.length;
  }

  read(address: number, count: number): Uint8Array {
    return this.#bytes.subarray(address, address + count);
  }

  write(address: number, data: Uint8Array): number | undefined {
    // The first byte is the layout's version.
    if (address === 0) return MEMORY_ERROR.readOnly;
    this.#bytes.set(data, address);
    const names = decodeUserHalf(this.#bytes);
    this.#node.setSnip(names);
    this.#written?.(names);
    return undefined;
  }

  reset(names: UserNames): void {
    this.#node.setSnip(names);
    this.#bytes = encodeUserHalf(this.#node.snip);
    this.#announced = names;
  }

  /** Other nodes read this node's name again only after it initializes. */
  announceChange(): void {
    const { name, description } = this.#node.snip;
    if (name !== this.#announced.name || description !== this.#announced.description) this.#node.reinitialize();
    this.#announced = { name, description };
  }
}
