import type { FastClock } from "../clock/fast-clock";
import { show, SignalboxError } from "../core/errors";
import type { Layout } from "../layout/layout";
import type { ThingReport, Value } from "../layout/values";
import { listLine, MAX_LISTED } from "./replies";
import type { PanelRequest } from "./requests";

export interface Permissions {
  /** Whether phones may throw turnouts and set routes. */
  readonly turnouts: boolean;
  /** Whether phones may switch the track power. */
  readonly power: boolean;
}

interface List {
  /** Starts each line about this kind. */
  readonly prefix: string;
  readonly title: readonly [plural: string, singular: string];
  /** Each value's word on the phone, and its number on the wire. */
  readonly states: ReadonlyMap<Value, readonly [word: string, code: number]>;
}

const LISTS: Readonly<Record<"turnout" | "route", List>> = {
  turnout: {
    prefix: "PT",
    title: ["Turnouts", "Turnout"],
    states: new Map([
      ["closed", ["Closed", 2]],
      ["thrown", ["Thrown", 4]],
      [null, ["Unknown", 1]],
      ["moving", ["Moving", 8]],
    ]),
  },
  route: {
    prefix: "PR",
    title: ["Routes", "Route"],
    states: new Map<Value, [string, number]>([
      [true, ["Active", 2]],
      [false, ["Inactive", 4]],
      [null, ["Unknown", 0]],
      ["moving", ["Setting", 8]],
    ]),
  },
};
const LISTED_KINDS = ["turnout", "route"] as const;
type ListedKind = (typeof LISTED_KINDS)[number];

/** The layout's turnouts, routes and power, as phones see them at one deploy. */
export class Panel {
  readonly #layout: Layout;
  readonly #permissions: Permissions;
  /** The things' ids, by the keys that phones know them by. */
  readonly #ids: Readonly<Record<ListedKind, ReadonlyMap<string, string>>>;
  readonly #powerIds: readonly string[];

  constructor(layout: Layout, permissions: Permissions) {
    this.#layout = layout;
    this.#permissions = permissions;
    const things = layout.all();
    const idsOf = (kind: string): string[] => things.filter((thing) => thing.kind === kind).map(({ id }) => id);
    const listed = (kind: ListedKind): Map<string, string> =>
      new Map(
        idsOf(kind)
          .slice(0, permissions.turnouts ? MAX_LISTED : 0)
          .map((id) => [keyOf(id), id]),
      );
    this.#ids = { turnout: listed("turnout"), route: listed("route") };
    this.#powerIds = idsOf("power");
  }

  /** All that a phone needs to know. Empty lists are left out, unless the phone has a list from `before` to forget. */
  lines(before?: Panel): string[] {
    const lists = LISTED_KINDS.flatMap((kind) => {
      const { prefix, title, states } = LISTS[kind];
      const things = [...this.#ids[kind].values()].flatMap((id) => this.#layout.get(id) ?? []);
      if (things.length === 0 && !(before && before.#ids[kind].size > 0)) return [];
      const entries = things.map(({ id, name, value }) => [keyOf(id), name, codeOf(kind, value)]);
      return [listLine(`${prefix}T`, [title, ...states.values()]), listLine(`${prefix}L`, entries)];
    });
    return [...this.#powerLines(), ...lists];
  }

  /** What tells a phone of a thing's new value. */
  linesFor({ id, kind, value }: ThingReport): string[] {
    if (kind === "power") return this.#powerLines();
    if ((kind !== "turnout" && kind !== "route") || !this.#ids[kind].has(keyOf(id))) return [];
    return [`${LISTS[kind].prefix}A${codeOf(kind, value)}${keyOf(id)}`];
  }

  /** Rejects if phones may not do it, or the layout refuses. */
  async carryOut(request: PanelRequest, phone: string, check: () => void): Promise<void> {
    const layout = this.#layout;
    const options = { check, by: { kind: "phone", name: phone } } as const;
    if (request.kind === "power") {
      if (!this.#permissions.power) throw new SignalboxError("refused", "Phones may not switch the track power");
      if (this.#powerIds.length === 0)
        throw new SignalboxError("not-found", "The layout has no track power among its things: add it there");
      await Promise.all(this.#powerIds.map((id) => layout.set(id, request.value, options)));
    } else {
      if (!this.#permissions.turnouts) throw new SignalboxError("refused", "Phones may not switch turnouts or routes");
      await layout.set(this.#find(request.kind, request.key), request.kind === "route" || request.value, options);
    }
  }

  /** The true state after a request has failed, since a phone shows the outcome before it is confirmed. */
  linesAfter(request: PanelRequest): string[] {
    if (request.kind === "power") return this.#powerLines();
    const report = this.#layout.get(this.#ids[request.kind].get(request.key) ?? "");
    return report ? this.linesFor(report) : [];
  }

  /** A user may also type a turnout's address, which some throttles send as a JMRI name such as `LT5`. */
  #find(kind: ListedKind, key: string): string {
    const address = kind === "turnout" ? /^(?:[A-Z]\d?T)?(\d+)$/.exec(key)?.[1] : undefined;
    const hasAddress = (id: string): boolean => Number(this.#layout.settingsOf(id)?.saved.address) === Number(address);
    const id = this.#ids[kind].get(key) ?? [...this.#ids[kind].values()].find(hasAddress);
    if (id === undefined) throw new SignalboxError("not-found", `The layout has no ${kind} ${show(key)}`);
    return id;
  }

  /** The power is on if it is on anywhere, so that the phone's one button then switches it off. */
  #powerLines(): string[] {
    const values = this.#powerIds.map((id) => this.#layout.get(id)?.value);
    if (values.length === 0) return [];
    return [`PPA${values.includes("on") ? 1 : values.every((value) => value === "off") ? 0 : 2}`];
  }
}

/** The seconds since midnight, and the rate, which is 0 while the clock stands. */
export function clockLines(clock: FastClock | undefined): string[] {
  if (!clock?.known) return [];
  const { time, rate } = clock.now;
  const seconds = time * 60 + (clock.dateTime()?.second ?? 0);
  const shownRate = clock.moving ? rate : 0;
  return [`PFT${seconds}<;>${Number.isInteger(shownRate) ? shownRate.toFixed(1) : shownRate}`];
}

function codeOf(kind: ListedKind, value: Value): number {
  return LISTS[kind].states.get(value)?.[1] ?? 0;
}

/** An id may hold any character. This keeps different ids apart, and out of the way of the separators. */
function keyOf(id: string): string {
  return id.replace(/[^\w.:-]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
