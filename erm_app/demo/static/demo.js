// Plays the steps that demo/story.py writes. A step has no caption until its runs are done, and
// the demo waits there for the server to send it.

import { mountPlayer } from "../../replay/static/player.js";
import { whenRemoved } from "../../ui/player/static/clean-up.js";
import { fillCity, fillResult, showCalls, wrapIn } from "./slides.js";

// As in the player, so that the two clocks stay together when frames are slow.
const LONGEST_STEP_S = 0.25;
const KEYS = {
  ArrowLeft: "back",
  PageUp: "back",
  ArrowRight: "next",
  PageDown: "next",
  " ": "toggle",
};

const demos = new WeakMap();
/** By key, where each demo stood. Streamlit mounts one anew when the theme changes, for example. */
const bookmarks = new Map();

class Demo {
  #root;
  #parts = {};
  #listeners = new AbortController();
  #request;
  #story;
  #problem = null;
  #player = null;
  #day = null;

  #index = 0;
  #elapsed_s = 0;
  #playing = true;
  /** Whether the present step is on screen, and not still waited for. */
  #begun = false;

  constructor(root, story, bookmark) {
    if (bookmark) [this.#index, this.#elapsed_s, this.#playing] = bookmark;
    this.#root = root;
    this.#story = story;
    for (const part of root.querySelectorAll("[data-demo]")) this.#parts[part.dataset.demo] = part;
    const { signal } = this.#listeners;
    const on = (target, type, act) => target.addEventListener(type, act, { signal });
    const { back, next, toggle, full, chapters } = this.#parts;
    on(back, "click", () => this.#go(this.#index - 1));
    on(next, "click", () => this.#go(this.#index + 1));
    on(toggle, "click", () => this.#toggle());
    on(full, "click", () =>
      document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen(),
    );
    on(document, "fullscreenchange", () => {
      full.textContent = document.fullscreenElement ? "Leave full screen" : "Full screen";
    });
    on(document, "keydown", (event) => this.#press(event));

    const entries = [...new Set(story.steps.map((step) => step.chapter))].map((title) => {
      const button = wrapIn("button", title);
      on(button, "click", () => this.#go(story.steps.findIndex((step) => step.chapter === title)));
      return wrapIn("li", button);
    });
    chapters.replaceChildren(...entries);
    fillCity(this.#parts, story.city);
    this.#request = requestAnimationFrame((now_ms) => this.#tick(now_ms, now_ms));
  }

  update(story) {
    this.#story = story;
    if (story.result) fillResult(this.#parts, story.result);
    if (this.#begun) this.#player?.update(story.replays[this.#day]); // the theme may have changed
    else this.#begin();
  }

  bookmark() {
    return [this.#index, this.#elapsed_s, this.#playing];
  }

  destroy() {
    cancelAnimationFrame(this.#request);
    this.#listeners.abort();
    this.#player?.destroy();
  }

  get #step() {
    return this.#story.steps[this.#index];
  }

  get #isLast() {
    return this.#index === this.#story.steps.length - 1;
  }

  get #isOver() {
    return this.#isLast && this.#begun;
  }

  #press(event) {
    const [target] = event.composedPath();
    const ownKeys = event.key === " " ? "input, button, a, select" : "input, select";
    if (!(event.key in KEYS) || event.altKey || event.metaKey || target.matches(ownKeys)) return;
    event.preventDefault();
    this.#parts[KEYS[event.key]].click();
  }

  #toggle() {
    this.#playing = this.#isOver || !this.#playing;
    if (this.#isOver) this.#go(0);
    else this.#syncControls();
  }

  #go(index) {
    this.#index = index;
    this.#elapsed_s = 0;
    this.#begin();
  }

  #begin() {
    const { caption, aside, view, day } = this.#step;
    this.#begun = caption !== null && (view !== "replay" || this.#load(day));
    const waitingText = (view === "replay" && this.#problem) || this.#story.waiting;
    this.#parts.caption.textContent = this.#begun ? caption : waitingText;
    this.#parts.aside.textContent = this.#begun ? aside : "";
    // While a day's other repeats are run, its replay stays on screen.
    const shown = this.#begun || (view === "replay" && day === this.#day) ? view : "wait";
    for (const element of this.#root.querySelectorAll("[data-view]")) {
      element.toggleAttribute("data-shown", element.dataset.view === shown);
    }
    if (this.#begun && view === "replay") this.#player.lookAt(this.#step.place ?? null);
    this.#syncControls();
    this.#showProgress();
  }

  /** Put a day in the player. False if that cannot be done. */
  #load(day) {
    if (this.#problem) return false;
    const payload = this.#story.replays[day];
    const options = { bare: true, autoplay: false };
    try {
      this.#player?.update(payload);
      this.#player ??= mountPlayer(this.#root.querySelector(".erm-player"), payload, options);
    } catch (error) {
      this.#problem = `The replay cannot be shown: ${error.message}`;
      return false;
    }
    this.#day = day;
    return true;
  }

  /** Bring the buttons and the player into line with the step and its clock. */
  #syncControls() {
    const { back, next, toggle } = this.#parts;
    back.disabled = this.#index === 0;
    next.disabled = this.#isLast;
    toggle.textContent = this.#isOver ? "Play again" : this.#playing ? "Pause" : "Play";
    this.#player?.pause();
    if (!this.#begun || this.#step.view !== "replay") return;
    const [from_s, to_s] = this.#step.span_s;
    const speed = (to_s - from_s) / this.#step.playing_seconds;
    this.#player.setSpeed(speed);
    this.#player.seek(from_s + speed * this.#elapsed_s);
    const { time_s, end_s } = this.#player.state();
    if (this.#playing && time_s < end_s) this.#player.play();
  }

  #tick(now_ms, before_ms) {
    this.#request = requestAnimationFrame((next_ms) => this.#tick(next_ms, now_ms));
    if (!this.#playing || !this.#begun || this.#isOver) return;
    this.#elapsed_s += Math.min((now_ms - before_ms) / 1000, LONGEST_STEP_S);
    if (this.#elapsed_s >= this.#step.seconds) this.#go(this.#index + 1);
    else this.#showProgress();
  }

  #showProgress() {
    const { steps, city } = this.#story;
    const part = this.#isOver ? 1 : this.#elapsed_s / this.#step.seconds;
    for (const button of this.#parts.chapters.querySelectorAll("button")) {
      const isOwn = (step) => step.chapter === button.textContent;
      const done = (this.#index + part - steps.findIndex(isOwn)) / steps.filter(isOwn).length;
      const share = Math.min(Math.max(done, 0), 1);
      button.style.setProperty("--done", share.toFixed(2));
      button.ariaCurrent = isOwn(this.#step) ? "step" : "false";
      if (isOwn(this.#step) && this.#step.view === "city") {
        showCalls(this.#parts, city.dots, Math.min(2 * share, 1));
      }
    }
  }
}

/** Streamlit calls this on mounting, and again whenever the story or the theme changes. */
export default function renderDemo({ parentElement, key, data, setTriggerValue }) {
  const root = parentElement.querySelector(".erm-demo");
  if (!demos.has(root)) demos.set(root, new Demo(root, data, bookmarks.get(key)));
  demos.get(root).update(data);
  root.querySelector(".leave").onclick = () => setTriggerValue("leave", true);
  return whenRemoved(root, () => {
    if (!demos.has(root)) return;
    bookmarks.set(key, demos.get(root).bookmark());
    demos.get(root).destroy();
    demos.delete(root);
  });
}
