import { setMaxListeners } from "node:events";
import { isDeepStrictEqual } from "node:util";
import type { Node, NodeMessage } from "node-red";
import type { Unsubscribe } from "../../lib/core/emitter";
import { SignalboxError, toError } from "../../lib/core/errors";
import type { LoopGuard } from "../../lib/flow/loops/guard";
import type { Message } from "../../lib/flow/message";
import type { HasLinkState } from "../../lib/link/link";
import type { ConfigRef, Fields, Saved } from "./fields";
import type { PartUser, KeepingHost, Part } from "./keeper";
import { isWired } from "./node-red";
import { Owner } from "./owner";
import type { Provided, ServiceUser } from "./services";
import { Status } from "./status";

/** How long a node's cleanups may take in all. It leaves time to free a port within 2 seconds of a deploy. */
const CLOSE_LIMIT_MS = 1500;

export type { Message };

const MAX_WARNINGS = 16;

/** Returning, or resolving, calls `done()`. Throwing, or rejecting, calls `done(error)`. */
export type InputHandler = (msg: Message) => unknown;

/** One run of a Node-RED node, from its start to its close: status, input, output, services and kept parts. */
export class FlowNode extends Owner {
  declare readonly host: KeepingHost;
  readonly #node: Node;
  readonly #asUser: ServiceUser = { stop: () => this.#stop(), close: () => this.close() };
  readonly #holder: PartUser;
  readonly #status: Status;
  /** Each service that the node has asked for, by id, and what was there at the time. */
  readonly #wanted = new Map<string, Provided | undefined>();
  readonly #lookUps: { readonly outcome: unknown; readonly again: () => unknown }[] = [];
  readonly #closing = new AbortController();
  readonly #timeUp = new AbortController();
  readonly #warned = new Set<string>();
  #offer: { readonly users: Set<ServiceUser>; readonly withdraw: Unsubscribe } | undefined;
  #handler: InputHandler | undefined;
  #stopping: Promise<ServiceUser[]> | undefined;
  #closed: Promise<void> | undefined;
  #isClosed = false;
  #hasLoggedCut = false;
  /** Messages held back at the start, since Node-RED silently drops one that is sent to a node it has not made yet. */
  #early: [Message, number][] | undefined = [];

