// One row's recording, sorted for looking up any time. docs/using/replay.md has the format.
"use strict";

/**
 * @typedef {object} Recording What format 1 lacks is optional.
 * @property {number} range
 * @property {number} warmup
 * @property {number} end
 * @property {{path: number[][], on: [number, number][]}[]} nodes
 * @property {[number, number, number, number | null, [number, number, number][]][]} packets
 * @property {number[][]} airtime
 * @property {[number, number, number, number[]][]} levels
 * @property {number[]} [identifiers]
 * @property {number[]} [flows]
 * @property {[number, number, number, string, number[]][]} [losses]
 * @property {[number, number][]} [upperHops]
 *
 * @typedef {object} Packet
 * @property {number} number
 * @property {number} time When it was sent.
 * @property {number} flow
 * @property {number} source
 * @property {number} destination
 * @property {number | null} arrival
 * @property {Hop[]} hops Of all its copies and fragments.
 * @property {Loss | null} loss
 *
 * @typedef {{label: string, duration: number, run: Recording}} Entry
 * @typedef {{time: number, packet: Packet, from: number, to: number, upper: boolean}} Hop
 * @typedef {{time: number, packet: Packet, node: number, reason: string, tried: number[]}} Loss
 * @typedef {{time: number, values: number[]}} Sample
 * @typedef {number[]} Place x, y and z in metres.
 */

const NOT_RECORDED = "not recorded";

/**
 * How many of the sorted `events` are at or before `time`.
 * @param {{time: number}[]} events
 * @param {number} time
 */
