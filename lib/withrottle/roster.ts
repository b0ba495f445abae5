import { LAST_LONG_ADDRESS, LAST_SHORT_ADDRESS } from "../core/dcc/addresses";
import { badInput, show, SignalboxError } from "../core/errors";
import type { Layout } from "../layout/layout";
import type { LocomotiveSettings } from "../layout/settings/thing-settings";
import { asField, listLine, MAX_LISTED } from "./replies";

const MADE_UP_ADDRESSES = { first: 20_000, count: 10_000 };

/** A locomotive that a phone has asked for. */
export interface Choice {
  readonly name: string;
  readonly address: number;
  /** Missing for an address that is not in the roster. */
  readonly settings?: LocomotiveSettings;
}

/** The layout's locomotives, as phones know them: by name, and by address. */
export class Roster {
  readonly #entries: Required<Choice>[];

  constructor(layout: Layout) {
    this.#entries = layout
      .all()
      .map(({ id }) => layout.settingsOf(id))
      .filter((settings) => settings?.kind === "locomotive")
      .map((settings) => ({ name: settings.name, address: addressOf(settings), settings }));
  }

  get line(): string {
    const listed = this.#entries.slice(0, MAX_LISTED);
    return listLine(
      `RL${listed.length}`,
      listed.map(({ name, address }) => [name, address, lengthOf(address)]),
    );
  }

  has(address: number): boolean {
    return this.#entries.some((entry) => entry.address === address);
  }

  /** The name tells apart locomotives that have one address. Throws if no locomotive can have this key. */
  choose(key: string, name: string | undefined): Choice {
    const address = Number(key.slice(1));
    const matches = this.#entries.filter((entry) => entry.address === address);
    const isNamed = (entry: Choice): boolean => asField(entry.name) === name;
    const listed = matches.find(isNamed) ?? this.#entries.find(isNamed) ?? matches[0];
    if (listed && (isNamed(listed) || key.startsWith(lengthOf(address)))) return listed;
    if (address > LAST_LONG_ADDRESS && name !== undefined)
      throw new SignalboxError("not-found", `The roster has no locomotive named ${show(name)}`);
    // A long address below 128 is another decoder than the short one, but the command station would drive the short one.
    if (address > LAST_LONG_ADDRESS || !key.startsWith(lengthOf(address))) {
      const allowed = `a short address up to ${LAST_SHORT_ADDRESS}, or a long one from there to ${LAST_LONG_ADDRESS}`;
      throw badInput(`${key.startsWith("L") ? "long" : "short"} address`, address, allowed);
    }
    return { name: `Locomotive ${address}`, address };
  }
}

function lengthOf(address: number): "S" | "L" {
  return address > LAST_SHORT_ADDRESS ? "L" : "S";
}

/** A phone needs an address for every locomotive. Where there is none, we make one from the id, beyond DCC's range. */
function addressOf({ id, saved }: LocomotiveSettings): number {
  const given = typeof saved.address === "string" ? parseInt(saved.address, 10) : saved.address;
  if (typeof given === "number" && Number.isInteger(given) && given >= 0 && given <= LAST_LONG_ADDRESS) return given;
  const { first, count } = MADE_UP_ADDRESSES;
  return first + Buffer.from(id).reduce((sum, byte) => (sum * 31 + byte) % count, 0);
}
