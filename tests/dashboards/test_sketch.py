"""A sketch's proportions, measured in its SVG."""

from xml.etree import ElementTree

from pytest import approx

from psvreg.dashboards.notes.sketch import sketch


def measured(kind, diameter, length, elevation):
    """The shell's width and height, and the heights above grade of its bottom and of the line Hf, in pixels."""
    sizes = {"diameter_m": diameter, "length_m": length, "elevation_m": elevation, "liquid_level_m": 1}
    parts = ElementTree.fromstring(sketch({"kind": kind, "head": "ellipsoidal", "fire_top_m": 7.62} | sizes))
    (shell,) = parts.findall("{*}rect[@fill='none']")
    fire, grade = (int(path.get("d")[3:-4]) for path in parts.findall("{*}path") if path.get("d").endswith("h260"))
    top, width, height = (int(shell.get(name)) for name in ("y", "width", "height"))
    return width, height, grade - top - height, grade - fire


def test_a_large_sphere_is_round_and_hf_is_at_its_own_height():
    width, height, _, fire = measured("sphere", 18, None, 2)
    assert (width, fire / height) == (height, approx(7.62 / 18, rel=0.02))


def test_a_drum_keeps_its_proportions():
    width, height, *_ = measured("horizontal_vessel", 3, 12, 1)
    assert width / height == approx((12 + 2 * 0.75) / 3, rel=0.03)


def test_a_buried_drum_lies_below_grade():
    _, height, bottom, _ = measured("horizontal_vessel", 3, 10, -4)
    assert bottom / height == approx(-4 / 3, rel=0.03)
