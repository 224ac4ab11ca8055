// The words on the packet, the flow and the node that are followed.
"use strict";

/** @type {Record<string, string | undefined>} docs/reference/metrics.md defines them in full. */
const REASONS = {
  "no-route": "The node had no route",
  "queue-full": "The queue for routes was full",
  "awaiting-route": "It still waited for a route at the end",
  "route-queue": "It never left the queue for routes",
  "maintenance-buffer": "DSR had a route, but did not send it",
  loop: "It came back to its source",
  "ttl-expired": "It used up its hops",
  "arp-timeout": "ARP got no answer",
  "arp-refused": "ARP's queue was full, or the neighbour marked dead",
  "queue-disc": "The queue discipline dropped it",
  "mac-queue-full": "The MAC's queue was full",
  "mac-queue-timeout": "It waited too long in the MAC's queue",
  "retry-limit": "The next hop did not answer",
  "block-ack-window": "The block ack window left it behind",
  "no-link": "The link to the next hop was not open",
  "not-passed-up": "The next hop's MAC acknowledged it, but kept it",
  "radio-off": "The node's radio was off",
  selfish: "A selfish node dropped it",
  "no-socket": "The connection had closed",
  "still-under-way": "It was still under way at the end",
  unknown: "It vanished without a trace",
  [NOT_RECORDED]: "This recording has only where it was last seen",
};

/** @typedef {(Node | string)[]} Words */

/**
 * A node's number, which a click follows.
 * @param {Run} run
 * @param {number} node
 * @param {Change} change
 */
function nodeLink(run, node, change) {
  if (node >= run.nodes.length) return "the server";
  return make("button", [String(node)], { className: "plain", onclick: () => change({ node }) });
}

/**
 * Whom the last node tried, and whether there was a way at all.
 * @param {Run} run
 * @param {Loss} loss
 * @param {Change} change
 * @returns {Words}
 */
function circumstances(run, { time, node, tried, packet }, change) {
  const [here, places] = [run.placeOf(node, time), run.placesAt(time)];
  if (!here) return [];
  const attempts = tried.flatMap((other, i) => {
    const there = places[other];
    const gap = there ? `${Math.round(distance(here, there))} m away` : "radio off";
    return [i ? ", " : " Sent in vain to ", nodeLink(run, other, change), ` (${gap})`];
  });
  if (tried.length) attempts.push(`; the range is ${Math.round(run.range)} m.`);
  if (packet.destination >= run.nodes.length || packet.destination === node) return attempts;
  const hops = run.fewestHops(node, packet.destination, time);
  return [
    ...attempts,
    hops
      ? ` The destination was ${counted(hops, "hop")} away.`
      : " No path led to the destination.",
  ];
}

/**
 * What became of a packet in one row.
 * @param {Run} run
 * @param {Packet | null} packet
 * @param {Change} change
 * @returns {Words}
 */
function fateOf(run, packet, change) {
  if (!packet) return [make("b", [run.label]), " sent no such packet: its traffic differs."];
  const { loss } = packet;
  const way = wayOf(packet);
  const after = `after ${((endOf(packet) - packet.time) * 1000).toFixed(1)} ms and ${counted(way.length, "hop")}`;
  const path = make("span", [nodeLink(run, way[0]?.from ?? packet.source, change)], {
    className: "way",
  });
  for (const hop of way) path.append(hop.upper ? " ⇒ " : " → ", nodeLink(run, hop.to, change));
  if (!loss) return [make("b", [`${run.label} delivered it`]), ` ${after}:`, path];
  return [
    make("b", [`${run.label} lost it`], { className: "lost" }),
    ...[" at ", nodeLink(run, loss.node, change), ` ${after}`],
    ...(way.length ? [":", path] : [". "]),
    `${REASONS[loss.reason] ?? "It was dropped"} (${loss.reason}).`,
    ...circumstances(run, loss, change),
  ];
}

/**
 * As "3 → 17".
 * @param {Run} run
 * @param {Packet} packet
 */
function endsText(run, { source, destination }) {
  return [source, destination]
    .map((node) => (node < run.nodes.length ? node : "server"))
    .join(" → ");
}

/**
 * @param {Run} run
 * @param {number} flow
 * @param {number} time
 * @returns {Words}
 */
