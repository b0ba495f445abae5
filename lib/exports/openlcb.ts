export { ADAPTERS, HUB_PORT, type Adapter, type AdapterName } from "../openlcb/can/adapters";
export { OpenLcbBus, type BusOptions } from "../openlcb/network/bus";
export {
  decodeMessage,
  describeMessage,
  encodeMessage,
  type DecodedMessage,
  type EventState,
  type MessageKind,
  type OutgoingMessage,
} from "../openlcb/messages/codec";
export type {
  Acceptance,
  DatagramHandler,
  DatagramOptions,
  Datagrams,
  IncomingDatagram,
} from "../openlcb/node/datagrams";
export { DIALECTS, type Dialect, type DialectName } from "../openlcb/can/dialects";
export { formatFrame } from "../openlcb/can/gridconnect";
export type { Directory, KnownNode } from "../openlcb/network/directory";
export { describeRejection, isTemporary, RejectedError, Rejection } from "../openlcb/messages/error-codes";
export { consumePair, producePair, type EventPair, type PairReport } from "../openlcb/events/event-pair";
export { readEventOrRange, type EventRange } from "../openlcb/events/event-range";
export type { EventStates, KnownEvent } from "../openlcb/events/event-states";
export type { EventOptions, Events, EventUse, HeardEvent } from "../openlcb/events/events";
export type { ProduceOptions } from "../openlcb/events/commands";
export { openLcbDriver } from "../openlcb/driver/driver";
export type { CanFrame } from "../openlcb/can/frame";
export type { FrameCounts } from "../openlcb/can/frame-relay";
export { idOwner } from "../openlcb/id-owners";
export { eventOf, idBytes, randomNodeId, readEventId, readNodeId, type EventId, type NodeId } from "../openlcb/ids";
export type { LocalNode, NodeOptions } from "../openlcb/node/local-node";
export { announceHub, findHubs, type FoundHub } from "../openlcb/network/mdns";
export type { Address, Message } from "../openlcb/messages/message";
export { MESSAGE_KINDS } from "../openlcb/messages/table";
export type { Question } from "../openlcb/node/own-node";
export { Mti } from "../openlcb/messages/mti";
export type { Protocol } from "../openlcb/messages/protocols";
export type { FrameTraffic } from "../openlcb/network/local-segment";
export type { Snip } from "../openlcb/messages/snip";
export { eventName, readEvent, WELL_KNOWN_EVENTS } from "../openlcb/events/well-known";
export type { Cdi, Field, Identification, Section, Setting, SettingType, SettingValue } from "../openlcb/cdi/model";
export { findSetting } from "../openlcb/cdi/paths";
export { parseCdi } from "../openlcb/cdi/read-cdi";
export { decodeValue, encodeValue } from "../openlcb/cdi/values";
export type { Backup, SavedValue } from "../openlcb/config/backup-format";
export type { NamedEvent } from "../openlcb/config/event-names";
export { findNode } from "../openlcb/network/find-node";
export {
  OWN_CONFIGURATION_FORMAT,
  serveOwnConfiguration,
  type OwnConfiguration,
} from "../openlcb/config/own-configuration";
export { RemoteConfiguration, type SettingReading } from "../openlcb/config/remote-configuration";
export type { RestoreOptions, RestoreResult } from "../openlcb/config/restore";
export { FIRMWARE_ERROR } from "../openlcb/memory/errors";
export { FirmwareTarget, type FirmwareTargetOptions } from "../openlcb/firmware/target";
export {
  resumeFirmware,
  upgradeFirmware,
  type TransferMethod,
  type UpgradeOptions,
  type UpgradeProgress,
  type UpgradeResult,
} from "../openlcb/firmware/upgrade";
export { withMemory, type MemoryRequestOptions, type RemoteMemory, type WriteOptions } from "../openlcb/memory/client";
export type { MemoryOptions, SpaceInfo } from "../openlcb/memory/codec";
export { serveMemory, type MemoryDevice, type Verdict } from "../openlcb/memory/server";
export { readOnlySpace, SPACE, writableSpace, type MemorySpace } from "../openlcb/memory/spaces";
