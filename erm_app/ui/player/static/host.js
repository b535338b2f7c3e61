// Keeps a player alive in a Streamlit component, through reruns and while it is taken down.

import { whenRemoved } from "./clean-up.js";

const players = new WeakMap();
const bookmarks = new Map();

/**
 * Mount a player in a Streamlit component, or update the one that is there.
 *
 * @param mount `(element, payload, options)` starts a player, which must have the methods `update`,
 *   `bookmark` and `destroy`. A bookmark is its saved state, such as the clock's time.
 * @param options Passed to the player. `resume` is a bookmark to start from, used only if no
 *   earlier player with this component's key has left one.
 * @returns A function that takes the player down, or undefined if the component has left the page.
 */
export function hostPlayer({ parentElement, key }, mount, payload, options = {}) {
  const root = parentElement.querySelector(".erm-player");
  if (!root?.isConnected) return undefined;
  const resume = bookmarks.get(key) ?? options.resume;
  if (players.has(root)) players.get(root).update(payload, options);
  else players.set(root, mount(root, payload, { ...options, resume }));

  // A page takes the player down while it computes a new run; the bookmark outlives that.
  return whenRemoved(root, () => {
    const player = players.get(root);
    if (!player) return;
    players.delete(root);
    bookmarks.set(key, player.bookmark());
    player.destroy();
  });
}

/** The player that is mounted in a component, if any. */
export function hostedPlayer({ parentElement }) {
  return players.get(parentElement.querySelector(".erm-player"));
}
