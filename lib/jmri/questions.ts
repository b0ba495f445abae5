/** What a file of JMRI's does not tell, so that the user is asked. The editor runs this file too. */
import { isRecord } from "../core/values";
import { ASPECTS, type Aspect } from "../layout/values";

/** In `connections`, this stands for the locomotives of a roster. */
export const ROSTER = "roster";

/** What each aspect of a signal system stands for here, by its name. An aspect with a blank is never shown. */
export type Meanings = Readonly<Record<string, Aspect | "">>;

/** Each answer may be left out. */
export interface ImportAnswers {
  /** By the name of each signal system. */
  readonly aspects?: Readonly<Record<string, Meanings>>;
  /** By the prefix of each of JMRI's DCC systems, the layout's connection that its things go on. */
  readonly connections?: Readonly<Record<string, string>>;
  /** JMRI's `eventNames.xml`, for LCC things that are addressed by the names of their events. */
  readonly eventNames?: Uint8Array | string;
  /** With `false`, a real signal with no logic does not repeat the virtual one of the same name. */
  readonly twins?: boolean;
}

/** Each question comes with the answer that the import has used. */
export interface ImportQuestions {
  /** `isNeeded` marks a system with a mast that cannot show both stop and proceed. */
  readonly aspects: { readonly system: string; readonly meanings: Meanings; readonly isNeeded: boolean }[];
  readonly connections: {
    readonly system: string;
    readonly hardware: string;
    readonly count: number;
    readonly on: string;
  }[];
  /** How many event names are unknown. */
  readonly eventNames: number;
  /** How many real signals have a virtual one of the same name. */
  readonly twins: number;
}

/** Reads the answers that come with an upload. What makes no sense counts as not answered. */
export function readAnswers(given: unknown): ImportAnswers {
  const { aspects, connections, twins } = isRecord(given) ? given : {};
  const entries = (value: unknown): [string, unknown][] => Object.entries(isRecord(value) ? value : {});
  const meaningsOf = (value: unknown): Meanings =>
    Object.fromEntries(entries(value).map(([name, meaning]) => [name, ASPECTS.find((one) => one === meaning) ?? ""]));
  return {
    aspects: Object.fromEntries(entries(aspects).map(([system, meanings]) => [system, meaningsOf(meanings)])),
    connections: Object.fromEntries(
      entries(connections).map(([system, on]) => [system, typeof on === "string" ? on : ""]),
    ),
    twins: twins !== false,
  };
}
