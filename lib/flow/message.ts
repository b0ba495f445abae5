/** A Node-RED message. Nothing about it can be taken on trust, since any node may have made it. */
export interface Message {
  topic?: unknown;
  payload?: unknown;
  [property: string]: unknown;
}
