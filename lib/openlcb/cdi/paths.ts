import { show, SignalboxError } from "../../core/errors";
import type { Cdi, Setting } from "./model";

const SUGGESTIONS = 5;

/** Paths match whatever their letter case and spacing. */
export function pathKey(path: string): string {
  return path.replace(/\s+/g, "").toLowerCase();
}

/** The settings by their {@link pathKey}. */
export function indexSettings(cdi: Cdi): Map<string, Setting> {
  return new Map(cdi.settings.map((setting) => [pathKey(setting.path), setting]));
}

/** The setting with this path, or the only one whose path ends with it. */
export function findSetting(cdi: Cdi, path: string): Setting {
  const index = indexSettings(cdi);
  const key = pathKey(path);
  const exact = index.get(key);
  if (exact) return exact;
  const where = (test: (candidate: string) => boolean): Setting[] =>
    [...index].filter(([candidate]) => test(candidate)).map(([, setting]) => setting);
  const [first, ...others] = where((candidate) => candidate.endsWith(`/${key}`));
  if (first && others.length === 0) return first;
  if (first) {
    const problem = `${others.length + 1} settings are called ${show(path)}`;
    throw new SignalboxError("bad-input", `${problem}: use a whole path, such as ${list([first, ...others])}`);
  }
  const lastPart = key.slice(key.lastIndexOf("/") + 1);
  const similar = where((candidate) => candidate.includes(lastPart));
  const examples = similar.length > 0 ? similar : cdi.settings;
  const advice = examples.length > 0 ? `: use a path such as ${list(examples)}` : "";
  throw new SignalboxError("not-found", `The node has no setting ${show(path)}${advice}`);
}

function list(settings: readonly Setting[]): string {
  return settings
    .slice(0, SUGGESTIONS)
    .map(({ path }) => show(path))
    .join(", ");
}
