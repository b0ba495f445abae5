/** The option switches of the command station and of Digitrax boards. */
import type { MessageOf } from "../messages/table";
import { Ack, CLOSED_IN_ANSWER, Opcode } from "../messages/opcodes";
import { ackCode } from "../bus/requests";
import { failure } from "./failure";
import type { BoardRequest, OptionState, StationRequest } from "./request";
import type { TaskBus } from "./task-bus";

const OPTIONS_IN_A_SLOT = 64;
const FIRST_OPTION_SLOT = 127;
/** A board's acknowledgement names the opcode of the request, or has 0 in its place. */
const BOARD_ACK_OPCODES = [Opcode.boardOption, 0x80];

const stateOf = (closed: boolean | undefined): OptionState => (closed ? "closed" : "thrown");

/** A write replaces a whole slot of options, so it starts from what the station has now. */
export async function programStation(via: TaskBus, request: StationRequest): Promise<OptionState> {
  const option = request.cv;
  const present = await via.request<MessageOf<"stationOptions">>(
    { kind: "slotRequest", slot: FIRST_OPTION_SLOT - Math.floor(option / OPTIONS_IN_A_SLOT) },
    {
      match(message) {
        if (ackCode(message, Opcode.slotRequest) === Ack.refused) {
          throw failure("not-supported", `The command station does not offer option ${option} to a computer`);
        }
        return message.kind === "stationOptions" && !message.write && option in message.options ? message : undefined;
      },
      silence: `Option ${option} of the command station was not read: timeout, with no answer`,
    },
  );
  if (request.operation === "read") return stateOf(present.options[option]);
  const failed = `Option ${option} of the command station was not written`;
  const options = { ...present.options, [option]: request.value === "closed" };
  const silence = `${failed}: timeout, with no acknowledgement`;
  const code = await via.acknowledged({ ...present, options, write: true }, { silence });
  if (code === Ack.refused) throw failure("busy", `${failed}: the command station refused`);
  return request.value;
}

export function programBoard(via: TaskBus, request: BoardRequest): Promise<OptionState> {
  const { boardType, address: board, cv: option } = request;
  const written = request.operation === "write" ? request.value : undefined;
  const write = written !== undefined;
  return via.request(
    { kind: "boardOption", boardType, board, option, write, closed: written === "closed" },
    {
      match(message) {
        if (message.kind !== "ack" || !BOARD_ACK_OPCODES.includes(message.requestOpcode)) return undefined;
        return written ?? (message.code === Ack.taken ? undefined : stateOf((message.code & CLOSED_IN_ANSWER) !== 0));
      },
      silence: `Option ${option} was not ${write ? "written" : "read"}: timeout, with no answer from ${boardType} ${board}`,
    },
  );
}
