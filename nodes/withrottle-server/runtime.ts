import { hostname } from "node:os";
import { listenLink } from "../../lib/link/listen";
import { announce } from "../../lib/link/protocols/mdns";
import { WiThrottleServer } from "../../lib/withrottle/server";
import { defineNode } from "../common/define-node";
import { fields, listenerFields } from "./settings";

/** A name in mDNS has at most 63 bytes, and this leaves room for the rest of ours. */
const HOST_NAME_LENGTH = 40;

export default defineNode(fields, (node, settings) => {
  const { host, port, turnouts, power, heartbeat, stopOnRelease } = settings;
  const { layout } = node.use(settings.layout);
  const { link, server } = node.keep({
    name: "server",
    fields: listenerFields,
    on: [layout],
    make(owner) {
      const made = {
        link: listenLink({ host, port }, owner.timers),
        server: new WiThrottleServer(layout, { timers: owner.timers, turnouts, power }),
      };
      made.link.opened.on((channel) => made.server.attach(channel));
      made.link.dropped.on((error) => owner.warn(error.message));
      owner.logLink(made.link);
      owner.open(made.link);
      owner.onClose(() => made.server.close());
      return made;
    },
  });
  server.allow({ turnouts, power });
  server.stopBy({ heartbeat, stopOnRelease });

  const showPhones = (): void => node.show(() => server.phones.join(", "));
  node.showLink(link);
  showPhones();
  node.onClose(server.phonesChanged.on(showPhones));

  if (settings.announce) {
    const name = `Signalbox ${hostname().replace(/\..*/, "").slice(0, HOST_NAME_LENGTH)} ${port}`;
    const service = { what: "The server for phones", type: "withrottle", name, host, port };
    node.onClose(announce(service, ({ message }) => node.warn(message), { timers: node.timers }));
  }
});
