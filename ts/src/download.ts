// Fetches one JSON file from a host that is not trusted, within limits that keep it from filling memory.

import { MerkleError, printable, show } from "./errors.js";

/** How {@link lookup} fetches its files. */
export interface DownloadOptions {
  /** Ends the requests early, as `AbortSignal.timeout(10_000)` does. */
  readonly signal?: AbortSignal | undefined;
  /** Replaces the global `fetch`, to add headers or a cache. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** The largest file to read, 16 MiB by default. A file may hold one JSON item for each 64 bytes of this. */
  readonly maxBytes?: number | undefined;
}

export const DOWNLOAD_OPTIONS = ["signal", "fetch", "maxBytes"] as const;

/** An average shard is under 0.5 MiB, and the manifest of 16,000,000 rows is 5 MiB. */
const DEFAULT_MAX_BYTES = 16 * 2 ** 20;
/** About what a hash takes. An empty string takes 3 bytes in a file, and hundreds to parse and encode. */
const BYTES_PER_ITEM = 64;
/** Enough to pass the blank lines that a template leaves before a page's first tag. */
const SNIFFED_BYTES = 1024;
const [COMMA, BRACKET, BRACE] = [0x2c, 0x5b, 0x7b];

/** A file did not arrive. */
export class RequestFailed extends Error {}

export function checkDownloadOptions({ maxBytes }: DownloadOptions): void {
  if (maxBytes !== undefined && !(Number.isSafeInteger(maxBytes) && maxBytes > 0)) {
    throw new MerkleError("invalid-option", `maxBytes must be a positive whole number, not ${show(maxBytes)}`);
  }
}

/** @throws {RequestFailed} if the file does not arrive, and {@link MerkleError} if it is past a limit. */
export async function download(url: string, options: DownloadOptions): Promise<Uint8Array> {
  const { fetch = globalThis.fetch, signal, maxBytes = DEFAULT_MAX_BYTES } = options;

  let response: Response;
  let bytes: Uint8Array | undefined;
  try {
    response = await fetch(url, { signal: signal ?? null });
    if (response.status === 200) bytes = await readPast(response, maxBytes);
    else await response.body?.cancel();
  } catch (cause) {
    throw new RequestFailed(printable(String(cause)), { cause });
  }
  if (!bytes) throw new RequestFailed(`HTTP status ${response.status}`, { cause: response });
  if (isWebPage(bytes, response)) throw new RequestFailed("the host sent a web page in its place", { cause: response });

  const maxItems = Math.floor(maxBytes / BYTES_PER_ITEM);
  if (bytes.length > maxBytes) throw pastLimit(`${maxBytes} bytes`);
  if (countItems(bytes) > maxItems) throw pastLimit(`${maxItems} JSON items`);
  return bytes;
}

/**
 * Many hosts answer a path that they lack with their index page, and status 200. The content type alone cannot tell,
 * since some hosts call every file HTML.
 */
function isWebPage(bytes: Uint8Array, response: Response): boolean {
  const start = new TextDecoder().decode(bytes.subarray(0, SNIFFED_BYTES)).trimStart();
  if (/^[[{]/.test(start)) return false;
  return start.startsWith("<") || /html/i.test(response.headers.get("content-type") ?? "");
}

/** The body, or as much of it as shows that it is longer than `maxBytes`. */
async function readPast(response: Response, maxBytes: number): Promise<Uint8Array> {
  // React Native's fetch has no streams.
  if (!response.body) return new Uint8Array(await response.arrayBuffer());

  const reader = response.body.getReader();
  let bytes = new Uint8Array(0);
  let length = 0;
  while (length <= maxBytes) {
    const { done, value: chunk } = await reader.read();
    if (done) return bytes.subarray(0, length);

    if (length + chunk.length > bytes.length) {
      const larger = new Uint8Array(2 * length + chunk.length);
      larger.set(bytes);
      bytes = larger;
    }
    bytes.set(chunk, length);
    length += chunk.length;
  }

  // Not awaited: where a cache has cloned the response, this ends only when the clone is read.
  reader.cancel().catch(() => undefined);
  return bytes.subarray(0, length);
}

/** Every item follows a comma or an opening bracket, so this is never too few. */
function countItems(json: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < json.length; i++) {
    const byte = json[i];
    if (byte === COMMA || byte === BRACKET || byte === BRACE) count++;
  }
  return count;
}

function pastLimit(limit: string): MerkleError {
  return new MerkleError("invalid-value", `the file is past the limit of ${limit}; if it is genuine, raise maxBytes`);
}
