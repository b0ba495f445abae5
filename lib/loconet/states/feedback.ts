/** Where a turnout really is, by its feedback contacts. The bus does not say how many contacts a turnout has. */
import type { Listener, Unsubscribe } from "../../core/emitter";
import type { LocoNetBus } from "../bus/bus";
import type { Heard } from "../bus/heard";
import type { Contacts } from "./known-states";
import { watchBus, type Watch } from "./watch";

export interface FeedbackWatch extends Omit<Watch, "kind"> {
  /** One contact is on the `switch` input. A second, for the thrown end, is on `aux`. */
  readonly contacts: 1 | 2;
}

export interface Feedback {
  readonly address: number;
  /** `moving` is between two contacts, where a turnout that has stuck stays. */
  readonly position: "closed" | "thrown" | "moving";
  /** The contact's report. */
  readonly heard: Heard;
}

export function watchFeedback(bus: LocoNetBus, watch: FeedbackWatch, listener: Listener<Feedback>): Unsubscribe {
  const latest = new Map<number, Feedback["position"]>();
  const positionOf = watch.contacts === 1 ? byOneContact : byTwoContacts;
  return watchBus(bus, { ...watch, kind: "turnoutInput", changesOnly: false }, (heard) => {
    if (heard.message.kind !== "turnoutInput") return;
    const { address, input } = heard.message;
    const position = positionOf(bus.known.contacts(address), input);
    if (position === undefined) return;
    const isNews = latest.get(address) !== position;
    latest.set(address, position);
    if (isNews || !watch.changesOnly) listener({ address, position, heard });
  });
}

function byOneContact(contacts: Contacts): Feedback["position"] | undefined {
  if (contacts.switch === undefined) return undefined;
  return contacts.switch ? "closed" : "thrown";
}

/** The two ends may report in either order, so where both are high the later report counts. */
function byTwoContacts(contacts: Contacts, latest: keyof Contacts): Feedback["position"] | undefined {
  if (contacts.switch && (latest === "switch" || !contacts.aux)) return "closed";
  if (contacts.aux) return "thrown";
  return contacts.switch === undefined || contacts.aux === undefined ? undefined : "moving";
}
