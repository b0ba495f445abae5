import { toError } from "../../../lib/core/errors";
import { isBlank } from "../../../lib/core/values";
import { ensureOpen } from "../../common/bus/editor/connection";
import type { BusItem } from "../../common/bus/item";
import type { Form } from "../../common/editor/form";
import { post } from "../../common/editor/requests";
import { translate } from "../../common/editor/strings";
import { addSuggestions, matching, type Suggestion } from "../../common/editor/suggestions";

/** Suggests the chosen node's settings with their present values. Each node is asked once while the form is open. */
export function suggestSettings(form: Form): void {
  const asked = new Map<string, Promise<Suggestion[]>>();
  const ask = async (connection: unknown, target: unknown): Promise<Suggestion[]> => {
    form.setTip("setting", translate("openlcb-config.form.reading"));
    const settings = await post<BusItem[]>("layout/settings", { connection: await ensureOpen(connection), target });
    form.setTip("setting", translate("openlcb-config.fields.setting.tip"));
    return settings.map(({ id, state }) => ({ value: id, detail: state }));
  };
  addSuggestions(form.input("setting"), async (typed) => {
    const { connection, target } = form.values();
    if (isBlank(target)) return [];
    const key = JSON.stringify([connection, target]);
    const settings = asked.get(key) ?? ask(connection, target);
    asked.set(key, settings);
    try {
      return matching(await settings, typed);
    } catch (error) {
      asked.delete(key);
      form.setTip("setting", toError(error).message);
      return [];
    }
  });
}
