import { setImmediate as nextTurn } from "node:timers/promises";
import { badInput, SignalboxError, toError } from "../../../lib/core/errors";
import { isRecord } from "../../../lib/core/values";
import type { FlowNode } from "../flow-node";
import { joinDashboard } from "./dashboard";
import { STATE } from "./protocol";
import type { WidgetSettings } from "./settings";

const MAX_PAGE_REQUESTS = 64;
const UPDATE_MS = 100;

/** Anyone who can open the page can send a payload, so check it like a flow's message. `page` tells pages apart. */
export type PageHandler = (payload: unknown, page: string) => unknown;

export interface WidgetDefinition<State> {
  /** The node's type, whose `page/main.tsx` is shown. */
  readonly type: string;
  /**
   * All that the page draws, as plain data. It is called only when a page asks. If a state has a `cursor`, the page
   * sends that with its next request, so that a large widget can answer with only what has changed since.
   */
  readonly state: (cursor: unknown, page: string) => State;
  /** Requests that only look. */
  readonly questions?: Readonly<Record<string, PageHandler>>;
  /** Requests that change something. A view-only widget refuses them. */
  readonly actions?: Readonly<Record<string, PageHandler>>;
  /** The shortest time between two updates of a page. */
  readonly updateMs?: number;
}

/** The parts of a payload that should be an object. Each is still to be checked. */
export function partsOf(payload: unknown): Readonly<Record<string, unknown>> {
  return isRecord(payload) ? payload : {};
}

/**
 * Shows the node on its dashboard, and answers its pages. Throws if it has no group.
 * Returns a function to call whenever the state has changed, which is cheap enough to call for every message.
 */
export function showWidget<State>(
  node: FlowNode,
  settings: WidgetSettings,
  { type, state, questions = {}, actions = {}, updateMs = UPDATE_MS }: WidgetDefinition<State>,
): () => void {
  const { timers } = node;
  /** A page has read the state since the last notice, and so needs another when the state changes. */
  let isNoticeWanted = true;
  let noticedAt = -Infinity;
  let running = 0;
  let lastInLine: Promise<void> = Promise.resolve();
  let inLine = 0;

  function changed(): void {
    if (!isNoticeWanted) return;
    isNoticeWanted = false;
    timers.after(Math.max(0, noticedAt + updateMs - timers.now()), () => {
      noticedAt = timers.now();
      send({ kind: "changed" });
    });
  }

  /** After a deploy all pages ask for the whole state at once. Other work gets a turn between their answers. */
  async function waitInLine(): Promise<void> {
    if (inLine >= MAX_PAGE_REQUESTS) return;
    const before = lastInLine;
    lastInLine = before.then(() => nextTurn());
    inLine++;
    await before;
    inLine--;
  }

  async function perform(name: unknown, payload: unknown, page: string): Promise<unknown> {
    if (name === STATE) {
      await waitInLine();
      isNoticeWanted = true;
      return state(payload, page);
    }
    const find = (handlers: typeof actions): PageHandler | undefined =>
      typeof name === "string" && Object.hasOwn(handlers, name) ? handlers[name] : undefined;
    const handler = find(actions) ?? find(questions);
    if (!handler) throw badInput("request", name, `one of ${Object.keys({ ...actions, ...questions }).join(", ")}`);
    if (settings.readOnly && find(actions)) throw new SignalboxError("refused", node.text("widget.problems.viewOnly"));
    if (running >= MAX_PAGE_REQUESTS) throw new SignalboxError("limit", node.text("widget.problems.busy"));
    running++;
    try {
      return await handler(payload, page);
    } finally {
      running--;
    }
  }

  const send = joinDashboard(node, type, settings, (request) => {
    if (!isRecord(request)) return;
    const { name, payload, ticket, socketId } = request;
    if (typeof ticket !== "string" || typeof socketId !== "string") return;
    perform(name, payload, socketId)
      .then((result) => send({ kind: "answer", ticket, result }, socketId))
      .catch((error: unknown) => send({ kind: "refusal", ticket, message: toError(error).message }, socketId));
  });
  changed();
  return changed;
}
