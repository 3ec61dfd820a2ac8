// Moving the map by mouse, wheel, finger and key.

const TAP_PIXELS = 6;
const KEY_PIXELS = 40;
const WHEEL_LINE_PIXELS = 30;
const SCROLL_REST_MS = 300;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 2, "=": 2, "-": 0.5 };

/** `on` has moved(), pointed(left, top, isFinger), left() and keyed(). */
export function followGestures(element, viewport, on, signal) {
  const listen = (type, listener) =>
    element.addEventListener(type, listener, { passive: false, signal });
  const pixelOf = ({ clientX, clientY }) => {
    const box = element.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  };
  const held = new Map(); // by pointer: where it last was
  let [travel, scrolledAt] = [0, -Infinity];

  listen("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    held.set(event.pointerId, pixelOf(event));
    travel = held.size > 1 ? Infinity : 0;
  });
  listen("pointermove", (event) => {
    if (!held.has(event.pointerId)) return on.pointed(...pixelOf(event), false);
    const before = gripOf(held);
    const after = gripOf(held.set(event.pointerId, pixelOf(event)));
    const [right, down] = [after.left - before.left, after.top - before.top];
    travel += Math.hypot(right, down);
    viewport.drag(right, down);
    if (before.spread > 0) viewport.magnify(after.spread / before.spread, after.left, after.top);
    on.moved();
  });
  listen("pointerup", (event) => {
    const isTap = held.delete(event.pointerId) && travel < TAP_PIXELS;
    if (isTap) on.pointed(...pixelOf(event), event.pointerType === "touch");
  });
  listen("pointercancel", (event) => held.delete(event.pointerId));
  listen("pointerleave", (event) => event.pointerType === "mouse" && on.left());
  listen("dblclick", (event) => {
    viewport.magnify(event.shiftKey ? 0.5 : 2, ...pixelOf(event));
    on.moved();
  });

  addEventListener("scroll", (event) => (scrolledAt = event.timeStamp), { signal });
  listen("wheel", (event) => {
    // A page that is being scrolled goes on past the map. A touchpad's pinch comes with Ctrl.
    const isScrolling = event.timeStamp - scrolledAt < SCROLL_REST_MS;
    if (!event.ctrlKey && (isScrolling || (viewport.zoom === 1 && event.deltaY >= 0))) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE_PIXELS : 1);
    const doublings = -pixels / (event.ctrlKey ? 70 : 200);
    viewport.magnify(2 ** Math.max(Math.min(doublings, 1), -1), ...pixelOf(event));
    on.moved();
  });

  listen("keydown", (event) => {
    const { key } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const stride = event.shiftKey ? KEY_PIXELS / 8 : KEY_PIXELS;
    if (key in ARROWS) viewport.drag(...ARROWS[key].map((way) => way * stride));
    else if (key in ZOOMS) viewport.magnify(ZOOMS[key]);
    else if (key === "0" || key === "Home") viewport.showAll();
    else return;
    event.preventDefault();
    on.keyed();
  });
}

/** The middle of the pointers that hold the map, and how far they are from it. */
function gripOf(held) {
  const pixels = [...held.values()];
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const [left, top] = [0, 1].map((axis) => mean(pixels.map((pixel) => pixel[axis])));
  return { left, top, spread: mean(pixels.map(([x, y]) => Math.hypot(x - left, y - top))) };
}
