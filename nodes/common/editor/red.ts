import type { EditorRED } from "node-red";

declare global {
  const RED: EditorRED;
}

const CATALOG = "@signalbox/node-red-signalbox/signalbox";

/** A string from the locale files, by its whole key. Put it in the page as text, never as HTML. */
export function translate(key: string, values: Record<string, string | number> = {}): string {
  return RED._(`${CATALOG}:${key}`, values);
}

/** The first of these keys that has a string. */
export function translateFirst(keys: readonly string[]): string | undefined {
  for (const key of keys) {
    const text = translate(key);
    if (text !== key && text !== `${CATALOG}:${key}`) return text;
  }
  return undefined;
}

/** Calls one of our routes with the user's login: a GET, or a POST when there is a body. */
export function callEndpoint<T>(path: string, body?: unknown): Promise<T> {
  const post = { method: "POST", contentType: "application/json", data: JSON.stringify(body) };
  return new Promise((resolve, reject) => {
    void $.ajax({ url: `signalbox/${path}`, dataType: "json", ...(body === undefined ? {} : post) }).then(
      (result) => resolve(result as T),
      (thrown: unknown) => {
        const failure = thrown as JQuery.jqXHR;
        const message = (failure.responseJSON as { message?: string } | undefined)?.message;
        reject(
          new Error(message ?? translate(failure.status === 401 ? "common.form.notAllowed" : "common.form.noAnswer")),
        );
      },
    );
  });
}
