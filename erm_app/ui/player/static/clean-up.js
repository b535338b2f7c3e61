/**
 * The function that a component gives Streamlit, to be called when `root` leaves the page.
 *
 * Streamlit also calls it if new data came while the component's script was loading. The component
 * then stays on the page, and would no longer draw or answer if it were taken down.
 */
export function whenRemoved(root, takeDown) {
  return () => {
    if (!root.isConnected) takeDown();
  };
}
