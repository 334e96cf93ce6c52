import pytest

from oprisk import DANISH_FIRES, InputError, assess, read_losses, read_register
from oprisk.reading.register import ReadingWarning

MESSY = """Register
date,process,amount
2021-01-05,Fraud,100
,Fraud,7
2021-01-06,IT,TBD
2021-01-07,IT,0
2021-01-08,IT,(5)

Subtotal,,102
date,process,amount
1970-01-01,IT,9
2021-02-01,"Total return
swaps",50
2021-02-02,fraud ,20
2021-02-02,fraud ,20
2021-02-03,,1
2021-02-28,TOTAL,91
"""


def test_every_row_is_used_or_set_aside_with_its_line(write):
    register = read_register(write(MESSY))
    assert list(register.lines) == [3, 12, 14, 15, 16]
    assert register.losses["amount"].sum() == 191
    assert dict(register.set_aside[["line", "reason"]].to_numpy()) == {
        1: "above the header",
        4: "undated",
        5: "no amount",
        6: "zero",
        7: "negative",
        9: "total row",
        10: "repeated header",
        11: "placeholder date",
        17: "total row",
    }
    said = " ".join(register.warnings)
    for words in ("duplicates", "line 15", "['Fraud', 'fraud ']", "placeholder", "(no process)"):
        assert words in said


def test_read_losses_warns_of_what_it_set_aside(write):
    with pytest.warns(ReadingWarning) as caught:
        assert list(read_losses(write(MESSY)).columns) == ["date", "process", "amount"]
    assert "Set aside, undated: 1 row (line 4)." in [str(w.message) for w in caught]


@pytest.mark.parametrize("total", [",,30", "2021-12-31,,30"])
def test_an_unlabelled_grand_total(write, total):
    register = read_register(
        write(f"date,process,amount\n2021-01-05,a,10\n2021-01-06,b,20\n{total}\n")
    )
    assert list(register.set_aside["reason"]) == ["total row"]


def test_numeric_codes_as_the_process_and_a_dated_total(write):
    text = "date,category,note,amount\n2021-01-05,1,total loss,10\n2021-01-06,2,,20\n"
    register = read_register(write(text + "2021-01-31,,January total,31\n"))
    assert list(register.losses["process"]) == ["1", "2"]
    assert list(register.set_aside["reason"]) == ["total row"]


def test_the_period_sets_rows_aside_and_reaches_the_assessment(write):
    path = write("date,amount\n2019-05-01,1\n2020-05-01,2\n2020-06-01,3\n")
    register = read_register(path, start="2020-01-01", end="2021-12-31")
    assert list(register.set_aside["reason"]) == ["outside the period"]
    assert "2.0 years" in assess(register.losses, method="lda").warnings[0]


def test_business_line_and_event_type_make_the_process(write):
    path = write(
        "Ref,Event Date,Business Line,Event_Type,Notes,Amount\n1,2021-01-05,Retail,Fraud,x,10\n"
    )
    assert list(read_register(path).losses["process"]) == ["Retail / Fraud"]
    assert list(read_register(path, process="event type").losses["process"]) == ["Fraud"]
    assert list(read_register(path, process="Notes,Ref").losses["process"]) == ["x / 1"]
    assert list(read_register(path, process="none").losses["process"]) == ["All losses"]


@pytest.mark.parametrize("name", ["NA", "None", "007", "=1+1", "<b>x</b>", "欺诈"])
def test_process_names_stay_as_written(write, name):
    assert list(
        read_register(write(f"date,process,amount\n2021-01-05,{name},1\n")).losses["process"]
    ) == [name]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("Found,Booked,amount", "2021-01-05,2021-02-05,1", r"\['Found', 'Booked'\].*--date"),
        (
            "date,process,Gross loss,Net loss",
            "2021-01-05,a,2,1",
            r"\['Gross loss', 'Net loss'\].*--amount",
        ),
        ("date,Gross,Net", "2021-01-05,2,1", "--amount"),
        ("date,amount,amount", "2021-01-05,2,1", "--amount"),
        ("date,Town,Owner,amount", "2021-01-05,a,b,1", r"\['Town', 'Owner'\].*--process"),
    ],
)
def test_columns_that_are_not_evident_are_listed(write, header, row, message):
    with pytest.raises(InputError, match=message):
        read_register(write(f"{header}\n{row}\n"))


def test_one_column_per_process(write):
    text = "date,a,b,idle,All\n2021-01-01,0,0,0,0\n2021-01-02,1,2,0,3\n2021-01-03,5,-1,0,4\n"
    register = read_register(write(text))
    assert list(register.losses["amount"]) == [1, 2, 5]
    assert list(register.set_aside["reason"]) == ["zero", "negative in b"]
    assert register.losses.attrs == {"start": "2021-01-01", "end": "2021-01-03", "idle": ["idle"]}


def test_the_danish_fires():
    register = read_register(DANISH_FIRES)
    assert register.lines.nunique() == 2167
    assert register.losses["amount"].sum() == pytest.approx(7335.49, abs=0.005)
    assert set(register.losses["process"]) == {"Building", "Contents", "Profits"}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1821-01-05,a,1\n2021-01-05,a,1\n", "100 years"),
        ("2021-01-05,a,0\n", "No row holds.*zero"),
        ("".join(f"2021-01-05,p{i},1\n" for i in range(201)), "201 different processes"),
        ("2021-01-05,a,1e40\n", "over the limit"),
    ],
)
def test_unusable_registers_are_refused(write, body, message):
    with pytest.raises(InputError, match=message):
        read_register(write("date,process,amount\n" + body))
