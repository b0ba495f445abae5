/**
 * The endpoints under `signalbox/loconet/`, which serve any bus that has a programmer.
 * Even a read sends to the layout, so each is a `post`.
 */
import type { Request, Response } from "express";
import { SignalboxError } from "../../lib/core/errors";
import { isRecord } from "../../lib/core/values";
import type { ProgrammingResult } from "../../lib/loconet/programming/programmer";
import { readRequest, usesValue } from "../../lib/loconet/programming/request";
import { body, whileAwaited } from "../common/read-request";
import { warnIfUnconfirmed } from "../common/setup/unconfirmed-write";
import type { BusView } from "../sidebar/bus-view";
import type { FoundDevices } from "./place";

export async function program(
  { programmer }: BusView,
  request: Request,
  response: Response,
): Promise<{ value: ProgrammingResult }> {
  if (!programmer) throw unsupported();
  const given = body(request).request;
  const checked = readRequest(isRecord(given) ? given : {});
  // A write is seen through even if the browser goes away, since an address takes several CVs.
  const signal = usesValue(checked.operation) ? undefined : whileAwaited(response);
  const result = programmer.program(checked, signal);
  // A decoder's address has a warning of its own, since it can be left half written.
  const isOneWrite = checked.operation === "write" || checked.operation === "changeAddress";
  return { value: await (isOneWrite ? result.catch(warnIfUnconfirmed) : result) };
}

export function find({ programmer }: BusView, _request: Request, response: Response): Promise<FoundDevices> {
  if (!programmer?.findDevices) throw unsupported();
  return programmer.findDevices(whileAwaited(response));
}

function unsupported(): SignalboxError {
  return new SignalboxError("unsupported", "That is not a LocoNet connection");
}
