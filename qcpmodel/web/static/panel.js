// Asks the server one question at a time, and shows its progress, verdict, notes, files and command.
import { byId, make, save } from "./dom.js";

const SIGNS = { one: "1", many: "2+", none: "0", done: "✓", unknown: "?", error: "!" };
const FORMS = { xlsx: "xlsx", csv: "CSV", svg: "SVG" };
const CALM_MS = 150; // a quicker answer replaces the last one without a flicker
const STOP_MS = 1500; // for a cancelled search to hand in its best so far

export class Panel {
  answer = {}; // all the messages so far, merged
  #asking = null;

  constructor(id, onShow = () => {}) {
    this.root = byId(id);
    this.root.append(byId("panel").content.cloneNode(true));
    this.onShow = onShow;
    this.#part(".work button").onclick = () => this.#stop();
    this.#draw();
  }

  // Resolves to the answer, or to null if a later question has taken its place.
  async ask(question, data, { kept = {}, delay = 0 } = {}) {
    this.abandon();
    const asking = (this.#asking = { ticket: crypto.randomUUID(), controller: new AbortController() });
    this.answer = { ...kept };
    this.#part(".work span").textContent = "";
    const timer = setTimeout(() => this.#asking === asking && this.show(), delay + CALM_MS);
    let hasNews = false;
    try {
      if (delay) await new Promise((resolve) => setTimeout(resolve, delay));
      for await (const message of messages(`ask/${question}/${asking.ticket}`, data, asking.controller.signal)) {
        if (this.#asking !== asking) break;
        if (message.progress) this.#showProgress(message);
        else Object.assign(this.answer, message);
        // News is shown once the server pauses, so that quick messages are drawn together.
        if (message.progress && hasNews) this.show();
        hasNews = !message.progress;
      }
    } catch (error) {
      if (this.#asking === asking) Object.assign(this.answer, failure(error));
    }
    clearTimeout(timer);
    if (this.#asking !== asking) return null;
    this.#asking = null;
    this.show();
    return this.answer;
  }

  abandon() {
    this.#asking?.controller.abort();
    this.#asking = null;
  }

  reset(answer = {}) {
    this.abandon();
    this.answer = answer;
    this.show();
  }

  show() {
    this.#draw();
    this.onShow(this.answer);
  }

  #stop() {
    if (!this.#asking) return;
    const { ticket, controller } = this.#asking;
    fetch(`stop/${ticket}`, { method: "POST" }).catch(() => {});
    setTimeout(() => controller.abort(), STOP_MS);
  }

  #showProgress({ progress, elapsed }) {
    const figures = Object.entries(progress).filter(([, value]) => value);
    const words = figures.map(([name, value]) => `${name.replaceAll("_", " ")} ${value.toLocaleString()}`);
    this.#part(".work span").textContent = [`${elapsed.toFixed(1)} s`, ...words].join(", ");
  }

  #draw() {
    const { state, status, notes = [], files = [], command } = this.answer;
    this.root.dataset.state = state ?? (this.#asking ? "working" : "");
    this.#part(".sign").textContent = SIGNS[state] ?? "…";
    this.#part(".status").textContent = status ?? (this.#asking ? "Working…" : "");
    this.#part(".work").hidden = !this.#asking;
    this.#part(".notes").replaceChildren(...notes.map((note) => make("li", {}, note)));
    const buttons = files.map((file) => make("button", { onclick: () => this.download(file) }, FORMS[file.form]));
    this.#part(".files").replaceChildren(...(files.length ? [make("span", {}, "Download:"), ...buttons] : []));
    this.#showCommand(command);
  }

  download(file) {
    save(file);
    this.#showCommand(file.command);
  }

  #showCommand(command) {
    this.#part(".command").hidden = !command;
    this.#part(".command code").textContent = command ?? "";
  }

  #part(selector) {
    return this.root.querySelector(selector);
  }
}

async function* messages(path, data, signal) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(data), signal });
  if (!response.ok) throw new Error(await response.text());
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
    const [first, ...others] = chunk.value.split("\n");
    const lines = [rest + first, ...others];
    rest = lines.pop();
    for (const message of lines.map((line) => JSON.parse(line))) {
      if (message.end) return;
      yield message;
    }
  }
  throw new TypeError("cut off");
}

function failure(error) {
  if (error.name === "AbortError") return { state: "unknown", status: "Cancelled." };
  const isGone = error instanceof TypeError;
  return { state: "error", status: isGone ? "No answer. Is `qcpmodel serve` still running?" : error.message };
}
