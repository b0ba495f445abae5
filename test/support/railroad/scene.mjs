import { SQUARE_CM } from "#lib/simulator/plan/sections";
import { singleLine, wiredUp } from "./single-line.mjs";
import { World } from "./world.mjs";

const LINES = [
  { parts: ["West", ["Main", "Loop"], "East"], trains: 2 },
  { parts: ["West", ["Main", "Loop"], "Middle", ["Up", "Down"], "East"], trains: 3 },
  { parts: ["West", "Cutting", ["Main", "Loop"], "Bridge", "East"], trains: 2, passedThrough: ["Cutting", "Bridge"] },
  {
    parts: ["West", ["Main", "Loop"], "Middle", ["Up", "Down"], "West2"],
    trains: 2,
    ring: true,
    passedThrough: ["West", "West2"],
  },
  {
    parts: ["West", ["Main", "Loop"], "Middle", ["Up", "Down"], "Heath", ["Quay", "Dock"], "East"],
    trains: 4,
    passedThrough: ["Middle", "Heath"],
  },
];

/**
 * Good software can win on this track. A block is 240 cm long, and a train at most 60 cm. A crawl of 9 s takes a train
 * 85 to 140 cm, so its tail is in, and wagons that it pushes are short of the end. From its highest speed it stops well
 * within the 100 cm of a block of points.
 */
const SIZES = { blockLength: 12, pointsLength: 5 };
const STOP_AFTER = 9;
const GAP = 3;
/** Errors of a tenth in the block that taught a speed and in the block of the stop can add up to this. */
const ROUGH_STOP_SHORT = 55;
const NEED_STOP_AFTER = ["wagons", "gaps", "turned"];

/** A single line with its trains. The seed picks the line, and odd seeds have signals. */
export function sceneFor(seed, faults, { between, chance, pick }) {
  const { parts, trains, ring = false, passedThrough = [] } = LINES[seed % LINES.length];
  const ids = ["A", "B", "C", "D"].slice(0, trains);
  const [signals, wagonsDetected, hasGaps] = [seed % 2 === 1, !faults.includes("wagons"), faults.includes("gaps")];
  const hasSpots = faults.includes("spots");
  const hasStopAfter = !hasSpots && (chance(0.5) || NEED_STOP_AFTER.some((fault) => faults.includes(fault)));
  const line = singleLine(parts, { ...SIZES, ring, signals, gap: hasGaps ? GAP : 0 });
  const hasPowerThing = chance(0.5);
  if (hasPowerThing) line.things.push({ id: "power", kind: "power", name: "power" });
  const sensors = line.things.filter(({ kind }) => kind === "sensor").map(({ id }) => id);
  const more = Object.fromEntries(sensors.map((id) => [id, { detects: hasSpots ? "spot" : "track" }]));
  if (hasStopAfter) for (const block of parts.flat()) more[block].stopAfter = STOP_AFTER;
  const world = new World({ ...wiredUp(line, ids, more), settings: { wagonsDetected } });
  world.saveMs = between(20, 300);
  const wakeMs = new Map(sensors.map((id) => [id, between(300, 2000)]));
  world.railway.detectors.wakeMs = (block) => wakeMs.get(block);

  const berths = parts.flat().filter((block) => !passedThrough.includes(block));
  const free = [...berths];
  const runs = ids.map((id, index) => {
    const [block] = free.splice(between(0, free.length - 1), 1);
    const train = world.addTrain(id, block, {
      turned: chance(0.5),
      // The first train has wagons, and the second is a light engine.
      length: [pick([40, 60]), 20][index] ?? pick([20, 40, 60]),
      topSpeed: between(55, 65),
      curve: between(90, 110) / 100,
      momentum: pick([0.3, 0.8, 1.5]),
      wagonsDetected,
    });
    train.pushInto(train.under[0]);
    const pace = { percent: between(40, 80), acceleration: pick([0, 5, 10]), braking: pick([0, 3, 8]) };
    return { id, train, options: { ...pace, resume: chance(0.5) } };
  });
  const isRough = faults.includes("roughLengths");
  if (isRough || faults.includes("lengths")) {
    const squares = (id) => (parts.flat().includes(id) ? SIZES.blockLength : SIZES.pointsLength);
    const measure = ({ id, kind }) =>
      kind === "sensor" ? squares(id) * SQUARE_CM : world.trains.get(id)?.build.length;
    for (const thing of world.things.filter(measure)) {
      thing.length = measure(thing) * (isRough ? pick([0.9, 0.95, 1, 1.05, 1.1]) : 1);
      if (isRough) thing.stopShort = ROUGH_STOP_SHORT;
    }
  }
  const traits = [
    ...world.things.flatMap(({ id, length }) => (isRough && length ? `${id} ${Math.round(length)} cm` : [])),
    signals ? "signals" : "no signals",
    hasStopAfter ? `stopAfter ${STOP_AFTER}` : "no stopAfter",
    hasPowerThing ? "a power thing" : "no power thing",
    `saves take ${world.saveMs} ms`,
  ];
  const atBuffers = ring ? [] : [parts[0], parts.at(-1)];
  return { world, runs, berths, sensors, atBuffers, hasGaps, hasSpots, traits, draw: () => draw(world, parts, ring) };
}

/** Such as `| West*[A>] - Main-w (Main / Loop*[<B]) Main-e - East |`. A star is a detector that reads occupied. */
function draw({ railway }, parts, ring) {
  const show = (block) => {
    const here = [...railway.trains].filter(({ under }) => under.some((section) => section.block === block));
    const marks = here.map(({ locomotive, under }) => {
      if (locomotive === undefined) return "[wagons]";
      const { piece, exit } = under.at(-1);
      const [from, to] = [piece.points[Number(exit.index === 0)], piece.points[exit.index]];
      return to[0] > from[0] ? `[${locomotive}>]` : `[<${locomotive}]`;
    });
    return `${block}${railway.detectors.isActive(block) ? "*" : ""}${marks.join("")}`;
  };
  const loop = ([main, other]) => `${show(`${main}-w`)} (${show(main)} / ${show(other)}) ${show(`${main}-e`)}`;
  const end = ring ? "~" : "|";
  return `${end} ${parts.map((part) => (Array.isArray(part) ? loop(part) : show(part))).join(" - ")} ${end}`;
}
