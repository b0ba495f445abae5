/** LNCVs. A module takes writes only between a start message and a stop, so each request sends both. */
import { collectAnswers } from "../bus/collect-answers";
import type { LocoNetMessage } from "../messages/table";
import { Ack, Opcode } from "../messages/opcodes";
import { ackCode } from "../bus/requests";
import { failure, type FailureReason } from "./failure";
import type { Access, LncvRequest } from "./request";
import type { TaskBus } from "./task-bus";

const ANY_MODULE = 0xffff;
/** Discovers the modules of every class. */
export const ANY_CLASS = 0xffff;
const ADDRESS_CV = 0;
const DISCOVERY_MS = 2000;

/** Makers disagree on which of 2 and 3 is which. */
const NOT_STORED: [FailureReason, string] = ["not-stored", "it is read-only, or the value is out of range"];
const REFUSALS: Readonly<Record<number, [FailureReason, string]>> = {
  1: ["no-such-cv", "the module has no such LNCV"],
  2: NOT_STORED,
  3: NOT_STORED,
};

export interface LncvModule {
  readonly deviceClass: number;
  readonly address: number;
}

export async function programLncv(via: TaskBus, request: LncvRequest): Promise<number | LncvModule[]> {
  const { deviceClass } = request;
  const started = new Set([request.operation === "discover" ? ANY_MODULE : request.address]);
  if (request.operation === "write" && request.cv === ADDRESS_CV) started.add(request.value);
  try {
    return await (request.operation === "discover" ? discover(via, deviceClass) : access(via, request));
  } finally {
    // A module that is left started would take the next write meant for another.
    for (const moduleAddress of via.bus.state.phase === "up" ? started : []) {
      await via.bus.send({ kind: "lncv", operation: "stop", deviceClass, moduleAddress }).catch(() => undefined);
    }
  }
}

function discover(via: TaskBus, deviceClass: number): Promise<LncvModule[]> {
  const pick = (message: LocoNetMessage): LncvModule | undefined => {
    const answering = message.kind === "lncv" && deviceClass === ANY_CLASS ? message.deviceClass : deviceClass;
    const address = valueIn(message, answering, ADDRESS_CV);
    return address === undefined ? undefined : { deviceClass: answering, address };
  };
  const start = { kind: "lncv", operation: "start", deviceClass, moduleAddress: ANY_MODULE } as const;
  return collectAnswers(via.bus, start, { pick, windowMs: DISCOVERY_MS, signal: via.signal });
}

async function access(via: TaskBus, request: LncvModule & Access<number>): Promise<number> {
  const { deviceClass, address, cv } = request;
  const failed = `LNCV ${cv} was not ${request.operation === "write" ? "written" : "read"}`;
  const silence = `${failed}: timeout, with no answer from module ${address} of class ${deviceClass}`;
  const moduleAddress = await via.request(
    { kind: "lncv", operation: "start", deviceClass, moduleAddress: address },
    { match: (message) => valueIn(message, deviceClass, ADDRESS_CV), silence },
  );
  const acknowledgement = (message: LocoNetMessage): number | undefined => {
    const code = ackCode(message, Opcode.immediatePacket);
    const refusal = REFUSALS[code ?? Ack.taken];
    if (refusal) throw failure(refusal[0], `${failed}: ${refusal[1]}`);
    return code;
  };
  if (request.operation === "write") {
    const { value } = request;
    const match = (message: LocoNetMessage): number | undefined =>
      acknowledgement(message) === Ack.taken ? value : undefined;
    return via.request(
      { kind: "lncv", operation: "write", deviceClass, cv, value },
      { match, silence, againIfBusy: true },
    );
  }
  const match = (message: LocoNetMessage): number | undefined =>
    acknowledgement(message) === undefined ? valueIn(message, deviceClass, cv) : undefined;
  return via.request({ kind: "lncv", operation: "read", deviceClass, cv, moduleAddress }, { match, silence });
}

function valueIn(message: LocoNetMessage, deviceClass: number, cv: number): number | undefined {
  if (message.kind !== "lncv" || message.operation !== "value") return undefined;
  return message.deviceClass === deviceClass && message.cv === cv ? message.value : undefined;
}
