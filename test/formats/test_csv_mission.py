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
        (CLEAN.replace("x,y", "x,y\n,[m],m"), "m.csv"),
        ("y,robot,x\n0.5,adé,0\n0,007,4.25\n0,adé,4.25\n-1.5,007,0", "m.csv"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_files_as_people_save_them_give_the_same_mission(load, content, name):
    mission = load(content, name)
    assert mission.names == ("adé", "007")
    assert mission.formations.tolist() == [[[0, 0.5], [4.25, 0]], [[4.25, 0], [0, -1.5]]]


def test_a_row_of_other_units_is_refused(load):
    with pytest.raises(InputError, match=r"line 2.*the unit 'mm' is not read"):
        load(CLEAN.replace("x,y", "x,y\n,mm,mm"), "m.csv")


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
        (CLEAN.replace("x,y", "x,y,Margin"), "give settings as flags"),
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


def table(text):
    return text.replace(" / ", "\n")


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y,alt / a,0,0,1 / a,4,0,3",
        "Drone ID,X [m],Y [m],Height (m) / a,0,0,1 / a,4,0,3",
        ",Name,x,y,z / 7,a,0,0,1 / 2,a,4,0,3",
        ",robot,x,y,z / 0.0,a,0,0,1 / 1.0,a,4,0,3",
        ",Unnamed: 0,robot,x,y,z / 0,0,a,0,0,1 / 1,1,a,4,0,3",
        "robot,waypoint,x,y,z / a,1,4,0,3 / a,0,0,0,1",
        "robot,WP,x,y,z / a,2.0,4,0,3 / a,1.0,0,0,1",
        "robot,t,x,y,z / a,30,4,0,3 / a,0,0,0,1",
        "lat,lon / 47.1,8.5 / robot,x,y,z / a,0,0,1 / a,4,0,3",
    ],
)
def test_plain_columns_are_read_without_a_warning(load, recwarn, text):
    mission = load(table(text), "m.csv")
    assert (mission.names, mission.formations.tolist()) == (("a",), [[[0, 0, 1]], [[4, 0, 3]]])
    assert not recwarn


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [("name", "dock", "shelf"), ("waypoint", "dock", "A"), ("id", 7, 7), ("notes", 2, 1)],
)
def test_labels_beside_the_waypoints_stay_remarks(load, title, first, second):
    with pytest.warns(InputWarning, match=f"'{title}', which is ignored"):
        mission = load(f"robot,{title},x,y\na,{first},0,0\na,{second},4,0", "m.csv")
    assert (mission.names, mission.formations.tolist()) == (("a",), [[[0, 0]], [[4, 0]]])


def test_times_and_a_robots_own_settings(load):
    text = (
        "robot;t[s];x;y;Max speed (m/s);radius;pinned / a;0;0;0;0,5;;no / a;7,5;1;0;0,50;;"
        " / b;0;3;3;;;1 / b;7,5;3;3;;0,1;TRUE"
    )
    mission = load(table(text), "m.csv", overrides={"max_speed": 2})
    assert (mission.times, mission.pinned.tolist()) == ((0, 7.5), [False, True])
    assert (mission.max_speed.tolist(), mission.radius.tolist()) == ([0.5, 2], [0.25, 0.1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon,alt / a,47,8,1", "'lat': project latitude and longitude"),
        ("robot,x,y,alt (ft) / a,0,0,1", "'alt .ft.'.* in metres"),
        ("robot,x,y,t_ms / a,0,0,0", "'t_ms'.* in seconds"),
        ("robot,x,y,max speed (km/h) / a,0,0,1", "'max speed .km/h.'"),
        ("robot,x,y,z,alt / a,0,0,1,1", "'z' and 'alt' may both give the z"),
        ("id,name,x,y / 1,a,0,0", "'id' and 'name' may both give the robot"),
        ("robot,x,y,yaw / a,0,0,north", "line 2, column yaw: 'north' is not a number"),
        ("robot,x,y,up / a,0,0,1", "'up', whose numbers would be lost"),
        ("robot,x,y,Unnamed: 3 / a,0,0,1", "'unnamed: 3', whose numbers would be lost"),
        ("robot,wp,x,y / a\tb,1,0,0 / a,0,1,0", "needs a name of printable text"),
        ("robot,x,y,index / a,0,0,1 / a,1,0,0", "'index', whose numbers would be lost"),
        (",robot,x,y / 0.5,a,0,0", "'0.5' stands in column 1"),
        ("robot,wp,x,y / a,0,0,0 / a,2,1,0", "line 3, column wp: a has the number 2 where 1 is"),
        ("robot,wp,x,y / a,1,0,0 / a,1,1,0", "line 3, column wp: a has the number 1 twice"),
        ("robot,wp,x,y / a,0,0,0 / a,1,1,0 / b,1,3,3 / b,2,4,4", "b has the number 1 where 0"),
        ("robot,t,x,y / a,5,0,0 / a,9,1,0", "line 2, column t: times must start at 0"),
        ("robot,t,x,y / a,0,0,0 / a,0:30,1,0", "line 3, column t: '0:30' is not a number"),
        ("robot,wp,t,x,y / a,0,0,0,0 / a,1,9,1,0 / a,2,5,2,0", "column t: times must rise"),
        ("robot,t,x,y / a,0,0,0 / a,9,1,0 / b,0,3,3 / b,8,4,4", "column t: b is due at 8 s"),
        ("robot,x,y,radius / a,0,0,1 / a,1,0,2", "column radius: a has 2 here, but 1 in line 2"),
        ("robot,x,y,pinned / a,0,0,maybe", "line 2: column pinned must be true or false"),
        ("robot,x,y / cf1,0,0 / CF-1,1,0 / cf1,2,0", "'CF-1' has a single row.* 'cf1'"),
    ],
)
def test_an_ambiguous_column_is_named(load, text, message):
    with pytest.raises(InputError, match=f"m.csv: .*{message}"):
        load(table(text), "m.csv")
