import { join } from "node:path";
import type { Node, NodeMessage } from "node-red";
import { printable, SignalboxError, toError } from "../../lib/core/errors";
import { StateFile, type StateFormat } from "../../lib/core/files/state-file";
import type { Timers } from "../../lib/core/timers";
import type { LoopGuard } from "../../lib/flow/loops/guard";
import type { Message } from "../../lib/flow/message";
import type { HasLinkState } from "../../lib/link/link";
import type { ConfigRef } from "./fields";
import type { Host } from "./host";
import { logOutages } from "./link-log";
import { NodeTimers } from "./node-timers";
import type { Provided } from "./services";
import { Status } from "./status";

export type { Message };

const MAX_WARNINGS = 16;

/** Returning, or resolving, calls `done()`. Throwing, or rejecting, calls `done(error)`. */
export type InputHandler = (msg: Message) => unknown;
export type Cleanup = () => unknown;

/** A Node-RED node as Signalbox's nodes use it: status, input, saved state and shutdown, each written once. */
export class FlowNode {
  readonly host: Host;
  readonly timers: Timers;
  readonly #node: Node;
  readonly #status: Status;
  readonly #timers: NodeTimers;
  readonly #cleanups: Cleanup[] = [];
  readonly #used: Provided[] = [];
  readonly #warned = new Set<string>();
  #handler: InputHandler | undefined;
  #closed = false;
  /** Messages held back at the start, since Node-RED silently drops one that is sent to a node it has not made yet. */
  #early: [Message, number][] | undefined = [];

