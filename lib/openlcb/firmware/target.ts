import type { Unsubscribe } from "../../core/emitter";
import { Rejection } from "../messages/error-codes";
import { idBytes } from "../ids";
import type { LocalNode } from "../node/local-node";
import { MEMORY_ERROR } from "../memory/codec";
import { FIRMWARE_ERROR } from "../memory/errors";
import { serveMemory, type MemoryDevice, type Verdict } from "../memory/server";
import { SPACE, type MemorySpace } from "../memory/spaces";
import { Mti } from "../messages/mti";
import { WELL_KNOWN_EVENTS } from "../events/well-known";

export interface FirmwareTargetOptions {
  /** What the node serves while it is operating. */
  readonly application: MemoryDevice;
  readonly maxBytes: number;
  /** Whether the bootloader takes a stream. If not, it takes datagrams only. */
  readonly streams: () => boolean;
  /** Checks a whole image and puts it into service, or returns one of {@link FIRMWARE_ERROR}. */
  readonly install: (image: Uint8Array) => number | undefined;
}

/** Takes an image strictly in order, so that a datagram that lost a frame shows as a gap. */
class Flash implements MemorySpace {
  readonly size: number;
  /** The old firmware is gone from the first write, or a transfer that failed, until an image is installed. */
  erased = false;
  #bytes: Uint8Array | undefined;
  #length = 0;

  constructor(size: number) {
    this.size = size;
  }

  read(address: number, count: number): Uint8Array {
    return (this.#bytes ?? new Uint8Array()).subarray(address, Math.min(address + count, this.#length));
  }

  write(address: number, data: Uint8Array): number | undefined {
    if (address > this.#length) {
      this.abandon();
      return Rejection.outOfOrder;
    }
    (this.#bytes ??= new Uint8Array(this.size)).set(data, address);
    this.#length = address + data.length;
    this.erased = true;
    return undefined;
  }

  abandon(): void {
    this.erased = true;
    this.forget();
  }

  forget(): void {
    this.#bytes = undefined;
    this.#length = 0;
  }
}

/** The target's side of a firmware upgrade: a memory service that a Freeze turns into a bootloader. */
export class FirmwareTarget {
  readonly #node: LocalNode;
  readonly #options: FirmwareTargetOptions;
  readonly #flash: Flash;
  readonly #stopReporting: Unsubscribe;
  #serving: Unsubscribe[] = [];
  #upgrading = false;

  constructor(node: LocalNode, options: FirmwareTargetOptions) {
    this.#node = node;
    this.#options = options;
    this.#flash = new Flash(options.maxBytes);
    this.#serve(false);
    this.#stopReporting = node.initialized.on(() => {
      if (this.#flash.erased) node.post(Mti.event, idBytes(WELL_KNOWN_EVENTS["firmware corrupt"]));
    });
  }

  /** The node is in its bootloader. */
  get upgrading(): boolean {
    return this.#upgrading;
  }

  /** As after a power cut. A node whose firmware is half written comes back in its bootloader. */
  powerCycle(): void {
    this.#restart(this.#flash.erased);
  }

  close(): void {
    this.#stopReporting();
    this.#stopServing();
  }

  #stopServing(): void {
    for (const stop of this.#serving.splice(0)) stop();
  }

  #restart(upgrading: boolean): void {
    this.#flash.forget();
    this.#serve(upgrading);
    this.#node.restart();
  }

  #serve(upgrading: boolean): void {
    const { application, streams } = this.#options;
    const bootloader = (): MemoryDevice => ({
      spaces: new Map([[SPACE.firmware, this.#flash]]),
      streams: streams(),
      reboot: () => this.powerCycle(),
    });
    this.#stopServing();
    this.#upgrading = upgrading;
    this.#serving = [
      this.#node.addProtocols(upgrading ? "firmware-active" : "firmware"),
      serveMemory(this.#node, {
        ...(upgrading ? bootloader() : application),
        freeze: (space) => (space === SPACE.firmware ? () => this.#restart(true) : MEMORY_ERROR.unknownSpace),
        unfreeze: (space) => (space === SPACE.firmware ? this.#finish() : MEMORY_ERROR.unknownSpace),
      }),
    ];
  }

  #finish(): Verdict {
    const flash = this.#flash;
    if (flash.erased) {
      const image = flash.read(0, flash.size);
      const errorCode = image.length === 0 ? FIRMWARE_ERROR.corrupt : this.#options.install(image.slice());
      if (errorCode !== undefined) return errorCode;
      flash.erased = false;
    }
    return () => this.#restart(false);
  }
}
