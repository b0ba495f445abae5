/** System variables, in both formats. */
import { SignalboxError } from "../../core/errors";
import type { LocoNetBus } from "../bus/bus";
import { collectAnswers } from "../bus/collect-answers";
import type { InputOf, LocoNetMessage, MessageOf } from "../messages/table";
import { Opcode } from "../messages/opcodes";
import { ackCode } from "../bus/requests";
import { checkStored, failure, type FailureReason } from "./failure";
import type { Sv1Request, Sv2Request, SvIdentity } from "./request";
import type { TaskBus } from "./task-bus";

const DISCOVERY_MS = 2000;
const IDENTIFY_MS = 500;
/** A format 1 board keeps its address here, and may answer the write from the new one. */
const SV1_ADDRESS = 1;
const SV1_SUB_ADDRESS = 2;
/** The number that we give as the sender of a request. Its reply carries the same number. */
const SOURCE = 1;

const REFUSALS: Readonly<Record<number, [FailureReason, string]>> = {
  0x2a: ["no-such-cv", "has no such SV"],
  0x2b: ["not-supported", "does not know that command"],
  0x2c: ["not-stored", "could not do it"],
};

export interface SvModule extends SvIdentity {
  readonly address: number;
}

export async function programSv1(via: TaskBus, request: Sv1Request): Promise<number> {
  const { address, subAddress, cv: sv } = request;
  const write = request.operation === "write";
  const value = write ? request.value : 0;
  const what = `SV ${sv} of module ${address}/${subAddress ?? 0}`;
  const found = await via.request(
    { kind: "sv1", write, address, subAddress, sv, value },
    {
      match(message) {
        if (message.kind !== "sv1" || !message.reply || message.write !== write || message.sv !== sv) return undefined;
        const moved = write && sv === SV1_ADDRESS && message.address === value;
        return message.address === address || moved ? message.value : undefined;
      },
      silence: `${what} was not ${write ? "written" : "read"}: timeout, with no answer from the module`,
    },
  );
  return write ? checkStored(what, value, found) : found;
}

/** Every format 1 board answers a read that is sent to address 0. */
export function findSv1Modules(
  bus: LocoNetBus,
  signal?: AbortSignal,
): Promise<{ address: number; subAddress: number }[]> {
  return collectAnswers(
    bus,
    { kind: "sv1", address: 0, subAddress: 0, sv: SV1_SUB_ADDRESS },
    {
      pick(message) {
        const isAnswer = message.kind === "sv1" && message.reply && message.sv === SV1_SUB_ADDRESS;
        return isAnswer ? { address: message.address, subAddress: message.value } : undefined;
      },
      windowMs: DISCOVERY_MS,
      signal,
    },
  );
}

export async function programSv2(
  via: TaskBus,
  request: Sv2Request,
): Promise<number | number[] | SvModule | SvModule[]> {
  switch (request.operation) {
    case "discover":
      return findModules(via, undefined);
    case "identify":
      return identify(via, request.address);
    case "restart":
      return (await ask(via, { kind: "sv2", operation: "restart", address: request.address })).address;
    case "changeAddress": {
      const module = "serial" in request ? request : await identify(via, request.address);
      const change = { ...identityOf(module), address: request.value };
      return (await ask(via, { kind: "sv2", operation: "changeAddress", ...change })).address;
    }
    case "read":
      return valueIn(await ask(via, { kind: "sv2", operation: "read", address: request.address, sv: request.cv }));
    case "readFour":
      return valueIn(await ask(via, { kind: "sv2", operation: "readFour", address: request.address, sv: request.cv }));
    case "write":
      return write(via, request);
  }
}

async function write(via: TaskBus, request: Sv2Request & { operation: "write" }): Promise<number | number[]> {
  const { address, cv: sv, value, mask } = request;
  const what = `SV ${sv} of module ${address}`;
  const place = { kind: "sv2", address, sv } as const;
  if (Array.isArray(value)) {
    return checkStored(what, value, valueIn(await ask(via, { ...place, operation: "writeFour", values: value })));
  }
  if (mask === undefined)
    return checkStored(what, value, valueIn(await ask(via, { ...place, operation: "write", value })));
  const found = Number(valueIn(await ask(via, { ...place, operation: "writeMasked", value, mask })));
  return checkStored(what, (found & ~mask) | (value & mask), found);
}

function valueIn(reply: MessageOf<"sv2">): number | number[] {
  if ("values" in reply) return reply.values;
  return "value" in reply ? reply.value : reply.address;
}

function ask(via: TaskBus, question: InputOf<"sv2"> & { address: number }): Promise<MessageOf<"sv2">> {
  const { operation, address } = question;
  const sv = "sv" in question ? question.sv : undefined;
  const module = operation === "changeAddress" ? "the module" : `module ${address}`;
  const failed = `The request to ${operation ?? "read"}${sv === undefined ? "" : ` SV ${sv}`} failed`;
  return via.request(
    { ...question, source: SOURCE },
    {
      match(message) {
        const refusal = REFUSALS[ackCode(message, Opcode.peer) ?? 0];
        if (refusal) throw failure(refusal[0], `${failed}: ${module} ${refusal[1]}`);
        if (message.kind !== "sv2" || !message.reply || message.source !== SOURCE) return undefined;
        const sameSv = !("sv" in message) || message.sv === sv;
        return message.operation === operation && message.address === address && sameSv ? message : undefined;
      },
      silence: `${failed}: timeout, with no answer from ${module}`,
    },
  );
}

/** New modules often share an address, so this listens for more than the first answer. */
async function identify(via: TaskBus, address: number): Promise<SvModule> {
  const [module, ...others] = await findModules(via, address);
  if (!module) throw new SignalboxError("timeout", `Module ${address} was not identified: timeout, with no answer`);
  if (others.length === 0) return module;
  const advice = "discover them, then change one's address by its manufacturer, developer, product and serial";
  throw failure("ambiguous", `${others.length + 1} modules have address ${address}: ${advice}`);
}

function findModules(via: TaskBus, address: number | undefined): Promise<SvModule[]> {
  const operation = address === undefined ? "discover" : "identify";
  const pick = (message: LocoNetMessage): SvModule | undefined => {
    if (message.kind !== "sv2" || !message.reply || message.operation !== operation) return undefined;
    return message.address === (address ?? message.address)
      ? { address: message.address, ...identityOf(message) }
      : undefined;
  };
  const windowMs = address === undefined ? DISCOVERY_MS : IDENTIFY_MS;
  return collectAnswers(
    via.bus,
    { kind: "sv2", operation, address, source: SOURCE },
    { pick, windowMs, signal: via.signal },
  );
}

function identityOf({ manufacturer, developer, product, serial }: SvIdentity): SvIdentity {
  return { manufacturer, developer, product, serial };
}
