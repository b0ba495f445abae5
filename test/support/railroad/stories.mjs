import assert from "node:assert/strict";
import { singleLine, wiredUp } from "./single-line.mjs";
import { World } from "./world.mjs";

/**
 * Sets the scene for a story from one line, such as `West[A>] (Main / Loop[<B]) East`. An arrow is the way that a
 * locomotive faces. Each train is 40 cm long and placed. A block is 240 cm long, and a block of points 100 cm.
 *
 * @param options.blocks settings for things, by id.
 * @param options.sensors the ids of reed switches that are no blocks.
 * @param options.builds changes to the trains, by id. One that is `unplaced` is left unknown to the layout.
 */
export async function story(
  track,
  { signals = true, gap = 0, blocks = {}, builds = {}, sensors = [], ...settings } = {},
) {
  const standing = [...track.matchAll(/(\w+)\[(<?)(\w)>?\]/g)].map(([, block, west, id]) => ({ block, west, id }));
  const parts = [...track.replace(/\[.*?\]/g, "").matchAll(/\((\w+) \/ (\w+)\)|\w+/g)].map(([name, main, loop]) =>
    main ? [main, loop] : name,
  );
  const line = singleLine(parts, { signals, gap, blockLength: 12, pointsLength: 5 });
  line.things.push(...sensors.map((id) => ({ id, kind: "sensor", name: id, detects: "spot" })));
  const world = new World({
    ...wiredUp(
      line,
      standing.map(({ id }) => id),
      blocks,
    ),
    settings,
  });
  const { timers } = world;
  for (const { block, west, id } of standing) {
    const build = { turned: west === "<", length: 40, wagonsDetected: settings.wagonsDetected ?? true, ...builds[id] };
    const train = world.addTrain(id, block, build);
    train.pushInto(train.under[0]);
  }
  const faults = [];
  world.started.on((layout) => layout.failed.on(({ message }) => faults.push(message)));
  world.start();
  await timers.advance(8000);
  const train = (id = "A") => world.layout.train(id);
  for (const { block, id } of standing) if (!builds[id]?.unplaced) train(id).place(block, world.blockBefore(id));

  /** Such as `running in Main at 50%, on Main-w Main`: its state, its head, its speed, and the blocks that it holds. */
  function look(id = "A") {
    const { state, block } = train(id);
    const percent = Math.round((Math.max(0, world.speedOf(id) - 1) * 100) / 126);
    const held = line.things.filter((thing) => world.layout.trainOn(thing.id) === id).map((thing) => thing.id);
    const order = parts.flatMap((part) => (Array.isArray(part) ? [`${part[0]}-w`, ...part, `${part[0]}-e`] : part));
    return `${state} in ${block}${percent ? ` at ${percent}%` : ""}, on ${order.filter((one) => held.includes(one)).join(" ")}`;
  }

  async function until(isDone, limitMs = 300_000) {
    for (let ms = 0; !isDone(); ms += 100) {
      if (ms >= limitMs)
        assert.fail(`Never came true: ${isDone}\n${standing.map(({ id }) => `${look(id)}: ${train(id).why}`)}`);
      await timers.advance(100);
    }
  }

  const outcomeOf = (order) =>
    order.then(
      () => "arrived",
      ({ reason, message }) => `${reason}: ${message}`,
    );
  return {
    ...{ world, train, until, faults },
    real: (id = "A") => world.trains.get(id),
    get: (id) => world.layout.get(id),
    wait: (seconds) => timers.advance(seconds * 1000),
    /** Waits for the promise, and then for the detectors behind a train that has just stopped. */
    async finish(promise) {
      const result = await timers.finish(promise, 300_000);
      await timers.advance(2500);
      return result;
    },
    /** Gives a promise of "arrived", or of the reason and the words that the order ends with. */
    send: (block, options, id) => outcomeOf(train(id).goto(block, options)),
    resume: (id) => outcomeOf(train(id).resume()),
    reaches: (block, id = "A") => until(() => world.blocksOf(id).includes(block)),
    misread: (block, active, seconds) => world.railway.detectors.misread(block, active, seconds * 1000),
    power: (state) => world.station.transmit({ kind: "power", state }),
    handheld(change, id = "A") {
      world.station.slots.assign(world.addressOf(id));
      world.drive({ locoAddress: world.addressOf(id) }, change);
    },
    /** Checks how the layout has the train, and that there has been no accident. */
    sees(expected, id = "A") {
      assert.deepEqual([look(id), ...world.accidents, ...faults], [expected]);
    },
    look,
  };
}
