import { badInput } from "../../lib/core/errors";
import { readBytes, toHex } from "../../lib/core/hex";
import { isRecord, readChoice } from "../../lib/core/values";
import { ADDRESS_SPACE, readMachineNumber, type WireBug } from "../../lib/drivewire/wirebug/debugger";
import type { Message } from "../common/flow-node";

const TOPICS = ["read-registers", "write-registers", "read-memory", "write-memory", "go"] as const;

/** Carries out a message's request, and gives the properties of its answer. */
export async function carryOut(bug: WireBug, { topic, payload }: Message): Promise<Message> {
  switch (readChoice("topic", topic, TOPICS)) {
    case "read-registers":
      return { payload: await bug.readRegisters() };
    case "write-registers":
      return { payload: await bug.writeRegisters(object(payload, '{"pc": "$3000"}')) };
    case "read-memory": {
      const { address, length = 1 } = object(payload, '{"address": "$0400", "length": 32}');
      const start = readAddress(address);
      return memory(start, await bug.readMemory(start, readMachineNumber("length", length, ADDRESS_SPACE, 1)));
    }
    case "write-memory": {
      const { address, data } = object(payload, '{"address": "$0400", "data": "48 49"}');
      const [start, bytes] = [readAddress(address), Buffer.from(readBytes("data", data))];
      await bug.writeMemory(start, bytes);
      return memory(start, bytes);
    }
    case "go":
      await bug.go();
      return { payload: true };
  }
}

function object(payload: unknown, sample: string): Record<string, unknown> {
  if (!isRecord(payload)) throw badInput("payload", payload, `an object such as ${sample}`);
  return payload;
}

function readAddress(value: unknown): number {
  return readMachineNumber("address", value, ADDRESS_SPACE - 1);
}

function memory(address: number, bytes: Buffer): Message {
  return { payload: bytes, drivewire: { address, hex: toHex(bytes) } };
}
