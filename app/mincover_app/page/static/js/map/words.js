// What the map says of a site or a place.

import { counted, namesText, numberText, sumOf } from "../text.js";
import { distanceText } from "./grid.js";
import { COVERED, LEFT_OUT, UNPLANNED, UNREACHED } from "./scene.js";

const SERVERS_NAMED = 4;

export const STATE_TITLES = {
  [COVERED]: "Covered",
  [LEFT_OUT]: "Left out",
  [UNREACHED]: "Cannot be covered",
  [UNPLANNED]: "Places",
};

/** Its name, some lines about it, and the positions of the sites that those name. */
export function describe(scene, spot) {
  const name = String(scene.tableOf(spot).names[spot.position]);
  return { name, ...(spot.isSite ? ofSite : ofPlace)(scene, spot.position) };
}

function ofSite(scene, position) {
  const { costs } = scene.sites;
  const cost = costs ? `, cost ${numberText(costs[position])}` : "";
  const site = scene.chosen.get(position);
  if (!site) return { lines: [`${scene.plan ? "Not chosen" : "A site"}${cost}`], linked: [] };
  const [served, { values }] = [scene.servedBy(position), scene.places];
  const worth = values && sumOf(served.map((place) => values[place]));
  const within = `within ${distanceText(site.radius, scene.geometry.unit)}`;
  const places = counted(served.length, "place");
  const reach = scene.geometry.listed ? `Nearest to ${places}` : `Reaches ${places} ${within}`;
  const role = site.isExisting ? "Already there" : `Chosen${cost}`;
  if (scene.geometry.listed && !served.length) return { lines: [role], linked: [] };
  return { lines: [role, values ? `${reach}, worth ${numberText(worth)}` : reach], linked: [] };
}

function ofPlace(scene, position) {
  const { places, sites, plan, states, geometry } = scene;
  const value = places.values && `value ${numberText(places.values[position])}`;
  const title = states[position] === UNPLANNED ? "A place" : STATE_TITLES[states[position]];
  const state = plan?.needs_none.includes(position) ? "Needs no site" : title;
  const away = (site) =>
    `${sites.names[site.position]} (${distanceText(site.distance, geometry.unit)})`;
  const servers = scene.serversOf(position);
  const nearest = plan?.nearest[position] >= 0 && {
    position: plan.nearest[position],
    distance: plan.distance[position],
  };
  const served = states[position] === COVERED ? "Served by" : "Reached only by";
  const service = servers.length
    ? `${served} ${namesText(servers.map(away), SERVERS_NAMED)}`
    : nearest && `The nearest chosen site is ${away(nearest)}`;
  return {
    lines: [[state, value].filter(Boolean).join(", "), service].filter(Boolean),
    linked: (servers.length ? servers : nearest ? [nearest] : []).map((site) => site.position),
  };
}