function flowWords(run, flow, time) {
  const all = run.flows.get(flow) ?? [];
  const sent = all.slice(0, countUntil(all, time));
  const ended = sent.filter((packet) => endOf(packet) <= time);
  const lost = ended.filter((packet) => packet.loss).length;
  const ends = all.length ? `, ${endsText(run, sent.at(-1) ?? all[0])}` : "";
  return [
    make("b", [run.label]),
    `${ends}: ${ended.length - lost} of ${sent.length} delivered, ${lost} lost`,
  ];
}

/**
 * A BMLRP node's identifier, and its links on each level with the bits that the level's nodes share.
 * @param {Run} run
 * @param {number} node
 * @param {number} time
 * @param {Change} change
 */
function levelsOf(run, node, time, change) {
  const bits = run.identifiers[node]?.toString(2).padStart(32, "0");
  if (!bits && !run.levels.length) return [];
  /** @type {{first: number, last: number, linked: number[]}[]} Levels with the same links share a row. */
  const spans = [];
  for (const level of run.levels.keys()) {
    const [linked, span] = [run.linksOf(node, level, time), spans.at(-1)];
    if (span && String(span.linked) === String(linked)) span.last = level;
    else spans.push({ first: level, last: level, linked });
  }
  const rows = spans
    .filter(({ linked }) => linked.length)
    .map(({ first, last, linked }) =>
      make("tr", [
        make("th", [first === last ? `${first}` : `${first}–${last}`]),
        make("th", [bits?.slice(0, last) ?? ""]),
        make(
          "td",
          linked.flatMap((other) => [nodeLink(run, other, change), " "]),
        ),
      ]),
    );
  const head = make(
    "tr",
    ["Level", "Prefix", "Links"].map((text) => make("th", [text])),
  );
  return [
    make("p", [make("b", [run.label]), " identifier ", bits ? make("code", [bits]) : NOT_RECORDED]),
    rows.length ? make("table", [head, ...rows]) : make("p", ["No links"]),
  ];
}

/** A heading that stays while its text and the body change, so that it can be closed during play. */
class Card {
  #title = make("h2", []);
  #body = make("div", []);

  /**
   * @param {"packet" | "flow" | "node"} kind
   * @param {Change} change
   */
  constructor(kind, change) {
    const onclick = () => change({ [kind]: null });
    const close = make("button", ["Close"], {
      className: "plain",
      ariaLabel: `Close the ${kind}`,
      onclick,
    });
    this.element = make("section", [make("header", [this.#title, close]), this.#body], {
      id: `${kind}-card`,
    });
    one("#details", HTMLElement).append(this.element);
  }

  /**
   * @param {string} title
   * @param {Node[]} body
   */
  write(title, body) {
    fill(this.#title, [title]);
    fill(this.#body, body);
  }
}

class Details {
  /** @type {View | null} */
  #shown = null;

  /** @param {Change} change */
  constructor(change) {
    this.change = change;
    this.packet = new Card("packet", change);
    this.flow = new Card("flow", change);
    this.node = new Card("node", change);
  }

  /** @param {View} view */
  show(view) {
    const { rows, packet, flow, node, time } = view;
    const { change } = this;
    const runs = [...new Set(rows)];
    if (packet && (packet !== this.#shown?.packet || rows !== this.#shown.rows)) {
      const sent = `${endsText(rows[view.loser], packet)}, sent at ${packet.time.toFixed(3)} s`;
      const fates = runs.map((run) => make("p", fateOf(run, run.counterpart(packet), change)));
      this.packet.write(`Packet ${packet.number}, ${sent}`, fates);
    }
    if (flow !== null) {
      this.flow.write(
        `Flow ${flow}`,
        runs.map((run) => make("p", flowWords(run, flow, time))),
      );
    }
    if (node !== null) {
      const place = rows[0].placesAt(time)[node];
      const where = place
        ? `at ${Math.round(place[0])}, ${Math.round(place[1])} m`
        : "with its radio off";
      this.node.write(
        `Node ${node}, ${where}`,
        runs.flatMap((run) => levelsOf(run, node, time, change)),
      );
    }
    this.packet.element.hidden = packet === null;
    this.flow.element.hidden = flow === null;
    this.node.element.hidden = node === null;
    this.#shown = view;
  }
}
