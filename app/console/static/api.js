// Calls to the public routes. The key travels only in a header, and lasts as long as the tab.

const KEY = "chainplan-key";

export class ApiError extends Error {
  constructor(status, detail, faults = []) {
    super(detail);
    Object.assign(this, { status, faults });
  }
}

export const setKey = (key) => (key ? sessionStorage.setItem(KEY, key) : sessionStorage.removeItem(KEY));
export const path = (...steps) => ["v1", ...steps.map(encodeURIComponent)].join("/");
export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

async function send(url, { headers = {}, ...options } = {}) {
  const key = sessionStorage.getItem(KEY);
  if (key) headers.Authorization = `Bearer ${key}`;
  const reply = await fetch(url, { headers, cache: "no-store", ...options }).catch((error) => {
    throw error.name === "AbortError" ? error : new ApiError(0, "the service cannot be reached");
  });
  if (reply.ok) return reply;
  // Even a service without keys refuses an unknown one, so keeping it would lock this tab out.
  if (reply.status === 401 && key === sessionStorage.getItem(KEY)) setKey(null);
  const problem = await reply.json().catch(() => ({}));
  throw new ApiError(reply.status, problem.detail ?? `the service answered ${reply.status}`, problem.faults);
}

export const get = async (url, signal) => (await send(url, { signal })).json();

export async function post(url, body = {}, idempotencyKey = undefined) {
  const headers = body instanceof FormData ? {} : { "Content-Type": "application/json" };
  if (idempotencyKey) headers["Idempotency-Key"] = idempotencyKey;
  const isEncoded = body instanceof FormData || body instanceof Blob;
  const text = await (await send(url, { method: "POST", headers, body: isEncoded ? body : JSON.stringify(body) })).text();
  return text ? JSON.parse(text) : null;
}

export async function all(url, signal) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await get(`${url}?limit=500${cursor && `&cursor=${cursor}`}`, signal);
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return items;
}

export async function download(url, format, stem) {
  const address = URL.createObjectURL(await (await send(`${url}?format=${format}`)).blob());
  const name = `${stem}.${format === "csv" ? "zip" : format}`;
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

// EventSource cannot send a key, so the stream is read here. It resumes after a cut, until `done` or the signal.
export async function follow(url, signal, { after = 0, onEvent, onConnection = () => {} }) {
  while (!signal.aborted) {
    try {
      const reply = await send(url, { signal, headers: { "Last-Event-ID": String(after) } });
      if (reply.status === 204) return;
      onConnection(true);
      const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
      for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
        const blocks = (rest + chunk.value).split("\n\n");
        rest = blocks.pop();
        for (const block of blocks) {
          const [, id, type, data] = /^id: (\d+)\nevent: (\w+)\ndata: (.*)$/s.exec(block) ?? [];
          if (!id) continue;
          after = id;
          onEvent(type, JSON.parse(data));
          if (type === "done") return;
        }
      }
    } catch (error) {
      if (error.status >= 400 && error.status < 500 && error.status !== 429) throw error;
    }
    if (!signal.aborted) onConnection(false);
    await pause(1);
  }
  signal.throwIfAborted();
}
