from playwright.sync_api import expect

from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.setting import load_setting
from erm_core.patrol.world import make_patrol_world

COUNT_COLORS = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Set(new Uint32Array(data.buffer)).size;
}"""


def test_the_replay_plays_with_its_queues_and_ends_on_the_simulators_figures(visit):
    page = visit.open("patrol?episodes=4").page
    expect(visit.headline()).to_contain_text("calls overflow")
    panes = page.locator(".erm-patrol .pane")
    expect(panes.locator("h3")).to_have_text(["Rule of thumb", "Learned together"])
    started = visit.replay()["time"]
    page.wait_for_function(
        "([player, time]) => player.probe().time > time + 1",
        arg=[page.locator(".erm-patrol").element_handle(), started],
    )
    page.get_by_role("button", name="Pause").click()
    for pane in panes.all():
        assert pane.locator(".map canvas").evaluate(COUNT_COLORS) > 50
        expect(pane.get_by_label("Queue, oldest").get_by_role("listitem")).to_have_count(3)

    page.keyboard.press("Home")
    page.get_by_role("button", name="Next overflow").click()
    expect(panes.locator("[data-state=lost]").first).to_be_visible()
    for pane, drawn in zip(panes.all(), visit.replay()["panes"], strict=True):
        waits = [f"waited {call['waited']} step" for call in drawn["queue"]]
        expect(pane.locator("[data-state=taken]")).to_have_count(len(waits))
        expect(pane.locator("[data-state=taken]")).to_contain_text(waits)
    expect(panes.locator("[data-state=taken]").first).to_be_visible()

    page.keyboard.press("End")
    expect(page.get_by_text("Step 4,999")).to_be_visible()
    world = make_patrol_world(load_setting("high-volume"))
    runs = compare_policies(world, ["heuristic", "joint"], episodes=1).runs
    for pane, run in zip(panes.all(), runs.values(), strict=True):
        reached = run.calls[run.answered & (run.calls["step"] + run.calls["response"] < 5000)]
        expect(pane.locator("[data-part=mean]")).to_have_text(f"{reached['response'].mean():.1f}")
        expect(pane.locator("[data-part=overflows]")).to_have_text(str(run.overflowed.sum()))

    visit.choose("Setting", "Low call volume")
    page.reload()
    expect(page.get_by_text("time to patrol between calls")).to_contain_text("4 repeats")
