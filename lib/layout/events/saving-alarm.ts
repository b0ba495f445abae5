import type { Subscribable, Unsubscribe } from "../../core/emitter";
import type { Alarms } from "./alarms";

/** A file that is written in the background, with nobody waiting to hear of a failure. */
export interface Saver {
  readonly problem: string | undefined;
  readonly problemChanged: Subscribable<void>;
  /** Tries again to write what is waiting. */
  flush(): Promise<void>;
}

/** @param what starts a sentence: "The log". */
export function watchSaving(alarms: Alarms, what: string, saver: Saver): Unsubscribe {
  const action = { label: "Try again", run: () => saver.flush() };
  const follow = (): void => {
    if (saver.problem === undefined) alarms.clear(`saving ${what}`, `${what} is being saved again`);
    else alarms.raise(`saving ${what}`, { reason: "not-saved", text: saver.problem, action });
  };
  if (saver.problem !== undefined) follow();
  return saver.problemChanged.on(follow);
}
