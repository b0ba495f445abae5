/** Tries a thing from the layout's form, and reads turnouts' positions for the form. The things need not be deployed. */
import { addressOf } from "../../lib/buses";
import { badInput, show, SignalboxError } from "../../lib/core/errors";
import { waitAtMost } from "../../lib/core/timers";
import { isRecord, readText } from "../../lib/core/values";
import type { Driver } from "../../lib/layout/driver";
import { KINDS } from "../../lib/layout/kinds";
import type { Layout } from "../../lib/layout/layout";
import { MAX_REFERENCES } from "../../lib/layout/settings/ids";
import { readThingList } from "../../lib/layout/settings/read-things";
import { readThing, type ThingSettings } from "../../lib/layout/settings/thing-settings";
import { opposite, type Setting, type Value } from "../../lib/layout/values";
import { whenUp } from "../../lib/link/link";
import type { Host } from "../common/host";
import type { LayoutService } from "../common/layout/fields";
import { tryAspect } from "./signal-trial";

/** How long a bus has to tell where its turnouts stand. */
const ASKING_MS = 5000;

/** `layout` is the node's id, and `connections` has the id of each of its connections, by `on`. */
type Asked = Readonly<Record<string, unknown>>;

/** A deployed thing that stands for the same piece of the railroad as a thing in the form. */
interface Twin {
  readonly layout: Layout;
  readonly settings: ThingSettings;
}

export class Trials {
  readonly #host: Host;
  readonly #makeDriver: (connection: unknown) => Driver;

  /** @param makeDriver gives a driver for a connection that is deployed or previewed, and throws for any other. */
  constructor(host: Host, makeDriver: (connection: unknown) => Driver) {
    this.#host = host;
    this.#makeDriver = makeDriver;
  }

  /** Gives `thing` a `value`. A thing that is deployed is commanded through the layout, so that guards and locks hold. */
  async try(asked: Asked): Promise<void> {
    const thing = readThing(asked.thing);
    const value = KINDS[thing.kind].readValue("value", asked.value);
    const twin = this.#twinFinder(asked)(thing);
    if (twin && thing.kind !== "signal") {
      return twin.layout.set(twin.settings.id, turned(value, twin.settings.inverted !== thing.inverted));
    }
    const deployed = this.#deployed(asked);
    if (deployed && isStoodInFor(deployed, connectionOf(asked, thing))) {
      throw new SignalboxError("refused", "The layout is simulated, and sends nothing to real hardware");
    }
    const driver = this.#driver(asked, thing);
    const address = driver.watch(thing, () => undefined);
    try {
      await whenUp(driver.link, this.#host.timers);
      if (thing.kind === "signal") {
        const trial = { signal: thing, head: address, layout: deployed?.layout, twin: twin?.settings };
        await tryAspect(value, trial, this.#host.timers);
      } else {
        await address.set(turned(value, thing.inverted), { commandClass: value === "off" ? "stop" : "move" });
      }
    } finally {
      address.close();
      driver.close?.();
    }
  }

  /** Where each of `turnouts` stands, by id. One that cannot be asked, or does not answer, is left out. */
  async positions(asked: Asked): Promise<Record<string, Value>> {
    const turnouts = readThingList(asked.turnouts);
    if (turnouts.length > MAX_REFERENCES) throw badInput("turnouts", turnouts.length, `at most ${MAX_REFERENCES}`);
    const found = new Map<string, Value>();
    const drivers = new Map<unknown, Driver>();
    const twinOf = this.#twinFinder(asked);
    const closers: (() => void)[] = [];
    const ask = async (row: unknown): Promise<void> => {
      const thing = readThing(row);
      const note = (value: Value, inverted: boolean): void => {
        if (value === "thrown" || value === "closed") found.set(thing.id, turned(value, inverted !== thing.inverted));
      };
      const twin = twinOf(thing);
      if (twin) {
        note(twin.layout.get(twin.settings.id)?.value ?? null, twin.settings.inverted);
        return;
      }
      const driver = drivers.get(thing.on) ?? this.#driver(asked, thing);
      drivers.set(thing.on, driver);
      const address = driver.watch(thing, (report) => report.type === "value" && note(report.value, false));
      closers.push(() => address.close());
      await whenUp(driver.link, this.#host.timers);
      await address.ask();
    };
    await waitAtMost(this.#host.timers, ASKING_MS, Promise.allSettled(turnouts.map(ask)));
    for (const close of closers) close();
    for (const driver of drivers.values()) driver.close?.();
    return Object.fromEntries(found);
  }

  #deployed(asked: Asked): LayoutService | undefined {
    const provided = this.#host.services.get(readText("layout", asked.layout));
    return provided?.type === "layout" ? (provided.service as LayoutService | undefined) : undefined;
  }

  #twinFinder(asked: Asked): (thing: ThingSettings) => Twin | undefined {
    const service = this.#deployed(asked);
    if (!service) return () => undefined;
    const { layout, connections } = service;
    const deployed = layout.all().flatMap(({ id }) => layout.settingsOf(id) ?? []);
    const twins = new Map(
      deployed
        .toReversed()
        .map((settings) => [placeOf(settings, connections[settings.on ?? ""]), { layout, settings }]),
    );
    return (thing) => {
      const connection = connectionOf(asked, thing);
      return twins.get(placeOf(thing, isStoodInFor(service, connection) ? undefined : connection));
    };
  }

  #driver(asked: Asked, thing: ThingSettings): Driver {
    const connection = connectionOf(asked, thing);
    if (connection !== undefined) return this.#makeDriver(connection);
    throw new SignalboxError("not-found", `${show(thing.name)} is new or has been changed: deploy it first`);
  }
}

function connectionOf({ connections }: Asked, { on }: ThingSettings): unknown {
  return isRecord(connections) && on !== undefined ? connections[on] : undefined;
}

/** Whether the layout is simulated, and has put a stand-in in the place of this connection. */
function isStoodInFor({ simulated, connections }: LayoutService, connection: unknown): boolean {
  return simulated && connection !== undefined && !Object.values(connections).includes(connection as string);
}

/** The same text for two things that a command would treat alike. For a thing on no bus, the text holds its id. */
function placeOf(thing: ThingSettings, connection: unknown): string {
  const { addresses, event, offEvent, aspects } = thing.saved;
  if (thing.kind === "route") return JSON.stringify([thing.id, [...thing.turnouts], thing.blocks]);
  const atStop = isRecord(aspects) ? aspects.stop : undefined;
  return [thing.kind, connection ?? thing.id, addressOf(thing.saved), addresses, event, offEvent, atStop].join("/");
}

function turned(value: Setting, isInverted: boolean): Setting {
  if (!isInverted) return value;
  if (value === "thrown" || value === "closed") return opposite(value);
  return typeof value === "boolean" ? !value : value;
}
