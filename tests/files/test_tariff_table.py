import numpy as np
import pytest

import bikeshare_widgets as bw

TOWN = bw.example("balanced").replace(ids=["007", "=2", "Total", "NA"])
TARIFF = bw.Tariff(np.random.default_rng(0).uniform(3, 8, (4, 2, 4)), ids=TOWN.ids)
HEADER = (
    "station_id,weekday 06:00-16:00,weekday 16:00-06:00,weekend 06:00-16:00,weekend 16:00-06:00"
)


@pytest.mark.parametrize("name", ["tariff.csv", "tariff.xlsx"])
@pytest.mark.parametrize("tariff", [TARIFF, bw.Tariff(np.full((4, 2, 1), 6), [0])])
def test_a_tariff_loads_back_exactly(tmp_path, name, tariff):
    bw.save_prices(TOWN, tariff, tmp_path / name)
    assert bw.load_prices(tmp_path / name, TOWN) == tariff


def test_next_months_stations_match_on_id_and_a_new_one_keeps_the_base_price(tmp_path):
    bw.save_prices(TOWN, TARIFF, tmp_path / "tariff.csv")
    later = TOWN.replace(ids=["NA", "new", "007", "=2"])
    with pytest.warns(UserWarning, match="lacks"):
        loaded = bw.load_prices(tmp_path / "tariff.csv", later)
    assert (loaded.values[[0, 2, 3]] == TARIFF.values[[3, 0, 1]]).all()
    assert (loaded.values[1] == 5).all()


def test_a_table_may_be_typed_in_another_order_and_spelling(tmp_path):
    header = "Weekends 16–6;Station;WEEKDAY 06:00 16:00;weekend 6h to 16h;Weekdays 16:00 - 06:00"
    text = f"Our tariff\n\n{header}\n4,5;A;1;3;2\n"
    (tmp_path / "typed.csv").write_text(text, "utf-8")
    loaded = bw.load_prices(tmp_path / "typed.csv", bw.Network([1], [[1]], bikes=1, ids=["A"]))
    assert (loaded.bands, loaded.values.tolist()) == ((6, 16), [[[1, 2], [3, 4.5]]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n007,5,5,12,5", 'Row 2 .* "12" as its weekend 06:00-16:00'),
        (f"{HEADER}\n007,5,,5,5", "Row 2"),
        (HEADER.replace("weekend 06:00", "weekend 07:00") + "\n007,5,5,5,5", "the same bands"),
        (HEADER.replace("16:00-06", "17:00-06") + "\n007,5,5,5,5", "fill the day once"),
        (HEADER.replace("06:00", "06:30") + "\n007,5,5,5,5", "whole hours"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "tariff.csv").write_text(text + "\n")
    with pytest.raises(bw.InputError, match=words):
        bw.load_prices(tmp_path / "tariff.csv", TOWN)
