// The page's only way to the daemon.

const root = "api/v1/";
const answerLimitMs = 8000;
/** The daemon repeats its status every second. */
const silenceLimitMs = 3500;
const retryMs = 1000;

/** The daemon answered, but not with a success. */
export class Failure extends Error {
  /** @param {{code: number, reason: string}} answer */
  constructor({ code, reason }) {
    super(reason);
    this.code = code;
  }
}

/** @param {unknown} error */
export const reasonOf = (error) => error instanceof Error ? error.message : String(error);

/** @param {string} route */
export const address = (route) => root + route;

/**
 * @param {string} route
 * @param {RequestInit} [options]
 */
async function call(route, options) {
  let response, body;
  try {
    response = await fetch(address(route), { ...options, signal: AbortSignal.timeout(answerLimitMs) });
    body = await response.json();
  } catch {
    throw new Error("sprayd did not answer. It may not have heard this.");
  }
  if (!response.ok) throw new Failure({ code: response.status, reason: body.reason });
  return body;
}

/** @type {<Route extends keyof API.Views>(route: Route) => Promise<API.Views[Route]>} */
export const get = (route) => call(route);

/** @type {(verb: API.Verb, body?: API.CommandBody) => Promise<API.Status>} */
export const post = (verb, body = {}) =>
  call(verb, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

/**
 * Follows the daemon for good. On each connection it calls onJob, then onStatus with every status;
 * when the connection fails or falls silent, onLost, with the error if there was one.
 * @param {{onJob(job: API.Job): void, onStatus(status: API.Status): void, onLost(error?: unknown): void}} handlers
 */
export async function follow({ onJob, onStatus, onLost }) {
  for (;;) {
    try {
      onJob(await get("job"));
      await stream(onStatus);
      onLost();
    } catch (error) {
      onLost(error);
    }
    await sleep(retryMs);
  }
}

/**
 * @param {(status: API.Status) => void} onStatus
 * @returns {Promise<void>}
 */
function stream(onStatus) {
  return new Promise((resolve) => {
    const source = new EventSource(address("events"));
    const end = () => {
      clearTimeout(watchdog);
      source.close();
      resolve();
    };
    let watchdog = setTimeout(end, silenceLimitMs);
    source.onerror = end;
    source.onmessage = (event) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(end, silenceLimitMs);
      onStatus(JSON.parse(event.data));
    };
  });
}

/** @param {number} ms */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Keeps a copy of a large view. Call the result with the view's revision: it fetches when that has changed,
 * one request at a time, and rests for longer on a device that is slow to draw it.
 * @template {keyof API.Views} Route
 * @param {Route} route
 * @param {(view: API.Views[Route]) => void} onChange
 * @returns {(revision: string) => Promise<void>}
 */
export function mirror(route, onChange) {
  const leastRestMs = 700;
  let wanted = "", held = "", busy = false;
  return async (revision) => {
    wanted = revision;
    if (busy) return;
    busy = true;
    try {
      while (held !== wanted) {
        const asked = wanted;
        const view = await get(route).catch(() => null);
        if (!view) return; // the next status tries again
        const began = performance.now();
        held = asked;
        onChange(view);
        await sleep(Math.max(leastRestMs, 10 * (performance.now() - began)));
      }
    } finally {
      busy = false;
    }
  };
}
