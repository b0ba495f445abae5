import { readThing } from "../../../../lib/layout/settings/thing-settings";
import { configNodes } from "../../../common/editor/config-nodes";
import { connectionsOf } from "../../../common/layout/connections";
import { thingsOf } from "../common/layout-node";
import type { ListedThing } from "../common/thing-list";
import { placesOf } from "../../../sidebar/places";

export interface Claim {
  readonly layout: string;
  readonly thing: string;
  readonly connection: string;
  readonly place: string;
}

/** Which places on the buses have a thing, by the layouts as they stand in the editor, deployed or not. */
export class Claims {
  #byPlace = new Map<string, Claim>();
  #byThing = new Map<string, Claim>();
  #readFrom: readonly unknown[] = [];

  /** Reads the layouts again if they have been edited, and tells whether they had. */
  refresh(): boolean {
    const layouts = configNodes("layout");
    const sources = layouts.flatMap((node) => [node.id, node.name, thingsOf(node.id), [...connectionsOf(node)].join()]);
    if (sources.length === this.#readFrom.length && sources.every((part, at) => part === this.#readFrom[at])) {
      return false;
    }
    this.#readFrom = sources;
    const claims = layouts.flatMap((node) => {
      const connections = connectionsOf(node);
      return thingsOf(node.id).all.flatMap((thing) => {
        const connection = connections.get(String(thing.row.on));
        if (connection === undefined) return [];
        return placesOfRow(thing).map((place) => ({ layout: node.id, thing: thing.id, connection, place }));
      });
    });
    // Where there are several, the first counts.
    claims.reverse();
    this.#byPlace = new Map(claims.map((claim) => [`${claim.connection} ${claim.place}`, claim]));
    this.#byThing = new Map(claims.map((claim) => [`${claim.layout} ${claim.thing}`, claim]));
    return true;
  }

  at(connection: string, place: string): Claim | undefined {
    return this.#byPlace.get(`${connection} ${place}`);
  }

  of(layout: string, thing: string): Claim | undefined {
    return this.#byThing.get(`${layout} ${thing}`);
  }
}

function placesOfRow({ row }: ListedThing): string[] {
  try {
    return placesOf(readThing(row));
  } catch {
    // A thing that cannot be read uses no address.
    return [];
  }
}
