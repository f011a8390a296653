// A certification run: its cases, the tester's answers in a guided run, and its result.

import { act } from "./actions.js";
import { call } from "./api.js";
import { showDetails } from "./details.js";
import { $, el, onSubmit, pairs, put } from "./dom.js";
import { List } from "./list.js";
import { placeOf, stayAt } from "./place.js";

const VERDICT_TONES = { passed: "bid", failed: "ask", skipped: "warn", running: "own" };

class Certification {
  hasEnded = false;
  list = new List($("#cases"), describeCase, openCase);
  #running;

  constructor() {
    onSubmit($("#answer"), ({ text = "" }) => this.#answer(text));
    for (const each of document.querySelectorAll("#answer [data-word]")) each.onclick = () => this.#answer(each.dataset.word);
  }

  async show({ heading, step, cases, dialogue, result, report_path }) {
    const tab = $("[data-panel=certification]");
    const counted = (...verdicts) => cases.filter(({ verdict }) => verdicts.includes(verdict)).length;
    const [done, failed] = [counted("passed", "failed", "skipped"), counted("failed")];
    if (tab.hidden && !placeOf("tab")) stayAt({ tab: "certification" });
    tab.hidden = false;
    put(tab.lastElementChild, `${done}/${cases.length}${failed ? `, ${failed} failed` : ""}`, failed ? "ask" : "");
    put($("#run"), heading);
    put($("#step"), result ? "" : step);
    Object.assign($("#progress"), { max: cases.length || 1, value: done });
    $("#guided").hidden = !dialogue || Boolean(result);
    put($("#dialogue"), dialogue?.join("\n") ?? "");
    $("#dialogue").scrollTop = $("#dialogue").scrollHeight;
    if (this.list.show(cases, result)) this.#followRunning(cases);
    if (result) await this.#showResult(result, report_path);
  }

  #followRunning(cases) {
    const place = cases.findIndex(({ verdict }) => verdict === "running");
    if (place < 0 || place === this.#running || $("#certification").hidden) return;
    this.#running = place;
    $("#cases").children[place].scrollIntoView({ block: "nearest" });
  }

  /** The venue is about to stop, so the page keeps a copy of the report. */
  async #showResult(result, path) {
    put($("#result"), result, `badge ${result.startsWith("passed") ? "bid" : result.startsWith("failed") ? "ask" : "warn"}`);
    put($("#report-path"), path && `It is also in ${path}`);
    this.hasEnded = true;
    const { html } = await call("console/certification/report");
    Object.assign($("#report"), { href: URL.createObjectURL(new Blob([html], { type: "text/html" })), hidden: false });
  }

  async #answer(text) {
    // The same answer is often right twice running, and the emptied field guards against a repeat.
    $("#answer").reset();
    await act("console/certification/answer", { text }, { repeats: !["skip", "fail"].includes(text) });
  }
}

function describeCase({ name, title, mandatory, verdict, note }) {
  const cells = [[verdict, `left ${VERDICT_TONES[verdict] ?? "dim"}`], [mandatory ? title : `${title} (optional)`, "prose"], [note, "prose dim"]];
  return { key: name, cells };
}

function openCase({ name, title, verdict, note, failure }) {
  showDetails(`Case ${name}`, el("h3", VERDICT_TONES[verdict], verdict), el("p", "dim", title), note && el("p", "", note), pairs(Object.entries(failure)));
}

export const certification = new Certification();
