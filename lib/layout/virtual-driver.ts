import { Emitter, type Listener } from "../core/emitter";
import type { HasLinkState, LinkState } from "../link/link";
import type { BusReport, Driver, WatchedAddress } from "./driver";
import { KINDS } from "./kinds";
import type { LayoutMemory } from "./memory";
import type { LocomotiveSettings, ThingSettings } from "./settings/thing-settings";
import type { Cab, CabReport, Motion } from "./trains/cab";

/** The driver of things that are on no bus. It takes every command at once, and remembers it. */
export class VirtualDriver implements Driver {
  readonly link: HasLinkState = { state: { phase: "up", label: "the layout" }, stateChanged: new Emitter<LinkState>() };
  readonly #memory: LayoutMemory;

  constructor(memory: LayoutMemory) {
    this.#memory = memory;
  }

  watch(thing: ThingSettings, listener: Listener<BusReport>): WatchedAddress {
    const { id, kind } = thing;
    const { values, startsAs } = KINDS[kind];
    // A signal with no output works its aspect out afresh, so it has nothing to keep.
    if (startsAs === undefined)
      return { ask: () => Promise.resolve(), set: () => Promise.resolve(), close: () => undefined };
    return {
      canDim: true,
      ask: () => {
        const kept = this.#memory.recall(id, "value");
        if (thing.kind === "sensor" && thing.startsUnknown && typeof kept !== "boolean") return Promise.resolve();
        const level = kind === "light" && typeof kept === "number" ? kept : undefined;
        const value = level ?? values.find((candidate) => candidate === kept) ?? startsAs;
        listener({ type: "value", value, found: true });
        return Promise.resolve();
      },
      set: (value, { check }) =>
        new Promise((taken) => {
          check?.();
          this.#memory.note(id, "value", value);
          listener({ type: "value", value, found: false });
          taken();
        }),
      close: () => undefined,
    };
  }

  /** A virtual locomotive always starts at rest. */
  cab(_locomotive: LocomotiveSettings, listener: Listener<CabReport>): Cab {
    let motion: Motion = { speed: 0, direction: "forward", functions: {} };
    let isAcquired = false;
    const tell = (change: Partial<Motion>, check?: () => void): Promise<void> =>
      new Promise((taken) => {
        check?.();
        const found = !isAcquired;
        isAcquired = true;
        motion = { ...motion, ...change, functions: { ...motion.functions, ...change.functions } };
        listener({ type: "motion", motion, own: true, found });
        taken();
      });
    const release = (): Promise<void> => {
      isAcquired = false;
      listener({ type: "lost" });
      return Promise.resolve();
    };
    const close = (): Promise<void> => Promise.resolve();
    return { acquire: () => tell({}), set: tell, stop: (speed) => tell({ speed }), release, close };
  }
}
