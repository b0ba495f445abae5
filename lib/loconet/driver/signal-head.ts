import { badInput, SignalboxError } from "../../core/errors";
import { stepsTo } from "../../layout/interlocking/turnout-head";
import type { Aspect, Position } from "../../layout/values";
import type { LocoNetBus, SendOptions } from "../bus/bus";
import { encode } from "../messages/codec";
import type { SignalOutput } from "./address";

/** An SE8C shows the colour of the latest command to either of a head's two addresses. The fourth command is dark. */
const SE8C_COLOURS = new Map<Aspect, { readonly offset: number; readonly position: Position }>([
  ["stop", { offset: 0, position: "thrown" }],
  ["approach", { offset: 1, position: "thrown" }],
  ["clear", { offset: 0, position: "closed" }],
]);

/** Shows aspects on one head. A new aspect ends the sending of the aspect before it. */
export class SignalHead {
  readonly #bus: LocoNetBus;
  readonly #output: SignalOutput;
  #latest: { readonly aspect: Aspect } | undefined;
  #openPackets = 0;

  constructor(bus: LocoNetBus, output: SignalOutput) {
    this.#bus = bus;
    this.#output = output;
  }

  /** What the head can show, where the hardware fixes that. */
  get aspects(): Aspect[] | undefined {
    return this.#output.form === "se8c" ? [...SE8C_COLOURS.keys()] : undefined;
  }

  get addresses(): readonly number[] {
    const output = this.#output;
    if (output.form === "turnouts") return output.head.addresses;
    return output.form === "se8c" ? [output.address, output.address + 1] : [output.address];
  }

  /** The bus is still seeing a DCC packet for this head through. */
  get awaitsPacket(): boolean {
    return this.#openPackets > 0;
  }

  async show(aspect: Aspect, options: SendOptions): Promise<void> {
    const [bus, output] = [this.#bus, this.#output];
    if (output.form === "dcc") {
      const packet = { kind: "signalAspect", address: output.address, aspect: pick(output.numbers, aspect) } as const;
      this.#openPackets++;
      return bus.command(packet, options).finally(() => this.#openPackets--);
    }
    if (output.form === "se8c") {
      const { offset, position } = pick(SE8C_COLOURS, aspect);
      // A command given as bytes gets no off pulse. An SE8C has no coil, and JMRI sends no off pulse either.
      const bytes = encode({ kind: "turnout", address: output.address + offset, position });
      return bus.command(bytes, { ...options, subject: `se8c/${output.address}` });
    }
    const steps = stepsTo(output.head, aspect, this.#latest?.aspect);
    const latest = (this.#latest = { aspect });
    if (options.priority === "stop") {
      // All steps join the queue now, so that an outage loses none. The queue keeps them in order.
      await Promise.all(steps.map(({ address, position }) => bus.setTurnout(address, position, options)));
      return;
    }
    for (const { address, position } of steps) {
      if (this.#latest !== latest) throw new SignalboxError("cancelled", "The signal has changed again");
      await bus.setTurnout(address, position, options);
    }
  }
}

function pick<T>(choices: ReadonlyMap<Aspect, T>, aspect: Aspect): T {
  const choice = choices.get(aspect);
  if (choice === undefined)
    throw badInput("aspect", aspect, `one that the head has: ${[...choices.keys()].join(", ")}`);
  return choice;
}
