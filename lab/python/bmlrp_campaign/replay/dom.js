// Finds and makes elements. Text only ever becomes text nodes, so a user's words are never markup.
"use strict";

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} within
 */
function one(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (found instanceof kind) return found;
  throw new Error(`The page lacks ${selector}`);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 */
function make(tag, children, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Leaves the children alone if they read the same, so that focus and selected text survive a frame.
 * @param {Element} parent
 * @param {(Node | string)[]} children
 */
function fill(parent, children) {
  const text = children.map((child) => (typeof child === "string" ? child : child.textContent));
  if (parent.textContent !== text.join("")) parent.replaceChildren(...children);
}

/**
 * As "1 hop" and "2 hops".
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Leaves a list that already has this choice alone, since the user may have it open.
 * @param {HTMLSelectElement} select
 * @param {string | number | null} value Null for the option with an empty value.
 */
function setChoice(select, value) {
  if (select.value !== String(value ?? "")) select.value = String(value ?? "");
}
