// What the maps share with the players, which are in the same layer of the app.
/* eslint-disable no-restricted-imports */

export { copyCanvas, createContext } from "../../player/static/canvas.js";
export { whenRemoved } from "../../player/static/clean-up.js";
export { overlap, spreadApart } from "../../player/static/declutter.js";
