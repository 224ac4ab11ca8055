// The list of one row's losses, a page at a time.
"use strict";

const LOSSES_PER_PAGE = 200;

class LossList {
  /** @type {Loss[]} Those that pass the view's filters. */
  #losses = [];
  #page = 0;
  /** @type {View | null} */
  #shown = null;
  #loser = one("#loser", HTMLSelectElement);
  #reason = one("#reason", HTMLSelectElement);
  #body = one("#lost", HTMLTableSectionElement);
  #turners = [one("#earlier", HTMLButtonElement), one("#later", HTMLButtonElement)];

  /**
   * @param {() => View} view
   * @param {Change} change
   */
  constructor(view, change) {
    this.view = view;
    this.change = change;
    this.#loser.onchange = () => change({ loser: this.#loser.selectedIndex });
    this.#reason.onchange = () => change({ reason: this.#reason.value || null });
    this.#turners[0].onclick = () => this.#turnTo(this.#page - 1);
    this.#turners[1].onclick = () => this.#turnTo(this.#page + 1);
  }

  #chosen() {
    const { packet } = this.view();
    return this.#losses.findIndex((loss) => loss.packet === packet);
  }

  /**
   * Chooses the loss after the chosen one, or else after the present time; or the one before.
   * @param {1 | -1} direction
   */
  step(direction) {
    const chosen = this.#chosen();
    const next =
      chosen < 0
        ? countUntil(this.#losses, this.view().time) - (direction < 0 ? 1 : 0)
        : chosen + direction;
    if (this.#losses[next]) this.change(showing(this.view(), this.#losses[next].packet));
  }

  /** @param {View} view */
  show(view) {
    const before = this.#shown;
    this.#shown = view;
    const filters = /** @type {const} */ (["rows", "loser", "flow", "node", "reason"]);
    const refilter = filters.some((key) => view[key] !== before?.[key]);
    if (refilter) this.#filter(view);
    else if (view.packet === before?.packet) return;
    const chosen = this.#chosen();
    const page = chosen >= 0 ? Math.floor(chosen / LOSSES_PER_PAGE) : refilter ? 0 : this.#page;
    if (refilter || page !== this.#page) this.#turnTo(page);
    else this.#mark();
  }

  /** @param {View} view */
  #filter(view) {
    const followed = view.rows[view.loser].losses.filter((loss) => isFollowed(view, loss.packet));
    const counts = new Map(view.reason === null ? [] : [[view.reason, 0]]);
    for (const { reason } of followed) counts.set(reason, (counts.get(reason) ?? 0) + 1);
    const reasons = [...counts].sort((a, b) => b[1] - a[1]);
    this.#reason.replaceChildren(
      new Option(`all reasons (${followed.length})`, ""),
      ...reasons.map(([reason, count]) => new Option(`${reason} (${count})`, reason)),
    );
    setChoice(this.#reason, view.reason);
    this.#loser.replaceChildren(
      ...view.rows.map((run, side) => new Option(run.label, String(side))),
    );
    setChoice(this.#loser, view.loser);
    this.#losses = followed.filter((loss) => view.reason === null || loss.reason === view.reason);
  }

  /** @param {number} page */
  #turnTo(page) {
    const { rows, loser, flow, node } = this.view();
    const [first, total] = [page * LOSSES_PER_PAGE, this.#losses.length];
    const losses = this.#losses.slice(first, first + LOSSES_PER_PAGE);
    this.#page = page;
    this.#body.replaceChildren(
      ...losses.map((loss) => this.#row(loss, rows[loser], rows[1 - loser])),
    );
    fill(one("#other", HTMLElement), [rows[1 - loser]?.label ?? ""]);
    const count =
      total > LOSSES_PER_PAGE
        ? `${first + 1} to ${first + losses.length} of ${total}`
        : `${total} lost`;
    const scope =
      (flow === null ? "" : ` in flow ${flow}`) + (node === null ? "" : ` that met node ${node}`);
    fill(one("#count", HTMLElement), [count + scope]);
    this.#turners.forEach((button) => (button.hidden = total <= LOSSES_PER_PAGE));
    this.#turners[0].disabled = page === 0;
    this.#turners[1].disabled = first + losses.length === total;
    one("#list", HTMLElement).scrollTop = 0;
    this.#mark();
  }

  /**
   * @param {Loss} loss
   * @param {Run} run
   * @param {Run | undefined} other
   */
  #row({ time, packet, node, reason }, run, other) {
    const same = other?.counterpart(packet);
    const cells = [
      make("button", [time.toFixed(3)], { className: "plain" }),
      String(packet.flow),
      node < run.nodes.length ? String(node) : "server",
      reason,
      same ? (same.loss ? "lost" : "delivered") : other ? "not sent" : "",
    ];
    const onclick = () => {
      this.change(showing(this.view(), packet));
      // On a phone, the list is below the maps.
      one("#maps", HTMLElement).scrollIntoView({ block: "nearest" });
    };
    return make(
      "tr",
      cells.map((cell) => make("td", [cell])),
      { onclick },
    );
  }

  /** Marks the chosen loss, and scrolls the list to it, but not the page. */
  #mark() {
    const chosen = this.#body.rows[this.#chosen() - this.#page * LOSSES_PER_PAGE];
    for (const row of this.#body.rows) row.ariaCurrent = String(row === chosen);
    if (!chosen) return;
    const list = one("#list", HTMLElement);
    const top = chosen.offsetTop - list.scrollTop;
    if (top < chosen.offsetHeight || top + chosen.offsetHeight > list.clientHeight) {
      list.scrollTop = chosen.offsetTop - list.clientHeight / 2;
    }
  }
}
