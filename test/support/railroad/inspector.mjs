import { decode, describe } from "#lib/loconet/messages/codec";
import { CABLES, onWire } from "./random-plan.mjs";

/** How long a head, or the layout's idea of a turnout, may lag behind the track. The time counts from the last fault of the bus. */
const LAG_MS = 1500;
/** A route must take a shorter report for a flicker, and may take a longer one for a train. */
const FLICKER_MS = 450;
/** How long after a train has gone, with both cables in, its route must have let go. */
const LET_GO_MS = 12_000;
/** A report may take this long to arrive. */
const REPORT_LAG_MS = 1500;
/** No route takes this long to set or fail. */
const SETTING_MS = 20_000;
const STORY_LINES = 400;
const SE8C = { "0 thrown": "stop", "1 thrown": "approach", "0 closed": "clear" };

/**
 * Watches a world from the simulator's side, and lists each broken rule in `violations`. It goes by the bytes on the
 * cables and by where the trains are. Of the layout it asks only what it claims: the routes that are set, the locks and the
 * turnouts' positions.
 */
export class Inspector {
  violations = [];
  /** How often each situation came about, to show that a run was not idle. */
  seen = { routes: 0, passages: 0, moves: 0, proceeds: 0, stopsForUnknown: 0 };
  #world;
  #blockOf;
  #things;
  #story = [];
  /** What each sensor last reported on its own cable, and when. It is missing while unknown. */
  #reported = new Map();
  /** When each block last held a train, or seemed to for longer than a flicker. */
  #usedAt = new Map();
  #trainBlocks = new Set();
  /** For each route that is set, the blocks that it must still hold. */
  #granted = new Map();
  /** The blocks that trains have entered since each route was set, until it has let go. */
  #passages = new Map();
  /** The routes whose turnouts are moving, and since when. */
  #setting = new Map();
  #se8c = new Map();
  #wrongSince = new Map();
  #mayMoveUntil = new Map();
  #troubleAt = 0;
  #outageAt = 0;

