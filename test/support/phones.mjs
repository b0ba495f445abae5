import { BytePeer } from "./peers.mjs";

/** A throttle app's end of a connection: a `Channel` or a socket. */
export class FakePhone extends BytePeer {
  say(...lines) {
    this.write(Buffer.from(`${lines.join("\n")}\n`));
  }

  /** Removes and returns the whole lines that have arrived. */
  lines() {
    const text = this.take(this.received.lastIndexOf("\n") + 1).toString();
    return text.split("\n").slice(0, -1);
  }

  has(line) {
    return `\n${this.received}`.includes(`\n${line}\n`);
  }
}
