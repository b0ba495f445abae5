import { allOf, type Unsubscribe } from "../../core/emitter";
import { badInput, SignalboxError } from "../../core/errors";
import type { WatchedAddress } from "../../layout/driver";
import { stepsTo } from "../../layout/interlocking/turnout-head";
import type { Aspect } from "../../layout/values";
import type { EventId } from "../ids";
import type { LocalNode } from "../node/local-node";
import { turnoutEvents, type OpenLcbAddress } from "./address";

type Output = Extract<OpenLcbAddress, { form: "aspect events" | "turnout head" }>;

interface Command {
  readonly event: EventId;
  /** All the events that set the same output. */
  readonly replaces: readonly EventId[];
}

function commandsFor(output: Output, aspect: Aspect, from: Aspect | undefined): Command[] {
  if (output.form === "turnout head") {
    return stepsTo(output.head, aspect, from).map(({ address, position }) => {
      const { on, off } = turnoutEvents(address);
      return { event: position === "thrown" ? on : off, replaces: [on, off] };
    });
  }
  const event = output.events.get(aspect);
  if (event === undefined) throw badInput("aspect", aspect, `one of ${[...output.events.keys()].join(", ")}`);
  return [{ event, replaces: [...output.events.values()] }];
}

/** A signal head is only written to: the track decides its aspect. */
export function signalHead(node: LocalNode, output: Output, name: string): WatchedAddress {
  let last: Aspect | undefined;
  let isClosed = false;
  const register = (label: string): Unsubscribe => {
    const events = output.form === "aspect events" ? [...output.events] : [];
    return allOf(...events.map(([aspect, event]) => node.events.addProducer(event, { label: `${label} (${aspect})` })));
  };
  let unregister = register(name);
  return {
    ask: () => Promise.resolve(),
    async set(value, { commandClass, check }) {
      const commands = commandsFor(output, value as Aspect, last);
      last = value as Aspect;
      const checkOpen = (): void => {
        if (isClosed) throw new SignalboxError("closed", "Not sent, because the signal was removed or changed");
        check?.();
      };
      await Promise.all(
        commands.map(({ event, replaces }) =>
          node.events.produce(event, undefined, { priority: commandClass, replaces, check: checkOpen }),
        ),
      );
    },
    rename(label) {
      unregister();
      unregister = register(label);
    },
    close() {
      isClosed = true;
      unregister();
    },
  };
}
