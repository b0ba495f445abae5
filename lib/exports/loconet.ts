export { LocoNetBus, type BusOptions, type Sendable, type SendOptions } from "../loconet/bus/bus";
export { watchFeedback, type Feedback, type FeedbackWatch } from "../loconet/states/feedback";
export { toFlow, type FlowMessage } from "../flow/loconet/input";
export { sendFromFlow } from "../flow/loconet/output";
export type { Heard } from "../loconet/bus/heard";
export type { Contacts, Known } from "../loconet/states/known-states";
export { discoverDevices, type DigitraxDevice } from "../loconet/firmware/discovery";
export { parseDmf, readDmfFile, type FirmwareChunk, type FirmwareImage } from "../loconet/firmware/dmf";
export { updateFirmware, type UpdateOptions, type UpdateProgress, type UpdateResult } from "../loconet/firmware/update";
export { readFrame } from "../loconet/messages/frame";
export { Framer } from "../loconet/transports/stream-framer";
export { fromFlow, payloadOf, topicOf, type FlowContext, type FlowInput } from "../flow/loconet/topics";
export { decode, describe, encode } from "../loconet/messages/codec";
export type { Switches } from "../loconet/messages/fields";
export { addressOf, KINDS } from "../loconet/messages/kinds";
export type { Reserved } from "../loconet/messages/define-row";
export type { BoardType } from "../loconet/messages/rows/boards";
export type { ConsistRole, SlotUsage, SpeedSteps } from "../loconet/messages/rows/slots";
export type { Direction, TrackStatus } from "../loconet/messages/shared-fields";
export type {
  InputOf,
  LocoNetMessage,
  MessageInput,
  MessageKind,
  MessageOf,
  UnknownMessage,
} from "../loconet/messages/table";
export type { FailureReason } from "../loconet/programming/failure";
export type { LncvModule } from "../loconet/programming/lncv";
export { program, type ProgrammingResult } from "../loconet/programming/programmer";
export type { OptionState, ProgrammingRequest, SvIdentity, TrackMode } from "../loconet/programming/request";
export type { SvModule } from "../loconet/programming/sv";
export type { RequestOptions } from "../loconet/bus/requests";
export type { Priority } from "../loconet/bus/outgoing";
export { shareBus } from "../loconet/lbserver/server";
export type { ThrottleChange } from "../loconet/throttle/changes";
export type { ClosingAction, FunctionEncoding, SlotKind } from "../loconet/throttle/choices";
export type { LocoState } from "../loconet/throttle/loco-state";
export { Throttle, type ThrottleOptions, type ThrottleReport } from "../loconet/throttle/throttle";
export type { InterfaceName } from "../loconet/transports/interfaces";
export { lbServerTransport } from "../loconet/transports/lbserver";
export { rawTransport } from "../loconet/transports/raw";
export { serialTransport, type SerialTransportOptions } from "../loconet/transports/serial";
export type { LocoNetTransport } from "../loconet/transports/transport";
export { z21Transport } from "../loconet/transports/z21";
export { watchBus, type Watch } from "../loconet/states/watch";
export { loconetDriver } from "../loconet/driver/driver";
