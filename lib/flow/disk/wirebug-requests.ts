import { badInput } from "../../core/errors";
import { readBytes, toHex } from "../../core/hex";
import { isRecord, readChoice } from "../../core/values";
import { ADDRESS_SPACE, readMachineNumber, type WireBug } from "../../drivewire/wirebug/debugger";

const TOPICS = ["read-registers", "write-registers", "read-memory", "write-memory", "go"] as const;

/** Carries out a message's request, and gives the properties of its answer. */
export async function answerWireBugRequest(
  bug: WireBug,
  { topic, payload }: Record<string, unknown>,
): Promise<Record<string, unknown>> {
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

function memory(address: number, bytes: Buffer): Record<string, unknown> {
  return { payload: bytes, drivewire: { address, hex: toHex(bytes) } };
}
