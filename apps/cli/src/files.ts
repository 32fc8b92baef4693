import { appendFileSync, closeSync, openSync, readSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Answer, InvalidProblemError, type Optimizer, type Problem } from "@infimum/core";
import { fileSizeLimit, readProblem } from "@infimum/formats";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

function fileError(verb: "read" | "written", file: string, cause: unknown): InvalidProblemError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new InvalidProblemError({
    code: verb === "read" ? "unreadable-file" : "unwritable-file",
    message: `"${file}" cannot be ${verb}: ${CAUSES[code] ?? message}.`,
    cause,
  });
}

/** Stops a little past the limit, which the readers then refuse: a pipe or a device may never end. */
function readBytes(file: string, limit = fileSizeLimit): Uint8Array {
  try {
    const descriptor = openSync(file, "r");
    try {
      const parts: Uint8Array[] = [];
      for (let size = 0; size <= limit; ) {
        const part = Buffer.allocUnsafe(2 ** 16);
        const length = readSync(descriptor, part);
        if (length === 0) break;
        parts.push(part.subarray(0, length));
        size += length;
      }
      return Buffer.concat(parts);
    } finally {
      closeSync(descriptor);
    }
  } catch (cause) {
    throw fileError("read", file, cause);
  }
}

export function loadProblem(file: string, { readers }: Optimizer): Problem {
  const readRelative = (path: string): Uint8Array => readBytes(resolve(dirname(file), path));
  return readProblem(readBytes(file), { file, readers, readRelative });
}

/** Near the longest string that Node can hold. */
const LARGEST_RESULT = 500_000_000;

/** For the files that this command wrote. */
export function readText(file: string): string {
  const bytes = readBytes(file, LARGEST_RESULT);
  // Windows PowerShell saves redirected output as UTF-16.
  return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes);
}

export function appendText(file: string, text: string): void {
  try {
    appendFileSync(file, text);
  } catch (cause) {
    throw fileError("written", file, cause);
  }
}

export function loadResult(file: string): Answer {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch (cause) {
    const message = `Expected a result from "solve --json": ${(cause as Error).message}.`;
    throw new InvalidProblemError({ code: "invalid-result", location: { file }, message, cause });
  }
}

/** Writes the file whole or not at all. */
export function writeWhole(file: string, content: string | Uint8Array): void {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content, { flush: true });
    renameSync(draft, file);
  } catch (cause) {
    rmSync(draft, { force: true });
    throw fileError("written", file, cause);
  }
}
