import pytest


@pytest.fixture(params=["typst", "latex"])
def engine(request, require):
    if request.param == "latex":
        require("pdflatex")
    return request.param
