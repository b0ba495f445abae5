import type { Cdi, Section, Setting } from "../cdi/model";
import { eventIdAt, type EventId } from "../ids";
import type { RemoteMemory } from "../memory/client";
import { decodeString } from "../memory/codec";
import { SPACE } from "../memory/spaces";
import { readContents } from "./setting-memory";

export interface NamedEvent {
  readonly eventId: EventId;
  /** In the user's words where the node has them: `Yard west: Block 3 Occupied`. */
  readonly name: string;
  readonly path: string;
}

/** What erased memory, and a setting that is switched off, hold. */
const UNUSED = new Set(["00.00.00.00.00.00.00.00", "FF.FF.FF.FF.FF.FF.FF.FF"]);

/** By convention, the first free text in a group is the user's name for it. */
function captions({ settings }: Cdi): Map<Section, Setting> {
  const found = new Map<Section, Setting>();
  for (const setting of settings) {
    const { field, section, space } = setting;
    const isCaption = field.type === "string" && !field.choices && space !== SPACE.user && space !== SPACE.manufacturer;
    if (isCaption && !found.has(section)) found.set(section, setting);
  }
  return found;
}

export async function eventNames(memory: RemoteMemory, cdi: Cdi): Promise<NamedEvent[]> {
  const events = cdi.settings.filter((setting) => setting.field.type === "eventid");
  const captionOf = captions(cdi);
  const nodeName = cdi.settings
    .filter(({ space, field }) => space === SPACE.user && field.type === "string")
    .slice(0, 1);
  const contents = await readContents(memory, [...events, ...captionOf.values(), ...nodeName]);
  const textOf = (setting: Setting | undefined): string =>
    decodeString((setting && contents.get(setting)) ?? new Uint8Array()).trim();
  const prefix = textOf(nodeName[0]) || cdi.identification.model || memory.target;

  return events.flatMap((setting) => {
    const eventId = eventIdAt(contents.get(setting) ?? new Uint8Array());
    if (UNUSED.has(eventId)) return [];
    const words = [setting.field.name];
    for (let section = setting.section; section.parent; section = section.parent) {
      const caption = textOf(captionOf.get(section));
      words.unshift(caption || section.label);
      if (caption) break;
    }
    return { eventId, name: `${prefix}: ${words.join(" ").trim()}`, path: setting.path };
  });
}
