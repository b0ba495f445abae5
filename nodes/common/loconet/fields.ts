/** What several LocoNet nodes ask for. This file runs in the browser too. */
import { badInput } from "../../../lib/core/errors";
import type { Range } from "../../../lib/core/values";
import { messageKindOf, nameKindOf, type KindOrLight } from "../../../lib/names/loconet-kinds";
import { looksLikeName, type Names } from "../../../lib/names/names";
import { kindInfo, KINDS } from "../../../lib/loconet/messages/kinds";
import type { LocoNetConnection } from "../bus/services";
import { choice, configNode, parsed, type Field, type Saved } from "../fields";

const EVERYDAY_KINDS: readonly KindOrLight[] = [
  "sensor",
  "turnout",
  "light",
  "power",
  "signalAspect",
  "speed",
  "slot",
  "clock",
  "transponder",
];
const ANY_ADDRESS: Range = { min: 0, max: 65535 };

export const connection = configNode<LocoNetConnection>("loconet-connection");

export const kind = choice<KindOrLight | "">(["", ...new Set([...EVERYDAY_KINDS, ...KINDS])], "", {
  strings: "loconet",
});

/** A node's kind and address once names have been looked up. */
export interface Target<A> {
  readonly kind: KindOrLight | "";
  readonly address: A;
}

export type AddressReader<A> = (what: string, value: unknown, range: Range) => A;

export function hasAddress(saved: Saved): boolean {
  return saved.kind === "" || kindInfo(messageKindOf(saved.kind as KindOrLight)).addressField !== undefined;
}

/** Numbers are checked at once. Names wait for the connection that knows them: call the setting with its names. */
export function addressField<A>(read: AddressReader<A>): Field<(names: Names) => Target<A>> {
  return parsed(
    (what, value, saved) => {
      const chosen = saved.kind as KindOrLight | "";
      const readAs = (kind: KindOrLight | "", numbers: unknown): Target<A> => {
        const range = (kind && kindInfo(messageKindOf(kind)).addressRange) || ANY_ADDRESS;
        return { kind, address: read(what, hasAddress(saved) ? numbers : "", range) };
      };
      if (typeof value !== "string" || !looksLikeName(value) || !hasAddress(saved)) {
        const target = readAs(chosen, value);
        return () => target;
      }
      return (names) => {
        const kind = chosen || kindOfName(what, value, names);
        const nameKind = nameKindOf(kind);
        return readAs(kind, nameKind ? names.expandList(nameKind, value) : value);
      };
    },
    "",
    { when: hasAddress },
  );
}

function kindOfName(what: string, name: string, names: Names): KindOrLight {
  const kind = names.find(name)?.kind;
  if (kind === "sensor" || kind === "turnout" || kind === "light") return kind;
  throw badInput(what, name, "a number, or the name of one sensor, turnout or light of the connection");
}
