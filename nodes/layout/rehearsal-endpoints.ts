import type { Request } from "express";
import { SignalboxError } from "../../lib/core/errors";
import { readChoice, readOnOff } from "../../lib/core/values";
import { FAULT_KINDS } from "../../lib/simulator/plan/fault";
import type { Faults } from "../../lib/simulator/plan/faults";
import { addEndpoint } from "../common/add-endpoint";
import type { Host } from "../common/host";
import { body, query } from "../common/read-request";
import type { Rehearsals } from "./rehearsals";
import type { SimulatedService } from "./simulation";

/** What the tab Rehearse asks for: rehearsals, and faults in a simulation that is running. */
export function addRehearsalEndpoints(host: Host): void {
  // Loaded on first use, since most layouts run for months with no rehearsal.
  let loaded: Promise<Rehearsals> | undefined;
  const rehearsals = (): Promise<Rehearsals> =>
    (loaded ??= import("./rehearsals.js").then(({ Rehearsals }) => new Rehearsals(host.timers)));
  addEndpoint(host, "post", "layout/rehearse", async (request) => (await rehearsals()).start(body(request)));
  addEndpoint(host, "get", "layout/rehearsal", async (request) => (await rehearsals()).look(query(request, "id")));
  addEndpoint(host, "post", "layout/cancel-rehearsal", async (request) =>
    (await rehearsals()).cancel(body(request).id),
  );

  const faultsOf = (id: unknown): Faults | undefined => {
    const { type, service } = host.services.get(String(id)) ?? {};
    return type === "layout" ? (service as SimulatedService | undefined)?.faults : undefined;
  };
  const describe = (faults: Faults | undefined): object =>
    faults ? { faults: faults.list, trains: faults.trains } : {};
  addEndpoint(host, "get", "layout/faults", (request) => describe(faultsOf(query(request, "layout"))));
  addEndpoint(host, "post", "layout/fault", (request: Request) => {
    const { layout, kind, thing, on } = body(request);
    const faults = faultsOf(layout);
    if (!faults) throw new SignalboxError("refused", "Faults can be caused only while the layout runs as a simulation");
    const fault = { kind: readChoice("kind", kind, FAULT_KINDS), thing: typeof thing === "string" ? thing : "" };
    if (readOnOff("on", on)) faults.cause(fault);
    else faults.mend(fault);
    return describe(faults);
  });
}
