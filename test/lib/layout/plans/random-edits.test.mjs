import assert from "node:assert/strict";
import fc from "fast-check";
import { Layout } from "#lib/layout/layout";
import { derive } from "#lib/layout/plans/derive";
import { differencesOf } from "#lib/layout/plans/derived/in-words";
import { lossesOf } from "#lib/layout/plans/derived/losses";
import { takeDrawn } from "#lib/layout/plans/derived/take-drawn";
import { flip, remove } from "#lib/layout/plans/edit/arrange";
import { drawTrack, placeCrossing, placeCrossover, placeSignal } from "#lib/layout/plans/edit/place";
import { tieRest } from "#lib/layout/plans/edit/tie-rest";
import { TrackGraph } from "#lib/layout/plans/graph";
import { piece } from "#support/plans";
import { VirtualTimers } from "#support/virtual-timers";

const [LINES, BLOCKS, BLOCK_LENGTH] = [3, 4, 6];
const among = (list, number) => list[number % list.length];

/** A layout as a user edits it, with one running copy that is deployed after every edit. */
class Workshop {
  timers = new VirtualTimers();
  layout = new Layout({ timers: this.timers });
  things = [];
  pieces = [];
  #count = 0;

  /** Parallel lines, each with a signal at some of the joints between its blocks. */
  constructor(signals) {
    for (let line = 0; line < LINES; line++) {
      for (let number = 0; number < BLOCKS; number++) {
        const [x, y] = [number * BLOCK_LENGTH, 2 * line];
        this.pieces.push(piece("track", [x, y, x + BLOCK_LENGTH, y], { block: this.add("sensor") }));
        const facing = number === 0 ? 0 : signals[line * BLOCKS + number];
        if (facing !== 0) this.pieces.push(piece("signal", [x, y, x + facing, y], { thing: this.add("signal") }));
      }
    }
  }

  get plans() {
    return [{ id: "plan", name: "Plan", pieces: this.pieces }];
  }

  get derived() {
    return derive(this.things, this.plans);
  }

  add(kind, more) {
    const id = `${kind}${++this.#count}`;
    this.things = [...this.things, { ...more, id, kind, name: id }];
    return id;
  }

  idsOf(kind) {
    return this.derived.things.filter((thing) => thing.kind === kind).map(({ id }) => id);
  }

  put(row) {
    this.things = [...this.things.filter(({ id }) => id !== row.id), row];
  }

  draw({ pieces }) {
    const naming = { newId: () => `new${++this.#count}`, nameOf: (kind, number) => `New ${kind} ${number}` };
    const { plan, added } = tieRest({ ...this.plans[0], pieces }, [...this.derived.rows.values()], naming);
    this.pieces = plan.pieces;
    this.things = [...this.things, ...added];
  }

  choose(number, choices) {
    const way = among([...this.derived.ways.values()], number);
    if (way) this.put({ ...way.row, ...choices });
  }

  async command(id, value) {
    if (id !== undefined) await this.timers.finish(this.layout.set(id, value).catch(() => undefined));
  }
}

function dragFor(number, length = 0, rise = 0) {
  const [x, y] = [1 + (number % (BLOCKS * BLOCK_LENGTH - 2)), 2 * (Math.floor(number / 100) % LINES)];
  return { from: [x, y], to: [x + length, y + rise], reach: 0.5, grid: 1 };
}
const either = (number) => (Math.floor(number / 7) % 2 === 0 ? 1 : -1);
const chosenPiece = ({ pieces }, number) => ({ pieces, selected: [among(pieces, number)] });

const EDITS = {
  crossover: (shop, n) => shop.draw(placeCrossover(shop.pieces, dragFor(n, either(n), 1))),
  connect: (shop, n) => shop.draw(drawTrack(shop.pieces, dragFor(n, 2 * either(n), 2), "straight")),
  slip: (shop, n) => shop.draw(placeCrossing(shop.pieces, dragFor(n), n % 2 ? "slip" : "crossing")),
  signal: (shop, n) => shop.draw(placeSignal(shop.pieces, dragFor(n, either(n)), { type: "signal" })),
  remove: (shop, n) => shop.draw(remove(chosenPiece(shop, n))),
  flip: (shop, n) => shop.draw(flip(chosenPiece(shop, n))),
  newBlock(shop, n) {
    const old = among(shop.pieces, n);
    if (old.block) shop.pieces = shop.pieces.map((one) => (one === old ? { ...one, block: shop.add("sensor") } : one));
  },
  rename: (shop, n) => shop.put({ ...among(shop.things, n), name: `Renamed ${n}` }),
  name: (shop, n) => shop.choose(n, { name: `Mine ${n}`, spacing: 0.5 }),
  slow: (shop, n) => shop.choose(n, { slow: true }),
  never: (shop, n) => shop.choose(n, { never: true }),
  /** As an import does, with copies that later edits make stale. */
  writeByHand(shop, n) {
    const { things } = shop.derived;
    const signal = things.find(({ id }) => id === among(shop.idsOf("signal"), n));
    const copy = ({ turnouts, blocks, route }) => route && shop.add("route", { turnouts, blocks });
    if (signal?.paths) shop.put({ ...signal, paths: signal.paths.map((path) => ({ ...path, route: copy(path) })) });
  },
  takeDrawn: (shop, n) => (shop.things = takeDrawn(shop.derived, [...shop.derived.ownPaths.keys()].slice(n % 2))),
};