  constructor(world, { things, blockOf }) {
    this.#world = world;
    this.#blockOf = blockOf;
    this.#things = new Map(things.map((thing) => [thing.id, thing]));
    for (const kind of ["sensor", "turnout", "route", "signal"])
      this[`${kind}s`] = things.filter((thing) => thing.kind === kind);
    world.received.on(({ cable, bytes }) => bytes[0] === 0xb2 && this.#hearSensor(cable, decode(bytes)));
    world.written.on(({ cable, bytes }) => this.#checkWrite(cable, decode(bytes)));
    world.dropped.on((cable) => {
      for (const { id, on } of this.sensors) if (on === cable) this.#noteReport(id, undefined);
      this.#outageAt = this.#now;
    });
    world.started.on((layout) => {
      this.#setting.clear();
      layout.updated.on((report) => report.kind === "route" && world.layout === layout && this.#hearRoute(report));
      layout.failed.on(({ code, message }) => (code === "internal" ? this.fail(message) : this.note(message)));
    });
    let undo;
    world.station.traffic.on(({ message }) => {
      this.note(message);
      if (message.kind === "ack" && message.code === 0) {
        this.trouble();
        undo?.();
      }
      undo = this.#followSe8c(message);
      if (message.kind === "sensor") this.#followTrains();
    });
    this.#followTrains();
  }

  get #now() {
    return this.#world.timers.now();
  }

  /** What led up to the first violation. */
  get story() {
    const line = ([at, what]) => `${(at / 1000).toFixed(3)} ${typeof what === "string" ? what : `  ${describe(what)}`}`;
    return this.#story.slice(-STORY_LINES).map(line).join("\n");
  }

  note(what) {
    if (this.violations.length === 0) this.#story.push([this.#now, what]);
  }

  fail(words) {
    this.note(words);
    this.violations.push(words);
  }

  /** The bus is at fault until this many milliseconds from now. */
  trouble(ms = 0) {
    this.#troubleAt = Math.max(this.#troubleAt, this.#now + ms);
  }

  /** Someone has asked for a route, or for one turnout. Returns a function to call when the request has ended. */
  allowMoves({ id, turnouts }) {
    const request = { route: id, until: Infinity };
    for (const move of Object.entries(turnouts).map(String)) {
      const others = this.#mayMoveUntil.get(move)?.filter(({ until }) => until >= this.#now) ?? [];
      this.#mayMoveUntil.set(move, [...others, request]);
    }
    return (ms = 0) => (request.until = Math.min(request.until, this.#now + ms));
  }

  /** The route was cancelled or released on purpose. It may keep only the blocks in `keeping`. */
  withdraw(id, keeping = []) {
    this.#passages.delete(id);
    this.#granted.delete(id);
    const { layout } = this.#world;
    for (const block of keeping)
      if (!layout.get(block).lockedBy?.includes(id)) this.fail(`${id} let go of ${block} under a train`);
  }

  isReportedClear(block) {
    return this.#reported.get(block)?.active === false;
  }

  /** The aspect that a head really shows. An SE8C head is dark until its first command. */
  shown({ id, output, address, aspects }) {
    const { station } = this.#world;
    if (output === "se8c") return this.#se8c.get(id) ?? "stop";
    const state = output === "dcc" ? station.aspect(address) : [station.turnout(address), station.turnout(address + 1)];
    return Object.keys(aspects).find((aspect) => String(aspects[aspect]) === String(state)) ?? "dark";
  }

  /** The first path of a signal over which a train may go. */
  openPath({ paths }) {
    const lies = ([id, position]) => this.position(id) === position;
    return paths.find(
      ({ blocks, turnouts, route }) =>
        blocks.every((block) => this.isReportedClear(block)) &&
        (route === undefined || this.#world.layout?.get(route).value === true) &&
        Object.entries(turnouts).every(lies),
    );
  }

  position(id) {
    const turnout = this.#things.get(id);
    return onWire(turnout, this.#world.station.turnout(turnout.address));
  }

  /** Checks the rules that are about lasting states. Call it often. */
  look() {
    if (!this.#world.layout) return;
    if (!CABLES.every((cable) => this.#world.isConnected(cable))) this.#outageAt = this.#now;
    for (const signal of this.signals) this.#checkHead(signal);
    for (const turnout of this.turnouts) this.#checkPosition(turnout);
    for (const [id, since] of this.#setting)
      if (this.#now - since > SETTING_MS) this.fail(`stuck lock: ${id} is neither set nor given up`);
    for (const id of this.#granted.keys()) this.#checkHeld(id);
    for (const [id, passage] of this.#passages) this.#checkLetGo(id, passage);
  }

  #isClear({ blocks }) {
    return blocks.every((block) => this.isReportedClear(block));
  }

  #hearSensor(cable, { address, active }) {
    const sensor = this.sensors.find((each) => each.address === address && each.on === cable);
    if (sensor) this.#noteReport(sensor.id, active);
  }

  #noteReport(id, active) {
    const before = this.#reported.get(id);
    if (before?.active === active) return;
    if (before?.active && this.#now - before.at > FLICKER_MS) this.#usedAt.set(id, this.#now);
    this.#reported.set(id, { active, at: this.#now });
  }

  #followTrains() {
    const blocks = new Set(this.#world.railroad.trains.flatMap(({ occupies }) => occupies.map((n) => `b${n}`)));
    for (const block of [...this.#trainBlocks, ...blocks]) this.#usedAt.set(block, this.#now);
    for (const block of blocks) {
      if (this.#trainBlocks.has(block)) continue;
      for (const [id, { entered }] of this.#passages)
        if (this.#things.get(id).blocks.includes(block)) entered.push(block);
    }
    this.#trainBlocks = blocks;
  }

  /** Returns a function that undoes the command, in case the station refuses it. */
  #followSe8c({ kind, address, position }) {
    const head = kind === "turnout" && this.#se8cAt(address);
    if (!head) return undefined;
    const before = this.#se8c.get(head.id);
    this.#se8c.set(head.id, SE8C[`${address - head.address} ${position}`]);
    return () => this.#se8c.set(head.id, before);
  }

  #se8cAt(address) {
    return this.signals.find((head) => head.output === "se8c" && [0, 1].includes(address - head.address));
  }

  #hearRoute({ id, value, why }) {
    if (why === "Its turnouts are moving") {
      if (this.#setting.has(id)) return;
      if (!this.#isClear(this.#things.get(id))) this.fail(`route: ${id} was granted over a block that is not clear`);
      this.#setting.set(id, this.#now);
      this.withdraw(id);
      return;
    }
    if (!this.#setting.delete(id) || value !== true) return;
    const { blocks, turnouts } = this.#things.get(id);
    this.note(`${id} is set`);
    this.seen.routes++;
    for (const other of this.#granted.keys()) {
      const needed = this.#needs(other);
      const shared = [...blocks, ...Object.keys(turnouts)].find(
        (thing) => needed.has(thing) && (blocks.includes(thing) || needed.get(thing) !== turnouts[thing]),
      );
      if (shared) this.fail(`conflict: ${id} and ${other} are both set over ${shared}`);
    }
    if (blocks.length === 0) return;
    this.#granted.set(id, { since: this.#now - REPORT_LAG_MS, ahead: blocks });
    const isEmpty = !blocks.some((block) => this.#trainBlocks.has(block));
    if (isEmpty) this.#passages.set(id, { since: this.#now, entered: [] });
  }

  /** The blocks of a set route that its train has not yet left, and the turnouts in them with their positions. */
  #needs(id) {
    const grant = this.#granted.get(id);
    const { blocks, turnouts } = this.#things.get(id);
    const isUsed = (block) => {
      const { active, at } = this.#reported.get(block) ?? {};
      return this.#usedAt.get(block) >= grant.since || (active && this.#now - at > FLICKER_MS);
    };
    const hasTrain = (block) => this.#trainBlocks.has(block);
    const isUnderWay = blocks.some(isUsed);
    if (isUnderWay && !grant.ahead.some(hasTrain)) grant.ahead = [];
    const first = grant.ahead.findIndex(hasTrain);
    if (first > 0) grant.ahead = grant.ahead.slice(first);
    const inThem = Object.entries(turnouts).filter(([turnout]) => grant.ahead.includes(this.#blockOf.get(turnout)));
    return new Map([...grant.ahead.map((block) => [block, undefined]), ...inThem]);
  }

  #checkHeld(id) {
    for (const thing of this.#needs(id).keys()) {
      if (!this.#world.layout.get(thing).lockedBy?.includes(id)) this.fail(`early release: ${id} let go of ${thing}`);
    }
  }

  #checkLetGo(id, { since, entered }) {
    const { blocks } = this.#things.get(id);
    if (String(entered) !== String(blocks)) return;
    const lastNews = blocks.flatMap((block) => [this.#usedAt.get(block), this.#reported.get(block)?.at ?? 0]);
    if (this.#now - Math.max(this.#outageAt, ...lastNews) < LET_GO_MS) return;
    if (!blocks.every((block) => this.isReportedClear(block))) return;
    const held = blocks.filter((block) => this.#world.layout.get(block).lockedBy?.includes(id));
    // A route that saw nothing of its train, because of an outage, rightly goes on waiting for it.
    const stillWaits = held.length === blocks.length && this.#outageAt >= since - LET_GO_MS;
    if (held.length > 0 && !stillWaits) this.fail(`stuck lock: ${id} still holds ${held} after its train`);
    this.#passages.delete(id);
    this.seen.passages++;
  }

  #checkWrite(cable, message) {
    const { kind, address, on, position, aspect } = message;
    if (kind === "signalAspect")
      this.#checkAspect(
        this.signals.find((head) => head.address === address),
        aspect === 0,
      );
    if (kind !== "turnout" || !on) return;
    const head = this.#se8cAt(address);
    if (head) this.#checkAspect(head, SE8C[`${address - head.address} ${position}`] === "stop");
    const turnout = this.turnouts.find((each) => each.address === address);
    if (turnout) this.#checkMove(turnout, onWire(turnout, position));
  }

  #checkAspect({ id, paths }, isStop) {
    const isUnknown = (block) => this.#reported.get(block)?.active === undefined;
    if (!isStop) this.seen.proceeds++;
    else if (this.shown(this.#things.get(id)) !== "stop" && paths[0].blocks.some(isUnknown))
      this.seen.stopsForUnknown++;
    if (!isStop && !paths.some((path) => this.#isClear(path)))
      this.fail(`proceed: ${id} was sent it with no path clear`);
  }

  #checkMove({ id, guard }, position) {
    this.seen.moves++;
    if (!guard.every((block) => this.isReportedClear(block)))
      this.fail(`guard: ${id} was commanded while ${guard} was not reported clear`);
    const stillHolds = ({ route, until }) =>
      until >= this.#now &&
      (route === undefined || (this.#setting.has(route) && this.#isClear(this.#things.get(route))));
    if (!this.#mayMoveUntil.get(String([id, position]))?.some(stillHolds))
      this.fail(`unasked move: ${id} was ${position}`);
    for (const route of this.#granted.keys()) {
      if ((this.#needs(route).get(id) ?? position) !== position)
        this.fail(`lock: ${id} was ${position} against ${route}`);
    }
  }

  #checkHead(signal) {
    const aspect = this.shown(signal);
    const isWrong = aspect !== "stop" && this.#world.isConnected(signal.on) && !this.openPath(signal);
    if (this.#staysWrong(signal.id, isWrong)) this.fail(`proceed: ${signal.id} stays at ${aspect} with no path open`);
  }

  #checkPosition({ id }) {
    const { value } = this.#world.layout.get(id);
    const isWrong = value !== null && value !== "moving" && value !== this.position(id);
    if (this.#staysWrong(id, isWrong)) this.fail(`position: ${id} is taken for ${value}, which it is not`);
  }

  #staysWrong(id, isWrong) {
    if (!isWrong) this.#wrongSince.delete(id);
    else if (!this.#wrongSince.has(id)) this.#wrongSince.set(id, this.#now);
    return isWrong && this.#now - Math.max(this.#wrongSince.get(id), this.#troubleAt) > LAG_MS;
  }
}
