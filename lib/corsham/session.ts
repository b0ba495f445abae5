import { toError } from "../core/errors";
import { hexByte, toHex } from "../core/hex";
import type { Timers } from "../core/timers";
import type { ActivityLog } from "../disk/activity";
import type { DriveSet } from "../disk/drive-set";
import type { Channel } from "../link/channel";
import type { ConfigName } from "./card/config";
import { decodeClock, encodeClock, type CardClock } from "./card/clock";
import { driveCommands } from "./drive-commands";
import { FileCommands } from "./file-commands";
import { CommandFramer } from "./framer";
import { ACK, nak, type Handler, type Outcome } from "./outcome";
import type { Panel } from "./panel";
import { commandOf, COMMANDS, REPLY, TIMER_PERIODS_MS, withName, type CommandName } from "./protocol";
import { StrayDataGuard } from "./stray-data-guard";

/** The maker, then the edition of the protocol guide. */
const VERSION = "Signalbox\r\n1.1";
/** Level 2 would promise the create, erase, rename and copy commands of a later firmware. */
const PROTOCOL_LEVEL = 1;
const OUT_OF_STEP = "A change was refused, because it came among bytes that are no commands: reset the computer";

export interface Card {
  readonly drives: DriveSet;
  readonly log: ActivityLog;
  clock: CardClock;
  readonly panel: Panel;
  readonly timers: Timers;
  silenceMs: number;
  configName: ConfigName;
  readonly maxListed: number;
}

/** One connection to one host. Commands are answered strictly in order. */
export class Session {
  /** Resolves once the connection is gone and its last command has finished. */
  readonly ended: Promise<void>;
  readonly #channel: Channel;
  readonly #card: Card;
  readonly #framer: CommandFramer;
  readonly #guard: StrayDataGuard;
  readonly #handlers: Record<CommandName, Handler>;
  #waiting: Promise<void> | undefined;
  #startedAt = 0;
  #midCommand = false;

  constructor(channel: Channel, card: Card) {
    const files = new FileCommands(card.drives, card.maxListed, (outcome) => this.#record(COMMANDS.done.op, outcome));
    this.#channel = channel;
    this.#card = card;
    this.#guard = new StrayDataGuard(card.timers, () => card.silenceMs);
    this.#handlers = handlers(card, files);
    this.#framer = new CommandFramer(
      card.timers,
      () => card.silenceMs,
      (code) => {
        this.#setMidCommand(false);
        const error = `Command ${hexByte(code)} was cut short, and is dropped`;
        this.#record(commandOf(code)?.op ?? "unknown", { status: "timeout", error });
        if (code === COMMANDS.writeBytes.code) this.#waitFor(files.abandon("some of its bytes never came"));
      },
    );
    channel.data.on((chunk) => {
      if (this.#framer.isEmpty && !this.#waiting) this.#startedAt = card.timers.now();
      this.#framer.push(chunk);
      this.#serve();
    });
    this.ended = new Promise<void>((resolve) => {
      channel.closed.on(() => {
        this.#framer.stop();
        this.#setMidCommand(false);
        card.panel.setTimer(0);
        resolve(this.#waiting);
      });
    }).then(() => files.abandon("the link ended before the computer closed it"));
  }

  #serve(): void {
    while (!this.#waiting) {
      const bytes = this.#framer.next();
      if (bytes) this.#run(bytes);
      this.#setMidCommand(!bytes && !this.#framer.isEmpty);
      if (!bytes) return;
    }
  }

  #run(bytes: Buffer): void {
    const command = commandOf(bytes[0]);
    const allowed = this.#guard.allows(command?.name);
    if (!command) {
      this.#finish("unknown", nak("not-implemented", `Command ${hexByte(bytes.readUInt8(0))} is not implemented`));
      return;
    }
    const outcome = allowed ? this.#handlers[command.name](bytes) : nak("write-error", OUT_OF_STEP);
    if (!(outcome instanceof Promise)) {
      this.#finish(command.op, outcome);
      return;
    }
    // Hosts have no timeout, so even a failure that nobody foresaw gets its answer.
    const answered = outcome.catch((error: unknown) => nak("write-error", error));
    this.#waitFor(answered.then((late) => this.#finish(command.op, late)));
  }

  /** Serves no further command until the work is done. */
  #waitFor(work: Promise<void>): void {
    this.#channel.setReading(false);
    this.#waiting = work
      .then(() => {
        this.#waiting = undefined;
        this.#channel.setReading(true);
        this.#serve();
      })
      .catch((error: unknown) => this.#channel.fail(toError(error)));
  }

  #finish(op: string, outcome: Outcome): void {
    if (outcome.reply) this.#channel.write(outcome.reply);
    this.#record(op, outcome);
  }

  #record(op: string, { drive, sector, file, status = "ok", error }: Outcome): void {
    const activity = { op, drive, sector, file, status, ms: this.#card.log.msSince(this.#startedAt) };
    this.#card.log.record(error === undefined ? activity : { ...activity, error });
  }

  /** No disk is changed under a command that has only partly arrived. */
  #setMidCommand(midCommand: boolean): void {
    if (midCommand === this.#midCommand) return;
    this.#midCommand = midCommand;
    if (midCommand) this.#card.drives.beginRequest();
    else this.#card.drives.endRequest();
  }
}

function handlers(card: Card, files: FileCommands): Record<CommandName, Handler> {
  const { drives, panel } = card;
  return {
    ...driveCommands(drives, () => card.configName),
    directory: () => files.directory(),
    readFile: (command) => files.readFile(command),
    readBytes: (command) => files.readBytes(command),
    writeFile: (command) => files.writeFile(command),
    writeBytes: (command) => files.writeBytes(command),
    done: () => files.done(),
    ping: () => ({ reply: Buffer.of(REPLY.pong) }),
    version: () => ({ reply: withName([REPLY.version], VERSION) }),
    protocolLevel: () => ({ reply: Buffer.of(REPLY.version, PROTOCOL_LEVEL) }),
    getClock: () => ({ reply: Buffer.of(REPLY.clock, ...encodeClock(card.clock.read())) }),
    setClock(command) {
      const time = decodeClock(command.subarray(1), card.clock.read());
      if (!time) return nak("write-error", `The clock was not set: ${toHex(command.subarray(1))} is not a time`);
      card.clock.set(time);
      return { reply: ACK };
    },
    leds(command) {
      panel.setLeds(command.readUInt8(1), command.readUInt8(2), command.readUInt8(3));
      return {};
    },
    setTimer(command) {
      const periodMs = TIMER_PERIODS_MS[command.readUInt8(1)];
      if (periodMs !== undefined) panel.setTimer(periodMs);
      return { reply: ACK };
    },
  };
}
