/** What the nodes of a running flow have sent and shown. */
export class Recording {
  #sent = new Map();
  #statuses = new Map();

  /** The live list of messages that a node has sent on an output, counted from 0. */
  sent(id, output = 0) {
    return list(this.#sent, `${id} ${output}`);
  }

  payloads(id, output = 0) {
    return this.sent(id, output).map((msg) => msg.payload);
  }

  statuses(id) {
    return list(this.#statuses, id);
  }

  /** `{fill, shape, text}` */
  status(id) {
    return this.statuses(id).at(-1);
  }

  showsGreen(id) {
    return this.status(id)?.fill === "green";
  }

  /** A red ring. A refused command is red too, but a dot, and a link that is connecting is a ring too, but yellow. */
  showsLinkDown(id) {
    const { fill, shape } = this.status(id) ?? {};
    return fill === "red" && shape === "ring";
  }
}

function list(map, key) {
  if (!map.has(key)) map.set(key, []);
  return map.get(key);
}
