// The marks on the maps, in pixels, and the legend that shows each of them.
"use strict";

/** @typedef {[number, number]} Pixel */

const INK = {
  node: "#333",
  link: "#dcdcdc",
  level: "#b565a0",
  hop: "#0072b2",
  upper: "#00875f",
  loss: "#d55e00",
};

class Pen {
  /**
   * Sizes the canvas and clears it.
   * @param {HTMLCanvasElement} canvas
   * @param {number} width
   * @param {number} height
   */
  constructor(canvas, width, height) {
    const pixels = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1])
      [canvas.width, canvas.height] = pixels;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.context.clearRect(0, 0, width, height);
    this.width = width;
    this.height = height;
  }

  /**
   * Strokes whatever `trace` adds to the path.
   * @param {string} colour
   * @param {number} width
   * @param {(path: CanvasPath) => void} trace
   * @param {number[]} dashes
   */
  stroke(colour, width, trace, dashes = []) {
    this.context.beginPath();
    trace(this.context);
    this.context.strokeStyle = colour;
    this.context.lineWidth = width;
    if (dashes.length) this.context.setLineDash(dashes);
    this.context.stroke();
    if (dashes.length) this.context.setLineDash([]);
  }

  /**
   * @param {number} opacity
   * @param {() => void} draw
   */
  faded(opacity, draw) {
    this.context.globalAlpha = opacity;
    draw();
    this.context.globalAlpha = 1;
  }

  /**
   * Whether a line, or with one end a point, may cross the canvas.
   * @param {Pixel} a
   * @param {Pixel} b
   */
  reaches(a, b = a) {
    const across = Math.max(a[0], b[0]) >= 0 && Math.min(a[0], b[0]) <= this.width;
    return across && Math.max(a[1], b[1]) >= 0 && Math.min(a[1], b[1]) <= this.height;
  }

  /**
   * @param {Pixel} a
   * @param {Pixel} b
   * @param {string} colour
   * @param {number} width
   * @param {number[]} dashes
   */
  line(a, b, colour, width = 1, dashes = []) {
    if (this.reaches(a, b))
      this.stroke(colour, width, (path) => (path.moveTo(...a), path.lineTo(...b)), dashes);
  }

  /**
   * One node's links. A single path for all nodes would be slow to draw, for its many crossings.
   * @param {Pixel} from
   * @param {Pixel[]} ends
   */
  links(from, ends) {
    this.stroke(INK.link, 1, (path) => {
      for (const end of ends) {
        if (!this.reaches(from, end)) continue;
        path.moveTo(from[0], from[1]);
        path.lineTo(end[0], end[1]);
      }
    });
  }

  /**
   * A link of a level, bent so that it hides no hop.
   * @param {Pixel} a
   * @param {Pixel} b
   */
  bow(a, b) {
    const bend = [(a[0] + b[0]) / 2 + (b[1] - a[1]) / 8, (a[1] + b[1]) / 2 - (b[0] - a[0]) / 8];
    this.stroke(
      INK.level,
      1,
      (path) => (path.moveTo(...a), path.quadraticCurveTo(bend[0], bend[1], ...b)),
    );
  }

  /**
   * A hop of an upper level has two heads, so that colour is not all that tells it.
   * @param {Pixel} a
   * @param {Pixel} b
   * @param {boolean} upper
   * @param {number} width
   */
  hop(a, b, upper, width = 2) {
    if (!this.reaches(a, b)) return;
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
    const [x, y] = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
    const barb = Math.min(3 + 1.5 * width, length / 3);
    /** @type {(along: number, across: number) => Pixel} */
    const point = (along, across) => [a[0] + along * x - across * y, a[1] + along * y + across * x];
    this.stroke(upper ? INK.upper : INK.hop, width, (path) => {
      path.moveTo(...a);
      path.lineTo(...b);
      for (const tip of upper ? [length / 2, length / 2 + barb] : [(length + barb) / 2]) {
        path.moveTo(...point(tip - barb, -0.6 * barb));
        path.lineTo(...point(tip, 0));
        path.lineTo(...point(tip - barb, 0.6 * barb));
      }
    });
  }

  /**
   * An attempt that reached nobody.
   * @param {Pixel} a
   * @param {Pixel} b
   */
  attempt(a, b) {
    this.line(a, b, INK.loss, 2, [6, 4]);
  }

  /** @param {Pixel} at */
  loss([x, y]) {
    this.line([x - 6, y - 6], [x + 6, y + 6], INK.loss, 3);
    this.line([x - 6, y + 6], [x + 6, y - 6], INK.loss, 3);
  }

  /** @param {Pixel} at */
  node(at) {
    this.context.beginPath();
    this.context.arc(...at, 2.5, 0, 2 * Math.PI);
    this.context.fillStyle = INK.node;
    this.context.fill();
  }

  /** @param {Pixel} at */
  source(at) {
    this.stroke(INK.node, 1.2, (path) => path.arc(...at, 6, 0, 2 * Math.PI));
  }

  /** @param {Pixel} at */
  destination([x, y]) {
    this.stroke(INK.node, 1.2, (path) => path.rect(x - 6, y - 6, 12, 12));
  }

  /**
   * @param {Pixel} at
   * @param {number} radius
   */
  range(at, radius) {
    this.stroke("#777", 1, (path) => path.arc(...at, radius, 0, 2 * Math.PI), [2, 3]);
  }

  /**
   * @param {[number, Pixel][]} labels Each a node, and the middle of its number.
   * @param {boolean} strong
   */
  numbers(labels, strong) {
    Object.assign(this.context, {
      font: strong ? "bold 12px sans-serif" : "10px sans-serif",
      fillStyle: strong ? "#000" : "#666",
      strokeStyle: "#fff",
      lineWidth: 3,
      textAlign: "center",
      textBaseline: "middle",
    });
    for (const [node, at] of labels) {
      if (strong) this.context.strokeText(String(node), ...at);
      this.context.fillText(String(node), ...at);
    }
  }
}

/** @param {boolean} hasLevels */
function legend(hasLevels) {
  /** @type {Pixel[]} */
  const [left, middle, right] = [
    [1, 9],
    [16, 9],
    [31, 9],
  ];
  /** @type {[string, (pen: Pen) => void, boolean?][]} */
  const marks = [
    ["In range", (pen) => pen.links(left, [right])],
    ["Hop", (pen) => pen.hop(left, right, false)],
    ["Hop by a level above 0 (⇒)", (pen) => pen.hop(left, right, true), hasLevels],
    ["Link of a level", (pen) => pen.bow(left, right), hasLevels],
    ["Source", (pen) => (pen.node(middle), pen.source(middle))],
    ["Destination", (pen) => (pen.node(middle), pen.destination(middle))],
    ["Loss", (pen) => pen.loss(middle)],
    ["Sent in vain", (pen) => pen.attempt(left, right)],
    ["Range", (pen) => pen.range(middle, 8)],
  ];
  return marks.flatMap(([text, draw, shown = true]) => {
    const canvas = make("canvas", []);
    draw(new Pen(canvas, 32, 18));
    return shown ? make("li", [canvas, text]) : [];
  });
}
