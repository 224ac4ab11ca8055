// Plays the runs that `bmlrp-compare --replayOutput` recorded. docs/using/report.md has their format.
"use strict";

// In seconds of the viewer's time, whatever the speed.
const HOP_SHOWN = 0.12;
const LOSS_SHOWN = 1;
const MARGIN = 12;
const byId = (id) => document.getElementById(id);

/** How many of `items`, which are sorted by their first element, are at or before `time`. */
function countUntil(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The values of `points` at `time`, on the straight line between those around it. */
function interpolate(points, time) {
  const next = countUntil(points, time);
  const [from, to] = [points[Math.max(next - 1, 0)], points[next]];
  if (!to || !next) return from.slice(1);
  const share = (time - from[0]) / (to[0] - from[0]);
  return from.slice(1).map((value, i) => value + (to[i + 1] - value) * share);
}

/** One protocol's run, sorted for looking up any time. */
class Run {
  constructor({ label, run }) {
    Object.assign(this, run, { label });
    const byTime = (a, b) => a[0] - b[0];
    this.hops = [];
    this.losses = [];
    this.arrivals = [];
    for (const [sent, from, to, arrival, hops] of run.packets) {
      hops.forEach((hop, order) => this.hops.push([...hop, order]));
      const last = hops.at(-1);
      if (arrival !== null) this.arrivals.push([arrival]);
      else this.losses.push(last ? [last[0], last[2], hops.length] : [sent, from < run.nodes.length ? from : to, 0]);
    }
    for (const events of [this.packets, this.hops, this.losses, this.arrivals]) events.sort(byTime);
    this.longest = this.hops.reduce((most, hop) => Math.max(most, hop[3] + 1), 0);
    this.airtime.unshift([0, 0]);
    // For each level and node, its links at each change.
    this.history = [];
    for (const [time, node, level, peers] of run.levels) {
      ((this.history[level] ??= [])[node] ??= []).push([time, peers]);
    }
    this.low = [Infinity, Infinity];
    this.high = [-Infinity, -Infinity];
    for (const point of run.nodes.flatMap((node) => node.path)) {
      this.low = this.low.map((value, axis) => Math.min(value, point[axis + 1]));
      this.high = this.high.map((value, axis) => Math.max(value, point[axis + 1]));
    }
    this.size = this.high.map((value, axis) => Math.max(value - this.low[axis], run.range / 5));
  }

  /** Each node's position, or null while its radio is off. */
  placesAt(time) {
    const isOn = (node) => node.on.some(([from, until]) => from <= time && time < until);
    return this.nodes.map((node) => (isOn(node) ? interpolate(node.path, time) : null));
  }

  /** The events of the last `seconds` before `time`. */
  recent(events, time, seconds) {
    return events.slice(countUntil(events, time - seconds), countUntil(events, time));
  }
}

/** One side of the page. */
class Panel {
  constructor(runs, index, changed) {
    const section = byId("panel").content.firstElementChild.cloneNode(true);
    [this.choice, this.tally, this.canvas] = ["select", "output", "canvas"].map((tag) => section.querySelector(tag));
    runs.forEach((run, i) => this.choice.add(new Option(run.label, i, false, i === index)));
    this.choice.onchange = changed;
    this.runs = runs;
    this.pen = this.canvas.getContext("2d");
    document.querySelector("main").append(section);
  }

  /** Sizes the canvas, and returns the function from metres to its pixels. */
  frame(run, tallest) {
    const width = this.canvas.clientWidth;
    const scale = Math.min((width - 2 * MARGIN) / run.size[0], (tallest - 2 * MARGIN) / run.size[1]);
    const height = Math.round(run.size[1] * scale + 2 * MARGIN);
    const pixels = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (this.canvas.width !== pixels[0] || this.canvas.height !== pixels[1]) {
      [this.canvas.width, this.canvas.height] = pixels;
    }
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, width, height);
    const left = (width - run.size[0] * scale) / 2;
    return ([x, y]) => [left + (x - run.low[0]) * scale, height - MARGIN - (y - run.low[1]) * scale];
  }

  /** Strokes whatever `trace` adds to the path. */
  stroke(colour, width, trace) {
    this.pen.beginPath();
    trace();
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.stroke();
  }

  line(a, b) {
    this.pen.moveTo(a[0], a[1]);
    this.pen.lineTo(b[0], b[1]);
  }

  circle([x, y], radius) {
    this.pen.moveTo(x + radius, y);
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  dots(colour, radius, points) {
    this.pen.beginPath();
    points.forEach((point) => this.circle(point, radius));
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  drawLinks(run, places, at) {
    const there = places.flatMap((place, node) => (place ? [node] : [])).sort((a, b) => places[a][0] - places[b][0]);
    there.forEach((node, i) => {
      const a = places[node];
      // A path for each node, since one path with thousands of crossings is slow to draw.
      this.stroke("#dcdcdc", 1, () => {
        for (let j = i + 1; j < there.length && places[there[j]][0] - a[0] <= run.range; j++) {
          const b = places[there[j]];
          if (Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) <= run.range) this.line(at[node], at[there[j]]);
        }
      });
    });
  }

  drawLevel(history, time, at) {
    const peersOf = (node) => history[node]?.[countUntil(history[node], time) - 1]?.[1] ?? [];
    at.forEach((a, node) => {
      const peers = peersOf(node).filter((peer) => at[peer] && (node < peer || !peersOf(peer).includes(node)));
      if (!a || !peers.length) return;
      this.stroke("#a8508ab0", 1, () => {
        for (const b of peers.map((peer) => at[peer])) {
          this.pen.moveTo(a[0], a[1]);
          this.pen.quadraticCurveTo((a[0] + b[0]) / 2 + (b[1] - a[1]) / 8, (a[1] + b[1]) / 2 - (b[0] - a[0]) / 8, b[0], b[1]);
        }
      });
    });
  }

  /** A hop takes a millisecond, so each is stretched, and waits for those before it. */
  drawPackets(run, time, speed, at) {
    const [step, fading] = [HOP_SHOWN * speed, LOSS_SHOWN * speed];
    const moving = run
      .recent(run.hops, time, step * run.longest)
      .map(([start, from, to, order]) => [at[from], at[to], (time - start) / step - order])
      .filter(([a, b, share]) => a && b && share >= 0 && share <= 1);
    this.stroke("#0072b280", 2, () => moving.forEach(([a, b]) => this.line(a, b)));
    this.dots("#0072b2", 3.5, moving.map(([a, b, share]) => a.map((value, axis) => value + (b[axis] - value) * share)));
    const lost = run.recent(run.losses, time, step * run.longest + fading).filter(([start, node, hops]) => {
      const age = time - start - hops * step;
      return at[node] && age >= 0 && age <= fading;
    });
    this.stroke("#d55e00", 2.5, () => {
      for (const [x, y] of new Set(lost.map((loss) => at[loss[1]]))) {
        this.line([x - 6, y - 6], [x + 6, y + 6]);
        this.line([x - 6, y + 6], [x + 6, y - 6]);
      }
    });
  }

  draw(time, speed, tallest) {
    const run = this.runs[this.choice.value];
    const toPixels = this.frame(run, tallest);
    const places = run.placesAt(time);
    const at = places.map((place) => place && toPixels(place));
    if (byId("links").checked) this.drawLinks(run, places, at);
    const level = run.history[byId("level").value];
    if (level) this.drawLevel(level, time, at);
    this.dots("#333", 2.5, at.filter(Boolean));
    const ends = new Set(run.recent(run.packets, time, 1).flatMap((packet) => [at[packet[1]], at[packet[2]]]));
    this.stroke("#333", 1, () => ends.forEach((end) => end && this.circle(end, 5.5)));
    this.drawPackets(run, time, speed, at);

    const [sent, arrived, lost] = [run.packets, run.arrivals, run.losses].map((events) => countUntil(events, time));
    const airtime = interpolate(run.airtime, time)[0].toFixed(2);
    this.tally.value = `${arrived} of ${sent} delivered, ${lost} lost, ${airtime} s on the air`;
  }
}

function start() {
  const runs = JSON.parse(byId("runs").textContent).map((recorded) => new Run(recorded));
  const [slider, button] = [byId("time"), byId("play")];
  const panels = runs.slice(0, 2).map((_, index) => new Panel(runs, index, draw));
  const levels = Math.max(...runs.map((run) => run.history.length));
  for (let level = 0; level < levels; level++) byId("level").add(new Option(level));
  byId("level").parentElement.hidden = !levels;
  slider.max = Math.max(...runs.map((run) => run.end));

  // The address may name a moment to stop at, as in replay.html#time=40&level=2.
  const asked = new URLSearchParams(location.hash.slice(1));
  slider.value = asked.get("time") ?? Math.max(runs[0].warmup - 1, 0);
  byId("level").value = asked.get("level") ?? "";
  let playing = false;
  let before = null;

  function draw() {
    // A wide world has more room with its two sides above each other.
    const stacked = runs[0].size[0] > 2.2 * runs[0].size[1] || innerWidth < 700;
    document.querySelector("main").style.gridTemplateColumns = `repeat(${stacked ? 1 : panels.length}, 1fr)`;
    const tallest = Math.max(200, (innerHeight - 130) / (stacked ? panels.length : 1) - 45);
    panels.forEach((panel) => panel.draw(slider.valueAsNumber, Number(byId("speed").value), tallest));
    byId("clock").value = `${slider.valueAsNumber.toFixed(1)} s`;
  }

  function tick(now) {
    if (playing) {
      slider.valueAsNumber += (Math.min(now - (before ?? now), 200) / 1000) * byId("speed").value;
      if (slider.valueAsNumber >= Number(slider.max)) play(false);
      draw();
    }
    before = now;
    requestAnimationFrame(tick);
  }

  function play(on) {
    if (on && slider.valueAsNumber >= Number(slider.max)) slider.value = 0;
    playing = on;
    button.textContent = on ? "Pause" : "Play";
  }

  button.onclick = () => play(!playing);
  document.querySelector("form").oninput = window.onresize = draw;
  play(!asked.has("time") && !matchMedia("(prefers-reduced-motion)").matches);
  draw();
  requestAnimationFrame(tick);
}

start();
