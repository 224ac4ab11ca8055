// All that decides what the page shows, and what follows from it.
"use strict";

/**
 * @typedef {object} View
 * @property {Run[]} rows The one or two that are shown.
 * @property {number} loser Which of those has its losses listed, and owns `packet`.
 * @property {number} time
 * @property {number} speed
 * @property {number | null} level
 * @property {boolean} links
 * @property {boolean} numbers
 * @property {number | null} flow
 * @property {number | null} node
 * @property {Packet | null} packet
 * @property {string | null} reason
 * @property {Area | null} area Null for the whole world.
 *
 * @typedef {[number, number, number, number]} Area The least x and y, then the greatest.
 * @typedef {(changes: Partial<View>) => void} Change
 */

const SPEEDS = [0.01, 0.1, 0.5, 1, 2, 5, 20];
const STEP_SECONDS = 0.1;

/**
 * In whole metres, which keeps the address short.
 * @param {Place[]} places
 * @param {number} margin
 * @returns {Area}
 */
function areaAround(places, margin) {
  /** @type {(axis: number, pick: (a: number, b: number) => number) => number} */
  const edge = (axis, pick) =>
    places.reduce((found, place) => pick(found, place[axis]), places[0][axis]);
  const [left, bottom] = [0, 1].map((axis) => Math.floor(edge(axis, Math.min) - margin));
  const [right, top] = [0, 1].map((axis) => Math.ceil(edge(axis, Math.max) + margin));
  return [left, bottom, right, top];
}

/**
 * Whether a packet belongs to the flow, and meets the node, that are followed.
 * @param {View} view
 * @param {Packet} packet
 */
function isFollowed({ flow, node }, packet) {
  if (flow !== null && packet.flow !== flow) return false;
  if (node === null || packet.source === node || packet.destination === node) return true;
  return packet.hops.some((hop) => hop.from === node || hop.to === node);
}

/**
 * The moments at which something happened to a packet.
 * @param {Packet} packet
 */
function momentsOf(packet) {
  return [packet.time, ...packet.hops.map((hop) => hop.time), endOf(packet)];
}

/**
 * The time of the next event of what is followed, or of the one before.
 * @param {View} view
 * @param {1 | -1} direction
 */
function stepped(view, direction) {
  const { rows, packet, time } = view;
  if (!packet && view.flow === null && view.node === null) return time + direction * STEP_SECONDS;
  const followed = rows.flatMap((run) =>
    packet
      ? (run.counterpart(packet) ?? [])
      : run.packets.filter((packet) => isFollowed(view, packet)),
  );
  const ahead = followed.flatMap(momentsOf).filter((moment) => (moment - time) * direction > 0);
  return ahead.reduce((a, b) => ((a - b) * direction < 0 ? a : b), ahead[0] ?? time);
}

/**
 * Goes to a packet's end, and frames its ways in both rows.
 * @param {View} view
 * @param {Packet} packet
 * @returns {Partial<View>}
 */
function showing(view, packet) {
  const places = view.rows.flatMap((run) => {
    const own = run.counterpart(packet);
    if (!own) return [];
    const ends = [own.destination, own.loss?.node ?? own.destination, ...(own.loss?.tried ?? [])];
    return [
      run.placeOf(own.source, own.time),
      ...wayOf(own).map((hop) => run.placeOf(hop.to, hop.time)),
      ...ends.map((node) => run.placeOf(node, endOf(own))),
    ].filter((place) => place !== null);
  });
  return { packet, time: endOf(packet), area: areaAround(places, view.rows[0].range / 3 + 1) };
}

/**
 * `view` with `changes`, and with what those entail.
 * @param {View} view
 * @param {Partial<View>} changes
 * @returns {View}
 */
function changed(view, changes) {
  const next = { ...view, ...changes };
  const run = next.rows[next.loser];
  const end = Math.max(...next.rows.map((row) => row.end));
  next.time = Math.min(Math.max(Number(next.time.toFixed(6)), 0), end);
  if (run !== view.rows[view.loser]) {
    next.packet = next.packet && run.counterpart(next.packet);
    next.reason = null;
  }
  if (next.area && next.node !== null && !next.packet && !("area" in changes)) {
    // A map that shows a part of the world moves with the node.
    const [from, to] = [view.time, next.time].map((time) => run.placeOf(next.node ?? 0, time));
    if (from && to) next.area = shifted(next.area, to[0] - from[0], to[1] - from[1]);
  }
  return next;
}

/**
 * @param {Area} area
 * @param {number} x
 * @param {number} y
 * @returns {Area}
 */
function shifted(area, x, y) {
  return x || y ? [area[0] + x, area[1] + y, area[2] + x, area[3] + y] : area;
}
