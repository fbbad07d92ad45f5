import pytest

from euclid_planner import InputError, InputWarning

CLEAN = "robot,x,y\nadé,0,0.5\nadé,4.25,0\n007,4.25,0\n007,0,-1.5\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (CLEAN, "m.csv"),
        (CLEAN, "M.CSV "),
        (CLEAN, "m.csv.txt"),
        (CLEAN.encode("utf-8-sig"), "m.csv"),
        (CLEAN.replace(",", "\t").encode("utf-16"), "m.txt"),
        (EUROPEAN.replace("\n", "\r\n").encode("cp1252"), "m.csv"),
        ("sep=;\n" + EUROPEAN, "m.csv"),
        (CLEAN.replace(",", ";"), "m.csv"),
        (EUROPEAN.replace(";", '","').replace("\n", '"\n"').join('""')[:-2], "m.csv"),
        (CLEAN.replace("robot,x,y", " Robot , X (m),Y_M"), "m.csv"),
        ('"Hall 3, robot moves",,\n,,\n\n' + CLEAN.replace("\n", "\n,,\n \n"), "m.csv"),
        ("," + CLEAN.replace("\n", ",,\n,"), "m.csv"),
        (CLEAN.replace("-", "\N{MINUS SIGN}").replace("4.25", "\xa0+425E-2 "), "m.csv"),
        ("y,robot,x\n0.5,adé,0\n0,007,4.25\n0,adé,4.25\n-1.5,007,0", "m.csv"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_files_as_people_save_them_give_the_same_mission(load, content, name):
    mission = load(content, name)
    assert mission.names == ("adé", "007")
    assert mission.formations.tolist() == [[[0, 0.5], [4.25, 0]], [[4.25, 0], [0, -1.5]]]


def test_remarks_and_a_guessed_code_page_are_warned_of(load):
    with pytest.warns(InputWarning, match="'remarks', which is ignored"):
        mission = load("robot,remarks,x,y\na\xa0b,first,0,0\na\xa0b,,1,1", "m.csv")
    assert mission.names == ("a\xa0b",)
    with pytest.warns(InputWarning, match="Windows-1252"):
        load(CLEAN.encode("cp1252"), "m.csv")


def test_a_z_column_and_overrides(load):
    mission = load("robot;x;y;z\na;0;0;1,250\na;1;1;2", "m.csv", overrides={"radius": 0.1})
    assert (mission.formations[:, 0, 2].tolist(), mission.radius[0]) == ([1.25, 2], 0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("4.25,0\n007", ",0\n007"), "line 3, column x: the cell is empty"),
        ("title\n\n" + CLEAN + ",1,2", "line 8, column robot: the cell is empty"),
        (CLEAN + "007,1", "line 6, column y: the cell is empty"),
        (CLEAN.replace("0.5", "0,5"), "line 2: '5' stands in column 4.*decimal commas"),
        (CLEAN.replace("0.5", "nan"), "line 2, column y: 'nan' is not a number"),
        (EUROPEAN.replace("0,5", "1.000,5"), "line 2, column y: '1.000,5' is not a number"),
        (EUROPEAN.replace("-1,5", "1.500"), "line 5, column y: '1.500' has another decimal mark"),
        ('robot,x,y\na,0,0\na,"1,250",0', "line 3, column x: '1,250' may be thousands"),
        ("robot;x;y\na;0;0\na;1.250;0", "line 3, column x: '1.250' may be thousands"),
        (CLEAN.replace("x,y", "x,y,X"), "line 1: the column 'x' is repeated"),
        (CLEAN.replace("x,y", "x,y,z (cm)"), "unknown column 'z .cm.'"),
        (CLEAN.replace("robot", "robots"), "the columns are robot, x"),
        (CLEAN.replace("x,y", "x (mm),y (mm)"), "unknown column 'x .mm.'.* in metres"),
        (CLEAN.replace("x,y", "x,y,Max speed"), "give settings as flags"),
        ("robot,x,z\n", "the column 'y' is missing"),
        ("a,0,0\na,1,1", "no line has the headers"),
        ("robot,x,y\n", "no robots"),
        (CLEAN + "007,9,9", "007 has 3 waypoints"),
        (CLEAN + '"' + "a" * 200_000, "line 6: not valid CSV"),
        (b"PK\x03\x04\x14\0", "save the sheet as CSV"),
    ],
    ids=lambda value: ascii(value)[-30:],
)
def test_what_is_ambiguous_is_refused_with_its_place(load, text, message):
    with pytest.raises(InputError, match=f"m.csv: .*{message}"):
        load(text, "m.csv")
