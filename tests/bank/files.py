"""Small problem and exam files that need no solver."""

GAIN = r"""
title = "Static gain"
statement = 'A system has $$H(z) = << H >>.$$'

[draw]
a = "1..9"
p = "-0.9..0.9 by 0.1 except 0"
b = "1..3"

[given]
H = "(a*z + b)/(z - p)"

[[part]]
ask = 'Find the numerator at $z = 1$.'
answer = "N"
key = "a + b"
points = 4

[[part]]
ask = 'Find $H(1)$.'
key = "{N}/(1 - p)"
label = "H(1)"
points = 6
"""

TINY = """
title = "Twice"
statement = 'Let $a = << a >>$.'
[draw]
a = "1..6"
require = ["a != 4"]
[[part]]
ask = 'Find $2a$.'
key = "2*a"
points = 1
"""


def write(folder, name, text):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def exam_file(folder, problem=GAIN, top="", entry=""):
    write(folder, "bank/own/one.toml", problem)
    text = f'title = "Quiz"\nsecret = "s"\nbanks = ["bank"]\n{top}\n[[problem]]\nid = "own/one"\n'
    return write(folder, "quiz.toml", text + entry)


def roster(folder, *numbers):
    rows = "".join(f"s{number},Student {number}\n" for number in numbers)
    return write(folder, "roster.csv", f"id,name\n{rows}")
