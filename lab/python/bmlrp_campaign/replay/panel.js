// One row's counters and map. Leaflet zooms and pans, and the scene is drawn on a canvas within it.
"use strict";

// How near a click must be, in pixels.
const CLICK_REACH = 12;
const THREE_DIGITS = new Intl.NumberFormat("en", {
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});

/**
 * @param {Run} run
 * @param {number} time
 */
function countersText(run, time) {
  const { sent, received, lost, airtime, nodeSeconds } = run.countersAt(time);
  if (time <= run.warmup) return `The traffic begins at ${run.warmup} s`;
  /** @param {number} whole */
  const per = (whole) => THREE_DIGITS.format(airtime / whole);
  const perNode = nodeSeconds ? `. Airtime ${per(nodeSeconds)} ms per node and s` : "";
  const perPacket = nodeSeconds && received ? `, ${per(received)} ms per packet` : "";
  return `${received} of ${sent} delivered, ${lost} lost${perNode}${perPacket}`;
}

class Panel {
  /** @type {Area | null} What the map was last made to show, or has reported. */
  #area = null;
  #fitting = false;

  /**
   * @param {Run[]} runs
   * @param {number} side
   * @param {() => View} view
   * @param {Change} change
   */
  constructor(runs, side, view, change) {
    const parts = document.importNode(one("#panel", HTMLTemplateElement).content, true);
    const frame = one(".map", HTMLElement, parts);
    this.runs = runs;
    this.side = side;
    this.choice = one("select", HTMLSelectElement, parts);
    this.counters = one(".counters", HTMLElement, parts);
    this.canvas = one("canvas", HTMLCanvasElement, parts);
    one("#maps", HTMLElement).append(parts);
    this.choice.append(...runs.map((run, i) => new Option(run.label, String(i))));
    this.choice.onchange = () =>
      change({
        rows: view().rows.map((run, i) => (i === side ? runs[this.choice.selectedIndex] : run)),
      });

    // A metre is 2^zoom pixels. The page has keys of its own, for both maps.
    this.map = L.map(frame, {
      crs: L.CRS.Simple,
      center: [0, 0],
      zoom: 0,
      minZoom: -20,
      maxZoom: 6,
      zoomSnap: 0,
      zoomDelta: 0.5,
      zoomAnimation: false,
      inertia: false,
      keyboard: false,
      trackResize: false,
      attributionControl: false,
      zoomControl: false,
    });
    L.control.zoom({ position: "bottomleft" }).addTo(this.map);
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(this.map);
    this.map.on("move", () => {
      if (this.#fitting) return;
      const bounds = this.map.getBounds();
      this.#area = [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
      change({ area: this.#area });
    });
    this.map.on("click", ({ containerPoint }) => change(this.#clicked(view(), containerPoint)));
    new ResizeObserver(() => {
      this.#area = null;
      change({});
    }).observe(frame);
  }

  /** @returns {(place: Place) => Pixel} */
  #projection() {
    const [scale, corner] = [2 ** this.map.getZoom(), this.map.getPixelBounds().getTopLeft()];
    return ([x, y]) => [x * scale - corner.x, -y * scale - corner.y];
  }

  /** @param {Area} area */
  #fit(area) {
    this.#fitting = true;
    this.map.invalidateSize({ pan: false });
    const size = this.map.getSize();
    const scale = Math.min(size.x / (area[2] - area[0]), size.y / (area[3] - area[1]));
    this.map.setView([(area[1] + area[3]) / 2, (area[0] + area[2]) / 2], Math.log2(scale), {
      animate: false,
    });
    this.#area = area;
    this.#fitting = false;
  }

  /**
   * A click chooses the loss under it, or else follows the node, or stops following it.
   * @param {View} view
   * @param {L.Point} point
   * @returns {Partial<View>}
   */
  #clicked(view, point) {
    const [run, project] = [view.rows[this.side], this.#projection()];
    /** @param {(Place | null)[]} places */
    const nearest = (places) => {
      const gaps = places.map((place) => (place ? point.distanceTo(project(place)) : Infinity));
      return gaps.lastIndexOf(gaps.reduce((a, b) => Math.min(a, b), CLICK_REACH));
    };
    const losses = view.packet && run.counterpart(view.packet) ? [] : lossesOnMap(run, view);
    const loss = losses[nearest(losses.map((loss) => run.placeOf(loss.node, loss.time)))];
    if (loss) return { ...showing(view, loss.packet), loser: this.side };
    const node = nearest(run.placesAt(view.time));
    return node < 0 ? {} : { node: node === view.node ? null : node };
  }

  /**
   * @param {View} view
   * @param {Area} area
   */
  show(view, area) {
    const run = view.rows[this.side];
    if (area !== this.#area) this.#fit(area);
    const size = this.map.getSize();
    new Scene(new Pen(this.canvas, size.x, size.y), run, view, this.#projection()).draw();
    setChoice(this.choice, this.runs.indexOf(run));
    fill(this.counters, [countersText(run, view.time)]);
  }
}
