import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from erm_core import InputError, load_city, save_city
from erm_core.city.model import HISTORY
from erm_core.city.store import pack_city, unpack_city
from tests.support import make_town

TOWN = replace(
    make_town(),
    title="Cañon <City>",
    boundary=shapely.box(0, 0, 7, 5),
    district_names=("North", "South"),
    district=np.arange(48) % 3 - 1,
    history=np.array([("2024-01-01T08:30", 1.5, 2.5, 300)], HISTORY),
    sources=("Invented",),
)
PACKED = pack_city(TOWN)


def with_member(changed, change):
    with (
        zipfile.ZipFile(io.BytesIO(PACKED)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        members = {name: old.read(name) for name in old.namelist()}
        members[changed] = change(members[changed])
        for name, content in members.items():
            new.writestr(name, content)
    return out.getvalue()


def with_header(**changes):
    return with_member("city.json", lambda header: json.dumps(json.loads(header) | changes))


def test_a_saved_city_comes_back_whole(tmp_path):
    save_city(TOWN, tmp_path / "town")
    city = load_city(tmp_path / "town")
    for name, value in vars(replace(TOWN)).items():
        if name in ("grid", "stations", "hospitals"):
            np.testing.assert_equal(vars(replace(getattr(city, name))), vars(replace(value)))
        else:
            assert np.all(getattr(city, name) == value), name
    assert pack_city(city) == PACKED


def test_a_city_in_the_data_folder_opens_by_name_and_saving_again_is_noticed(data_dir):
    for title in ("Old", "A new and longer title"):
        save_city(replace(TOWN, title=title), data_dir / "cities" / "mine")
        assert load_city("mine").title == title
    with pytest.raises(InputError, match="Did you mean 'mine'"):
        load_city("minee")


def test_a_failed_save_leaves_the_old_city_and_no_litter(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    save_city(TOWN, tmp_path)
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        save_city(replace(TOWN, title="New"), tmp_path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [PACKED]


def test_a_newer_format_asks_for_an_upgrade():
    with pytest.raises(InputError, match=r"town: format 3 .*Upgrade"):
        unpack_city(with_header(format=3, novelty=True), "town")


DAMAGED = {
    "empty": b"",
    "cut short": PACKED[: len(PACKED) // 2],
    "time zone": with_header(timezone="Mars/Olympus"),
    "half a character": with_header(sources=["\ud800"]),
    "no station": with_header(stations=[]),
    "district names": with_header(district_names=[]),
    "negative rates": pack_city(replace(TOWN, rates=-TOWN.rates)),
    "too few rates": pack_city(replace(TOWN, rates=TOWN.rates[:, :5])),
    "region with no station": pack_city(replace(TOWN, regions=np.arange(48))),
    "unclosed array header": with_member("rates.npy", lambda array: array.replace(b"}", b" ", 1)),
    "call far away": pack_city(
        replace(TOWN, history=np.array([("2024-01-01T08:30", 1e30, 2.5, 300)], HISTORY))
    ),
    "skipped region": pack_city(replace(TOWN, regions=TOWN.regions * 2)),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_city_is_refused_by_name(damage):
    with pytest.raises(InputError, match=r"^town: "):
        unpack_city(DAMAGED[damage], "town")


@given(st.integers(0, len(PACKED) - 1), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_harmless(place, flip):
    content = bytearray(PACKED)
    content[place] ^= flip
    try:
        city = unpack_city(bytes(content), "town")
    except InputError:
        return
    assert pack_city(city) == PACKED
