import assert from "node:assert/strict";
import { hex } from "./bytes.mjs";
import { PACKAGE, portsOf } from "./catalogue.mjs";
import { loadFlow } from "./nodes.mjs";
import { until } from "./until.mjs";

/** A value on one line, with keys in order. Unlike JSON, it tells a Buffer from an array and undefined from absent. */
function show(value) {
  if (/^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/.test(typeof value === "string" && value)) return '"<real time>"';
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (Buffer.isBuffer(value)) return `Buffer(${hex(value)})`;
  // The only dates in messages are those of files, which virtual time does not govern.
  if (value instanceof Date) return "Date(<real time>)";
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  assert.equal(Object.prototype.toString.call(value), "[object Object]", "A transcript cannot show this value");
  const properties = Object.keys(value).sort();
  return `{${properties.map((key) => `${key}: ${show(value[key])}`).join(", ")}}`;
}

/** Plays a scene, and writes down each step with the whole messages that nodes of one type sent in it. */
export class Transcript {
  text = "";
  /** Output numbers, counted from 1. */
  outputsHeard = new Set();
  #type;
  #watched = [];

  constructor(type) {
    this.#type = type;
  }

  /** Deploys the nodes, and lets a second pass. A node with no `type` is of the type under test. */
  start(nodes, waitMs = 1000) {
    const typed = nodes.map((node) => ({ type: this.#type, ...node }));
    this.#watched = typed.filter(({ type }) => type === this.#type).map(({ id }) => id);
    return this.step(`deploy ${this.#watched.join(", ")}`, async () => {
      this.flow = await loadFlow(typed);
      await this.flow.timers.advance(waitMs);
    });
  }

  /** Gives a node a message, and moves time on until it is done. */
  send(id, msg) {
    return this.step(`${id} gets ${show(msg)}`, () => this.flow.send(id, msg));
  }

  /** The same with time standing still, for a request that waits for real files. */
  give(id, msg) {
    return this.step(`${id} gets ${show(msg)}`, () => this.flow.give(id, msg));
  }

  wait(ms) {
    return this.step(`${ms} ms pass`, () => this.flow.timers.advance(ms));
  }

  /** Moves time on until a node has sent something on its first output. */
  waitFor(id) {
    const sent = () => this.flow.sent(id).length > 0;
    return this.step(`time passes`, () => until(() => this.flow.timers.advance(200).then(sent)));
  }

  async step(title, action) {
    await action();
    await this.flow.timers.advance(0);
    this.#write(`> ${title}`);
    for (const id of this.#watched) {
      for (let output = 1; output <= portsOf(this.#type).outputs; output++) {
        for (const msg of this.flow.sent(id, output - 1).splice(0)) {
          this.outputsHeard.add(output);
          this.#write(`  ${id}, output ${output}: ${show(msg)}`);
        }
      }
    }
  }

  /** Adds a line, with a placeholder for each value that depends on the machine, the release or chance. */
  #write(line) {
    const steady = line
      .replaceAll(this.flow.userDir, "<user folder>")
      .replaceAll(`${process.platform} ${process.arch}`, "<platform>")
      .replaceAll(PACKAGE.version, "<version>")
      .replace(/(?<=\$signalbox\/)[0-9a-f]{8}/, "<random>");
    this.text += `${steady}\n`;
  }
}
