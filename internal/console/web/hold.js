// A button that acts only after it has been held down, by finger, mouse, Space or Enter.

const holdMs = 1200;

/**
 * Calls onHeld once for each full hold, and onEarly when the button is let go too soon.
 * @param {HTMLButtonElement} button
 * @param {() => void} onHeld
 * @param {() => void} onEarly
 */
export function requireHold(button, onHeld, onEarly = () => {}) {
  /** @type {number | undefined} */
  let timer;
  const stop = () => {
    clearTimeout(timer);
    timer = undefined;
    button.classList.remove("holding");
  };
  const start = () => {
    if (timer !== undefined || button.disabled) return;
    button.classList.add("holding");
    const began = performance.now();
    timer = setTimeout(() => {
      stop();
      // A button that was replaced meanwhile stood for something else. On a page that
      // was frozen, the release may still be waiting in the queue.
      if (button.isConnected && performance.now() - began < 2 * holdMs) onHeld();
    }, holdMs);
  };
  const release = () => {
    if (timer !== undefined) onEarly();
    stop();
  };
  /** @param {KeyboardEvent} event */
  const isPress = (event) => event.key === " " || event.key === "Enter";

  button.classList.add("hold");
  button.style.setProperty("--hold", `${holdMs}ms`);
  button.onpointerdown = (event) => {
    if (event.button !== 0) return;
    // A touch is captured by default; released, sliding off the button cancels the hold.
    const { target, pointerId } = event;
    if (target instanceof Element && target.hasPointerCapture(pointerId)) target.releasePointerCapture(pointerId);
    start();
  };
  button.onkeydown = (event) => isPress(event) && !event.repeat ? start() : undefined;
  button.onkeyup = (event) => isPress(event) ? release() : undefined;
  button.onpointerup = release;
  button.onpointerleave = button.onpointercancel = button.onblur = stop;
  button.oncontextmenu = (event) => event.preventDefault();
}
