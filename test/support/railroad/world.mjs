import { Emitter } from "#lib/core/emitter";
import { Layout } from "#lib/layout/layout";
import { memoryLink } from "#lib/link/memory";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { rawTransport } from "#lib/loconet/transports/raw";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { memoryStore } from "../scripted-driver.mjs";
import { VirtualTimers } from "../virtual-timers.mjs";
import { CABLES } from "./random-plan.mjs";

/** Nothing here waits for the event loop, so running the promises is enough, and far quicker. */
const runPromises = () => new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));

/**
 * A simulated railroad on a paced LocoNet, and a computer that runs a layout for it, on virtual time. The computer has
 * two cables to the LocoNet, which can be cut separately.
 */
export class World {
  timers = new VirtualTimers(runPromises);
  /** Each message as it passes the computer's end of a cable: `{ cable, bytes }`. */
  written = new Emitter();
  received = new Emitter();
  /** The name of a cable that has lost its connection. */
  dropped = new Emitter();
  /** Each new `Layout`, before it has its things. */
  started = new Emitter();
  /** `far` is the station's end, while there is a connection. */
  cables = Object.fromEntries(CABLES.map((name) => [name, { isPlugged: true, far: undefined }]));
  /** There is none while the computer is off. */
  layout;
  #store = memoryStore();
  #computer;

  /** `plan` is the simulator's own track. Without one, the test runs trains itself over the layout's `plans`. */
  constructor({ plan, plans, things }) {
    this.things = things;
    this.plans = plans;
    this.railroad = plan && new SimulatedLayout({ plan, timers: this.timers, paced: true });
    this.station = this.railroad?.station ?? new CommandStation({ timers: this.timers, paced: true });
  }

  start() {
    const computer = { isOn: true, buses: [], drivers: {} };
    const timers = {
      now: () => this.timers.now(),
      after: (ms, action) => this.timers.after(ms, () => computer.isOn && action()),
    };
    for (const name of CABLES) {
      const bus = new LocoNetBus(this.#tappedTransport(name, computer, timers), { timers });
      computer.buses.push(bus);
      computer.drivers[name] = loconetDriver(bus);
      bus.open();
    }
    const store = { load: this.#store.load, save: async (state) => computer.isOn && this.#store.save(state) };
    this.#computer = computer;
    this.layout = new Layout({ timers, store });
    this.started.emit(this.layout);
    this.deploy(this.things);
  }

  deploy(things) {
    this.things = things;
    this.layout.configure({ things: structuredClone(things), plans: this.plans, drivers: this.#computer.drivers });
  }

  /** Shuts down in good order. */
  async stop() {
    const { layout } = this;
    this.layout = undefined;
    await this.timers.finish(layout.close());
    await this.timers.finish(Promise.all(this.#computer.buses.map((bus) => bus.close())));
    this.crash();
  }

  /** The computer loses power. */
  crash() {
    this.layout = undefined;
    this.#computer.isOn = false;
    for (const name of CABLES) {
      void this.cables[name].far?.close();
      this.dropped.emit(name);
    }
  }

  cut(name) {
    this.cables[name].isPlugged = false;
    void this.cables[name].far?.close();
  }

  mend(name) {
    this.cables[name].isPlugged = true;
  }

  isConnected(name) {
    return this.cables[name].far?.isOpen === true;
  }

  /** A driver with a hand throttle changes a train's `speed` or `direction`. */
  drive({ locoAddress }, change) {
    const { slot, speed } = Object.assign(this.station.slots.find(locoAddress), change);
    this.station.transmit({ kind: "speed", slot, speed });
  }

  #tappedTransport(name, computer, timers) {
    const cable = this.cables[name];
    const link = memoryLink((far) => {
      if (!cable.isPlugged || !computer.isOn) throw new Error("The cable is out");
      this.station.attach((cable.far = far));
    }, timers);
    const transport = rawTransport(link);
    const { write } = transport;
    transport.write = (bytes) => {
      if (computer.isOn) this.written.emit({ cable: name, bytes });
      write(bytes);
    };
    transport.received.on((bytes) => computer.isOn && this.received.emit({ cable: name, bytes }));
    transport.stateChanged.on(({ phase }) => computer.isOn && phase !== "up" && this.dropped.emit(name));
    return transport;
  }
}
