import type { Unsubscribe } from "../../lib/core/emitter";
import { badInput, SignalboxError, toError } from "../../lib/core/errors";
import { Deadline } from "../../lib/core/timers";
import { readNumber } from "../../lib/core/values";
import type { Parting } from "../../lib/layout/trains/engineer";
import type { Train } from "../../lib/layout/trains/train";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { watchPage } from "../common/widget/dashboard";
import { partsOf, showWidget, type PageHandler } from "../common/widget/show-widget";
import { watchTrains } from "../common/widget/trains/shown-train";
import { SILENCE_MS, type ThrottleState } from "./protocol";
import { Seat } from "./seat";
import { fields } from "./settings";

const MAX_PAGES = 100;

interface Visit {
  readonly seat: Seat;
  readonly silence: Deadline;
  readonly stopWatching: Unsubscribe | undefined;
}

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, settings.things, { showsValue: false });
  /** By the id of the page. */
  const visits = new Map<string, Visit>();
  const roster = (): Train[] =>
    layout.trains.filter(({ presence }) => settings.things.length === 0 || settings.things.includes(presence.id));

  /** Every request names its locomotive, so a page carries on after a deploy or an outage. */
  function seatOf(page: string, id: unknown): Seat {
    node.check();
    const train = roster().find(({ presence }) => presence.id === id);
    if (visits.get(page)?.seat.train !== train) void leave(page, "done");
    if (!train) throw badInput("locomotive", id, "one that this throttle offers");
    const visit = visits.get(page) ?? arrive(page, train);
    visit.silence.set(SILENCE_MS);
    return visit.seat;
  }

  function arrive(page: string, train: Train): Visit {
    if (visits.size >= MAX_PAGES) throw new SignalboxError("limit", `${MAX_PAGES} pages use this throttle already`);
    const lose = (): void => void leave(page, "lost");
    const visit = {
      seat: new Seat(node, layout, train, changed),
      silence: new Deadline(node.timers, lose),
      stopWatching: watchPage(node, page, lose),
    };
    visits.set(page, visit);
    changed();
    return visit;
  }

  async function leave(page: string, how: Parting): Promise<void> {
    const visit = visits.get(page);
    if (!visit) return;
    visits.delete(page);
    visit.silence.stop();
    visit.stopWatching?.();
    changed();
    await visit.seat.leave(how).catch((error: unknown) => node.warn(toError(error).message));
  }

  function inSeat(handle: (seat: Seat, request: Readonly<Record<string, unknown>>) => unknown): PageHandler {
    return (request, page) => handle(seatOf(page, partsOf(request).id), partsOf(request));
  }

  /** A page that had the locomotive before a deploy or an outage gets it back, if it is free. */
  function watch(request: unknown, page: string): void {
    const { id, hasDriven } = partsOf(request);
    const isNew = !visits.has(page);
    const seat = seatOf(page, id);
    if (isNew && hasDriven === true && !settings.readOnly) seat.take(false).catch(() => undefined);
  }

  const changed = showWidget<ThrottleState>(node, settings, {
    type: "ui-throttle",
    state: (_cursor, page) => ({
      roster: roster().map(({ presence }) => ({ id: presence.id, name: presence.settings.name })),
      cab: visits.get(page)?.seat.shown,
    }),
    questions: { watch, leave: (_request, page) => leave(page, "done") },
    actions: {
      take: inSeat((seat, { steal }) => seat.take(steal === true)),
      drive: inSeat((seat, { percent, turn }) => seat.drive(readNumber("speed", percent, { min: 0, max: 100 }), turn)),
      face: inSeat((seat, { direction }) => {
        if (direction !== "forward" && direction !== "reverse")
          throw badInput("direction", direction, "forward or reverse");
        return seat.face(direction);
      }),
      stop: inSeat((seat) => seat.stop()),
      shunt: inSeat((seat, { isOn }) => seat.shunt(isOn === true)),
      press: inSeat((seat, { number, isDown }) => seat.press(number, isDown === true)),
    },
  });
  node.onClose(watchTrains(layout, changed));
  node.onClose(layout.configured.on(changed));
  node.onClose(() => Promise.all([...visits.keys()].map((page) => leave(page, "done"))));
});