function countUntil(events, time) {
  let [low, high] = [0, events.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (events[middle].time <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Those of the sorted `events` that lie in the last `seconds` up to `time`.
 * @template {{time: number}} T
 * @param {T[]} events
 * @param {number} time
 * @param {number} seconds
 */
function recent(events, time, seconds) {
  return events.slice(countUntil(events, time - seconds), countUntil(events, time));
}

/**
 * @template {{time: number}} T
 * @param {T[]} events
 */
function inOrder(events) {
  return events.sort((a, b) => a.time - b.time);
}

/** @param {number[][]} points Each a time and its values. */
function samples(points) {
  return points.map(([time, ...values]) => ({ time, values }));
}

/**
 * The values at `time`, on the straight line between the samples around it.
 * @param {Sample[]} series
 * @param {number} time
 */
function interpolate(series, time) {
  const next = countUntil(series, time);
  const [from, to] = [series[Math.max(next - 1, 0)], series[next]];
  if (!to || !next) return from.values;
  const share = (time - from.time) / (to.time - from.time);
  return from.values.map((value, i) => value + (to.values[i] - value) * share);
}

/**
 * @param {Place} a
 * @param {Place} b
 */
function distance(a, b) {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/**
 * Format 1 has no flows, so each pair of ends counts as one.
 * @param {Recording} recorded
 */
function flowsByEnds({ packets, nodes }) {
  const keys = packets.map(([, source, destination]) => source * (nodes.length + 1) + destination);
  const flows = new Map([...new Set(keys)].sort((a, b) => a - b).map((key, flow) => [key, flow]));
  return keys.map((key) => flows.get(key) ?? 0);
}

/** @param {Recording} recorded */
function readPackets(recorded) {
  const flows = recorded.flows ?? flowsByEnds(recorded);
  const packets = recorded.packets.map(([time, source, destination, arrival, hops], number) => {
    /** @type {Packet} */
    const packet = {
      number,
      time,
      flow: flows[number],
      source,
      destination,
      arrival,
      hops: [],
      loss: null,
    };
    packet.hops = hops.map(([time, from, to]) => ({ time, packet, from, to, upper: false }));
    if (arrival === null) {
      // All that format 1 tells: where it was last seen.
      const last = packet.hops.at(-1) ?? { time, to: source };
      packet.loss = { time: last.time, packet, node: last.to, reason: NOT_RECORDED, tried: [] };
    }
    return packet;
  });
  for (const [number, time, node, reason, tried] of recorded.losses ?? []) {
    packets[number].loss = { time, packet: packets[number], node, reason, tried };
  }
  for (const [number, hop] of recorded.upperHops ?? []) packets[number].hops[hop].upper = true;
  return packets;
}

/**
 * When a packet arrived or was lost.
 * @param {Packet} packet
 */
function endOf(packet) {
  return packet.arrival ?? packet.loss?.time ?? packet.time;
}

/**
 * The hops of the one copy that arrived, or that was lost last.
 * @param {Packet} packet
 */
function wayOf(packet) {
  /** @type {Map<number, {way: Hop[], passedOn: boolean}>} */
  const held = new Map([[packet.source, { way: [], passedOn: false }]]);
  /** @type {Hop[]} */
  let latest = [];
  for (const hop of packet.hops.filter((hop) => hop.time <= endOf(packet))) {
    const sender = held.get(hop.from);
    if (sender) sender.passedOn = true;
    latest = [...(sender?.way ?? []), hop];
    // A second copy counts only if the first has left, as in a loop.
    if (held.get(hop.to)?.passedOn ?? true) held.set(hop.to, { way: latest, passedOn: false });
  }
  // The server is reached by a wire, which leaves no hop.
  return held.get(packet.loss?.node ?? packet.destination)?.way ?? latest;
}

class Run {
  /** @param {Entry} entry */
  constructor({ label, duration, run }) {
    this.label = label;
    this.range = run.range;
    this.warmup = run.warmup;
    this.duration = duration;
    this.end = run.end;
    this.nodes = run.nodes.map(({ path, on }) => ({ path: samples(path), on }));
    this.identifiers = run.identifiers ?? [];
    this.airtime = samples([[0, 0], ...run.airtime]);
    /** By number, which is also the order of sending. */
    this.packets = readPackets(run);
    this.hops = inOrder(this.packets.flatMap((packet) => packet.hops));
    this.losses = inOrder(this.packets.flatMap((packet) => packet.loss ?? []));
    this.arrivals = inOrder(
      this.packets.flatMap(({ arrival }) => (arrival === null ? [] : { time: arrival })),
    );
    /** @type {Map<number, Packet[]>} */
    this.flows = new Map();
    for (const packet of this.packets) {
      if (!this.flows.get(packet.flow)?.push(packet)) this.flows.set(packet.flow, [packet]);
    }
    /** @type {{time: number, linked: number[]}[][][]} By level and node, each change. */
    this.levels = [];
    for (const [time, node, level, linked] of run.levels) {
      ((this.levels[level] ??= [])[node] ??= []).push({ time, linked });
    }
  }

  /**
   * Null for the server behind the gateways.
   * @param {number} node
   * @param {number} time
   * @returns {Place | null}
   */
  placeOf(node, time) {
    return this.nodes[node] ? interpolate(this.nodes[node].path, time) : null;
  }

  /**
   * Each node's place, or null while its radio is off.
   * @param {number} time
   */
  placesAt(time) {
    return this.nodes.map(({ path, on }) =>
      on.some(([from, until]) => from <= time && time < until) ? interpolate(path, time) : null,
    );
  }

  /**
   * For each node, those within its range.
   * @param {(Place | null)[]} places
   */
  neighbours(places) {
    /** @type {number[][]} */
    const near = places.map(() => []);
    const there = places.flatMap((place, node) => (place ? { place, node } : []));
    there.sort((a, b) => a.place[0] - b.place[0]);
    there.forEach((a, i) => {
      for (let j = i + 1; j < there.length && there[j].place[0] - a.place[0] <= this.range; j++) {
        if (distance(a.place, there[j].place) > this.range) continue;
        near[a.node].push(there[j].node);
        near[there[j].node].push(a.node);
      }
    });
    return near;
  }

  /**
   * By links within the range; undefined if they lead nowhere.
   * @param {number} from
   * @param {number} to
   * @param {number} time
   */
  fewestHops(from, to, time) {
    const near = this.neighbours(this.placesAt(time));
    const reached = new Map([[from, 0]]);
    for (const [node, hops] of reached) {
      for (const next of near[node]) if (!reached.has(next)) reached.set(next, hops + 1);
    }
    return reached.get(to);
  }

  /**
   * A BMLRP node's links at the last look before `time`.
   * @param {number} node
   * @param {number} level
   * @param {number} time
   */
  linksOf(node, level, time) {
    const changes = this.levels[level]?.[node] ?? [];
    return changes[countUntil(changes, time) - 1]?.linked ?? [];
  }

  /**
   * This row's packet that was sent when and as another row's was. Under TCP there is none.
   * @param {Packet} packet
   */
  counterpart({ number, time, source, destination }) {
    const own = this.packets[number];
    // Format 1 has times to the millisecond.
    const same =
      own?.source === source &&
      own.destination === destination &&
      Math.abs(own.time - time) < 0.001;
    return same ? own : null;
  }

  /**
   * The report's measures up to `time`. Airtime is in ms, and counts only during the traffic.
   * @param {number} time
   */
  countersAt(time) {
    const until = Math.max(this.warmup, Math.min(time, this.warmup + this.duration));
    let nodeSeconds = 0;
    for (const [on, off] of this.nodes.flatMap((node) => node.on)) {
      nodeSeconds += Math.max(0, Math.min(off, until) - Math.max(on, this.warmup));
    }
    return {
      sent: countUntil(this.packets, time),
      received: countUntil(this.arrivals, time),
      lost: countUntil(this.losses, time),
      airtime:
        1000 * (interpolate(this.airtime, until)[0] - interpolate(this.airtime, this.warmup)[0]),
      nodeSeconds,
    };
  }
}
