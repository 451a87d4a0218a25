import pytest

from app.problems.suggestions import Vocabulary

SITES = Vocabulary("site", [*(f"DC{number}" for number in range(5000)), "Rotterdam", "부산항"], remedy="add it")


@pytest.mark.parametrize(
    ("given", "meant"),
    [("dc-77 ", "DC77"), ("Rotterdma", "Rotterdam"), ("Botterdam", "Rotterdam"), ("부산", "부산항"), ("Lyon", None)],
)
def test_the_closest_name_is_found_among_thousands(given, meant):
    assert SITES.closest(given) == meant


def test_without_a_close_name_a_short_vocabulary_is_listed():
    assert Vocabulary("mode", ["rail", "road"]).unknown("sea") == "no mode 'sea'; use one of 'rail', 'road'"


def test_without_a_close_name_a_long_vocabulary_gives_its_remedy():
    assert SITES.unknown("Lyon") == "no site 'Lyon'; add it"
