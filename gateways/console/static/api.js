// Calls to the venue, with the token if it wants one.

import { $, onSubmit, put } from "./dom.js";

const TIMEOUT_MS = 15000;

/** The venue answered, and said no. */
export class Refusal extends Error {}

let prompting;

function askForToken(wasWrong) {
  const dialog = $("#token");
  prompting ??= new Promise((resolve) => {
    put(dialog.querySelector("[role=alert]"), wasWrong ? "That is not this venue's token." : "");
    dialog.onclose = () => prompting && !dialog.open && dialog.showModal();
    onSubmit(dialog.querySelector("form"), ({ token = "" }) => {
      sessionStorage.token = token.replace(/^PSXSIM_TOKEN=/, "");
      prompting = undefined;
      dialog.querySelector("form").reset();
      dialog.close();
      resolve();
    });
    dialog.showModal();
  });
  return prompting;
}

/** A GET, or with a body a POST. */
export async function call(path, body) {
  for (;;) {
    const { token } = sessionStorage;
    const headers = { "Content-Type": "application/json" };
    // A header cannot carry every character that can be pasted.
    if (token) headers.Authorization = `Bearer ${token.replace(/[^ -\xff]/g, "?")}`;
    const method = body ? "POST" : "GET";
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(path, { method, headers, signal, body: body && JSON.stringify(body) });
    const answer = await response.json(); // A proxy's own error page fails here, as no answer.
    if (response.ok) return answer;
    if (response.status !== 401) throw new Refusal(answer.error);
    if (token === sessionStorage.token) await askForToken(Boolean(token));
  }
}

export const causeOf = (error) => (error instanceof Refusal ? error.message : "The venue does not answer.");
