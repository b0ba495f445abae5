/** What the forms of the LocoNet input and output nodes share. */
import { messageKindOf, nameKindOf, type KindOrLight } from "../../../../lib/names/loconet-kinds";
import { looksLikeName, type Names } from "../../../../lib/names/names";
import type { Form } from "../../editor/form";
import { readField, type Field, type Saved } from "../../fields";
import { namesOf } from "../../bus/editor/connection";
import { addLearn } from "../../bus/editor/learn";
import { hasAddress, type Target } from "../fields";

/** The kind and address in the form. Throws if it holds a name that the connection does not have. */
export function targetOf<A>(field: Field<(names: Names) => Target<A>>, saved: Saved): Target<A> {
  return readField("address", field, saved)(namesOf(saved.connection));
}

/** `Yard throat` or `sensor 19`, for a node that has no name of its own. */
export function addressLabel(saved: Saved): string {
  const kind = saved.kind as KindOrLight | "";
  const address = hasAddress(saved) ? String(saved.address).trim() : "";
  if (looksLikeName(address)) return address;
  if (kind === "") return "";
  return (
    namesOf(saved.connection).nameOf(nameKindOf(kind) ?? "", Number(address || NaN)) ?? `${kind} ${address}`.trim()
  );
}

/** @param usualKinds what is learnt and suggested while no kind is chosen. */
export function addAddressLearn(form: Form, usualKinds: readonly string[], { list = false } = {}): void {
  const kinds = (saved: Saved): readonly string[] => {
    const kind = saved.kind as KindOrLight | "";
    if (kind === "") return usualKinds;
    // A light that has no name looks like a turnout on the bus.
    return [...new Set([nameKindOf(kind) ?? kind, kind, messageKindOf(kind)])];
  };
  addLearn(form, "address", {
    kinds,
    list,
    fill(value, item) {
      if (form.values().kind === "") form.set("kind", item.kind);
      const isOtherKind = item.kind === "turnout" && form.values().kind === "light";
      form.set("address", isOtherKind ? item.id : value);
    },
  });
}
