export { watchCondition, type Condition, type Verdict } from "../layout/condition";
export type { BusReport, Driver, WatchedAddress, WriteOptions } from "../layout/driver";
export { Layout, type LayoutOptions, type LayoutSettings } from "../layout/layout";
export { LAYOUT_STATE_FORMAT } from "../layout/memory";
export type { ThingSettings } from "../layout/settings/thing-settings";
export type { CommandOptions } from "../layout/things/thing";
export type { Aspect, Cause, ThingKind, ThingReport, Value } from "../layout/values";
export { readCapture, type Capture, type CapturedMessage } from "../capture/format";
export { playCapture, replayLink, type ReplayOptions } from "../capture/player";
export { Recorder, type RecorderOptions } from "../capture/recorder";
export {
  MqttBridge,
  type BridgeInput,
  type BrokerMessage,
  type LayoutMessage,
  type MqttBridgeOptions,
} from "../flow/mqtt";
export type { ClockMessage } from "../flow/clock";
export type { ImportedNames, NameGroup } from "../names/imported-names";
export type { AddressName, BusKind, EventName, NameEntry } from "../names/entry";
export { importNames } from "../names/import";
export { Names, type EventMeaning } from "../names/names";
export { OnOffDelay, type Delays } from "../layout/on-off-delay";
