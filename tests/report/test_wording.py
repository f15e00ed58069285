"""A reader must be able to redraw the instances from the settings that a paper states."""

import pytest

from wsbench.core.instance import fingerprint
from wsbench.core.schema import parse_settings, settings_of
from wsbench.families import family_named, family_names

FAMILIES = [family_named(name) for name in family_names()]


def other_than(number):
    return number + 1 if isinstance(number, int) else number / 2


def models(family):
    """Tiny settings with each of the generator's choices in turn."""
    yield dict(family.tiny)
    for setting in settings_of(family.settings):
        if isinstance(setting.default, str):
            yield from ({**family.tiny, setting.name: one} for one in setting.kind.split("|"))


@pytest.mark.parametrize("family", FAMILIES, ids=family_names())
def test_the_stated_settings_give_the_instance_whatever_the_others_are(family):
    for given in models(family):
        stated = family.wording.in_effect(parse_settings(given, family.settings))
        others = {
            one.name: not one.default if isinstance(one.default, bool) else other_than(one.default)
            for one in settings_of(family.settings)
            if one.name not in stated and isinstance(one.default, int | float)
        }
        redrawn = family.generate(3, {**others, **stated})
        assert fingerprint(redrawn) == fingerprint(family.generate(3, given)), given


@pytest.mark.parametrize("family", FAMILIES, ids=family_names())
def test_a_length_declares_its_unit(family):
    for setting in settings_of(family.settings):
        if "metres" in setting.description or " km." in f"{setting.description}.":
            assert setting.measure.unit in ("m", "km"), setting.name
