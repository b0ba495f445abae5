import { THING_KINDS, type ThingKind } from "../../../lib/layout/values";
import { learnButton } from "../../common/bus/editor/listening";
import { translate } from "../../common/editor/strings";
import { LEARNABLE, learnAmong } from "./common/learn-thing";
import { kindName } from "./common/thing-list";
import { KIND_FORMS } from "./kind-forms";
import type { Tool } from "./tool";
import { words } from "./words";

/** The list that adds a thing of any kind, and the button that adds whatever is operated next. */
export const addButtons: Tool = ({ draft, hint, show }) => {
  const add = (kind: ThingKind): void => {
    // Things of a kind are mostly on one connection.
    const on =
      draft.things().all.findLast((thing) => thing.kind === kind)?.row.on ?? [...draft.connections().keys()][0];
    const name = draft.things().freeName(kind, kindName(kind));
    show(draft.add({ kind, name, ...(KIND_FORMS[kind].starting ?? (on === undefined ? {} : { on })) }));
  };
  const kinds = $("<select>", { class: "signalbox-add", "aria-label": words("add") })
    .append(new Option(words("add"), ""), ...THING_KINDS.map((kind) => new Option(kindName(kind), kind)))
    .on("change", () => {
      const kind = THING_KINDS.find((candidate) => candidate === kinds.val());
      kinds.val("");
      hint.say();
      try {
        if (kind) add(kind);
      } catch (error) {
        hint.fail(error);
      }
    });
  const learn = learnButton(hint, async (signal) => {
    const listening = { connections: draft.connections(), signal, say: hint.say };
    const { heard, old } = await learnAmong(() => draft.things(), LEARNABLE, listening);
    show(old?.id ?? draft.add({ ...heard, name: draft.things().freeName(heard.kind, heard.name) }));
    hint.say(old ? `${translate("bus.learnt")} ${old.name}` : translate("layout.form.nameIt"));
  });
  return [kinds, learn];
};
