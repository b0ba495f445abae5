/** The endpoints under `signalbox/loconet/`. Even a read sends to the layout, so each is a `post`. */
import type { Request, Response } from "express";
import { SignalboxError } from "../../lib/core/errors";
import { isRecord } from "../../lib/core/values";
import { LocoNetBus } from "../../lib/loconet/bus/bus";
import { discoverDevices, serialOf } from "../../lib/loconet/firmware/discovery";
import { ANY_CLASS, type LncvModule } from "../../lib/loconet/programming/lncv";
import { program as runRequest, type ProgrammingResult } from "../../lib/loconet/programming/programmer";
import { readRequest, usesValue } from "../../lib/loconet/programming/request";
import { findSv1Modules, type SvModule } from "../../lib/loconet/programming/sv";
import { body, whileAwaited } from "../common/read-request";
import { warnIfUnconfirmed } from "../common/setup/unconfirmed-write";
import type { FoundDevices, Place } from "./place";

export async function program(
  link: unknown,
  request: Request,
  response: Response,
): Promise<{ value: ProgrammingResult }> {
  const given = body(request).request;
  const checked = readRequest(isRecord(given) ? given : {});
  // A write is seen through even if the browser goes away, since an address takes several CVs.
  const signal = usesValue(checked.operation) ? undefined : whileAwaited(response);
  const result = runRequest(busOf(link), checked, signal);
  // A decoder's address has a warning of its own, since it can be left half written.
  const isOneWrite = checked.operation === "write" || checked.operation === "changeAddress";
  return { value: await (isOneWrite ? result.catch(warnIfUnconfirmed) : result) };
}

/** Asks in each of the ways that devices answer to. */
export async function find(link: unknown, _request: Request, response: Response): Promise<FoundDevices> {
  const [bus, signal] = [busOf(link), whileAwaited(response)];
  const [digitrax, sv1, sv2, lncv] = await Promise.all([
    discoverDevices(bus, signal),
    findSv1Modules(bus, signal),
    runRequest(bus, { target: "sv2", operation: "discover" }, signal) as Promise<SvModule[]>,
    runRequest(bus, { target: "lncv", operation: "discover", deviceClass: ANY_CLASS }, signal) as Promise<LncvModule[]>,
  ]);
  const placesOf = (target: Place["target"], modules: readonly { address: number }[]): Place[] =>
    modules.map((module) => ({ target, ...module })).sort((a, b) => a.address - b.address);
  return {
    modules: [...placesOf("sv1", sv1), ...placesOf("sv2", sv2), ...placesOf("lncv", lncv)],
    digitrax: digitrax.map((device) => ({ name: device.name, serial: serialOf(device), version: device.version })),
  };
}

function busOf(link: unknown): LocoNetBus {
  if (link instanceof LocoNetBus) return link;
  throw new SignalboxError("unsupported", "That is not a LocoNet connection");
}
