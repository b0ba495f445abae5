export { ADAPTERS, HUB_PORT, type Adapter, type AdapterName } from "./adapters";
export { OpenLcbBus, type BusOptions } from "./bus";
export {
  decodeMessage,
  describeMessage,
  encodeMessage,
  type DecodedMessage,
  type EventState,
  type MessageKind,
  type OutgoingMessage,
} from "./codec";
export type { Acceptance, DatagramHandler, DatagramOptions, Datagrams, IncomingDatagram } from "./datagrams";
export { DIALECTS, formatFrame, type Dialect, type DialectName } from "./dialects";
export type { Directory, KnownNode } from "./directory";
export { describeRejection, isTemporary, RejectedError, Rejection } from "./error-codes";
export { consumePair, producePair, type EventPair, type PairReport } from "./event-pair";
export { readEventOrRange, type EventRange } from "./event-range";
export type { EventStates, KnownEvent } from "./event-states";
export type { EventOptions, Events, EventUse } from "./events";
export type { CanFrame } from "./frame";
export type { FrameCounts } from "./hub";
export { idOwner } from "./id-owners";
export { eventOf, idBytes, randomNodeId, readEventId, readNodeId, type EventId, type NodeId } from "./ids";
export type { LocalNode, NodeOptions } from "./local-node";
export { announceHub, findHubs, type FoundHub } from "./mdns";
export type { Address, Message } from "./message";
export { MESSAGE_KINDS } from "./message-table";
export type { Question } from "./messenger";
export { Mti } from "./mti";
export type { Protocol } from "./protocols";
export type { FrameTraffic, HeardEvent } from "./segment";
export type { Snip } from "./snip";
export { eventName, readEvent, WELL_KNOWN_EVENTS } from "./well-known";
export * from "./config";
export * from "./firmware";
export * from "./memory";
