export { loadCardConfig, parseCardConfig, type CardConfig, type ConfigName } from "./card-config";
export { CorshamClient, type ClientOptions, type SectorAddress } from "./client";
export { CardClock, CLOCK_OFFSET_FORMAT, type ClockOffset } from "./clock";
export type { LedChange, Tick } from "./panel";
export type { NakName, SectorSize, TimerPeriod } from "./protocol";
export { CARD_DRIVES, CorshamServer, type CorshamOptions } from "./server";
