export { loadCardConfig, parseCardConfig, type CardConfig, type ConfigName } from "../corsham/card/config";
export { CorshamClient, type ClientOptions, type SectorAddress } from "../corsham/client/client";
export { CardClock, CLOCK_OFFSET_FORMAT, type ClockOffset } from "../corsham/card/clock";
export type { LedChange, Tick } from "../corsham/panel";
export type { NakName, SectorSize, TimerPeriod } from "../corsham/protocol";
export { CARD_DRIVES, CorshamServer, type CorshamOptions } from "../corsham/server";