/** Follows the rails from a signal as the turnouts lie now, as a train would, up to the next signal. */
function checkTrackAhead({ layout, derived }, graph, signal) {
  const { value } = layout.get(signal.thing);
  let end = graph.guardedBy(signal);
  if (value === "stop" || value === null || !end) return false;
  const standsIn = end.joined?.passages[0]?.block;
  const isKnownNotToLock = differencesOf(derived, signal.thing).some((text) => text.includes("locks nothing"));
  const passed = new Set();
  do {
    const passage = end.passages.find(({ turnouts }) => [...turnouts].every(([id, is]) => layout.get(id).value === is));
    assert.ok(passage, `${signal.thing} shows ${value} towards a turnout that lies against it`);
    for (const id of isKnownNotToLock ? [] : passage.turnouts.keys())
      assert.ok(layout.get(id).lockedBy, `${signal.thing} shows ${value} over ${id}, which is not locked`);
    for (const id of [passage.block, passage.fouls].filter((block) => block && block !== standsIn))
      assert.equal(layout.get(id).value, false, `${signal.thing} shows ${value} into ${id}, which is occupied`);
    passed.add(end);
    end = passage.exit.joined;
  } while (end && end.signals.length === 0 && !passed.has(end));
  return true;
}

/** Each choice still holds for a way between the same two ends, unless the edit was announced as ending it. */
function checkChoices({ layout }, before, after) {
  const announced = lossesOf(before, after).flatMap(({ was, losesChoices }) => (losesChoices ? was.id : []));
  const chosen = [...before.ways.values()].filter(({ row }) => row.slow || row.never || row.spacing);
  for (const { id, row, origin, way } of chosen.filter((one) => !announced.includes(one.id))) {
    const now = after.ways.get(id);
    assert.ok(now, `${id} has gone unannounced`);
    assert.ok(now.origin.ids.some((head) => origin.ids.includes(head)));
    assert.ok(way.ahead.some((head) => now.way.ahead.includes(head)) || now.way.blocks.at(-1) === way.blocks.at(-1));
    if (now.row.never) assert.equal(layout.get(id), undefined);
    else if (row.spacing) assert.equal(layout.settingsOf(id).spacing, row.spacing);
    const paths = after.ownPaths.has(now.from) ? [] : (layout.settingsOf(now.from).paths ?? []);
    const path = paths.find(({ turnouts }) => String([...turnouts]) === String([...now.way.turnouts]));
    if (row.never) assert.equal(path, undefined);
    else if (row.slow && path) assert.equal(path.slow, true);
  }
  return chosen.length;
}

describe("a plan that is edited at random", () => {
  it("never lets a signal clear over track that is not lined up, locked and free, and loses no choice unannounced", async () => {
    const number = fc.noBias(fc.nat(9999));
    const edit = fc.noBias(fc.constantFrom("crossover", "connect", ...Object.keys(EDITS)));
    const steps = fc.array(fc.tuple(edit, number, fc.array(number, { minLength: 6, maxLength: 6 })), {
      size: "max",
      maxLength: 20,
    });
    const signals = fc.array(fc.constantFrom(1, -1, 0), { minLength: LINES * BLOCKS, maxLength: LINES * BLOCKS });
    const seen = { proceeds: 0, choices: 0 };

    async function play(facings, list) {
      const shop = new Workshop(facings);
      for (const [name, n, commands] of list) {
        const before = shop.derived;
        EDITS[name](shop, n);
        const { layout, things, plans, derived } = shop;
        layout.configure({ things, plans });
        seen.choices += checkChoices(shop, before, derived);
        const graph = new TrackGraph(plans);
        const checkSignals = () => {
          for (const signal of shop.pieces.filter(({ type }) => type === "signal"))
            seen.proceeds += Number(checkTrackAhead({ layout, derived }, graph, signal));
        };
        const [routes, turnouts, blocks] = ["route", "turnout", "sensor"].map((kind) => shop.idsOf(kind));
        checkSignals();
        for (const [index, dice] of commands.entries()) {
          if (index === 0) await shop.command(among(turnouts, dice), "toggle");
          else if (index === 1) layout.release(among([...routes, ...blocks], dice));
          else await shop.command(among(index === 5 ? blocks : routes, dice), true);
          checkSignals();
        }
        await shop.command(among(blocks, commands[5]), false);
      }
      await shop.timers.finish(shop.layout.close());
    }

    await fc.assert(fc.asyncProperty(signals, steps, play), { numRuns: process.env.LONG ? 1000 : 60 });
    assert.ok(seen.proceeds > 1000 && seen.choices > 100, JSON.stringify(seen));
  }).timeout(600_000);
});
