import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { listenLink } from "#lib/link/listen";
import { afterEveryTest } from "./cleanup.mjs";
import { tempFolder } from "./folders.mjs";
import { openListener } from "./peers.mjs";
import { until } from "./until.mjs";

const cables = new Set();

/**
 * A real pty at `path`, made by socat, for the product to open as its serial port. `attach` gets the `Channel` at the
 * other end of the cable each time it is plugged in. It is removed after the test.
 */
export async function serialCable(attach) {
  const path = join(tempFolder(), "tty");
  const link = listenLink({ port: 0 });
  link.opened.on(attach);
  const port = await openListener(link);
  let socat;
  let exited;
  const cable = {
    path,
    async plug() {
      socat = spawn("socat", [`pty,raw,echo=0,link=${path}`, `tcp:127.0.0.1:${port},nodelay`], { stdio: "ignore" });
      exited = once(socat, "exit");
      await until(() => existsSync(path) && link.clientCount > 0, "socat's pty");
    },
    async unplug() {
      // socat can miss a gentler signal while it moves bytes. Killed, it leaves its link behind.
      rmSync(path, { force: true });
      socat.kill("SIGKILL");
      await exited;
      await until(() => link.clientCount === 0);
    },
    async remove() {
      cables.delete(cable);
      await link.close();
      await cable.unplug();
    },
  };
  cables.add(cable);
  await cable.plug();
  return cable;
}

afterEveryTest(() => Promise.all([...cables].map((cable) => cable.remove())));
