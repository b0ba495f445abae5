const LATENCY_MS = 10;

/** A broker on virtual time, whose clients behave like Node-RED's: they drop what is sent while they are disconnected. */
export class FakeBroker {
  retained = new Map();
  /** `{topic, payload, from}` of each message that it took. */
  log = [];
  /** As with MQTT 5 and "Keep retain flag of original publish". */
  keepsRetainFlag = false;
  /** How often each message is delivered, as with overlapping subscriptions. */
  copies = 1;
  #clients = [];

  constructor(timers) {
    this.timers = timers;
  }

  /** `topic payload` of what was published on JMRI's topics, by one client or by all. */
  words(from) {
    const wanted = this.log.filter((one) => !one.topic.includes("$") && (!from || one.from === from));
    return wanted.map(({ topic, payload }) => `${topic.replace("track/", "")} ${payload}`);
  }

  publish(topic, payload, retain = true, from = undefined) {
    this.log.push({ topic, payload, from });
    if (retain && payload === "") this.retained.delete(topic);
    else if (retain) this.retained.set(topic, payload);
    for (const client of this.#clients) client.deliver({ topic, payload, retain: retain && this.keepsRetainFlag });
  }

  connect(receive) {
    let isOnline = false;
    let stalled;
    const carry = (action) => {
      if (isOnline) this.timers.after(LATENCY_MS, () => isOnline && (stalled ? stalled.push(action) : action()));
    };
    const client = {
      deliver: (message) => {
        for (let copy = 0; copy < this.copies; copy++) carry(() => receive(message));
      },
      send: ({ topic, payload, retain }) => carry(() => this.publish(topic, payload, retain, client)),
      cut: () => (isOnline = false),
      mend: () => {
        isOnline = true;
        for (const [topic, payload] of this.retained) client.deliver({ topic, payload, retain: true });
      },
      /** The network stands still and loses nothing, until the returned function is called. */
      stall() {
        stalled = [];
        return () => {
          const waiting = stalled;
          stalled = undefined;
          for (const action of waiting) action();
        };
      },
    };
    this.#clients.push(client);
    client.mend();
    return client;
  }
}
