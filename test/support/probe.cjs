// Loaded into a real Node-RED, so that a test can watch and feed any flow without changing it.
module.exports = (RED) => {
  const tell = (event) => {
    try {
      process.send(event);
    } catch {
      // Some messages of other packages hold sockets or functions, which cannot cross to the test.
    }
  };
  RED.hooks.add("onSend.probe", (events) => {
    const seen = new Set();
    for (const { source, msg } of events) {
      if (!seen.has(msg)) tell({ sent: { id: source.id, output: source.port, msg } });
      seen.add(msg);
    }
  });
  RED.events.on("node-status", ({ id, status }) => tell({ status: { id, status } }));
  RED.events.on("flows:started", () => tell({ started: true }));
  process.on("message", ({ id, msg }) => RED.nodes.getNode(id).receive(msg));
  process.on("disconnect", () => process.exit(1));
};