  constructor(host: KeepingHost, node: Node, saved: object) {
    super(host, node.id, node);
    this.#node = node;
    this.#holder = { node: this, redNode: node, saved: saved as Saved };
    this.#status = new Status(
      (status) => node.status(status),
      this.timers,
      (key, values) => this.text(key, values),
    );
    // Every running request and every train listens to these, and a flow may have hundreds.
    setMaxListeners(0, this.#closing.signal, this.#timeUp.signal);
    setImmediate(() => this.#sendEarly());
  }

  get name(): string {
    return this.#node.name ?? "";
  }

  /** The id of the node's tab or subflow. */
  get flowId(): string {
    return this.#node.z;
  }

  get loops(): LoopGuard {
    return this.host.loops;
  }

  /** Aborts as soon as the node begins to close. Pass it to long requests. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** Aborts when the node's cleanups have finished or run out of time. They must send nothing but stops after that. */
  get timeUp(): AbortSignal {
    return this.#timeUp.signal;
  }

  /** Those of these properties that the deploy under way changes, or `undefined` if the node will not run again. */
  changesAhead(properties: readonly string[]): Saved | undefined {
    return this.host.deploys.changesTo(this.#node, properties);
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Pass this with every command. The bus checks it before each write, so a closed node's commands are not sent. */
  readonly check = (): void => {
    if (this.#closing.signal.aborted) throw new SignalboxError("closed", "Not done, because the node is stopping");
  };

  /** The service of a config node. Throws with the cause if that node is missing or could not start. */
  use<Service>(ref: ConfigRef<Service>): Service {
    const provided = this.host.services.get(ref.id);
    this.#wanted.set(ref.id, provided);
    provided?.users.add(this.#asUser);
    if (provided?.type !== ref.type) {
      throw new SignalboxError("not-found", `Its ${ref.type} is missing or disabled: choose one in the form`);
    }
    if (provided.error) throw provided.error;
    return provided.service as Service;
  }

  /** Whether all the services that the node asked for are there, and at least one has been replaced since it asked. */
  hasNewServices(): boolean {
    const pairs = [...this.#wanted].map(([id, found]) => ({ found, present: this.host.services.get(id) }));
    return pairs.every(({ present }) => present) && pairs.some(({ found, present }) => found !== present);
  }

  /** Works out a setting that a deploy can change without restarting this node, such as the address of a name. */
  lookUp<T>(read: () => T): T {
    const again = (): { value: T } | { problem: SignalboxError } => {
      try {
        return { value: read() };
      } catch (error) {
        return { problem: toError(error) };
      }
    };
    const outcome = again();
    this.#lookUps.push({ outcome, again });
    if ("problem" in outcome) throw outcome.problem;
    return outcome.value;
  }

  /** Whether any of the node's `lookUp` calls would give another result now. */
  isOutdated(): boolean {
    return this.#lookUps.some(({ outcome, again }) => !isDeepStrictEqual(outcome, again()));
  }

  /** Offers a service to other nodes until this one begins to close. */
  provide(outcome: Pick<Provided, "service" | "error">): void {
    const { id, name } = this;
    const users = new Set<ServiceUser>();
    this.#offer = { users, withdraw: this.host.services.add({ id, name, type: this.#node.type, users, ...outcome }) };
  }

  /**
   * A part of the node that outlives a deploy: made once, and then handed to each new run of this node for as long as
   * the part's own settings stay the same. It closes when they change, when the node is removed or disabled, and when
   * Node-RED stops. Unsubscribe from it in `onClose`.
   */
  keep<F extends Fields, T extends object>(part: Part<F, T>): T {
    return this.host.keeper.take(this.#holder, part);
  }

  onInput(handler: InputHandler): void {
    this.#handler = handler;
  }

  /** Gives the node a message as a wire would, so that Complete and Catch nodes hear of its outcome. */
  inject(msg: Message): void {
    this.#node.receive(msg as NodeMessage);
  }

  /** Lets a busy node skip building a message that would go nowhere. Outputs count from 0. */
  isWired(output = 0): boolean {
    return isWired(this.#node, output);
  }

  send(msg: Message, output = 0): void {
    if (this.#isClosed) return;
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

  /** For a mistake that a flow may make with every message. Each text is logged once until the node restarts. */
  readonly warnOnce = (text: string): void => {
    if (this.#warned.has(text) || this.#warned.size >= MAX_WARNINGS) return;
    this.#warned.add(text);
    this.warn(text);
  };

  /** A failure that no input message caused. It is shown, and goes to a Catch node or else the log. */
  override error(problem: unknown): void {
    const error = toError(problem);
    this.#status.setProblem(error);
    // Only an error that comes with a message goes to Catch nodes.
    this.#node.error(error, {});
  }

  /** For a node that could not start: reports the problem now and at every message. The rest of the flow runs on. */
  refuse(problem: SignalboxError): void {
    this.#status.setProblem(problem);
    this.#node.error(problem);
    this.#handler = () => {
      throw problem;
    };
  }

  receive(msg: Message, done: (error?: Error) => void): void {
    const fail = (problem: unknown): void => {
      const error = toError(problem);
      if (!isOvertaken(error)) this.#status.setProblem(error);
      done(error);
    };
    let result: unknown;
    try {
      this.check();
      result = this.#handler?.(msg);
    } catch (problem) {
      fail(problem);
      return;
    }
    if (!(result instanceof Promise)) {
      done();
      return;
    }
    result.then(
      () => done(),
      (problem: unknown) => {
        if (this.#stopping && !isOvertaken(toError(problem))) this.#logCut(problem);
        fail(problem);
      },
    );
  }

  override close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  #sendEarly(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const [msg, output] of early) this.send(msg, output);
  }

  /** Logs one line for all the requests that a deploy cuts short. The closing Catch nodes would swallow the errors. */
  #logCut(problem: unknown): void {
    if (!this.#hasLoggedCut) this.warn(this.text("common.log.cut", { cause: toError(problem).message }));
    this.#hasLoggedCut = true;
  }

  async #close(): Promise<void> {
    const users = await this.#stop();
    await Promise.all([this.host.keeper.release(this.#holder), ...users.map((user) => user.close())]);
    await super.close();
    this.#isClosed = true;
  }

  /** The first half of closing, after which the node uses no service. Resolves with the users that it has stopped. */
  #stop(): Promise<ServiceUser[]> {
    return (this.#stopping ??= this.#stopUsersAndCleanUp());
  }

  async #stopUsersAndCleanUp(): Promise<ServiceUser[]> {
    this.#closing.abort();
    this.#offer?.withdraw();
    const users = [...(this.#offer?.users ?? [])];
    await Promise.all(users.map((user) => user.stop()));
    const timeUp = new Promise((resolve) => this.timeUp.addEventListener("abort", resolve));
    const cancel = this.timers.after(CLOSE_LIMIT_MS, () => this.#timeUp.abort());
    await this.cleanUp(timeUp);
    cancel();
    this.#timeUp.abort();
    for (const provided of this.#wanted.values()) provided?.users.delete(this.#asUser);
    return users;
  }
}

/** A command that a later command has replaced fails for Catch nodes, but is not shown or logged as a fault. */
export function isOvertaken({ reason }: SignalboxError): boolean {
  return reason === "overtaken";
}
