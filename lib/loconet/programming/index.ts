export type { FailureReason } from "./failure";
export type { LncvModule } from "./lncv";
export { program, type ProgrammingResult } from "./programmer";
export type { OptionState, ProgrammingRequest, SvIdentity, TrackMode } from "./request";
export type { SvModule } from "./sv";
