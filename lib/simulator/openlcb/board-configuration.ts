import { encodeCdi, liveSpace, manufacturerSpace, NameSpace } from "../../openlcb/config/own-names";
import { takeEventIds } from "../../openlcb/config/new-event-ids";
import { Rejection } from "../../openlcb/messages/error-codes";
import { FirmwareTarget } from "../../openlcb/firmware/target";
import { EVENT_ID_BYTES, eventIdAt, idBytes } from "../../openlcb/ids";
import { decodeString, MEMORY_DATAGRAM } from "../../openlcb/memory/codec";
import { FIRMWARE_ERROR } from "../../openlcb/memory/errors";
import type { MemoryDevice } from "../../openlcb/memory/server";
import { SPACE, writableSpace, type MemorySpace } from "../../openlcb/memory/spaces";
import type { BoardLine, SimulatedIoBoard } from "./io-board";

const FLASH_BYTES = 1024 * 1024;
const NAME_BYTES = 32;
/** Where each setting is within one line's memory. Only inputs use the last two. */
const AT = { onEvent: NAME_BYTES, offEvent: NAME_BYTES + EVENT_ID_BYTES, atStart: 48, toggle: 49 };
const LINE_BYTES = 50;

const LINE_SETTINGS = `<string size="${NAME_BYTES}"><name>Name</name></string>
<eventid><name>On event</name></eventid>
<eventid><name>Off event</name></eventid>`;

const segment = (lines: number): string => `<segment space="${SPACE.configuration}">
<group replication="${lines}"><repname>Input 1</repname>
${LINE_SETTINGS}
<int><name>At start</name><description>The input's state after a reboot.</description><default>0</default><map>
<relation><property>0</property><value>Off</value></relation>
<relation><property>1</property><value>On</value></relation>
</map></int>
<action size="1"><name>Toggle</name><buttonText>Toggle</buttonText><value>1</value></action>
</group>
<group replication="${lines}"><repname>Output 1</repname>
${LINE_SETTINGS}
<group offset="${LINE_BYTES - AT.atStart}"/>
</group>
</segment>
`;

export interface ConfigurationFaults {
  /** Answers every nth memory datagram with "busy". Zero for none. */
  busyEvery: number;
  /** Refuses any new firmware with this code. */
  refuseFirmware: number | undefined;
}

/** The simulated board's settings and its bootloader. Settings take effect on Update Complete, or on a reboot. */
export class BoardConfiguration {
  readonly faults: ConfigurationFaults = { busyEvery: 0, refuseFirmware: undefined };
  /** Whether the bootloader offers streams, from the next time that it starts. */
  bootloaderStreams = true;
  readonly bootloader: FirmwareTarget;
  readonly #board: SimulatedIoBoard;
  readonly #lines: readonly BoardLine[];
  readonly #memory: Buffer;
  #firmware: Uint8Array | undefined;

  constructor(board: SimulatedIoBoard) {
    this.#board = board;
    this.#lines = [...board.inputs, ...board.outputs];
    this.#memory = Buffer.concat(this.#lines.map(encodeLine));
    let datagrams = 0;
    board.node.datagrams.handle(MEMORY_DATAGRAM, (datagram) => {
      const busy = this.faults.busyEvery > 0 && ++datagrams % this.faults.busyEvery === 0;
      if (busy) datagram.reject(Rejection.busy);
      return busy;
    });
    this.bootloader = new FirmwareTarget(board.node, {
      application: this.#application(),
      maxBytes: FLASH_BYTES,
      streams: () => this.bootloaderStreams,
      install: (image) => this.#install(image),
    });
  }

  /** The image last installed. */
  get firmware(): Uint8Array | undefined {
    return this.#firmware;
  }

  #application(): MemoryDevice {
    const { node, inputs } = this.#board;
    const factory = { memory: Buffer.from(this.#memory), name: node.snip.name, description: node.snip.description };
    const names = new NameSpace(node);
    let eventIdsGiven = 0;
    const reboot = (): void => {
      this.#apply();
      node.restart();
      for (const [index, { number }] of inputs.entries()) {
        this.#board.setInput(number, this.#line(index)[AT.atStart] === 1);
      }
    };
    return {
      spaces: new Map<number, MemorySpace>([
        [SPACE.cdi, liveSpace(() => encodeCdi(node, segment(inputs.length)))],
        [SPACE.configuration, writableSpace(this.#memory, () => this.#runActions())],
        [SPACE.manufacturer, manufacturerSpace(node)],
        [SPACE.user, names],
      ]),
      newEventIds(count) {
        const { ids, given } = takeEventIds(node, eventIdsGiven, count);
        eventIdsGiven = given;
        return Promise.resolve(ids);
      },
      updateComplete: () => {
        this.#apply();
        names.announceChange();
      },
      reboot,
      factoryReset: () => {
        this.#memory.set(factory.memory);
        names.reset({ name: factory.name, description: factory.description });
        reboot();
      },
    };
  }

  #line(index: number): Buffer {
    return this.#memory.subarray(index * LINE_BYTES, (index + 1) * LINE_BYTES);
  }

  #apply(): void {
    for (const [index, line] of this.#lines.entries()) {
      const bytes = this.#line(index);
      const name = decodeString(bytes.subarray(0, NAME_BYTES));
      const [onEvent, offEvent] = [eventIdAt(bytes, AT.onEvent), eventIdAt(bytes, AT.offEvent)];
      if (name === line.name && onEvent === line.onEvent && offEvent === line.offEvent) continue;
      this.#board.configure(line.kind, line.number, { name, onEvent, offEvent });
    }
  }

  #runActions(): void {
    for (const [index, { number, on }] of this.#board.inputs.entries()) {
      const bytes = this.#line(index);
      if (bytes[AT.toggle] === 1) this.#board.setInput(number, !on);
      bytes[AT.toggle] = 0;
    }
  }

  /** Any file counts as firmware, except one that looks like erased flash. Each counts the version up. */
  #install(image: Uint8Array): number | undefined {
    if (this.faults.refuseFirmware !== undefined) return this.faults.refuseFirmware;
    if (image.every((byte) => byte === 0xff)) return FIRMWARE_ERROR.corrupt;
    const { node } = this.#board;
    this.#firmware = image;
    node.setSnip({ software: String(Number(node.snip.software) + 1) });
    return undefined;
  }
}

function encodeLine({ name, onEvent, offEvent }: BoardLine): Buffer {
  const bytes = Buffer.alloc(LINE_BYTES);
  bytes.write(name, 0, NAME_BYTES - 1);
  bytes.set(idBytes(onEvent), AT.onEvent);
  bytes.set(idBytes(offEvent), AT.offEvent);
  return bytes;
}
