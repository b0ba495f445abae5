/** Carries out what one message asks of a train, and tells the layout's events of it. */
import { isMoving } from "../../core/dcc/speeds";
import { toError } from "../../core/errors";
import { commander, type Commander, type LayoutEvent } from "../../layout/events/event";
import type { Layout } from "../../layout/layout";
import type { DriveOptions, TrainChange } from "../../layout/trains/engine";
import type { GotoOptions } from "../../layout/trains/driving/trips";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";

export type TrainOptions = DriveOptions & GotoOptions;
export type OrderingNode = Pick<NodeInFlow, "loops"> & { readonly id: string; readonly name: string };

interface Request {
  readonly layout: Layout;
  /** Of the locomotive. */
  readonly id: string;
  readonly msg: Message;
  readonly options: TrainOptions;
  readonly node: OrderingNode;
  /** How long a function that is switched on stays on. */
  readonly seconds: number | undefined;
}

export class FlowOrders {
  readonly #request: Request;
  readonly #by: Commander;

  constructor(request: Request) {
    this.#request = request;
    this.#by = commander("flow", request.node);
  }

  goto(block: string): Promise<void> {
    const { layout, id, options } = this.#request;
    return this.#carryOut({ block }, () => {
      this.#tell(`Send ${this.#name(id)} to ${this.#name(block)}`, block);
      return layout.train(id).goto(block, options);
    });
  }

  place(block: string, facing: string | undefined): Promise<void> {
    const { layout, id } = this.#request;
    return this.#carryOut({ block }, () => {
      this.#tell(`Place ${this.#name(id)} in ${this.#name(block)}`, block);
      layout.train(id).place(block, facing);
    });
  }

  remove(): void {
    const { layout, id } = this.#request;
    if (layout.train(id).state !== "unplaced") this.#tell(`Take ${this.#name(id)} off the layout`);
    layout.train(id).remove();
  }

  drive(change: TrainChange): Promise<void> {
    const { layout, id, options, seconds } = this.#request;
    const engine = layout.engine(id);
    const { speed, functions = {} } = change;
    return this.#carryOut({ isStop: speed !== undefined && !isMoving(speed) }, () => {
      if (speed !== undefined && isMoving(speed) !== isMoving(engine.motion?.speed))
        layout.events.driven(id, isMoving(speed) ? "start" : "stop", this.#by);
      if (seconds === undefined) return engine.drive(change, options);
      const states = Object.entries(functions);
      const pulse = (number: number): Promise<void> =>
        layout.pulses.give({ id, function: number }, seconds, () =>
          engine.drive({ functions: { [number]: true } }, options),
        );
      return Promise.all([
        engine.drive({ ...change, functions: Object.fromEntries(states.filter(([, on]) => !on)) }, options),
        ...states.filter(([, on]) => on).map(([number]) => pulse(Number(number))),
      ]);
    });
  }

  async #carryOut({ block, isStop }: { block?: string; isStop?: boolean }, action: () => unknown): Promise<void> {
    const { layout, id, msg, node } = this.#request;
    await node.loops.send(msg, { connection: layout, subject: subject(id, block), isStop }, async () => {
      try {
        await action();
      } catch (error) {
        layout.events.refused(toError(error), { train: id, thing: block, by: this.#by });
        throw error;
      }
    });
  }

  #tell(order: string, block?: string): void {
    this.#request.layout.events.ordered(order, { train: this.#request.id, thing: block, by: this.#by });
  }

  #name(id: string): string {
    return this.#request.layout.get(id)?.name ?? id;
  }
}

/** How the loop guard knows the order that led to this event, if giving that order again would lead to it again. */
export function subjectOfOrder({ type, train, thing, by }: LayoutEvent): string | undefined {
  const repeats = type === "refused" || (type === "command" && thing !== undefined);
  return train && repeats && by?.kind === "flow" ? subject(train.id, thing?.id) : undefined;
}

function subject(train: string, block = "its controls"): string {
  return `locomotive ${train}, ${block}`;
}
