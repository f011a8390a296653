// Building the page. Text only ever becomes text nodes: the page's policy forbids parsing markup.

const TOAST_MS = 6000;

export const $ = (selector) => document.querySelector(selector);

export function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

/** Leaves an unchanged node alone, so that a selection in it survives. */
export function put(node, text, className) {
  if (node.textContent !== String(text)) node.textContent = text;
  if (className !== undefined && node.className !== className) node.className = className;
}

export function button(label, action, className) {
  const node = el("button", className, label);
  node.type = "button";
  node.onclick = action;
  return node;
}

export function pairs(entries) {
  const shown = entries.filter(([, value]) => value !== null && value !== undefined);
  return el("dl", "pairs", ...shown.flatMap(([name, value]) => [el("dt", "", name), el("dd", "", value)]));
}

export const actions = (...buttons) => el("div", "actions", ...buttons);

/** A form's filled fields, with numbers as numbers and checkboxes as true or false. */
export function valuesOf(form) {
  const filled = [...form.elements].filter((field) => field.name && field.value.trim());
  const valueOf = (field) => ({ number: Number(field.value), checkbox: field.checked })[field.type] ?? field.value.trim();
  return Object.fromEntries(filled.map((field) => [field.name, valueOf(field)]));
}

export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    if (event.submitter?.formMethod === "dialog") return;
    event.preventDefault();
    action(valuesOf(form));
  };
}

/** Once something has worked, an earlier error would only mislead. */
export const clearError = () => $("#toast").matches(".ask") && put($("#toast"), "", "");

let toastTimer;
export function toast(text, tone = "") {
  put($("#toast"), text, tone);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => put($("#toast"), ""), TOAST_MS);
}
