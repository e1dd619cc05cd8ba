// The control API and its stream, as the page uses them.

import { html } from "./dom.js";

const SILENCE = 8000; // ms without a frame after which the stream counts as lost
const RETRY = 1000;

const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}

function send(path, { headers, ...options } = {}) {
  const token = sessionStorage.getItem("token");
  const proof = token ? { authorization: `Bearer ${token}` } : {};
  return fetch(`api/${path}`, { ...options, headers: { ...headers, ...proof } });
}

async function ask(path) {
  const answer = await send(path);
  if (!answer.ok) throw Object.assign(new Error((await answer.json()).error), { status: answer.status });
  return answer;
}

export const get = async (path) => (await ask(path)).json();

/** Takes an order as YAML text or as an object. Always gives {outcome, text}. */
export async function order(written, nidEngine) {
  const yaml = typeof written === "string";
  try {
    const answer = await send(nidEngine == null ? "orders" : `trains/${nidEngine}/orders`, {
      method: "POST",
      headers: { "content-type": yaml ? "application/yaml" : "application/json" },
      body: yaml ? written : JSON.stringify(written),
    });
    const { outcome = "invalid", text, error } = await answer.json();
    return { outcome, text: text ?? error };
  } catch {
    return { outcome: "unknown", text: "the emulator did not answer" };
  }
}

export async function download(name) {
  const href = URL.createObjectURL(await (await ask(name)).blob());
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Keeps a stream open for good. `onOpen(status)` is awaited before each one's first frame. */
export async function follow({ onOpen, onFrame, onLost, askToken }) {
  let [run, last] = [null, 0];
  for (;;) {
    try {
      const status = await get("status");
      if (status.run !== run) last = 0;
      await onOpen(status, status.run !== run);
      run = status.run;
      await listen(last, (frame) => {
        last = frame.last ?? last;
        onFrame(frame);
      });
    } catch (error) {
      if (error.status === 401) {
        sessionStorage.setItem("token", await askToken());
        continue;
      }
      // What is neither a refusal nor a lost connection is a fault of this page.
      if (!error.status && !/fetch|network|load failed/i.test(error.message)) console.error(error);
    }
    onLost();
    await new Promise((resolve) => setTimeout(resolve, RETRY));
  }
}

function listen(after, onFrame) {
  const address = new URL("api/stream", location.href);
  const token = sessionStorage.getItem("token");
  address.protocol = address.protocol.replace("http", "ws");
  address.search = new URLSearchParams(token ? { after, token } : { after });
  return new Promise((resolve) => {
    const socket = new WebSocket(address);
    const end = () => {
      clearTimeout(watchdog);
      socket.onmessage = socket.onclose = null;
      socket.close();
      resolve();
    };
    let watchdog = setTimeout(end, SILENCE);
    socket.onclose = end;
    socket.onmessage = ({ data }) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(end, SILENCE);
      onFrame(JSON.parse(data));
    };
  });
}
