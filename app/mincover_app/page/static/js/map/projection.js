// From a file's coordinates to the plane that is drawn, where y points north. A projection has:
//
//   project(x, y), invert(x, y)   to the plane and back, as [x, y]
//   distance(x, y, x, y)          between two points of the file, in the radius's unit
//   reach(x, y, radius)           an ellipse { x, y, width, height } of half-axes around all that is
//                                 within the radius, and its outlines() where it is no circle
//   scaleAt(x, y)                 how far one step east on the plane is, in the radius's unit

const { abs, acos, asin, atan, atan2, cos, hypot, max, min, PI, sin, sqrt, tan } = Math;

export const METRES = { m: 1, km: 1000, mi: 1609.344 };
const EARTH_METRES = 6_371_008.8;
const DEGREE = PI / 180;
// Further than this from the middle, a stereographic map shows lengths a third too long.
const WIDEST_REGION = 60 * DEGREE;
const OUTLINE_STEPS = 48;

export const clamp = (value, low, high) => min(max(value, low), high);
/** Degrees as from -180 up to 180. */
export const wrapped = (degrees) => degrees - 360 * Math.floor((degrees + 180) / 360);

/** `tables` are the sites and the places, each with columns `x` and `y`. */
export function projectionOf({ coordinates, unit }, tables) {
  if (coordinates !== "lat_lon") return FLAT;
  const earth = EARTH_METRES / METRES[unit ?? "km"]; // Listed distances come with no unit.
  const [lons, lats] = ["x", "y"].map((axis) => tables[0][axis].concat(tables[1]?.[axis] ?? []));
  const middle = middleOf(lons, lats);
  const isRegion = lons.every((lon, at) => angle(...middle, lon, lats[at]) <= WIDEST_REGION);
  return {
    isSphere: true,
    distance: (...ends) => earth * angle(...ends),
    ...(isRegion ? stereographic(...middle, earth) : cylindrical(seamOf(lons), earth)),
  };
}

const FLAT = {
  isSphere: false,
  project: (x, y) => [x, y],
  invert: (x, y) => [x, y],
  distance: (x, y, otherX, otherY) => hypot(x - otherX, y - otherY),
  reach: (x, y, radius) => ({ x, y, width: radius, height: radius }),
  scaleAt: () => 1,
};

/** In radians, by the haversine formula. */
function angle(lon, lat, otherLon, otherLat) {
  const half = (degrees) => sin((degrees * DEGREE) / 2) ** 2;
  const across = cos(lat * DEGREE) * cos(otherLat * DEGREE) * half(lon - otherLon);
  return 2 * asin(min(sqrt(half(lat - otherLat) + across), 1));
}

/** The mean direction from the Earth's centre, which knows no date line. */
function middleOf(lons, lats) {
  let [x, y, z] = [0, 0, 0];
  lons.forEach((lon, at) => {
    const lat = lats[at] * DEGREE;
    x += cos(lat) * cos(lon * DEGREE);
    y += cos(lat) * sin(lon * DEGREE);
    z += sin(lat);
  });
  return [atan2(y, x) / DEGREE, atan2(z, hypot(x, y)) / DEGREE];
}

/** For a region anywhere, a pole included. Every circle on the Earth is a circle on it. */
function stereographic(middleLon, middleLat, earth) {
  const [sinMiddle, cosMiddle] = [sin(middleLat * DEGREE), cos(middleLat * DEGREE)];
  const project = (lon, lat) => {
    const [east, north] = [(lon - middleLon) * DEGREE, lat * DEGREE];
    const ahead = cos(north) * cos(east);
    const stretch = 2 / (1 + sinMiddle * sin(north) + cosMiddle * ahead);
    const up = cosMiddle * sin(north) - sinMiddle * ahead;
    return [stretch * cos(north) * sin(east), stretch * up];
  };
  return {
    project,
    invert(x, y) {
      const forward = 1 - (x * x + y * y) / 4;
      const [ahead, up] = [
        cosMiddle * forward - sinMiddle * y,
        sinMiddle * forward + cosMiddle * y,
      ];
      return [middleLon + atan2(x, ahead) / DEGREE, atan2(up, hypot(x, ahead)) / DEGREE];
    },
    reach(lon, lat, radius) {
      const [x, y] = project(lon, lat);
      const [away, bearing] = [2 * atan(hypot(x, y) / 2), atan2(y, x)];
      const span = min(radius / earth, 0.99 * PI - away);
      const [near, far] = [away - span, away + span].map((end) => 2 * tan(end / 2));
      const [centre, width] = [(near + far) / 2, (far - near) / 2];
      return { x: centre * cos(bearing), y: centre * sin(bearing), width, height: width };
    },
    scaleAt: (x, y) => earth / (1 + (x * x + y * y) / 4),
  };
}

/** The middle of the widest band of longitudes that has no point. */
function seamOf(lons) {
  const sorted = Float64Array.from(lons, wrapped).sort();
  let [widest, seam] = [-1, 0];
  sorted.forEach((lon, at) => {
    const gap = (sorted[at + 1] ?? sorted[0] + 360) - lon;
    if (gap > widest) [widest, seam] = [gap, lon + gap / 2];
  });
  return seam;
}

/** For points around the world: degrees as they are, cut open at the seam. */
function cylindrical(seam, earth) {
  const project = (lon, lat) => [wrapped(lon - seam - 180), lat];
  return {
    project,
    edges: { left: -180, right: 180, bottom: -90, top: 90 },
    invert: (x, y) => [x + seam + 180, clamp(y, -90, 90)],
    reach(lon, lat, radius) {
      const [[x], span] = [project(lon, lat), min(radius / earth, PI)];
      const [south, north] = [-1, 1].map((side) => clamp(lat + (side * span) / DEGREE, -90, 90));
      const [y, height] = [(south + north) / 2, (north - south) / 2];
      const halfWidth = (other) => {
        const [own, at] = [lat * DEGREE, other * DEGREE];
        return acos(clamp((cos(span) - sin(own) * sin(at)) / (cos(own) * cos(at)), -1, 1)) / DEGREE;
      };
      // Around a pole, a reach meets its own copy along a line that is no border.
      const outlines = () => {
        const side = Array.from({ length: OUTLINE_STEPS + 1 }, (_, step) => {
          const at = y + height * cos((PI * step) / OUTLINE_STEPS);
          return [halfWidth(at), at];
        });
        const loop = [...side, ...side.map(([half, at]) => [-half, at]).reverse()];
        return [x - 360, x, x + 360].map((middle) =>
          loop.map(([half, at]) => ({ point: [middle + half, at], isInner: abs(half) >= 180 })),
        );
      };
      const hasPole = abs(lat) + span / DEGREE >= 90;
      const width = hasPole ? 180 : asin(sin(span) / cos(lat * DEGREE)) / DEGREE;
      return { x, y, width, height, outlines };
    },
    scaleAt: (_, y) => earth * DEGREE * cos(clamp(y, -89, 89) * DEGREE),
  };
}
