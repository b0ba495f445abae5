import type { Node } from "node-red";
import { isDeepStrictEqual } from "node:util";
import { once } from "../../lib/core/emitter";
import type { Message } from "../../lib/flow/message";
import type { Deploys } from "./deploys";
import { readSettings, type Fields, type Saved, type Settings } from "./fields";
import type { Host, PortKeeper } from "./host";
import { Owner } from "./owner";

const MAX_HELD_MESSAGES = 1000;

type Send = (msg: Message, output?: number) => void;

/** The host as a running node gets it, with the whole keeper. */
export type KeepingHost = Host & { readonly keeper: Keeper };

/** A part of a node that outlives a deploy, such as its link. See `FlowNode.keep`. */
export interface Part<F extends Fields, T extends object> {
  /** Tells the parts of one node apart. */
  readonly name: string;
  /**
   * The settings that the part is made from. A change to one of them closes it and makes a new one. A field that its
   * `when` hides is not compared, since saving a form can fill it in, and that must not drop a link.
   */
  readonly fields: F;
  /** What the part uses of other kept parts, such as a connection's bus. The part closes before those parts do. */
  readonly on?: readonly object[];
  /** Makes the part start afresh whenever its node does. */
  readonly restarts?: boolean;
  /**
   * Makes the part. It must not use the node, which will be replaced: `owner` has timers, a log and `onClose`, and
   * `send` goes out of whichever node holds the part, or waits for the next one.
   */
  make(owner: Owner, settings: Settings<F>, send: Send): T;
}

/** The node that holds a part: ours, Node-RED's, and the properties that it started with. */
export interface PartUser {
  readonly node: Owner & { readonly send: Send };
  readonly redNode: Node;
  readonly saved: Saved;
}

interface Kept extends Pick<Part<Fields, object>, "name" | "fields" | "restarts"> {
  readonly on: readonly object[];
  readonly settings: object;
  readonly owner: Owner;
  value?: object;
  holder: PartUser;
  /** Set while the part is between two nodes: the messages that wait for the next. */
  held?: [Message, number | undefined][] | undefined;
  closing?: Promise<void>;
}

/** Holds the kept parts of all nodes, and hands each from the node that a deploy closes to the one that it makes. */
export class Keeper implements PortKeeper {
  readonly #deploys: Deploys;
  readonly #parts = new Set<Kept>();
  readonly #closing = new Set<Promise<void>>();

  constructor(deploys: Deploys) {
    this.#deploys = deploys;
    deploys.finished.on(() => {
      for (const kept of this.#parts) if (kept.held) void this.#close(kept);
    });
  }

  /** The part that the node's predecessor left, if it still fits, and otherwise a new one. */
  take<F extends Fields, T extends object>(holder: PartUser, part: Part<F, T>): T {
    const { name, fields, on = [], restarts } = part;
    const { host, id } = holder.node;
    const settings = readSettings(fields, holder.saved);
    const left = [...this.#parts].find((kept) => kept.owner.id === id && kept.name === name && !kept.closing);
    const usesTheSame = left?.on.length === on.length && on.every((used) => left.on.includes(used));
    if (usesTheSame && isDeepStrictEqual(left.settings, settings)) {
      const { held = [] } = left;
      left.holder = holder;
      left.held = undefined;
      for (const [msg, output] of held) holder.node.send(msg, output);
      return left.value as T;
    }
    if (left) void this.#close(left);
    const owner = new Owner(host, id, {
      log: (text) => kept.holder.redNode.log(text),
      warn: (text) => kept.holder.redNode.warn(text),
      error: (problem) => kept.holder.redNode.error(problem),
    });
    const kept: Kept = { name, fields, on, restarts, settings, owner, holder };
    this.#parts.add(kept);
    try {
      return (kept.value = part.make(owner, settings, (msg, output) => {
        if (!kept.held) kept.holder.node.send(msg, output);
        else if (kept.held.length < MAX_HELD_MESSAGES) kept.held.push([msg, output]);
      }));
    } catch (error) {
      void this.#close(kept);
      throw error;
    }
  }

  /** The node is closing. Parts that its successor will want are left open, and this resolves when the rest are closed. */
  async release(holder: PartUser): Promise<void> {
    const parts = [...this.#parts].filter((kept) => kept.holder === holder);
    const properties = parts.flatMap(({ fields }) => Object.keys(fields));
    const changes = parts.length > 0 ? this.#deploys.changesTo(holder.redNode, properties) : undefined;
    const closings: Promise<void>[] = [];
    for (const kept of parts) {
      if (changes && willFit(kept, { ...holder.saved, ...changes })) kept.held = [];
      else closings.push(this.#close(kept));
    }
    await Promise.all(closings);
  }

  /** Makes new links wait for this closing, since whatever is closing may still hold a port that they need. */
  noteClosing(closing: Promise<void>): Promise<void> {
    this.#closing.add(closing);
    return closing.finally(() => this.#closing.delete(closing));
  }

  /** Runs the action at once unless an old link may yet close, as when only an environment variable has changed. */
  async whenPortsAreFree(action: () => unknown): Promise<void> {
    if ([...this.#parts].some((kept) => kept.held && !kept.closing)) await once(this.#deploys.finished);
    if (this.#closing.size > 0) await Promise.all(this.#closing);
    action();
  }

  #close(kept: Kept): Promise<void> {
    if (kept.closing) return kept.closing;
    // A part may refer to something that it only uses, as a driver does to its bus. The bus's other users stay open.
    const held: unknown[] = [kept.value, ...Object.values<unknown>({ ...kept.value })];
    const offered = held.filter((one) => !kept.on.some((used) => used === one));
    const users = [...this.#parts].filter(({ on }) => on.some((used) => offered.includes(used)));
    const closing = Promise.all(users.map((user) => this.#close(user))).then(() => kept.owner.close());
    return (kept.closing = this.noteClosing(closing).finally(() => this.#parts.delete(kept)));
  }
}

function willFit(kept: Kept, saved: Saved): boolean {
  try {
    return !kept.restarts && isDeepStrictEqual(readSettings(kept.fields, saved), kept.settings);
  } catch {
    return false;
  }
}
