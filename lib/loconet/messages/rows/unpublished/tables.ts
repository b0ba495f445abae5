/** The tables that a command station or a board keeps, read and written a block at a time: aliases and routes. */
import { toHex } from "../../../../core/hex";
import { bits, join } from "../../bits";
import { always, byteList, choice, coded, flag, group, integer, orElse, run, type OptionalField } from "../../fields";
import { row } from "../../define-row";
import { pair, SLOT_WRITE } from "../../shared-fields";

export interface Alias {
  longAddress: number;
  shortAddress: number;
}

export interface RouteEntry {
  address: number;
  position: "thrown" | "closed";
  on: boolean;
  unused: boolean;
}

const ALIASES_IN_A_BLOCK = 2;
const reply = orElse(false, flag(SLOT_WRITE, "clear"));
const aliasBlock = integer(bits(4));
const block = pair(4, 5);

function alias(index: number): OptionalField<Alias> {
  const fields = { longAddress: pair(index, index + 1), shortAddress: integer(bits(index + 2)) };
  return orElse({ longAddress: 0, shortAddress: 0 }, group(fields));
}

/** The two data bytes of a turnout command. An entry that is not used has every bit set. */
function routeEntry(index: number): OptionalField<RouteEntry> {
  return orElse(
    { address: 2048, position: "closed", on: true, unused: true },
    group({
      address: integer(join(bits(index), bits(index + 1, 0x0f)), { from: 1 }),
      position: choice(bits(index + 1, 0x20), ["thrown", "closed"]),
      on: orElse(true, flag(bits(index + 1, 0x10))),
      unused: orElse(false, flag(bits(index + 1, 0x40))),
    }),
  );
}

function sayAliases(...aliases: Alias[]): string {
  const used = aliases.filter(({ longAddress }) => longAddress !== 0);
  return used.map(({ longAddress, shortAddress }) => `${longAddress} runs ${shortAddress}`).join(", ") || "none";
}

function sayEntries(...entries: RouteEntry[]): string {
  const used = entries.filter(({ unused }) => !unused);
  return used.map(({ address, position }) => `turnout ${address} ${position}`).join(", ") || "empty";
}

export const tableRows = [
  row({
    kind: "alias",
    about: "Reads a block of two aliases. An alias lets a throttle call a short-address locomotive by a long number.",
    pattern: "EE 10 00 02",
    alsoGeneral: true,
    fields: { operation: always("read"), block: aliasBlock },
    describe: ({ block }) => `Reading alias block ${block}`,
  }),
  ...(
    [
      { operation: "value", pattern: "E6 10 00 02", about: "The answer to `read`.", usual: 0x0f, say: "Alias" },
      { operation: "write", pattern: "EE 10 00 43", about: "Writes a block.", usual: 0, say: "Writing alias" },
    ] as const
  ).map(({ operation, pattern, about, usual, say }) =>
    row({
      kind: "alias",
      about,
      pattern,
      alsoGeneral: true,
      usual: { 6: usual },
      fields: { operation: always(operation), block: aliasBlock, first: alias(7), second: alias(11) },
      describe: ({ block, first, second }) => `${say} block ${block}: ${sayAliases(first, second)}`,
    }),
  ),
  row({
    kind: "alias",
    about: "Asks how many aliases the command station can hold.",
    pattern: "EE 10 00 00",
    alsoGeneral: true,
    fields: { operation: always("askCapacity") },
    describe: () => "Asking how many aliases there is room for",
  }),
  row({
    kind: "alias",
    about: "The answer to `askCapacity`.",
    pattern: "E6 10 00 00",
    alsoGeneral: true,
    usual: { 6: 0x0b },
    fields: {
      operation: always("capacity"),
      capacity: coded(
        bits(4),
        { min: 0, max: 127 * ALIASES_IN_A_BLOCK },
        (blocks) => blocks * ALIASES_IN_A_BLOCK,
        (capacity) => Math.floor(capacity / ALIASES_IN_A_BLOCK),
      ),
    },
    describe: ({ capacity }) => `There is room for ${capacity} aliases`,
  }),
  row({
    kind: "stationRoute",
    about:
      "Reads four entries of a route. A route is two blocks in a DCS100 or DCS200, and four in a DCS210 or DCS240.",
    pattern: "EE 10 01 02",
    alsoGeneral: true,
    fields: { operation: always("read"), block },
    describe: ({ block }) => `Reading route block ${block}`,
  }),
  ...(
    [
      { operation: "value", pattern: "E6 10 01 02", about: "The answer to `read`.", say: "Route" },
      { operation: "write", pattern: "EE 10 01 03", about: "Writes four entries.", say: "Writing route" },
      { operation: "written", pattern: "E6 10 01 03", about: "The answer to `write`.", say: "Wrote route" },
    ] as const
  ).map(({ operation, pattern, about, say }) =>
    row({
      kind: "stationRoute",
      about,
      pattern,
      alsoGeneral: true,
      usual: { 6: 0x0f },
      fields: {
        operation: always(operation),
        block,
        first: routeEntry(7),
        second: routeEntry(9),
        third: routeEntry(11),
        fourth: routeEntry(13),
      },
      describe: ({ block, first, second, third, fourth }) =>
        `${say} block ${block}: ${sayEntries(first, second, third, fourth)}`,
    }),
  ),
  row({
    kind: "tableBlock",
    about: "Any other access to a table. Task 0 identifies, 2 reads and 3 writes.",
    pattern: "1110.110 10",
    alsoGeneral: true,
    fields: {
      table: integer(bits(2)),
      task: integer(bits(3)),
      block,
      data: byteList(run(7, 14).map((index) => bits(index))),
      reply,
    },
    describe: ({ table, task, block, data, reply }) =>
      `${reply ? "Answer to task" : "Task"} ${task} for block ${block} of table ${table}: ${toHex(data)}`,
  }),
];
