// The bundled examples: made-up data, drawn here from fixed seeds.

export const EXAMPLES = [
  {
    title: "Fire stations",
    summary: "Put every village within 9 km of a station, for the least rent.",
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
    title: "Test suite",
    summary: "Keep the quickest tests that still run every line of the code.",
    name: "test-suite.csv",
    lines: tests,
  },
  {
    title: "Bus crews",
    summary: "Staff 500 trips from 12,000 possible shifts, at the least pay.",
    name: "bus-crews.csv",
    lines: crews,
  },
];

export function fileOf(example) {
  return new File([[...example.lines()].join("\n"), "\n"], example.name, { type: "text/csv" });
}

/** Whole numbers below a limit, by Park and Miller's generator. */
function seeded(state) {
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * limit);
  };
}

function* stations() {
  const below = seeded(20_261);
  const starts =
    `Ash Birch Black Brad Bright Brook Clay Cold Crow East Elm Fair Fern Glen Green Hazel
    High Holly King Lang Long Marl Mill North Oak Red Rush Sand Stan Stone Thorn West`.split(/\s+/);
  const ends = `bourne bridge bury by combe cote dale den field ford gate ham hill holme hurst ley
    mere moor stead stoke thorpe ton well wick wood worth`.split(/\s+/);
  const villages = starts.flatMap((start) =>
    ends.map((end) => ({ name: start + end, x: below(1000) / 10, y: below(1000) / 10 })),
  );
  yield "site,village,km,rent";
  for (const site of villages) {
    const rent = 90 + below(21);
    for (const village of villages) {
      const distance = Math.hypot(site.x - village.x, site.y - village.y);
      if (distance <= 15)
        yield `${site.name} station,${village.name},${distance.toFixed(1)},${rent}`;
    }
  }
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

function* crews() {
  const below = seeded(104_729);
  const trips = 500;
  yield "set,cost,elements";
  for (let shift = 1; shift <= 12_000; shift++) {
    const worked = [];
    for (let trip = below(trips); worked.length < 7 + below(6); trip += 1 + below(30)) {
      worked.push(`T${1 + (trip % trips)}`);
    }
    yield `Shift ${shift},${120 + 8 * worked.length + below(40)},${worked.join("|")}`;
  }
}
