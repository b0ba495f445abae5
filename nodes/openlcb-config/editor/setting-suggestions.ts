import { toError } from "../../../lib/core/errors";
import { isBlank } from "../../../lib/core/values";
import { EVENT_KINDS } from "../../../lib/names/entry";
import { eventsOf } from "../../board-setup/editor/known-events";
import { ensureOpen } from "../../common/bus/editor/connection";
import { suggest } from "../../common/bus/editor/learn";
import type { Form } from "../../common/editor/form";
import { post } from "../../common/editor/requests";
import { translate } from "../../common/editor/strings";
import { addSuggestions, matching } from "../../common/editor/suggestions";
import type { ListedSetting } from "../list-settings";

/** Suggests the chosen node's settings, and values for the chosen one. Each node is asked once while the form is open. */
export function suggestSettings(form: Form): void {
  const asked = new Map<string, Promise<ListedSetting[]>>();
  const ask = async (connection: unknown, target: unknown): Promise<ListedSetting[]> => {
    form.setTip("setting", translate("openlcb-config.form.reading"));
    const settings = await post<ListedSetting[]>("layout/settings", {
      connection: await ensureOpen(connection),
      target,
    });
    form.setTip("setting", translate("openlcb-config.fields.setting.tip"));
    return settings;
  };
  const listed = async (): Promise<ListedSetting[]> => {
    const { connection, target } = form.values();
    if (isBlank(target)) return [];
    const key = JSON.stringify([connection, target]);
    const settings = asked.get(key) ?? ask(connection, target);
    asked.set(key, settings);
    try {
      return await settings;
    } catch (error) {
      asked.delete(key);
      form.setTip("setting", toError(error).message);
      return [];
    }
  };
  addSuggestions(form.input("setting"), async (typed) => {
    const paths = (await listed()).map(({ id, state }) => ({ value: id, detail: state }));
    return matching(paths, typed);
  });
  addSuggestions(form.input("value"), async (typed) => {
    const { connection, setting } = form.values();
    const chosen = (await listed()).find(({ id }) => id === setting);
    const events = chosen?.isEvent ? (await suggest(connection, EVENT_KINDS, "")).flatMap(eventsOf) : [];
    const choices = chosen?.choices.map((value) => ({ value })) ?? [];
    return matching([...choices, ...events.map(({ id, name }) => ({ value: id, label: name }))], typed);
  });
}
