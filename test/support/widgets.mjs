import assert from "node:assert/strict";
import { join } from "node:path";

export const PHONE = { viewport: { width: 360, height: 720 }, hasTouch: true };
export const DESKTOP = { viewport: { width: 1200, height: 800 } };

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });

/** The dashboard page has logged no error, and nothing sticks out sideways. */
export async function assertTidy(page) {
  assert.deepEqual(page.problems, []);
  const tooWide = await page.evaluate(() =>
    [document.documentElement, ...document.querySelectorAll(".nrdb-ui-widget")]
      .filter((element) => element.scrollWidth > element.clientWidth + 1)
      .map((element) => element.className),
  );
  assert.deepEqual(tooWide, []);
}

/** With SCREENSHOTS set to a folder, saves a picture of the page there. */
export async function snap(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

/**
 * Stands in for Dashboard 2.0 under `loadFlow`: pass `dashboard.module` in `nodes`, and add a `ui-group` to the flow.
 * `dashboard.ask` is then a page, which speaks what nodes/common/widget/protocol.ts describes.
 */
export class FakeDashboard {
  /** How often the pages have been told of a change. */
  notices = 0;
  widgets = new Map();
  #waiting = new Map();
  #tickets = 0;

  module = (RED) => {
    const emit = (_event, { kind, ticket, result, message }) => {
      if (kind === "changed") this.notices++;
      else if (kind === "answer") this.#waiting.get(ticket).resolve(JSON.parse(JSON.stringify(result ?? null)));
      else this.#waiting.get(ticket).reject(new Error(message));
    };
    const methods = {
      register: ({ id }, _config, hooks) => this.widgets.set(id, hooks),
      deregister: ({ id }) => this.widgets.delete(id),
      getBase: () => ({ emit, uiShared: {} }),
    };
    RED.nodes.registerType("ui-group", function (config) {
      RED.nodes.createNode(this, config);
      Object.assign(this, methods);
    });
  };

  ask(id, name, payload, socketId = "page") {
    const ticket = String(this.#tickets++);
    return new Promise((resolve, reject) => {
      this.#waiting.set(ticket, { resolve, reject });
      this.widgets.get(id).onSend({ name, payload, ticket, socketId });
    });
  }
}
