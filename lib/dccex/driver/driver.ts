/** A DCC-EX command station as a bus that the layout's things can be on. */
import type { Listener, Subscribable } from "../../core/emitter";
import { badInput, SignalboxError } from "../../core/errors";
import type { BusReport, Driver, WatchedAddress } from "../../layout/driver";
import { stepsTo } from "../../layout/interlocking/turnout-head";
import type { Aspect, Setting } from "../../layout/values";
import type { DccExBus, SendOptions } from "../bus";
import { aspectCommand } from "../messages/commands";
import type { PointKind } from "../points";
import { readDccExAddress, readLocoAddress, type DccExAddress, type SignalOutput } from "./address";
import { DccExCab } from "./cab";

type Report = Listener<BusReport>;

/** What differs between the kinds of address. */
interface Place {
  /** The station tells everything before the link is up, so there is nothing more to ask. */
  tellKnown(): void;
  set(value: Setting, options: SendOptions): Promise<unknown>;
  close(): void;
}

/** It listens to the bus only while it has things, so it needs no closing. */
export function dccExDriver(bus: DccExBus): Driver {
  const { tracks } = bus;
  const trackPower = changesOf(tracks.changed, () => tracks.isLive);
  const liveTracks = changesOf(tracks.changed, () =>
    tracks.letters.filter((each) => tracks.isLive && tracks.power(each) === "on").join(""),
  );
  return {
    link: bus,
    trackPower: {
      on(listener) {
        listener(tracks.isLive);
        return trackPower.on(listener);
      },
    },
    // The station takes commands for decoders that have no power, and they are lost.
    outputsReset: { on: (listener) => liveTracks.on((live) => live !== "" && bus.state.phase === "up" && listener()) },
    shorts: {
      on: (listener) =>
        tracks.shorts.on(({ track, isShorted }) => listener({ place: `track ${track} of DCC-EX`, isShorted })),
    },
    cab: (thing, listener) => new DccExCab(bus, readLocoAddress(thing), listener),
    watch(thing, listener): WatchedAddress {
      let isClosed = false;
      const place = placeAt(bus, readDccExAddress(thing), thing.kind === "turnout", listener);
      return {
        ask() {
          place.tellKnown();
          return Promise.resolve();
        },
        async set(value, { commandClass, check }) {
          const checkOpen = (): void => {
            if (isClosed) throw new SignalboxError("closed", `Not sent, because ${thing.name} was removed or changed`);
            check?.();
          };
          await place.set(value, { priority: commandClass, check: checkOpen });
        },
        close() {
          isClosed = true;
          place.close();
        },
      };
    },
  };
}

/** On is 1 on the wire. That is thrown, as it is in JMRI and for the station's own turnouts. */
export function setPoint(
  bus: DccExBus,
  kind: PointKind,
  id: number,
  on: boolean,
  options: SendOptions = {},
): Promise<unknown> {
  if (kind === "sensor")
    return Promise.reject(
      new SignalboxError("unsupported", `Sensor ${id} is an input of the command station, and cannot be set`),
    );
  return bus.send(`<${kind === "turnout" ? "T" : "a"} ${id} ${on ? 1 : 0}>`, { subject: `${kind}/${id}`, ...options });
}

function placeAt(bus: DccExBus, address: DccExAddress, isTurnout: boolean, report: Report): Place {
  if (address.form === "power") return power(bus, address.track, report);
  if (address.form === "dcc" || address.form === "turnouts") return signal(bus, address);
  const { form, id } = address;
  const tell = ({ on, found }: { on: boolean | null; found: boolean }): void =>
    report({ type: "value", value: isTurnout && on !== null ? (on ? "thrown" : "closed") : on, found });
  return {
    tellKnown: () => bus.points.get(form, id) !== null && tell({ on: bus.points.get(form, id), found: true }),
    async set(value, options) {
      const check = (): void => {
        options.check?.();
        // Nothing would tell that the decoder has missed the command, and the layout would show a false position.
        if (isTurnout && form === "accessory" && bus.tracks.isLive === false)
          throw new SignalboxError("refused", `Turnout ${id} was not moved, because track power is off`, {
            reason: "unknown",
          });
      };
      await setPoint(bus, form, id, value === true || value === "thrown", { ...options, check });
    },
    close: bus.points.on(form, id, tell),
  };
}

function power(bus: DccExBus, track: string, report: Report): Place {
  const { tracks } = bus;
  const tell = (found: boolean): void => report({ type: "value", value: tracks.power(track) ?? null, found });
  return {
    tellKnown: () => tell(true),
    async set(value, options) {
      if (track !== "" && bus.state.phase === "up" && tracks.power(track) === undefined)
        throw badInput("track", track, `one that the command station has: ${tracks.letters.join(", ")}`);
      // Idle only stops the trains. A pause would last until someone ended it, and few throttles can.
      const command = value === "idle" ? "!" : `${value === "on" ? 1 : 0} ${track}`.trim();
      await bus.send(`<${command}>`, options);
      if (value === "on" && track === "" && tracks.isPaused) await bus.send("<!R>", options);
    },
    close: changesOf(tracks.changed, () => tracks.power(track)).on((state) => state && tell(false)),
  };
}

/** Once a head has been given an aspect, nothing of an earlier one is sent. */
function signal(bus: DccExBus, output: SignalOutput): Place {
  let latest: { readonly aspect: Aspect } | undefined;
  return {
    tellKnown: () => undefined,
    async set(value, options) {
      const aspect = value as Aspect;
      if (output.form === "dcc") {
        const number = output.numbers.get(aspect);
        if (number === undefined)
          throw badInput("aspect", aspect, `one that the head has: ${[...output.numbers.keys()].join(", ")}`);
        return bus.send(aspectCommand(output.address, number), { ...options, subject: `signal/${output.address}` });
      }
      const steps = stepsTo(output.head, aspect, latest?.aspect);
      const mine = (latest = { aspect });
      const check = (): void => {
        if (latest !== mine) throw new SignalboxError("cancelled", "The signal has changed again");
        options.check?.();
      };
      return Promise.all(
        steps.map(({ address, position }) =>
          setPoint(bus, "accessory", address, position === "thrown", { ...options, check }),
        ),
      );
    },
    close: () => undefined,
  };
}

/** Tells a value whenever it differs after the event. */
function changesOf<T>(event: Subscribable<void>, read: () => T): Subscribable<T> {
  return {
    on(listener) {
      let last = read();
      return event.on(() => {
        if (read() !== last) listener((last = read()));
      });
    },
  };
}
