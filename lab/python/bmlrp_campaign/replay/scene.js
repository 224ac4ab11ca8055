// Draws one row at one moment. Nodes and links are where they are now; events, where they happened.
"use strict";

// In seconds of the viewer's time, whatever the speed.
const HOP_SHOWN = 0.25;
const LOSS_SHOWN = 1;
// The room that a node's number needs, in pixels.
const NUMBER_SIZE = [24, 12];

class Scene {
  /**
   * @param {Pen} pen
   * @param {Run} run
   * @param {View} view
   * @param {(place: Place) => Pixel} project
   */
  constructor(pen, run, view, project) {
    this.pen = pen;
    this.run = run;
    this.view = view;
    this.project = project;
    this.radius = project([run.range, 0])[0] - project([0, 0])[0];
    this.places = run.placesAt(view.time);
    this.now = this.places.map((place) => place && project(place));
    /** @type {Map<number, Pixel>} The nodes whose numbers stand out. */
    this.named = new Map();
  }

  draw() {
    const { pen, view } = this;
    if (view.links) this.links();
    if (view.node !== null) this.followedNode(view.node);
    else if (view.level !== null) this.level(view.level);
    for (const at of this.now) if (at && pen.reaches(at)) pen.node(at);
    const packet = view.packet && this.run.counterpart(view.packet);
    if (packet) this.packet(packet);
    else this.traffic();
    this.numbers();
  }

  /**
   * Calls `draw` with where these nodes were at `time`, unless one is the server.
   * @param {number[]} nodes
   * @param {number} time
   * @param {(...at: Pixel[]) => void} draw
   */
  at(nodes, time, draw) {
    const places = nodes.map((node) => this.run.placeOf(node, time));
    if (places.every((place) => place !== null)) draw(...places.map(this.project));
  }

  links() {
    this.run.neighbours(this.places).forEach((near, node) => {
      const from = this.now[node];
      const ends = near.map((other) => (node < other ? this.now[other] : null));
      if (from)
        this.pen.links(
          from,
          ends.filter((end) => end !== null),
        );
    });
  }

  /**
   * The same bow from whichever end it is drawn.
   * @param {number} node
   * @param {number} other
   */
  bow(node, other) {
    const [a, b] = [this.now[Math.min(node, other)], this.now[Math.max(node, other)]];
    if (a && b) this.pen.bow(a, b);
  }

  /** @param {number} level */
  level(level) {
    /** @param {number} node */
    const linked = (node) => (this.now[node] ? this.run.linksOf(node, level, this.view.time) : []);
    this.now.forEach((_, node) => {
      for (const other of linked(node))
        if (node < other || !linked(other).includes(node)) this.bow(node, other);
    });
  }

  /**
   * Its range, and its links on the chosen level, or else on all above 0.
   * @param {number} node
   */
  followedNode(node) {
    const { run, view } = this;
    const at = this.now[node];
    if (!at) return;
    this.pen.range(at, this.radius);
    this.named.set(node, at);
    for (const level of view.level === null ? [...run.levels.keys()].slice(1) : [view.level]) {
      for (const other of run.linksOf(node, level, view.time)) this.bow(node, other);
    }
  }

  /** A hop takes a millisecond, so it stays for a while and fades. */
  traffic() {
    const { pen, run, view } = this;
    /** @type {<T extends {time: number}>(events: T[], seconds: number, key: (event: T) => string | false) => T[]} */
    const latest = (events, seconds, key) => {
      const byKey = new Map(recent(events, view.time, seconds).map((event) => [key(event), event]));
      byKey.delete(false);
      return [...byKey.values()];
    };
    const sent = latest(
      run.packets,
      1,
      (packet) => isFollowed(view, packet) && `${packet.source} ${packet.destination}`,
    );
    for (const { source, destination } of sent) {
      const [from, to] = [this.now[source], this.now[destination]];
      if (from) pen.source(from);
      if (to) pen.destination(to);
      if (from && view.flow !== null) this.named.set(source, from);
      if (to && view.flow !== null) this.named.set(destination, to);
    }
    const shown = HOP_SHOWN * view.speed;
    for (const hop of latest(
      run.hops,
      shown,
      (hop) => isFollowed(view, hop.packet) && `${hop.from} ${hop.to}`,
    )) {
      pen.faded(1 - (0.7 * (view.time - hop.time)) / shown, () =>
        this.at([hop.from, hop.to], hop.time, (a, b) => pen.hop(a, b, hop.upper)),
      );
    }
    for (const loss of lossesOnMap(run, view))
      this.at([loss.node], loss.time, (at) => pen.loss(at));
  }

  /**
   * All of its way, with what is yet to happen in pale.
   * @param {Packet} packet
   */
  packet(packet) {
    const { pen, view } = this;
    const [way, end, loss] = [wayOf(packet), endOf(packet), packet.loss];
    /** @type {Pixel | null} */
    let held = null;
    /** @type {(node: number, at: Pixel) => void} */
    const visit = (node, at) => {
      // The node has carried it here.
      if (held) pen.line(held, at, INK.hop, 1, [2, 2]);
      this.named.set(node, (held = at));
    };
    this.at([packet.source], packet.time, (at) => (pen.source(at), visit(packet.source, at)));
    for (const hop of packet.hops) {
      const isOnWay = way.includes(hop);
      this.at([hop.from, hop.to], hop.time, (a, b) => {
        pen.faded(hop.time <= view.time ? 1 : 0.35, () =>
          pen.hop(a, b, hop.upper, isOnWay ? 3 : 1),
        );
        if (!isOnWay) return;
        visit(hop.from, a);
        held = null;
        visit(hop.to, b);
      });
    }
    this.at(
      [packet.destination],
      end,
      (at) => (pen.destination(at), this.named.set(packet.destination, at)),
    );
    if (!loss) return;
    pen.faded(end <= view.time ? 1 : 0.35, () => {
      for (const other of loss.tried) {
        this.at([loss.node, other], end, (a, b) => (pen.attempt(a, b), this.named.set(other, b)));
      }
      this.at(
        [loss.node],
        end,
        (at) => (visit(loss.node, at), pen.range(at, this.radius), pen.loss(at)),
      );
    });
  }

  /** A number that stands out takes a free corner. The others show only where they have room. */
  numbers() {
    const [width, height] = NUMBER_SIZE;
    /** @type {[number, Pixel][]} */
    const placed = [];
    /** @param {Pixel} at */
    const isFree = (at) =>
      placed.every(
        ([, other]) => Math.abs(other[0] - at[0]) >= width || Math.abs(other[1] - at[1]) >= height,
      );
    for (const [node, [x, y]] of this.named) {
      /** @type {Pixel[]} */
      const corners = [
        [x + 13, y - 13],
        [x + 13, y + 14],
        [x - 13, y - 13],
        [x - 13, y + 14],
      ];
      placed.push([node, corners.find(isFree) ?? corners[0]]);
    }
    for (const [node, at] of this.view.numbers ? this.now.entries() : []) {
      if (!at || !this.pen.reaches(at) || this.named.has(node)) continue;
      if (isFree([at[0] + 9, at[1] - 8])) placed.push([node, [at[0] + 9, at[1] - 8]]);
    }
    this.pen.numbers(placed.slice(this.named.size), false);
    this.pen.numbers(placed.slice(0, this.named.size), true);
  }
}

/**
 * The crosses that a map shows while no packet is chosen.
 * @param {Run} run
 * @param {View} view
 */
function lossesOnMap(run, view) {
  return recent(run.losses, view.time, LOSS_SHOWN * view.speed).filter((loss) =>
    isFollowed(view, loss.packet),
  );
}
