import { toError } from "../../../lib/core/errors";
import { isBlank } from "../../../lib/core/values";
import { matcher, type Thing } from "../../sidebar/views/view";
import type { Form } from "../../common/editor/form";
import { translate } from "../../common/editor/red";
import { ensureOpen } from "../../sidebar/editor/connection-of";
import { layoutAction } from "../../sidebar/editor/parts";
import { addSuggestions } from "../../sidebar/editor/suggestions";

/** Offers the chosen node's settings with their present values. Each node is asked once while the form is open. */
export function suggestSettings(form: Form): void {
  const asked = new Map<string, Promise<readonly Thing[]>>();
  const ask = async (connection: unknown, target: unknown): Promise<readonly Thing[]> => {
    form.setTip("setting", translate("openlcb-config.form.reading"));
    const things = await layoutAction<Thing[]>("settings", { connection: await ensureOpen(connection), target });
    form.setTip("setting", translate("openlcb-config.fields.setting.tip"));
    return things;
  };
  const find = async (typed: string): Promise<readonly Thing[]> => {
    const { connection, target } = form.values();
    if (isBlank(target)) return [];
    const key = JSON.stringify([connection, target]);
    const things = asked.get(key) ?? ask(connection, target);
    asked.set(key, things);
    try {
      const matches = matcher(typed);
      return (await things).filter(({ id }) => matches(id));
    } catch (error) {
      asked.delete(key);
      form.setTip("setting", toError(error).message);
      return [];
    }
  };
  addSuggestions(form.input("setting"), find, ({ id }) => form.set("setting", id));
}
