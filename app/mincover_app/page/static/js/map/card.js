// The open plan on a map, with a legend and a search for names.

import { jobPath, load } from "../api.js";
import { card, fill, h, setText } from "../dom.js";
import { numberText } from "../text.js";
import { distanceText } from "./grid.js";
import { MapView } from "./map.js";
import { PLACE_LOOKS } from "./painter.js";
import { Scene } from "./scene.js";
import { STATE_TITLES } from "./words.js";

const FIND = "Find a place or site";

export class MapCard {
  #title = h("h2");
  #find = h("input", { type: "search", placeholder: FIND, ariaLabel: FIND });
  #missing = h("span.muted.small", { role: "status" });
  #legend = h("div.row.small.legend");
  #scene; // null for an instance without coordinates
  #view;
  #signal;

  constructor(signal) {
    this.#signal = signal;
    const search = h("div.row.find", this.#missing, this.#find);
    this.element = card(null, h("div.spread", this.#title, search), this.#legend);
    this.element.hidden = true;
    this.#find.oninput = () => {
      const name = this.#find.value.trim();
      const spot = name ? this.#scene.spotNamed(name) : null;
      setText(this.#missing, name && !spot ? "Nothing has that name." : "");
      this.#view.visit(spot);
    };
  }

  async show({ job, title, solution, path }) {
    const fetched = (url) => load(url, this.#signal);
    if (this.#scene === undefined) await this.#create(job);
    if (!this.#scene) return;
    const plan = solution && (await fetched(path("map")));
    const unreached = !plan && job.uncovered && (await fetched(`${jobPath(job.id)}/uncovered`));
    this.#scene.setPlan(plan, unreached ? unreached.items : []);
    this.#view.refresh();
    const own = plan && !plan.final ? "The best cover so far" : "The cover";
    setText(this.#title, plan ? `${title ?? own}, on the map` : "The map");
    fill(this.#legend, legendOf(this.#scene));
    this.element.hidden = false;
  }

  async #create(job) {
    const points = await load(`${jobPath(job.id)}/points`, this.#signal).catch((error) => {
      if (error.problem?.code !== "no_points") throw error;
    });
    if (points && job.config.ignore_costs) points.sets.costs = null;
    this.#scene = points ? new Scene(points) : null;
    if (!points) return;
    this.#view = new MapView(this.#scene, this.#signal);
    this.#legend.before(this.#view.element);
  }
}

function legendOf({ states, chosen, sites, places, sitesArePlaces, geometry, plan }) {
  const [radius, ...otherRadii] = new Set(plan?.reach);
  const existing = plan?.existing.length;
  const key = (look, ...text) => h("span.key", h(`i.symbol.${look}`), text);
  const figure = (count) => h("strong", numberText(count));
  const ofPlaces = PLACE_LOOKS.map(({ state, colour, shape }) => {
    const count = states.reduce((sum, other) => sum + (other === state), 0);
    return count > 0 && key(`${shape}.${colour}`, STATE_TITLES[state], figure(count));
  });
  const reach = () =>
    otherRadii.length ? "Each site's own reach" : `Reach of ${distanceText(radius, geometry.unit)}`;
  const others = sitesArePlaces ? 0 : sites.names.length - chosen.size;
  return [
    plan && key("site", existing ? "New sites" : "Chosen sites", figure(chosen.size - existing)),
    existing > 0 && key("existing", "Already there", figure(existing)),
    chosen.size > 0 && !geometry.listed && key("reach", reach()),
    ofPlaces,
    others > 0 && key("square.map-other", plan ? "Other sites" : "Sites", figure(others)),
    places.sizes && h("span.muted", "A larger dot has more value."),
  ];
}
