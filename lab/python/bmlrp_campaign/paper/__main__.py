"""`make paper`: runs the chosen parts, and refreshes their tables and plots."""

from . import degrees, page, pictures, refresh, scaling, theorems, urban_xor

PARTS = {
    "degrees": degrees.run,
    "pictures": pictures.run,
    "theorems": theorems.run,
    "scaling": scaling.run,
    "urban-xor": urban_xor.run,
}

if __name__ == "__main__":
    refresh.main("paper", page.PAPER, PARTS)
