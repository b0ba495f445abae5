/**
 * A plan is a drawing of track that is also its graph. Each piece is a few points, counted in grid squares with y
 * pointing down, and two pieces are joined where an end of one lies on an end of the other. The editor and the panel
 * run this folder too.
 */
import { badInput, show, SignalboxError, toError } from "../../core/errors";
import { isBlank, isRecord, readChoice, readInteger, readNumber, readText } from "../../core/values";
import { readId, readOptionalId } from "../settings/ids";
import { MAX_NAME_LENGTH, readThingName } from "../settings/thing-names";

export const MAX_PLANS = 200;
/** In all of a layout's plans together. */
export const MAX_PIECES = 100_000;
const COORDINATE = { min: -100_000, max: 100_000 };

export type Point = readonly [x: number, y: number];

/** How many points each type of piece has. Its first `ends` points are where it joins other pieces. */
export const PIECE_TYPES = {
  /** Its two ends. One or two more points bend it, as the control points of a Bézier curve. */
  track: { ends: 2, min: 2, max: 4 },
  /** The toe, the closed end, the thrown end, and the centre. A crossover is two of these. */
  turnout: { ends: 3, min: 4, max: 4 },
  /** The two ends of one line, and then those of the other. */
  crossing: { ends: 4, min: 4, max: 4 },
  /**
   * Two turnouts toe to toe: the closed ends of `turnout` and `turnout2`, and then their thrown ends. A train runs from
   * an end of one to an end of the other.
   */
  slip: { ends: 4, min: 4, max: 4 },
  /** Its end, and where the buffers stand. */
  buffer: { ends: 1, min: 2, max: 2 },
  /** Its end, and its tip. The track goes on at the other link with the same `text`, on any plan. */
  link: { ends: 1, min: 2, max: 2 },
  /** The joint that it stands at, and a point that its trains head towards. A third point is where its head is drawn. */
  signal: { ends: 0, min: 2, max: 3 },
  /** Shows a thing of any kind, and commands it when it is tapped. */
  button: { ends: 0, min: 1, max: 1 },
  label: { ends: 0, min: 1, max: 1 },
} as const;
export type PieceType = keyof typeof PIECE_TYPES;

export interface Piece {
  readonly type: PieceType;
  readonly points: readonly Point[];
  /** The sensor that detects a train here. */
  readonly block?: string;
  /** The sensor of a crossing's second line, if that has one of its own. */
  readonly block2?: string;
  readonly turnout?: string;
  readonly turnout2?: string;
  /** Makes a slip a single slip: there is no way between these two of its ends. */
  readonly without?: readonly [number, number];
  /** What a signal or a button stands for. */
  readonly thing?: string;
  readonly text?: string;
  /** Trains run over it, but the panel does not show it. */
  readonly hidden?: boolean;
}

export interface Plan {
  readonly id: string;
  readonly name: string;
  readonly pieces: readonly Piece[];
}

/** The settings of a piece that hold the id of a thing. */
export const TIES = ["block", "block2", "turnout", "turnout2", "thing"] as const;

export interface ReadPlans {
  readonly plans: Plan[];
  /** A wrong plan or piece costs only itself. */
  readonly problems: SignalboxError[];
}

/** Reads plans as a layout saves them. Never throws. */
export function readPlans(saved: unknown): ReadPlans {
  const problems: SignalboxError[] = [];
  let pieceCount = 0;

  function orNone<T>(what: string, read: () => T): T[] {
    try {
      return [read()];
    } catch (thrown) {
      const { code, message } = toError(thrown);
      problems.push(new SignalboxError(code, `${what} cannot be used. ${message}`));
      return [];
    }
  }

  function readPlan(plan: unknown): Plan {
    if (!isRecord(plan)) throw badInput("plan", plan, "an object with an id, a name and pieces");
    const [id, name] = [readId("id", plan.id), readThingName(plan.name)];
    const list = readList("pieces", plan.pieces, MAX_PIECES - pieceCount);
    pieceCount += list.length;
    const pieces = list.flatMap((piece, index) =>
      orNone(`Piece ${index + 1} of ${show(name)}`, () => readPiece(piece)),
    );
    return { id, name, pieces };
  }

  const list = orNone("The plans", () => readList("plans", saved, MAX_PLANS)).flat();
  return { plans: list.flatMap((plan, index) => orNone(`Plan ${index + 1}`, () => readPlan(plan))), problems };
}

function readList(what: string, value: unknown, room: number): readonly unknown[] {
  if (isBlank(value)) return [];
  if (!Array.isArray(value)) throw badInput(what, value, "a list");
  if (value.length > room) throw new SignalboxError("limit", `There are ${value.length} ${what}, and room for ${room}`);
  return value;
}

function readPiece(saved: unknown): Piece {
  if (!isRecord(saved)) throw badInput("piece", saved, "an object with a type and points");
  const type = readChoice("type", saved.type, Object.keys(PIECE_TYPES) as PieceType[]);
  const { min, max } = PIECE_TYPES[type];
  const { points, without, text } = saved;
  if (!Array.isArray(points) || points.length < min || points.length > max)
    throw badInput("points", points, `a list of ${min === max ? min : `${min} to ${max}`}`);
  const ties = TIES.map((tie) => [tie, readOptionalId(tie, saved[tie])] as const).filter(([, id]) => id !== undefined);
  const readEnd = (end: unknown): number => readInteger("without", end, { min: 0, max: 3 });
  return {
    type,
    points: points.map((point) => readPair("point", point, (value) => readNumber("point", value, COORDINATE))),
    ...Object.fromEntries(ties),
    ...(!isBlank(without) && { without: readPair("without", without, readEnd) }),
    ...(!isBlank(text) && { text: readLabel(text) }),
    ...(saved.hidden === true && { hidden: true }),
  };
}

function readPair(what: string, value: unknown, read: (one: unknown) => number): [number, number] {
  if (!Array.isArray(value) || value.length !== 2) throw badInput(what, value, "two numbers");
  return [read(value[0]), read(value[1])];
}

function readLabel(value: unknown): string {
  const text = readText("text", value);
  if (text.length > MAX_NAME_LENGTH) throw badInput("text", value, `at most ${MAX_NAME_LENGTH} characters`);
  return text;
}
