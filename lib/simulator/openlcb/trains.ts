import type { Cancel } from "../../core/timers";
import { eventIdAt, nodeIdAt, type EventId } from "../../openlcb/ids";
import { wordBytes } from "../../openlcb/messages/message";
import { Mti } from "../../openlcb/messages/mti";
import { LocalNode } from "../../openlcb/node/local-node";
import { readSearch, SearchFlag } from "../../openlcb/trains/search";
import { SimulatedTrain } from "./train-node";

/** The standard's time for an existing train to answer, before a new one is made. */
const CREATE_AFTER_MS = 200;
const MAX_TRAINS = 256;
const FIRST_LONG_ADDRESS = 128;
const LAST_ADDRESS = 10239;
/** DCC marks a long address with these bits, and so does the node id of its train. */
const LONG = 0xc000;
const DCC_NODE_IDS = [0x06, 0x01, 0x00, 0x00];
/** The low bits of a search's flags. */
const Protocol = { mask: 0x1f, any: 0x00, familyMask: 0x18, dcc: 0x08, forceLong: 0x04 } as const;

type Search = NonNullable<ReturnType<typeof readSearch>>;

/** The part of a DCC command station that answers Train Search. It makes a train node for each address that is asked for. */
export class SimulatedTrains {
  readonly #station: LocalNode;
  /** By address, with {@link LONG} set in a long one. */
  readonly #trains = new Map<number, SimulatedTrain>();
  readonly #unanswered = new Map<EventId, Cancel>();

  /** The trains join the piece of bus that `station` is on, and close with it. */
  constructor(station: LocalNode) {
    this.#station = station;
    station.on(Mti.identifyProducer, ({ data }) => this.#search(Uint8Array.from(data)));
    for (const mti of [Mti.producerValid, Mti.producerInvalid, Mti.producerUnknown]) {
      station.on(mti, ({ data }) => this.#forget(eventIdAt(data)));
    }
    station.stateChanged.on(() => {
      for (const event of this.#unanswered.keys()) this.#forget(event);
    });
  }

  /** The train with this address, once a throttle has asked for it. */
  get(address: number): SimulatedTrain | undefined {
    return this.#trains.get(address < FIRST_LONG_ADDRESS ? address : address | LONG);
  }

  #search(event: Uint8Array): void {
    const search = readSearch(event);
    if (!search || search.terms.length === 0 || !asksForDcc(search)) return;
    const found = [...this.#trains].filter(([key]) => matches(search, key));
    for (const [, train] of found) answer(train, event);
    const key = keyOf(search);
    const id = eventIdAt(event);
    if (found.length > 0 || key === undefined || !(search.flags & SearchFlag.create) || this.#unanswered.has(id))
      return;
    const create = (): void => {
      this.#forget(id);
      const train = this.#trains.get(key) ?? this.#create(key);
      if (train) answer(train, event);
    };
    this.#unanswered.set(id, this.#station.timers.after(CREATE_AFTER_MS, create));
  }

  #forget(event: EventId): void {
    this.#unanswered.get(event)?.();
    this.#unanswered.delete(event);
  }

  #create(key: number): SimulatedTrain | undefined {
    if (this.#trains.size >= MAX_TRAINS) return undefined;
    const id = nodeIdAt(Uint8Array.from([...DCC_NODE_IDS, ...wordBytes(key)]));
    const snip = { ...this.#station.snip, model: "Simulated train", name: `Train ${key & ~LONG}`, description: "" };
    const train = new SimulatedTrain(new LocalNode(this.#station.segment, { id, snip }));
    this.#trains.set(key, train);
    return train;
  }
}

/** A new train answers as soon as it has its alias. */
function answer({ node }: SimulatedTrain, event: Uint8Array): void {
  const post = (): void => node.post(Mti.producerValid, event);
  if (node.isOnline) post();
  else node.ready().then(post, () => undefined);
}

function asksForDcc({ flags }: Search): boolean {
  return (flags & Protocol.mask) === Protocol.any || (flags & Protocol.familyMask) === Protocol.dcc;
}

/** The train that a search would create. */
function keyOf({ terms, flags }: Search): number | undefined {
  const address = Number(terms[0]);
  if (terms.length > 1 || address < 1 || address > LAST_ADDRESS) return undefined;
  return address >= FIRST_LONG_ADDRESS || flags & Protocol.forceLong ? address | LONG : address;
}

/** The standard's rules, for a train whose name has no digits but its address. */
function matches({ terms, flags }: Search, key: number): boolean {
  const digits = String(key & ~LONG);
  const fits = (term: string): boolean => (flags & SearchFlag.exact ? digits === term : digits.startsWith(term));
  if (!(flags & SearchFlag.addressOnly) && terms.every(fits)) return true;
  const [asked, isLong] = [Number(terms[0]), (key & LONG) !== 0];
  // A search that creates nothing finds both the short and the long address of a number under 128.
  const isRightLength = flags & Protocol.forceLong ? isLong : !isLong || !(flags & SearchFlag.create);
  return terms.length === 1 && (asked >= FIRST_LONG_ADDRESS || isRightLength) && fits(String(asked));
}
