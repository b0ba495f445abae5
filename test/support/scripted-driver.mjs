import { Emitter } from "#lib/core/emitter";
import { SignalboxError } from "#lib/core/errors";
import { Layout } from "#lib/layout/layout";
import { settle, VirtualTimers } from "./virtual-timers.mjs";

/** A driver whose bus the test plays by hand. It takes each command after `takeMs`, unless it is `refusing`. */
class ScriptedDriver {
  link = { state: { phase: "up", label: "the test bus" }, stateChanged: new Emitter() };
  outputsReset = new Emitter();
  /** What each address answers when it is asked, by `kind/address`. */
  standing = new Map();
  /** Every command that reached the wire, as `turnout/5 thrown`. */
  written = [];
  /** The class of each of them. */
  classes = [];
  takeMs = 20;
  refusing = false;
  #listeners = new Map();

  constructor(timers) {
    this.timers = timers;
  }

  watch({ kind, saved }, listener) {
    if (kind !== "power" && !(saved.address >= 1)) throw new SignalboxError("bad-input", "Its address is missing");
    const key = kind === "power" ? kind : `${kind}/${saved.address}`;
    const listeners = this.#listeners.get(key) ?? new Emitter();
    this.#listeners.set(key, listeners);
    return {
      canDim: saved.dims === true,
      close: listeners.on(listener),
      ask: async () => {
        await this.#pause(10);
        if (this.standing.has(key)) this.report(key, { type: "value", value: this.standing.get(key), found: true });
        else await this.#pause(1000);
      },
      set: async (value, { check, commandClass }) => {
        await this.#pause(this.takeMs);
        if (this.link.state.phase !== "up") throw new SignalboxError("link-down", "The link is down");
        check?.();
        this.written.push(`${key} ${value}`);
        this.classes.push(commandClass);
        if (this.refusing) throw new SignalboxError("refused", "The station is busy");
        this.change(key, value);
      },
    };
  }

  report(key, report) {
    this.#listeners.get(key)?.emit(report);
  }

  /** Something happens on the bus. */
  change(key, value) {
    this.standing.set(key, value);
    this.report(key, { type: "value", value, found: false });
  }

  setLink(phase) {
    this.link.state = { phase, label: "the test bus" };
    if (phase === "down") this.link.state.error = new SignalboxError("link-down", "The cable is out");
    this.link.stateChanged.emit(this.link.state);
  }

  #pause(ms) {
    return new Promise((resolve) => this.timers.after(ms, resolve));
  }
}

/** A store that passes its state through JSON, as a file would. */
export function memoryStore() {
  const store = {
    saves: 0,
    load: () => store.text && JSON.parse(store.text),
    async save(state) {
      store.saves++;
      store.text = JSON.stringify(state);
    },
  };
  return store;
}

/** A running layout whose things `on: "bus"` are on a scripted driver. `standing` is what that bus answers. */
export async function scriptedLayout(
  things,
  { standing = {}, store, clock, expectFaults, timers = new VirtualTimers() } = {},
) {
  const bus = new ScriptedDriver(timers);
  bus.standing = new Map(Object.entries(standing));
  const layout = new Layout({ timers, store });
  const reports = [];
  layout.reported.on((report) => reports.push(report));
  const events = [];
  layout.happened.on((event) => events.push(event));
  const faults = [];
  layout.failed.on((error) => (expectFaults ? faults.push(error.message) : queueMicrotask(() => assertNoFault(error))));
  const configure = (list, more) => layout.configure({ things: list, drivers: { bus }, clock, ...more });
  configure(things);
  await timers.advance(100);
  await settle();
  return {
    ...{ layout, bus, timers, reports, events, faults, configure },
    value: (id) => layout.get(id).value,
    set: (id, value, options) => timers.finish(layout.set(id, value, options)),
    /** The reports since the last call, as `t5 thrown changed`. */
    news: (only) =>
      reports
        .splice(0)
        .filter(({ id }) => only === undefined || id === only)
        .map(({ id, value, cause }) => `${id} ${value} ${cause}`),
  };
}

function assertNoFault(error) {
  throw error;
}

/** A thing on the scripted bus, named after its id. */
export const onBus = (kind, id, address, more) => ({ id, kind, name: id, on: "bus", address, ...more });
export const virtual = (kind, id, more) => ({ id, kind, name: id, ...more });
