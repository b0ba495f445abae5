/** What every Learn button does. */
import { button, type Hint } from "../../editor/elements";
import { get } from "../../editor/requests";
import { showSidebar } from "../../editor/show-sidebar";
import { translate, translateFirst } from "../../editor/strings";
import type { BusItem } from "../item";
import { ensureOpen } from "./connection";

/** Long enough to walk to the far end of the layout. */
const LISTEN_MS = 3 * 60_000;
const STOP_EVENT = "signalbox-stop";

interface Wanted {
  readonly kinds: readonly string[];
  /** An id that is not the answer. */
  readonly except?: string | undefined;
}

/** Such as "Trip the sensor now". */
export function promptFor(kind = "other"): string | undefined {
  return translateFirst([`bus.prompts.${kind}`, "bus.prompts.other"]);
}

/** Opens a connection and shows the sidebar, which tells what is heard and has a simulator's sensors to click. */
export async function openForLearning(connection: unknown): Promise<string> {
  const id = await ensureOpen(connection);
  showSidebar();
  return id;
}

/** Waits until someone operates an item. If nobody does, the server answers empty after a while, and we ask again. */
export async function awaitItem(connection: string, wanted: () => Wanted, signal: AbortSignal): Promise<BusItem> {
  for (;;) {
    const { kinds, except = "" } = wanted();
    const { thing } = await get<{ thing?: BusItem }>(
      "layout/learn",
      { connection, kinds: kinds.join(), except },
      signal,
    );
    if (thing) return thing;
  }
}

/** Stops a button that `learnButton` made, and clears its hint. */
export function stopLearning(learn: JQuery): void {
  learn.triggerHandler(STOP_EVENT);
}

/** A Learn button that turns into Cancel while `listen` runs. It stops listening when it is taken off the page. */
export function learnButton(hint: Hint, listen: (signal: AbortSignal) => Promise<void>): JQuery {
  let listening: AbortController | undefined;
  const setListening = (next?: AbortController): void => {
    listening?.abort();
    listening = next;
    learn
      .toggleClass("signalbox-listening", next !== undefined)
      .children("span")
      .text(translate(next ? "bus.cancel" : "bus.learn"));
  };
  const learn = button("crosshairs", translate("bus.learn"), () => {
    const mine = listening ? undefined : new AbortController();
    setListening(mine);
    hint.say();
    if (!mine) return;
    const giveUp = window.setTimeout(() => {
      setListening();
      hint.say(translate("bus.heardNothing"));
    }, LISTEN_MS);
    mine.signal.addEventListener("abort", () => window.clearTimeout(giveUp));
    void listen(mine.signal)
      .catch((error: unknown) => listening === mine && hint.fail(error))
      .then(() => listening === mine && setListening());
  });
  learn.on(STOP_EVENT, () => {
    setListening();
    hint.say();
  });
  // jQuery UI fires this event when jQuery removes an element.
  return learn.on("remove", () => listening?.abort());
}
