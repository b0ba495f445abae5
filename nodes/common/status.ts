import type { NodeStatus } from "node-red";
import { printable, show, type SignalboxError } from "../../lib/core/errors";
import type { Timers } from "../../lib/core/timers";
import type { LinkState } from "../../lib/link/link";

const STATUS_INTERVAL_MS = 250;
const STATUS_LENGTH = 100;
/** The advice at the end of an error is for the log; under a node there is room only for the cause. */
const ADVICE = /: (?:use|check|choose|add) .*/;

export type Translate = (key: string, values?: Record<string, string | number>) => string;

/** A node's status line: the link's state while that is not up, otherwise the latest value or problem. */
export class Status {
  readonly #paint: (status: NodeStatus) => void;
  readonly #timers: Timers;
  readonly #translate: Translate;
  #link: LinkState | undefined;
  #value: unknown;
  #problem: SignalboxError | undefined;
  #updatedAt = -Infinity;
  #painted = "";
  #scheduled = false;

  constructor(paint: (status: NodeStatus) => void, timers: Timers, translate: Translate) {
    this.#paint = paint;
    this.#timers = timers;
    this.#translate = translate;
  }

  setLink(state: LinkState): void {
    this.#link = state;
    if (this.#problem?.code === "link-down") this.#problem = undefined;
    this.#updateNow();
  }

  /** The status is painted later, so as to delay no message. A function is called only if its result will be shown. */
  setValue(value: unknown): void {
    this.#value = value;
    this.#problem = undefined;
    this.#schedule();
  }

  /** The problem replaces the value, so that a "working…" of the request that failed cannot come back. */
  setProblem(problem: SignalboxError): void {
    this.#problem = problem;
    this.#value = undefined;
    this.#updateNow();
  }

  #updateNow(): void {
    if (this.#timers.now() >= this.#updatedAt + STATUS_INTERVAL_MS) this.#update();
    else this.#schedule();
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.#timers.after(Math.max(0, this.#updatedAt + STATUS_INTERVAL_MS - this.#timers.now()), () => {
      this.#scheduled = false;
      this.#updateNow();
    });
  }

  #update(): void {
    const { fill, shape, text } = this.#current();
    const line = printable(text.length > STATUS_LENGTH ? `${text.slice(0, STATUS_LENGTH)}…` : text);
    const look = `${fill} ${shape} ${line}`;
    this.#updatedAt = this.#timers.now();
    if (look === this.#painted) return;
    this.#painted = look;
    this.#paint({ fill, shape, text: line });
  }

  #current(): Required<NodeStatus> {
    const link = this.#link;
    if (link?.phase === "down") return { fill: "red", shape: "ring", text: link.error.message.replace(ADVICE, "") };
    if (this.#problem) return { fill: "red", shape: "dot", text: this.#problem.message.replace(ADVICE, "") };
    if (link && (link.phase !== "up" || this.#value === undefined)) {
      const text = this.#translate(`common.status.${link.phase}`, { label: link.label });
      return { ...LINK_LOOKS[link.phase], text };
    }
    const value: unknown = typeof this.#value === "function" ? (this.#value as () => unknown)() : this.#value;
    return { fill: "green", shape: "dot", text: typeof value === "string" ? value : show(value) };
  }
}

const LINK_LOOKS = {
  connecting: { fill: "yellow", shape: "ring" },
  listening: { fill: "blue", shape: "ring" },
  up: { fill: "green", shape: "dot" },
  closed: { fill: "grey", shape: "ring" },
} as const;
