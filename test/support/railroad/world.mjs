import { Emitter } from "#lib/core/emitter";
import { pause } from "#lib/core/timers";
import { Layout } from "#lib/layout/layout";
import { memoryLink } from "#lib/link/memory";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { rawTransport } from "#lib/loconet/transports/raw";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { Railway } from "#lib/simulator/plan/railway";
import { sectionsOf } from "#lib/simulator/plan/sections";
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
  timers;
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
  /** With `plans`: the real track, its trains by the ids of their locomotives, and each accident in words. */
  railway;
  trains = new Map();
  accidents = [];
  /** A crash loses what the store has not finished saving. */
  saveMs = 0;
  #store = memoryStore();
  #sections;
  #addresses;
  #computer;

  /** `plan` is the simulator's own track. Without one, `addTrain` puts trains on the layout's `plans`. */
  constructor({ plan, plans, things, settings = {}, timers = new VirtualTimers(runPromises) }) {
    this.timers = timers;
    this.settings = settings;
    this.things = things;
    this.plans = plans;
    this.railroad = plan && new SimulatedLayout({ plan, timers: this.timers, paced: true });
    this.station = this.railroad?.station ?? new CommandStation({ timers: this.timers, paced: true });
    if (!plan) this.#layTrack();
  }

  /**
   * Puts a train at the far end of a block's first track, which its locomotive faces, or at the near end if it is
   * `turned`. It runs as its slot says, through any signal. The other options are its build, such as `length` in cm.
   */
  addTrain(id, block, { turned = false, ...build } = {}) {
    const isStart = (one) => one.piece.type === "track" && one.block === block && one.exit.index === Number(!turned);
    const train = this.railway.add(id, this.#sections.find(isStart), { momentum: 0, ...build });
    this.trains.set(id, train);
    this.station.presetSensor(this.addressOf(block), true);
    return train;
  }

  get sections() {
    return this.#sections;
  }

  addressOf(id) {
    return this.#addresses.get(id);
  }

  /** Where a train really is, from its tail to its head. */
  blocksOf(id) {
    return [...new Set(this.trains.get(id).under.flatMap(({ block }) => block ?? []))];
  }

  /** The block that the locomotive of a train in one block faces, or its own if it faces the buffers. */
  blockBefore(id) {
    const { under, leading } = this.trains.get(id);
    const start = leading === "forward" ? under.at(-1) : under[0].back();
    let section = start;
    while (section && (section.block ?? start.block) === start.block) {
      section = this.railway.after(section) ?? section.waysOn()[0]?.into;
    }
    return (section ?? start).block;
  }

  /** What its decoder has been told. */
  speedOf(id) {
    return this.station.orderFor(this.addressOf(id))?.speed ?? 0;
  }

  #layTrack() {
    const { station, things } = this;
    this.#sections = sectionsOf(this.plans);
    this.#addresses = new Map(things.map(({ id, address }) => [id, address]));
    const sensors = new Map(things.map((thing) => [thing.id, thing]));
    const wiring = {
      hasPower: () => station.power !== "off",
      detect: (block, active) => station.setSensor(this.addressOf(block), active),
      orderFor: (id) => station.orderFor(this.addressOf(id)),
      liesAt: (id, position) => station.turnout(this.addressOf(id)) === position,
      showsStop: (id) => station.aspect(this.addressOf(id)) === 0,
      spotsOf: (block) => sensors.get(block),
      needsPower: (block) => sensors.get(block).detects !== "spot",
      nameOf: (_kind, id) => id,
    };
    this.railway = new Railway(wiring, this.timers);
    this.railway.accident.on(({ words, trains }) => this.accidents.push(`${trains[0].locomotive}: ${words}`));
    for (const { kind, address } of things) if (kind === "sensor") station.presetSensor(address, false);
    station.obeyed.on(({ kind, address, position }) => {
      const turnout = kind === "turnout" && things.find((thing) => thing.kind === kind && thing.address === address);
      if (turnout) this.railway.moveTurnout(turnout.id, position);
    });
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
    const save = async (state) => {
      const copy = structuredClone(state);
      if (this.saveMs > 0) await pause(timers, this.saveMs);
      if (computer.isOn) await this.#store.save(copy);
    };
    const store = { load: this.#store.load, save };
    this.#computer = computer;
    this.layout = new Layout({ timers, store });
    this.started.emit(this.layout);
    this.deploy(this.things);
  }

  deploy(things) {
    this.things = things;
    const { settings, plans } = this;
    this.layout.configure({ ...settings, things: structuredClone(things), plans, drivers: this.#computer.drivers });
  }

  /** Shuts down in good order, and moves the time on until that is done. */
  stop() {
    return this.timers.finish(this.shutDown());
  }

  async shutDown() {
    const { layout } = this;
    this.layout = undefined;
    await layout.close();
    await Promise.all(this.#computer.buses.map((bus) => bus.close()));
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
