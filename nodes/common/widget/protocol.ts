/**
 * What a widget's node and its pages say to each other over the dashboard's socket.
 *
 * The node never pushes its state. It only says "changed", and each page asks for the state once it has drawn the last
 * one. So a slow phone skips states rather than falls behind, and nothing is worked out while no page is open.
 */

/** The name of the request that gives the widget's state. */
export const STATE = "state";

export interface PageRequest {
  readonly name: string;
  readonly payload: unknown;
  /** The asking page's socket, which alone gets the answer. */
  readonly socketId: string | undefined;
  /** Comes back in the answer. */
  readonly ticket: string;
}

export type NodeEvent =
  | { readonly kind: "changed" }
  | { readonly kind: "answer"; readonly ticket: string; readonly result: unknown }
  | { readonly kind: "refusal"; readonly ticket: string; readonly message: string };

/** The socket event that carries a widget's `NodeEvent`s. */
export function eventName(widgetId: string): string {
  return `signalbox:${widgetId}`;
}
