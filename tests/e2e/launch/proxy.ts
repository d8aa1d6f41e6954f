// A stand-in for a hosted node: a server on loopback in front of anvil, which misbehaves as a test tells it to.

import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { TestContext } from "node:test";

export interface Call {
  id: number;
  method: string;
  params: unknown[];
}

type Sent = Omit<Call, "params"> & Partial<Call>;

export interface Exchange {
  calls: Call[];
  isBatch: boolean;
  bytes: number;
  request: IncomingMessage;
  /** anvil's answers to `calls`. */
  forward: () => Promise<{ id: number }[]>;
}

/** `undefined` passes the request on to anvil. */
export type Answer = { status?: number; headers?: Record<string, string>; body: unknown } | "drop" | undefined;

export const rpcError = (id: number | null, code: number, message: string) => ({
  jsonrpc: "2.0",
  id,
  error: { code, message },
});

export async function proxy(
  context: TestContext,
  anvil: string,
  answer: (exchange: Exchange) => Answer | Promise<Answer>,
) {
  const post = async (body: string): Promise<unknown> =>
    (await fetch(anvil, { method: "POST", headers: { "content-type": "application/json" }, body })).json();

  const server = createServer((request, response) => {
    void text(request).then(async (body) => {
      const parsed = JSON.parse(body) as Sent | Sent[];
      // A method that has no parameters may leave them out.
      const calls = [parsed].flat().map((call) => ({ params: [], ...call }));
      const forward = () => post(JSON.stringify(calls)) as Promise<{ id: number }[]>;
      const exchange = { calls, isBatch: Array.isArray(parsed), bytes: body.length, request, forward };

      const reply = (await answer(exchange)) ?? { body: await post(body) };
      if (reply === "drop") {
        request.socket.destroy();
        return;
      }
      response.writeHead(reply.status ?? 200, reply.headers);
      response.end(typeof reply.body === "string" ? reply.body : JSON.stringify(reply.body));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.after(() => {
    server.close().closeAllConnections();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
