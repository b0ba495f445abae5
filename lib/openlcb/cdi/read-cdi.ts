import { runAtOnce, type Steps } from "../../core/files/steps";
import { childOf, readXml, type XmlElement } from "../../core/xml";
import { ACDI_NAMES_SEGMENT } from "../memory/acdi";
import { SPACE } from "../memory/spaces";
import { badCdi, describeElement, textOf } from "./elements";
import { layOut, type Segment } from "./addresses";
import type { Cdi } from "./model";
import { SegmentReader } from "./read-segments";

export const MAX_CDI_BYTES = 2 * 1024 * 1024;

/** Reads a CDI, in time and memory linear in its size and settings. Repeats are counted before any is made. */
export function parseCdi(input: Uint8Array | string): Cdi {
  return runAtOnce(parseCdiInSteps(input));
}

export function* parseCdiInSteps(input: Uint8Array | string): Steps<Cdi> {
  const { root, segments } = yield* readSegments(input);
  if (root.name !== "cdi") throw badCdi(`starts with ${describeElement(root)} instead of <cdi>`);
  const acdi = childOf(root, "acdi") !== undefined;
  // A node need not list its ACDI names as a segment, yet they belong in its settings and its backup.
  const namesAdded = acdi && !segments.some(({ space }) => space === SPACE.user);
  if (namesAdded) segments.unshift(...(yield* readSegments(`<cdi>${ACDI_NAMES_SEGMENT}</cdi>`)).segments);
  const identification = childOf(root, "identification");
  return {
    identification: {
      manufacturer: textOf(identification, "manufacturer"),
      model: textOf(identification, "model"),
      hardwareVersion: textOf(identification, "hardwareVersion"),
      softwareVersion: textOf(identification, "softwareVersion"),
    },
    acdi,
    namesAdded,
    settings: yield* layOut(segments),
  };
}

function* readSegments(input: Uint8Array | string): Steps<{ root: XmlElement; segments: Segment[] }> {
  const reader = new SegmentReader();
  const root = yield* readXml("The CDI", input, MAX_CDI_BYTES, (element) => reader.take(element));
  return { root, segments: reader.segments };
}
