import assert from "node:assert/strict";
import { test } from "node:test";

import { hostPlayer } from "../../erm_app/ui/player/static/host.js";

test("a player is taken down when it leaves the page, and not when new data overtakes it", () => {
  const events = [];
  const root = { isConnected: true };
  const component = { key: "one", parentElement: { querySelector: () => root } };
  const mount = () => ({
    update: () => events.push("update"),
    bookmark: () => null,
    destroy: () => events.push("destroy"),
  });
  const overtaken = hostPlayer(component, mount, {});
  const latest = hostPlayer(component, mount, {});
  overtaken();
  assert.deepEqual(events, ["update"]);

  root.isConnected = false;
  latest();
  assert.deepEqual(events, ["update", "destroy"]);
});
