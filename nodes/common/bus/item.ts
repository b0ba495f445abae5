/** Something that a bus has mentioned or a connection has a name for, as the forms and the sidebar show it. */
export interface BusItem {
  /** `sensor`, `turnout`, `light`, `power`, `locomotive`, `event`, `node`, or another kind of LocoNet message. */
  readonly kind: string;
  /** Its address or id, as a form takes it. Power has none. */
  readonly id: string;
  /** The event that turns it off, for a pair of LCC events. */
  readonly offId?: string | undefined;
  readonly name?: string | undefined;
  /** A word or two, such as `thrown`. Missing until the bus has reported it. */
  readonly state?: string | undefined;
  readonly on?: boolean | undefined;
  /** A click in the sidebar can change it. */
  readonly switchable?: boolean | undefined;
}

/** `Yard throat (turnout 5) thrown`, or `Turnout 5 thrown` with no name. */
export function describeItem({ kind, id, name, state }: BusItem): string {
  const what = name === undefined ? `${kind.charAt(0).toUpperCase()}${kind.slice(1)} ${id}` : `${name} (${kind} ${id})`;
  return [what.trim(), state].filter(Boolean).join(" ");
}
