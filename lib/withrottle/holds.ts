import { SignalboxError } from "../core/errors";
import type { Timers } from "../core/timers";
import type { Layout } from "../layout/layout";
import { Hold, type HoldOptions, type Phone, type Seat } from "./hold";
import { throttleLine } from "./replies";
import type { AcquireRequest, Place } from "./requests";
import { Roster, type Choice } from "./roster";

const MAX_LOCOMOTIVES_OF_A_PHONE = 32;

/** Which phone has which locomotive. */
export class Holds {
  readonly #layout: Layout;
  readonly #timers: Timers;
  /** Oldest first. A hold stays here until it has stopped and released its locomotive. */
  readonly #holds = new Set<Hold>();
  #roster: Roster;

  constructor(layout: Layout, timers: Timers) {
    this.#layout = layout;
    this.#timers = timers;
    this.#roster = new Roster(layout);
  }

  get rosterLine(): string {
    return this.#roster.line;
  }

  /** All of a phone's locomotives, or those at one place. */
  of(phone: Phone, place?: Place): Hold[] {
    const isAt = ({ throttle, key }: Place): boolean =>
      !place || (place.throttle === throttle && (place.key === "*" || place.key === key));
    return [...this.#holds].filter(({ seat }) => seat?.phone === phone && isAt(seat));
  }

  /** Gives the phone the locomotive, or asks the phone whether to steal. Throws if the locomotive cannot be had. */
  acquire(phone: Phone, request: AcquireRequest): Promise<void> {
    const { throttle, key, name, steal } = request;
    const [present] = this.of(phone, request);
    if (present) return present.announce();
    if (this.of(phone).length >= MAX_LOCOMOTIVES_OF_A_PHONE)
      throw new SignalboxError("limit", `A phone can have ${MAX_LOCOMOTIVES_OF_A_PHONE} locomotives: release one`);
    const seat = { phone, throttle, key };
    const choice = this.#roster.choose(key, name);
    const latest = [...this.#holds].filter((hold) => isSameLocomotive(hold.choice, choice)).at(-1);
    if (!latest?.seat) return this.#add(choice, seat, steal, latest).announce();
    if (steal || hasLeft(latest.seat.phone, phone)) return latest.moveTo(seat);
    phone.send(throttleLine(seat, "S", key));
    return Promise.resolve();
  }

  /** Reads the layout's locomotives again, and takes those that have changed off the phones. */
  refresh(): void {
    this.#roster = new Roster(this.#layout);
    for (const hold of this.#holds)
      if (!this.#isCurrent(hold))
        void hold.end("done", `${hold.choice.name} was changed in the layout: select it again`);
  }

  /** Resolves when every train has been stopped and released. */
  async close(): Promise<void> {
    await Promise.all([...this.#holds].map((hold) => hold.end("done")));
  }

  #add(choice: Choice, seat: Seat, steal: boolean, before: Hold | undefined): Hold {
    const { visitors } = this.#layout;
    const engine = choice.settings ? this.#layout.engine(choice.settings.id) : visitors.add(choice.address);
    const ended = async (): Promise<void> => {
      await visitors.remove(engine);
      this.#holds.delete(hold);
    };
    const tell: HoldOptions["tell"] = (order, { name }) =>
      choice.settings && this.#layout.events.driven(choice.settings.id, order, { kind: "phone", name });
    const hold = new Hold({
      choice,
      engine,
      seat,
      steal,
      timers: this.#timers,
      after: before?.end("done"),
      tell,
      ended,
    });
    this.#holds.add(hold);
    return hold;
  }

  #isCurrent({ choice: { settings, address }, engine }: Hold): boolean {
    const layout = this.#layout;
    if (!settings) return layout.visitors.has(engine) && !this.#roster.has(address);
    return layout.settingsOf(settings.id)?.kind === "locomotive" && layout.engine(settings.id) === engine;
  }
}

function isSameLocomotive(one: Choice, other: Choice): boolean {
  return one.settings && other.settings ? one.settings.id === other.settings.id : one.address === other.address;
}

/** A phone whose Wi-Fi has dropped out connects again while its old connection still looks open. */
function hasLeft(holder: Phone, asker: Phone): boolean {
  return holder !== asker && (holder.isSilent || (holder.device !== undefined && holder.device === asker.device));
}
