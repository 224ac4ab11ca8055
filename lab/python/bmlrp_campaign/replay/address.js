// The view as the text after the address's #, and back.
"use strict";

const ADDRESS_KEYS = "row time speed level links numbers flow node losses reason packet area".split(
  " ",
);
// Browsers refuse more than 100 changes of the address in 30 s.
const ADDRESS_PAUSE_MS = 350;
// The numbers of more nodes crowd the map, so they are off until asked for.
const MOST_NUMBERED = 150;

/** @param {string} text */
function parseDecimal(text) {
  return /^-?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN;
}

/**
 * @param {string} text
 * @returns {Area | undefined}
 */
function parseArea(text) {
  const [left, bottom, right, top, ...more] = text.split(",").map(parseDecimal);
  const finite = Math.max(-left, -bottom, right, top) < 1e9;
  return finite && left < right && bottom < top && !more.length
    ? [left, bottom, right, top]
    : undefined;
}

/**
 * A bad value is passed over, and named in `faults`.
 * @param {string} hash
 * @param {Run[]} runs
 */
function readAddress(hash, runs) {
  const asked = new URLSearchParams(hash.slice(1));
  /** @type {string[]} */
  const faults = [];
  /** @type {(key: string, text: string, why: string) => void} */
  const refuse = (key, text, why) =>
    void faults.push(`Ignored in the address: ${key}=${text}. ${why}.`);

  /** @type {<T>(key: string, wanted: string, parse: (text: string) => T | undefined) => T | null} */
  const value = (key, wanted, parse) => {
    const text = asked.getAll(key).at(-1);
    const parsed = text ? parse(text) : null;
    if (text && parsed === undefined) refuse(key, text, wanted);
    return parsed ?? null;
  };
  /** @type {(key: string, valid: string[]) => string | null} */
  const word = (key, valid) =>
    value(
      key,
      valid.length ? `It must be one of ${valid.join(", ")}` : "There is none here",
      (text) => valid.find((word) => word === text),
    );
  /** @type {(key: string, count: number) => number | null} */
  const index = (key, count) =>
    value(
      key,
      count ? `It must be a whole number from 0 to ${count - 1}` : "There is none here",
      (text) => (/^\d+$/.test(text) && Number(text) < count ? Number(text) : undefined),
    );

  /** @type {Run[]} */
  const rows = [];
  for (const [key, text] of asked) {
    const run = runs.find((run) => run.label === text);
    if (!ADDRESS_KEYS.includes(key)) refuse(key, text, `The keys are ${ADDRESS_KEYS.join(", ")}`);
    else if (key !== "row") continue;
    else if (!run) refuse(key, text, `The rows are ${runs.map((run) => run.label).join(", ")}`);
    else if (rows.length === Math.min(runs.length, 2)) refuse(key, text, "No further row fits");
    else rows.push(run);
  }
  rows.push(...runs.filter((run) => !rows.includes(run)).slice(0, 2 - rows.length));

  const labels = rows.map((run) => run.label);
  const named = word("losses", labels);
  const worse = rows.length > 1 && rows[1].losses.length > rows[0].losses.length ? 1 : 0;
  const loser = named === null ? worse : labels.indexOf(named);
  const end = Math.max(...rows.map((run) => run.end));
  const time = value("time", `It must be from 0 to ${end} seconds`, (text) => {
    const seconds = parseDecimal(text);
    return seconds >= 0 && seconds <= end ? seconds : undefined;
  });
  const packet = rows[loser].packets[index("packet", rows[loser].packets.length) ?? -1] ?? null;
  const nodes = Math.max(...runs.map((run) => run.nodes.length));
  /** @type {View} */
  const view = {
    rows,
    loser,
    time: time ?? (packet ? endOf(packet) : Math.max(rows[0].warmup - 1, 0)),
    speed: Number(word("speed", SPEEDS.map(String)) ?? 2),
    level: index("level", Math.max(...runs.map((run) => run.levels.length))),
    links: word("links", ["0", "1"]) !== "0",
    numbers: (word("numbers", ["0", "1"]) ?? (nodes > MOST_NUMBERED ? "0" : "1")) === "1",
    flow: value("flow", "No packet has that flow", (text) =>
      /^\d+$/.test(text) && runs.some((run) => run.flows.has(Number(text)))
        ? Number(text)
        : undefined,
    ),
    node: index("node", nodes),
    reason: word("reason", [...new Set(rows[loser].losses.map((loss) => loss.reason))]),
    packet,
    area: value("area", "It must be left,bottom,right,top in metres", parseArea),
  };
  if (packet && time === null) view.area ??= showing(view, packet).area ?? null;
  return { view, faults, isMoment: time !== null || packet !== null };
}

/** @param {View} view */
function addressOf(view) {
  const text = new URLSearchParams(view.rows.map((run) => ["row", run.label]));
  const values = {
    time: view.time,
    speed: view.speed,
    level: view.level,
    links: Number(view.links),
    numbers: Number(view.numbers),
    flow: view.flow,
    node: view.node,
    losses: view.rows[view.loser].label,
    reason: view.reason,
    packet: view.packet?.number,
    area: view.area?.map((metres) => Number(metres.toFixed(2))),
  };
  for (const [key, value] of Object.entries(values)) {
    if (value !== null && value !== undefined) text.append(key, String(value));
  }
  return `#${text}`.replaceAll("%2C", ",");
}

/** Keeps the address up with the view, as often as browsers allow. */
class AddressBar {
  /** @type {View | null} */
  #waiting = null;
  #resting = false;

  /** @param {View} view */
  show(view) {
    this.#waiting = view;
    if (!this.#resting) this.#write();
  }

  #write() {
    this.#resting = this.#waiting !== null;
    if (!this.#waiting) return;
    history.replaceState(null, "", addressOf(this.#waiting));
    this.#waiting = null;
    setTimeout(() => this.#write(), ADDRESS_PAUSE_MS);
  }
}
