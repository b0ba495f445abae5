import { LOCO_ADDRESS } from "../../../lib/loconet/programming/request";
import { post } from "../../common/editor/requests";
import type { Place } from "../place";
import { say } from "./strings";

/** The numbered settings in which a module keeps its own address. */
const ADDRESS_SETTINGS: Partial<Record<Place["target"], Record<number, "address" | "subAddress">>> = {
  sv1: { 1: "address", 2: "subAddress" },
  lncv: { 0: "address" },
};
/** Closing one of these options is a command. The station sets the option back to thrown once it has obeyed. */
export const ERASING_OPTIONS = [36, 37, 38, 39];

/** One device, as its form reads and writes it. Values are text, as in a row. It follows a module to a new address. */
export class Device {
  place: Place;
  readonly #connection: string;
  /** What has been read since the last write, so that the rows for the bits of one CV share a read. */
  readonly #read = new Map<number, string>();

  constructor(connection: string, place: Place) {
    this.#connection = connection;
    this.place = place;
  }

  /** A locomotive on the main takes a write without confirming it, and few layouts can read it. */
  get isLocoOnMain(): boolean {
    return this.place.target === "main" && (this.place.address ?? 0) <= LOCO_ADDRESS.max;
  }

  async read(cv: number): Promise<string> {
    const value = this.#read.get(cv) ?? (await this.#ask({ operation: "read", cv }));
    this.#read.set(cv, value);
    return value;
  }

  async write(cv: number, value: string): Promise<string> {
    await this.#change({ operation: "write", cv, value });
    const part = ADDRESS_SETTINGS[this.place.target]?.[cv];
    if (part) this.place = { ...this.place, [part]: Number(value) };
    if (this.isLocoOnMain) return value;
    const found = await this.read(cv);
    return this.place.target === "station" && ERASING_OPTIONS.includes(cv) ? found : checked(value, found);
  }

  async readBit(cv: number, mask: number): Promise<string> {
    return bitOf(await this.read(cv), mask);
  }

  /** Starts from what the device holds now, so that the other bits stay as they are. */
  async writeBit(cv: number, mask: number, value: string): Promise<string> {
    this.#read.clear();
    const others = Number(await this.read(cv)) & ~mask;
    return bitOf(await this.write(cv, String(value === "1" ? others | mask : others)), mask);
  }

  readDecoderAddress(): Promise<string> {
    return this.#ask({ operation: "readAddress" });
  }

  async writeDecoderAddress(value: string): Promise<string> {
    await this.#change({ operation: "writeAddress", value });
    return checked(value, await this.readDecoderAddress());
  }

  /** An SV module answers from its new address, which confirms the change. */
  async moveModule(value: string): Promise<string> {
    const address = await this.#change({ operation: "changeAddress", value });
    this.place = { ...this.place, address: Number(address) };
    return address;
  }

  #change(request: object): Promise<string> {
    return this.#ask(request).finally(() => this.#read.clear());
  }

  async #ask(request: object): Promise<string> {
    const sent = { connection: this.#connection, request: { ...this.place, ...request } };
    return String((await post<{ value: number | string }>("loconet/program", sent)).value);
  }
}

function bitOf(byte: string, mask: number): string {
  return Number(byte) & mask ? "1" : "0";
}

function checked(written: string, found: string): string {
  if (found === written || Number(found) === Number(written)) return found;
  throw new Error(say("notStored", { written, found }));
}
