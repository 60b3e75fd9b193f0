"""A study as Python's values, and the messages about it."""

import io
from pathlib import Path

import numpy as np
import pandas
import pytest

import xtalk

WIRES = """name,count,radius (mm),x (mm),y (mm),near,far
a,,0.4,0,10,50,"{ uniform = [40, 60] }"
b,,1.1250,20,10,50,50
spare,1,0.4,40,10,50,50
"""


def test_a_dict_with_numpy_values_is_the_same_study_as_its_file(study, study_file):
    study["frequency"] = {"list": np.array([1e4, 1e6, 1e7]), "points": None}
    study["monte_carlo"]["realisations"] = np.uint16(64)
    study["cable"][0] |= {"near": np.float32(50), "far": {"uniform": pandas.Series([40, 60])}}
    assert xtalk.run(study).equals(xtalk.run(study_file))


def test_a_pandas_table_is_the_same_wire_list_as_its_file(study):
    Path("wires.csv").write_text(WIRES)
    from_file = xtalk.run(study | {"cable": [{"wire_list": Path("wires.csv")}]})
    Path("wires.csv").unlink()
    table = pandas.read_csv(io.StringIO(WIRES))
    table["far"] = [{"uniform": (40, 60)}, 50, 50]
    for cables in (table, [{"wire_list": table.set_index("name")}]):
        result = xtalk.run(study | {"cable": cables})
        assert result.equals(from_file)
    assert xtalk.replay(result, realisation=0)["state"] == "solved"  # the result holds the table


def test_a_name_stays_text(study):
    name = 'Tür "1" \\ #$x^$'
    study["crosstalk"][0]["name"] = name
    assert xtalk.run(study).crosstalk.values.tolist() == [name]


def test_an_error_in_a_file_gives_its_line(study_file):
    Path("bad.toml").write_text(study_file.read_text().replace("radius", "raduis"))
    with pytest.raises(xtalk.InputError, match=r'^bad.toml:8:1: .*Did you mean "radius"'):
        xtalk.run("bad.toml")


def test_an_error_in_a_dict_gives_its_keys(study):
    study["cable"][1]["insulation"] = {"thicknes": "1 mm"}
    with pytest.raises(xtalk.InputError) as error:
        xtalk.check(study)
    assert str(error.value).startswith("study['cable'][1]['insulation']['thicknes']: ")
    assert 'Did you mean "thickness"' in str(error.value)


def test_an_error_in_a_table_gives_its_row(study):
    table = pandas.read_csv(io.StringIO(WIRES.replace("1.1250", "-1"))).set_index("name")
    with pytest.raises(xtalk.InputError, match=r"^study\['cable'\], row 'b': .*radius"):
        xtalk.check(study | {"cable": table})


class Millimetres(np.ndarray):
    unit = "mm"


@pytest.mark.parametrize("value", [object(), 1j, np.ones(1).view(Millimetres)])
def test_a_value_that_a_study_cannot_hold_is_refused(study, value):
    study["line"]["length"] = value
    with pytest.raises(xtalk.InputError, match=r"^study\['line'\]\['length'\] holds a value of"):
        xtalk.check(study)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"output": "taken.h5"}, "Add resume=True to go on with it, or force=True to replace it"),
        ({"realisations": 0}, "the keyword realisations takes"),
        ({"method": "modal", "device": "gpu"}, 'Use device="cpu"'),
        ({"set": {"line.lenght": "2 m"}}, 'set={"line.lenght": "2 m"}: '),
        ({"set": "line.length=2 m"}, "the keyword set takes a dict"),
        ({"resume": True}, "Name it with the keyword output"),
    ],
)
def test_messages_name_keywords_and_not_flags(study, keywords, message):
    Path("taken.h5").touch()
    with pytest.raises(xtalk.InputError) as error:
        xtalk.run(study, **keywords)
    assert message in str(error.value)
    assert "--" not in str(error.value)


def test_a_warning_is_pythons_and_points_at_the_call(study):
    study["frequency"] = {"list": ["30 GHz"]}  # the wires are a wavelength above the plane
    with pytest.warns(xtalk.StudyWarning, match="wavelength") as caught:
        xtalk.run(study, realisations=2)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_made_an_error_stops_the_run(study):
    study["frequency"] = {"list": ["30 GHz"]}
    with pytest.raises(xtalk.StudyWarning):
        xtalk.run(study, progress=lambda *_: pytest.fail("it went on"))
