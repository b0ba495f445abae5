import { printable, show, SignalboxError, systemCode, toError } from "../core/errors";

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: "the disk that holds the folder is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the disk that holds the folder does not allow a file so large",
  EROFS: "the disk that holds the folder is read-only",
  EACCES: "this user has no permission",
  EPERM: "this user has no permission",
  EIO: "the disk that holds the folder has a fault or was unplugged",
  EEXIST: "it already exists",
  EISDIR: "it is a folder",
  ENOENT: "it does not exist",
  ENOTDIR: "it does not exist",
  ELOOP: "it is a symbolic link that leads nowhere",
  ENAMETOOLONG: "the name is too long",
};

/** `Could not write "a.dsk": the disk that holds the folder is full`, with the system's code as the reason. */
export function fileError(verb: string, name: string, cause: unknown): SignalboxError {
  if (cause instanceof SignalboxError) return cause;
  const reason = systemCode(cause) ?? "unknown";
  const problem = CAUSES[reason] ?? printable(toError(cause).message);
  const code = reason === "ENOENT" || reason === "ENOTDIR" ? "not-found" : "io";
  return new SignalboxError(code, `Could not ${verb} ${show(name)}: ${problem}`, { reason, cause });
}
