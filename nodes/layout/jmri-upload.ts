import type { Request } from "express";
import { badInput } from "../../lib/core/errors";
import { runInBackground } from "../../lib/core/files/steps";
import { readInteger } from "../../lib/core/values";
import { MAX_JMRI_FILE_BYTES } from "../../lib/jmri/file";
import { importLayoutInSteps, type ImportedLayout } from "../../lib/jmri/import-layout";
import { readAnswers } from "../../lib/jmri/questions";
import { query, upload } from "../common/read-request";

const MAX_ANSWERS_BYTES = 500_000;

/**
 * The body is the user's answers as JSON, then JMRI's list of event names, then the file. The query gives the lengths of
 * the first two, if they are there.
 */
export async function readJmriUpload(request: Request): Promise<ImportedLayout> {
  const lengthOf = (part: string, max: number): number => readInteger(part, query(request, part) || 0, { min: 0, max });
  const answersEnd = lengthOf("answers", MAX_ANSWERS_BYTES);
  const namesEnd = answersEnd + lengthOf("eventNames", MAX_JMRI_FILE_BYTES);
  const bytes = await upload(request, namesEnd + MAX_JMRI_FILE_BYTES);
  const answers = readAnswers(parse(new TextDecoder().decode(bytes.subarray(0, answersEnd)) || "{}"));
  const names = namesEnd > answersEnd && { eventNames: bytes.subarray(answersEnd, namesEnd) };
  return runInBackground(importLayoutInSteps(bytes.subarray(namesEnd), { ...answers, ...names }));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badInput("answers", text, "JSON");
  }
}
