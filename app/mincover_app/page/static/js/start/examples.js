// The bundled examples: made-up data, drawn here from fixed seeds.

import { zipOf } from "./zip.js";

export const EXAMPLES = [
  {
    title: "Fire stations",
    summary: "Put every village within 9\u00a0km of a station, for the least rent.",
    name: "fire-stations.csv",
    readOptions: {
      set_column: "site",
      element_column: "village",
      cost_column: "rent",
      distance_column: "km",
      radius: 9,
    },
    lines: stations,
  },
  {
    title: "Clinics",
    summary: "Reach the most people with 12 clinics, and see them on a map.",
    name: "clinics.csv",
    readOptions: { radius: 6, unit: "km", value_column: "population" },
    config: { max_sets: 12 },
    lines: settlements,
  },
  {
    title: "Nature reserve",
    summary: "Protect 30% of each of 8 habitats, on the cheapest land.",
    name: "nature-reserve.zip",
    tables: reserve,
  },
  {
    title: "Test suite",
    summary: "Keep the quickest tests that still run every line of the code.",
    name: "test-suite.csv",
    lines: tests,
  },
  {
    title: "Bus crews",
    summary: "Staff 360 trips from 5,000 possible shifts, at the least pay.",
    name: "bus-crews.csv",
    lines: crews,
  },
];

const textFile = (name, lines) => new File([[...lines].join("\n"), "\n"], name);

export async function fileOf({ name, lines, tables }) {
  if (lines) return textFile(name, lines());
  const files = Object.entries(tables()).map((table) => textFile(...table));
  return zipOf(files, name);
}

/** Whole numbers below a limit, by Park and Miller's generator. */
function seeded(state) {
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * limit);
  };
}

function villageNames() {
  const starts =
    `Ash Birch Black Brad Bright Brook Clay Cold Crow East Elm Fair Fern Glen Green Hazel
    High Holly King Lang Long Marl Mill North Oak Red Rush Sand Stan Stone Thorn West`.split(/\s+/);
  const ends = `bourne bridge bury by combe cote dale den field ford gate ham hill holme hurst ley
    mere moor stead stoke thorpe ton well wick wood worth`.split(/\s+/);
  return starts.flatMap((start) => ends.map((end) => start + end));
}

function* stations() {
  const below = seeded(20_261);
  const villages = villageNames().map((name) => ({
    name,
    x: below(1000) / 10,
    y: below(1000) / 10,
  }));
  yield "site,village,km,rent";
  for (const site of villages) {
    const rent = 60 + below(81);
    for (const village of villages) {
      const distance = Math.hypot(site.x - village.x, site.y - village.y);
      if (distance <= 15)
        yield `${site.name} station,${village.name},${distance.toFixed(1)},${rent}`;
    }
  }
}

/** Villages around a few towns, the larger the nearer they lie. */
function* settlements() {
  const below = seeded(31_337);
  const towns = Array.from({ length: 9 }, () => [52 + below(500) / 1000, -2 + below(1200) / 1000]);
  yield "name,lat,lon,population";
  for (const name of villageNames()) {
    const [lat, lon] = towns[below(towns.length)];
    const [away, angle] = [below(180) / 1000, below(6283) / 1000];
    const place = [lat + away * Math.sin(angle), lon + 1.6 * away * Math.cos(angle)];
    const people = Math.round((50 + below(400)) / (0.1 + 8 * away));
    yield [name, ...place.map((degrees) => degrees.toFixed(4)), people].join();
  }
}

/** A Marxan project on a grid of units. Each habitat thins out from a centre. */
function reserve() {
  const below = seeded(65_537);
  const habitats = "Heath Fen Oakwood Saltmarsh Dunes Meadow Bog Reedbed".split(" ");
  const side = 12;
  const centres = habitats.map(() => [below(side), below(side)]);
  const [units, amounts] = [["id,cost,status"], ["species,pu,amount"]];
  for (let unit = 0; unit < side * side; unit++) {
    units.push(`${unit + 1},${20 + below(60)},0`);
    for (const [habitat, [x, y]] of centres.entries()) {
      const away = Math.hypot((unit % side) - x, Math.floor(unit / side) - y);
      const hectares = Math.round((1 - away / 4.5) * (10 + below(20)));
      if (hectares > 0) amounts.push(`${habitat + 1},${unit + 1},${hectares}`);
    }
  }
  const features = habitats.map((name, at) => `${at + 1},0.3,${name}`);
  return { "pu.dat": units, "spec.dat": ["id,prop,name", ...features], "puvspr.dat": amounts };
}

function* tests() {
  const below = seeded(7_919);
  const modules = "auth billing cart catalog email export orders search shipping users".split(" ");
  yield "set,cost,elements";
  for (let test = 0; test < 900; test++) {
    const own = modules[test % modules.length];
    const lines = new Set();
    for (let call = 3 + below(8); call > 0; call--) {
      const module = below(3) ? own : modules[below(modules.length)];
      const first = 1 + 5 * below(40);
      for (let line = 2 + below(3); line >= 0; line--) lines.add(`${module}.py:${first + line}`);
    }
    const seconds = (lines.size + below(60)) / 20;
    yield `test_${own}_${1 + Math.floor(test / modules.length)},${seconds},${[...lines].join("|")}`;
  }
}

/** A shift works some trips in a row on one bus line, has a break, and goes on with another. */
function* crews() {
  const below = seeded(104_729);
  const [busLines, tripsPerLine] = [12, 30];
  const trips = (first, count) => {
    const line = String.fromCharCode(65 + below(busLines));
    const numbers = Array.from({ length: count }, (_, step) => first + step);
    return numbers.filter((trip) => trip >= 1 && trip <= tripsPerLine).map((trip) => line + trip);
  };
  yield "set,cost,elements";
  for (let shift = 1; shift <= 5_000; shift++) {
    const [start, before, rest] = [below(tripsPerLine) - 2, 2 + below(5), 1 + below(3)];
    const worked = [...trips(start, before), ...trips(start + before + rest, 2 + below(5))];
    yield `Shift ${shift},${100 + 10 * (worked.length + rest) + below(90)},${worked.join("|")}`;
  }
}
