// The player: it holds the view, takes the controls, the keys and the address, and shows each change.
"use strict";

// A hidden tab gets no frames, and must not leap ahead when it returns.
const LONGEST_FRAME_MS = 200;
const PAN_PIXELS = 80;

class Player {
  /** @type {number | null} The request for the next frame, while it plays. */
  #frame = null;
  #address = new AddressBar();
  #slider = one("#time", HTMLInputElement);
  #button = one("#play", HTMLButtonElement);
  #faults = one("#faults", HTMLElement);
  /** @type {(() => void)[]} Each brings a control up with the view. */
  #controls = [];

  /** @param {Run[]} runs */
  constructor(runs) {
    this.runs = runs;
    const places = runs.flatMap((run) =>
      run.nodes.flatMap((node) => node.path.map((point) => point.values)),
    );
    const tight = areaAround(places, 0);
    this.world = areaAround(
      places,
      Math.max(tight[2] - tight[0], tight[3] - tight[1], runs[0].range, 1) / 25,
    );
    this.view = readAddress("", runs).view;
    const view = () => this.view;
    /** @type {Change} */
    this.change = (changes) => {
      if (changes.packet) this.#play(false);
      if (Object.keys(changes).length) fill(this.#faults, []);
      this.#show(changed(this.view, changes));
    };
    this.panels = this.view.rows.map((_, side) => new Panel(runs, side, view, this.change));
    this.details = new Details(this.change);
    this.losses = new LossList(view, this.change);
    this.#connectControls();
    this.#arrange();
    addEventListener("resize", () => this.#arrange());
    addEventListener("keydown", (event) => this.#press(event));
    // By now the address may have been written again.
    addEventListener("hashchange", (event) => this.#open(new URL(event.newURL).hash));
    this.#open(location.hash);
  }

  /** @param {string} hash */
  #open(hash) {
    const { view, faults, isMoment } = readAddress(hash, this.runs);
    fill(this.#faults, faults.length ? [faults.join("\n")] : []);
    this.#show(view);
    this.#play(!isMoment && !faults.length && !matchMedia("(prefers-reduced-motion)").matches);
  }

  /** @param {View} view */
  #show(view) {
    this.view = view;
    for (const panel of this.panels) panel.show(view, view.area ?? this.world);
    this.details.show(view);
    this.losses.show(view);
    this.#slider.max = String(Math.max(...view.rows.map((run) => run.end)));
    this.#slider.valueAsNumber = view.time;
    fill(one("#clock", HTMLElement), [`${view.time.toFixed(3)} s`]);
    for (const update of this.#controls) update();
    this.#address.show(view);
  }

  /** Sets the maps side by side, or one above the other, whichever shows the world larger. */
  #arrange() {
    const maps = one("#maps", HTMLElement);
    const aspect = (this.world[2] - this.world[0]) / (this.world[3] - this.world[1]);
    const [width, height] = [maps.clientWidth / aspect, maps.clientHeight];
    maps.style.setProperty("--aspect", String(aspect));
    maps.classList.toggle("abreast", Math.min(width / 2, height) > Math.min(width, height / 2));
  }

  /** @param {boolean} on */
  #play(on) {
    cancelAnimationFrame(this.#frame ?? 0);
    this.#frame = null;
    fill(this.#button, [on ? "Pause" : "Play"]);
    if (!on) return;
    if (this.view.time >= Number(this.#slider.max)) this.change({ time: 0 });
    /** @type {(before: number, now: number) => void} */
    const advance = (before, now) => {
      const seconds = (Math.min(now - before, LONGEST_FRAME_MS) / 1000) * this.view.speed;
      this.#show(changed(this.view, { time: this.view.time + seconds }));
      if (this.view.time >= Number(this.#slider.max)) this.#play(false);
      else this.#frame = requestAnimationFrame((next) => advance(now, next));
    };
    this.#frame = requestAnimationFrame((now) => advance(now, now));
  }

  /** @param {1 | -1} direction */
  #step(direction) {
    this.#play(false);
    this.change({ time: stepped(this.view, direction) });
  }

  #connectControls() {
    const { runs, change } = this;
    /** @type {(key: "speed" | "flow" | "node" | "level", options: [number, string][]) => void} */
    const choice = (key, options) => {
      const select = one(`#${key}`, HTMLSelectElement);
      for (const [value, text] of options) select.add(new Option(text, String(value)));
      select.labels[0].hidden = !options.length;
      select.onchange = () => {
        const value = select.value ? Number(select.value) : null;
        // A chosen packet would hide the flow.
        change(key === "flow" ? { flow: value, packet: null } : { [key]: value });
      };
      this.#controls.push(() => setChoice(select, this.view[key]));
    };
    /** @type {(count: (run: Run) => number) => [number, string][]} */
    const upTo = (count) =>
      Array.from({ length: Math.max(...runs.map(count)) }, (_, i) => [i, String(i)]);
    const flows = new Map(
      runs.flatMap((run) =>
        [...run.flows].map(([flow, packets]) => {
          const ends = [...new Set(packets.map((packet) => endsText(run, packet)))];
          return [flow, `${flow}: ${ends.length > 1 ? `${ends.length} pairs` : ends[0]}`];
        }),
      ),
    );
    choice(
      "speed",
      SPEEDS.map((speed) => [speed, `${speed}×`]),
    );
    choice(
      "flow",
      [...flows].sort((a, b) => a[0] - b[0]),
    );
    choice(
      "node",
      upTo((run) => run.nodes.length),
    );
    choice(
      "level",
      upTo((run) => run.levels.length),
    );
    for (const key of /** @type {const} */ (["links", "numbers"])) {
      const box = one(`#${key}`, HTMLInputElement);
      box.onchange = () => change({ [key]: box.checked });
      this.#controls.push(() => (box.checked = this.view[key]));
    }
    this.#slider.oninput = () => change({ time: this.#slider.valueAsNumber });
    this.#button.onclick = () => this.#play(this.#frame === null);
    one("#back", HTMLElement).onclick = () => this.#step(-1);
    one("#forward", HTMLElement).onclick = () => this.#step(1);
    one("#whole", HTMLElement).onclick = () => change({ area: null });
    one("#legend", HTMLElement).append(...legend(runs.some((run) => run.levels.length > 0)));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { map } = this.panels[0];
    /** @type {(x: number, y: number) => () => void} */
    const pan = (x, y) => () => map.panBy([x * PAN_PIXELS, y * PAN_PIXELS], { animate: false });
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      " ": () => this.#play(this.#frame === null),
      arrowleft: event.shiftKey ? pan(-1, 0) : () => this.#step(-1),
      arrowright: event.shiftKey ? pan(1, 0) : () => this.#step(1),
      arrowup: event.shiftKey ? pan(0, -1) : undefined,
      arrowdown: event.shiftKey ? pan(0, 1) : undefined,
      p: () => this.losses.step(-1),
      n: () => this.losses.step(1),
      "+": () => map.zoomIn(),
      "=": () => map.zoomIn(),
      "-": () => map.zoomOut(),
      0: () => this.change({ area: null }),
      escape: () => this.change({ packet: null, flow: null, node: null }),
    };
    // These keys are the focused control's own.
    const owners =
      event.key === " " ? "select, button:not(.plain), summary, [type=checkbox]" : "select";
    const isTaken =
      event.key !== "Escape" && event.target instanceof Element && event.target.matches(owners);
    const action = actions[event.key.toLowerCase()];
    if (!action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

/** @type {Entry[]} */
const entries = JSON.parse(one("#runs", HTMLScriptElement).text);
new Player(entries.map((entry) => new Run(entry)));
