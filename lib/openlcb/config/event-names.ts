import type { Cdi, Section, Setting } from "../cdi/model";
import { decodeStored } from "../cdi/values";
import { eventIdAt, UNUSED_EVENTS, type EventId } from "../ids";
import type { RemoteMemory } from "../memory/client";
import { SPACE } from "../memory/spaces";
import { readContents } from "./setting-memory";

export interface NamedEvent {
  readonly eventId: EventId;
  /** In the user's words where the node has them: `Yard west: Block 3 Occupied`. */
  readonly name: string;
  readonly path: string;
}

/** The choice that switches a spare event off. */
const NO_MEANING = /^(none|unused|not used|no action|disabled)$/i;

/** By convention, the first free text in a group is the user's name for it. */
export function captions({ settings }: Cdi): Map<Section, Setting> {
  const found = new Map<Section, Setting>();
  for (const setting of settings) {
    const { field, section, space } = setting;
    const isCaption = field.type === "string" && !field.choices && space !== SPACE.user && space !== SPACE.manufacturer;
    if (isCaption && !found.has(section)) found.set(section, setting);
  }
  return found;
}

/** The setting that holds the user's name for the node. */
export function userNameSetting({ settings }: Cdi): Setting | undefined {
  return settings.find(({ space, field }) => space === SPACE.user && field.type === "string");
}

/**
 * Some boards give each line a row of spare events, each in a group with one choice that says what the event means:
 * Input On, Input Off or None. This finds that choice for each such event.
 */
function meanings({ settings }: Cdi): Map<Setting, Setting> {
  const sizes = new Map<Section, number>();
  for (const { section } of settings) sizes.set(section, (sizes.get(section) ?? 0) + 1);
  const found = new Map<Setting, Setting>();
  for (const [index, event] of settings.entries()) {
    if (event.field.type !== "eventid" || sizes.get(event.section) !== 2) continue;
    const choice = [settings[index - 1], settings[index + 1]].find((other) => other?.section === event.section);
    if (choice && [...(choice.field.choices?.values() ?? [])].some((words) => NO_MEANING.test(words))) {
      found.set(event, choice);
    }
  }
  return found;
}

export async function eventNames(memory: RemoteMemory, cdi: Cdi): Promise<NamedEvent[]> {
  const events = cdi.settings.filter((setting) => setting.field.type === "eventid");
  const [captionOf, meaningOf, nodeName] = [captions(cdi), meanings(cdi), userNameSetting(cdi)];
  const wanted = [...events, ...captionOf.values(), ...meaningOf.values(), ...(nodeName ? [nodeName] : [])];
  const contents = await readContents(memory, wanted);
  const textOf = (setting: Setting | undefined): string => {
    const bytes = setting && contents.get(setting);
    if (!bytes) return "";
    const stored = decodeStored(setting.field, bytes);
    return (setting.field.choices ? (setting.field.choices.get(stored) ?? "") : String(stored)).trim();
  };
  const prefix = textOf(nodeName) || cdi.identification.model || memory.target;

  return events.flatMap((setting) => {
    const eventId = eventIdAt(contents.get(setting) ?? new Uint8Array());
    const meaning = textOf(meaningOf.get(setting));
    if (UNUSED_EVENTS.includes(eventId) || NO_MEANING.test(meaning)) return [];
    const words = [meaning || setting.field.name];
    // The meaning stands in for the number of the spare event, so that the two events of a line are named alike.
    const start = meaning ? lineOf(setting.section) : setting.section;
    for (let section = start; section.parent; section = section.parent) {
      const caption = textOf(captionOf.get(section));
      words.unshift(caption || section.label);
      if (caption) break;
    }
    return { eventId, name: `${prefix}: ${words.join(" ").trim()}`, path: setting.path };
  });

  function lineOf(spare: Section): Section {
    for (let section = spare.parent; section?.parent; section = section.parent) {
      if (captionOf.has(section)) return section;
    }
    return spare;
  }
}