  constructor(host: Host, node: Node) {
    this.host = host;
    this.#node = node;
    this.timers = this.#timers = new NodeTimers(host.timers, (error) => this.error(error));
    this.#status = new Status(
      (status) => node.status(status),
      this.timers,
      (key, values) => this.text(key, values),
    );
    setImmediate(() => this.#sendEarly());
    node.on("input", (msg, _send, done) => this.#receive(msg, done));
    node.on("close", (done: () => void) => {
      const closing = this.#close();
      for (const { closingUsers } of this.#used) closingUsers.add(closing);
      void closing.then(() => {
        for (const { closingUsers } of this.#used) closingUsers.delete(closing);
        done();
      });
    });
  }

  get id(): string {
    return this.#node.id;
  }

  get name(): string {
    return this.#node.name ?? "";
  }

  /** The id of the tab or subflow that it is on. */
  get flowId(): string {
    return this.#node.z;
  }

  get loops(): LoopGuard {
    return this.host.loops;
  }

  get userFolder(): string {
    return this.host.userFolder;
  }

  /** A string from the locale files, by its whole key: `loconet-in.status.waiting`. */
  text(key: string, values?: Record<string, string | number>): string {
    return this.host.RED._(key, values);
  }

  /** The service of a config node. Throws with the cause if that node is missing or could not start. */
  use<Service>(ref: ConfigRef<Service>): Service {
    const provided = this.host.services.get(ref.id);
    if (provided?.type !== ref.type) {
      throw new SignalboxError("not-found", `Its ${ref.type} is missing or disabled: choose one in the form`);
    }
    if (provided.error) throw provided.error;
    this.#used.push(provided);
    return provided.service as Service;
  }

  /** Offers a service to other nodes until this one closes. Call it last, so that it is the first thing to close. */
  provide(outcome: Pick<Provided, "service" | "error">): void {
    const closingUsers = new Set<Promise<void>>();
    const { id, name } = this;
    const withdraw = this.host.services.add({ id, name, type: this.#node.type, closingUsers, ...outcome });
    this.onClose(async () => {
      withdraw();
      // Node-RED tells all its nodes to close in one go. After this pause, every user has begun to.
      await Promise.resolve();
      await Promise.all(closingUsers);
    });
  }

  onInput(handler: InputHandler): void {
    this.#handler = handler;
  }

  /** Cleanups run in reverse order, each awaited. The node's timers keep running until all have finished. */
  onClose(cleanup: Cleanup): void {
    this.#cleanups.push(cleanup);
  }

  /** Lets a busy node skip building a message that would go nowhere. Outputs count from 0. */
  isWired(output = 0): boolean {
    return ((this.#node as Node & { wires?: string[][] }).wires?.[output]?.length ?? 0) > 0;
  }

  send(msg: Message, output = 0): void {
    if (this.#closed) return;
    if (this.#early) {
      this.#early.push([msg, output]);
      return;
    }
    const message = msg as NodeMessage;
    this.#node.send(output === 0 ? message : [...new Array<null>(output).fill(null), message]);
  }

  /** Sends the message and shows `shown`, or else its payload. */
  report(msg: Message, shown: unknown = msg.payload): void {
    this.send(msg);
    this.show(shown);
  }

  /** Shows a value in the status. Pass a function where the text takes work to make. */
  show(value: unknown): void {
    this.#status.setValue(value);
  }

  /** Shows a problem in red until the next value. */
  showProblem(problem: unknown): void {
    this.#status.setProblem(toError(problem));
  }

  /** Shows the link's state whenever it is not up. */
  showLink(link: HasLinkState): void {
    this.#status.setLink(link.state);
    this.onClose(link.stateChanged.on((state) => this.#status.setLink(state)));
  }

  /** For the node that owns a link: logs each outage once. */
  logLink(link: HasLinkState): void {
    const healed = (label: string): void => this.#node.log(this.text("common.log.healed", { label }));
    this.onClose(logOutages(link, this.timers, { lost: (cause) => this.warn(cause), healed }));
  }

  warn(text: string): void {
    this.#node.warn(printable(text));
  }

  /** For a mistake that a flow may make with every message. Each text is logged once until the node restarts. */
  readonly warnOnce = (text: string): void => {
    if (this.#warned.has(text) || this.#warned.size >= MAX_WARNINGS) return;
    this.#warned.add(text);
    this.warn(text);
  };

  /** A failure that no input message caused. It is shown, and goes to a Catch node or else the log. */
  error(problem: unknown, msg: Message = {}): void {
    const error = toError(problem);
    this.#status.setProblem(error);
    this.#node.error(error, msg as NodeMessage);
  }

  /** This node's own file under `<user folder>/signalbox/`. Closing waits for its saves. */
  stateFile<T>(format: StateFormat<T>): StateFile<T> {
    const id = this.id.replace(/[^\w.-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
    const file = new StateFile(join(this.userFolder, "signalbox", `${format.name}-${id}.json`), format, (text) =>
      this.warn(text),
    );
    this.#cleanups.unshift(() => file.settled());
    return file;
  }

  /** The node could not start. It says why, now and to every message, and the rest of the flow runs on. */
  refuse(problem: SignalboxError): void {
    this.#status.setProblem(problem);
    this.#node.error(problem);
    this.#handler = () => {
      throw problem;
    };
  }

  #sendEarly(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const [msg, output] of early) this.send(msg, output);
  }

  #receive(msg: Message, done: (error?: Error) => void): void {
    const fail = (problem: unknown): void => {
      const error = toError(problem);
      this.#status.setProblem(error);
      done(error);
    };
    let result: unknown;
    try {
      result = this.#handler?.(msg);
    } catch (problem) {
      fail(problem);
      return;
    }
    if (result instanceof Promise) result.then(() => done(), fail);
    else done();
  }

  async #close(): Promise<void> {
    this.#handler = () => {
      throw new SignalboxError("closed", "Not done, because the node is stopping");
    };
    for (let cleanup = this.#cleanups.pop(); cleanup; cleanup = this.#cleanups.pop()) {
      try {
        const result = cleanup();
        if (result instanceof Promise) await result;
      } catch (error) {
        this.#node.error(toError(error));
      }
    }
    this.#closed = true;
    this.#timers.stop();
  }
}
