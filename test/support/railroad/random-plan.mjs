/**
 * A random ring of line blocks. Between two of them lies plain track, or a station with two or three tracks, one of
 * which may be a dead-end siding. It comes as the simulator's plan, and as the things that a user would enter for it.
 */
const DCC_ASPECTS = { stop: 0, approach: 1, clear: 2 };
const TWO_ADDRESS_ASPECTS = { stop: ["thrown", "thrown"], approach: ["closed", "closed"], clear: ["thrown", "closed"] };
const FIRST = { button: 41, dcc: 101, se8c: 257, turnouts: 401 };

export const CABLES = ["detectors", "outputs"];

/** Where a turnout lies on the wire when the layout says `position`, and the reverse. */
export const onWire = ({ inverted }, position) =>
  inverted ? { thrown: "closed", closed: "thrown" }[position] : position;

export function randomPlan({ between, chance, pick }, { guardsAll = false } = {}) {
  const plan = { blocks: [], turnouts: [], signals: [], trains: [] };
  const things = [];
  /** The blocks in which a train may stand, and for each direction the routes that lead on from there. */
  const berths = new Map();
  /** The block that each turnout lies in, whether or not it is guarded. */
  const blockOf = new Map();
  const directions = chance(0.5) ? ["forward"] : ["forward", "reverse"];
  const isMixed = chance(0.3);
  const cable = (usual) => (isMixed ? pick(CABLES) : usual);
  const add = (kind, id, settings) => things[things.push({ id, kind, name: id, ...settings }) - 1];
  const count = (kind) => things.filter((thing) => thing.kind === kind).length;

  function block(isBerth) {
    const address = plan.blocks.length + 1;
    const delays = { onDelay: pick([0, 0, 0, 1]), offDelay: pick([0, 0, 0, 1]) };
    add("sensor", `b${address}`, { on: cable("detectors"), address, ...delays });
    if (isBerth) berths.set(`b${address}`, { forward: [], reverse: [] });
    return plan.blocks[plan.blocks.push({ sensor: address, name: `b${address}` }) - 1];
  }

  function turnout({ sensor, name }) {
    const address = plan.turnouts.length + 1;
    plan.turnouts.push({ address, name: `t${address}`, block: sensor });
    blockOf.set(`t${address}`, name);
    const settings = {
      inverted: chance(0.2),
      moveSeconds: pick([0, 0, 1]),
      guard: guardsAll || chance(0.8) ? [name] : [],
    };
    return add("turnout", `t${address}`, { on: cable("outputs"), address, ...settings });
  }

  /** A way from one berth to the next, with its signal path. Plain one-way track may do without a route. */
  function way(direction, from, over, turnouts = []) {
    if (!directions.includes(direction)) return;
    const blocks = over.map(({ name }) => name);
    const positions = Object.fromEntries(turnouts.map(([{ id }, position]) => [id, position]));
    const signalId = ({ name }) => `${name}-${direction}`;
    const path = { turnouts: positions, blocks, next: signalId(over.at(-1)) };
    if (turnouts.length > 0 || directions.length > 1 || chance(0.3)) {
      const number = count("route");
      const button = chance(0.2) ? `button${number}` : undefined;
      if (button) add("sensor", button, { on: cable("detectors"), address: FIRST.button + number });
      path.route = add("route", `r${number}`, { turnouts: positions, blocks, spacing: pick([0, 0, 0.5]), button }).id;
      berths.get(from.name)[direction].push(path.route);
    }
    (things.find(({ id }) => id === signalId(from)) ?? signal(signalId(from), from, direction)).paths.push(path);
  }

  /** Trains obey the DCC head. Some signals have a repeater with another kind of output. */
  function signal(id, { sensor }, direction) {
    const number = plan.signals.length;
    const address = FIRST.dcc + number;
    const paths = [];
    plan.signals.push({ address, name: id, block: sensor, direction });
    const output = pick(["se8c", "turnouts", undefined, undefined]);
    const aspects = output === "turnouts" ? TWO_ADDRESS_ASPECTS : undefined;
    if (output)
      add("signal", `${id}-${output}`, {
        on: cable("outputs"),
        output,
        address: FIRST[output] + 2 * number,
        aspects,
        paths,
      });
    return add("signal", id, { on: cable("outputs"), output: "dcc", address, aspects: DCC_ASPECTS, paths });
  }

  function join(...blocks) {
    for (const [index, after] of blocks.slice(1).entries()) {
      blocks[index].forward = after.sensor;
      after.reverse = blocks[index].sensor;
    }
  }

  /** The turnouts from a throat to its tracks. The first that is thrown leads to its track; the last lies straight on. */
  function ladder(throat, tracks, outward, inward) {
    const turnouts = tracks.slice(1).map(() => turnout(throat));
    const fork = (points, position, taken, other) => ({
      turnout: points.address,
      ...{ closed: other, thrown: other },
      [onWire(points, position)]: taken,
    });
    throat[outward] = turnouts.reduceRight(
      (rest, points, index) => fork(points, "thrown", tracks[index].sensor, rest),
      tracks.at(-1).sensor,
    );
    return tracks.map((track, index) => {
      const settings = turnouts.slice(0, index + 1).map((points, at) => [points, at === index ? "thrown" : "closed"]);
      track[inward] = settings.reduce((exit, [points, position]) => fork(points, position, exit), throat.sensor);
      return settings;
    });
  }

  const maybeBlock = () => (chance(0.4) ? [block()] : []);

  function station(before, after) {
    const [west, east] = [block(), block()];
    const [approach, departure] = [maybeBlock(), maybeBlock()];
    const tracks = Array.from({ length: between(2, 3) }, () => block(true));
    const hasSiding = directions.length > 1 && chance(0.4);
    const through = hasSiding ? tracks.slice(1) : tracks;
    join(before, ...approach, west);
    join(east, ...departure, after);
    for (const [index, turnouts] of ladder(west, tracks, "forward", "reverse").entries()) {
      way("forward", before, [...approach, west, tracks[index]], turnouts);
      way("reverse", tracks[index], [west, ...approach, before], turnouts);
    }
    for (const [index, turnouts] of ladder(east, through, "reverse", "forward").entries()) {
      way("forward", through[index], [east, ...departure, after], turnouts);
      way("reverse", after, [...departure, east, through[index]], turnouts);
    }
  }

  function plainTrack(before, after) {
    const middle = maybeBlock();
    join(before, ...middle, after);
    way("forward", before, [...middle, after]);
    way("reverse", after, [...middle, before]);
  }

  const line = Array.from({ length: between(2, 4) }, () => block(true));
  for (const [index, before] of line.entries()) {
    (index === 0 || (index < 3 && chance(0.4)) ? station : plainTrack)(before, line[(index + 1) % line.length]);
  }
  // A siding has a buffer stop in place of a next signal.
  for (const path of things.flatMap(({ paths = [] }) => paths)) {
    if (!things.some(({ id }) => id === path.next)) delete path.next;
  }
  // Some repeaters go by the turnouts and blocks alone.
  for (const signal of things.filter(({ output }) => output && output !== "dcc" && chance(0.5))) {
    signal.paths = signal.paths.map((path) => ({ ...path, route: undefined }));
  }
  // A route with no blocks only sets turnouts.
  const some = things.filter(({ kind }) => kind === "turnout").slice(0, 2);
  add("route", "preset", {
    turnouts: Object.fromEntries(some.map(({ id }) => [id, pick(["thrown", "closed"])])),
    blocks: [],
  });

  const free = plan.blocks.filter(({ name }) => berths.has(name));
  for (let left = between(1, Math.min(3, free.length - 2)); left > 0; left--) {
    const [{ sensor }] = free.splice(between(0, free.length - 1), 1);
    plan.trains.push({ locoAddress: 3 + plan.trains.length, block: sensor, direction: pick(directions) });
  }
  return { plan, things, berths, blockOf, directions };
}
