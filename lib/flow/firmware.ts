/** Where the two firmware nodes find the firmware: in the node's own File setting, or else in the message. */
import { resolve } from "node:path";
import { badInput } from "../core/errors";
import { readWholeFile } from "../core/files/read-file";
import { runInBackground } from "../core/files/steps";
import { isBlank, readText } from "../core/values";
import { parseDmfInSteps, readDmfFile, type FirmwareImage } from "../loconet/firmware/dmf";
import { checkImage } from "../openlcb/firmware/upgrade";
import { MAX_MEMORY_BYTES } from "../openlcb/memory/client";

type FirmwareInput = Readonly<Record<string, unknown>>;

/** The payload may be a DMF file's name or its contents. A relative name starts in `folder`. */
export async function loadLocoNetImage(
  file: string,
  { filename, payload }: FirmwareInput,
  folder: string,
): Promise<FirmwareImage> {
  const isContents = payload instanceof Uint8Array || (typeof payload === "string" && /[\r\n]./.test(payload));
  if (file === "" && isContents) return runInBackground(parseDmfInSteps(payload));
  const name = [file, filename, payload].find((given) => typeof given === "string" && !isBlank(given));
  if (name === undefined)
    throw badInput("firmware file", undefined, "the node's File, msg.filename, or a DMF as payload");
  return readDmfFile(resolve(folder, readText("firmware file", name)));
}

/** Bytes in the payload win over `msg.filename`. A relative name starts in `folder`. */
export async function loadOpenLcbImage(
  file: string,
  { filename, payload }: FirmwareInput,
  folder: string,
): Promise<Uint8Array> {
  const name = file || (payload instanceof Uint8Array ? "" : filename);
  if (!isBlank(name))
    return readWholeFile("firmware file", resolve(folder, readText("firmware file", name)), MAX_MEMORY_BYTES);
  checkImage(payload);
  return payload;
}
